"""Against a provider of the test's own, on loopback."""

import hashlib
import json
import threading
import time
from base64 import b64encode, urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from portal.accounts.credentials import set_random_password
from portal.accounts.models import AuditEntry, User
from tests.services import free_port

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
EMAIL = "member@example.org"


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        endpoints = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
        public = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
        pages = {
            "/.well-known/openid-configuration": {name: f"{issuer}/{name}" for name in endpoints}
            | {"issuer": issuer},
            "/jwks_uri": {"keys": [public | {"kid": "1"}]},
            "/userinfo_endpoint": {"sub": "7", "email": EMAIL},
        }
        self.answer(200, pages[self.path])

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest())
        known = self.headers["Authorization"] == f"Basic {b64encode(b'portal:shh').decode()}"
        proven = proof.decode().rstrip("=") == self.server.challenge
        self.answer(200 if known and proven else 401, {"id_token": self.server.token})

    def answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def sign_on(member, client, settings):
    User.objects.update(email=EMAIL)
    server = HTTPServer(("127.0.0.1", 0), Provider)
    settings.OIDC_ISSUER = server.issuer = f"http://127.0.0.1:{server.server_port}"
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "portal", "shh"

    def sign_on(key=KEY, **changes):
        asked = dict(parse_qsl(urlsplit(client.get("/login/oidc/?next=/upload/").url).query))
        claims = {"iss": server.issuer, "aud": "portal", "sub": "7", "email": EMAIL.upper()}
        claims |= {"nonce": asked["nonce"], "exp": time.time() + 600} | changes
        claims = {name: value for name, value in claims.items() if value is not None}
        server.token = jwt.encode(claims, key, "RS256", {"kid": "1"})
        server.challenge = asked["code_challenge"]
        return client.get(asked["redirect_uri"], {"code": "1", "state": asked["state"]})

    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    with server:
        yield sign_on
        server.shutdown()


@pytest.mark.parametrize("changes", [{}, {"email": None}, {"aud": ["other", "portal"]}])
def test_the_user_with_the_providers_address_is_logged_in(sign_on, client, changes):
    assert "Use single sign-on" in client.get("/login/").text
    assert sign_on(**changes).url == "/upload/"
    assert AuditEntry.objects.values_list("user", "detail").first() == ("member", "single sign-on")
    assert client.get("/upload/").status_code == 200


@pytest.mark.parametrize(
    "changes",
    [
        {"key": OTHER_KEY},
        {"aud": "another client"},
        {"iss": "another issuer"},
        {"nonce": "replayed"},
        {"exp": 1},
        {"email": "stranger@example.org"},
        {"email_verified": False},
        {"email": None, "sub": "8"},
    ],
    ids=lambda changes: "-".join(changes),
)
def test_any_other_answer_lets_nobody_in_and_makes_no_user(sign_on, client, changes):
    assert sign_on(**changes).status_code == 403
    assert client.get("/upload/").status_code == 302
    assert User.objects.count() == 1


def test_another_claim_is_matched_with_the_user_name(sign_on, settings):
    settings.OIDC_CLAIM = "preferred_username"
    assert sign_on(preferred_username="somebody").status_code == 403
    assert sign_on(preferred_username="member").status_code == 302


def test_passwords_work_while_the_provider_is_down(member, client, settings):
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    assert "did not answer" in client.get("/login/oidc/").text
    right = {"username": "member", "password": set_random_password(member.user)}
    assert client.post("/login/", right | {"password": "wrong"}).status_code == 200
    assert client.post("/login/", right).url == "/"
