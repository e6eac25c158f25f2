"""Signed requests, against receivers on loopback that these tests start."""

import hashlib
import hmac
import json
import socket
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from detection.live import protocol, webhooks
from detection.live.client.stimulator import Stimulator
from detection.live.models import Webhook

SECRET = "a secret of some length"
BODY = json.dumps({"id": 4, "time": 9.5, "recording": 2}).encode()
ADD = "/admin/live/webhook/add/"


@pytest.fixture(autouse=True)
def _patient_with_receivers(monkeypatch):
    monkeypatch.setattr(webhooks, "TIMEOUT_S", 60)


@contextmanager
def receiving(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook?bed=3"
        server.shutdown()


def mock(requests, status=200):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            requests.append((self.path, self.headers, body))
            self.send_response(status)
            self.send_header("Location", "/moved")
            self.end_headers()

    return receiving(HTTPServer(("127.0.0.1", 0), Handler))


def post(url, secret=SECRET, within_s=60):
    return webhooks.post(Webhook(url=url, secret=secret), BODY, time.monotonic() + within_s)


def test_the_signature_is_as_documented():
    requests = []
    with mock(requests) as url:
        assert post(url) == "delivered"
    ((path, headers, body),) = requests
    signed = headers["Sharpwave-Timestamp"].encode() + b"." + body
    digest = hmac.new(SECRET.encode(), signed, hashlib.sha256).hexdigest()
    assert (path, body, headers["Sharpwave-Signature"]) == ("/hook?bed=3", BODY, f"sha256={digest}")


@pytest.mark.parametrize("status", [307, 500])
def test_there_is_no_second_try_and_no_redirect(status):
    requests = []
    with mock(requests, status) as url:
        assert post(url) == f"refused with status {status}"
    assert len(requests) == 1


def test_a_trigger_that_is_late_is_not_sent():
    requests = []
    with mock(requests) as url:
        assert post(url, within_s=-1).startswith("not sent")
    assert requests == []


def test_a_receiver_that_is_down_or_silent_is_logged(monkeypatch):
    monkeypatch.setattr(webhooks, "TIMEOUT_S", 0.2)
    with socket.socket() as receiver:
        receiver.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{receiver.getsockname()[1]}/"
        assert post(url) == "failed: Connection refused"
        receiver.listen()
        assert post(url) == "no answer within 0.2 s"


def test_the_stimulator_acts_only_on_what_is_signed_fresh_and_new():
    told = []
    stimulator = Stimulator(("127.0.0.1", 0), SECRET, told.append)
    with receiving(stimulator) as url:
        assert post(url, "another secret") == "refused with status 403"
        assert post(url) == "delivered"
    old, fresh = str(time.time() - 60), str(time.time())
    for stamp in (old, fresh, fresh):
        stimulator.consider(stamp, protocol.signature(SECRET, stamp, BODY), BODY)
    assert [one["type"] for one in told] == ["refused", "stimulus"] * 2 + ["refused"]


def test_only_an_admin_sets_a_webhook(member, admin, cohort):
    fields = {"cohort": cohort.pk, "url": "http://127.0.0.1/hook", "secret": SECRET}
    member.post(ADD, fields)
    for bad in ({"url": "ftp://127.0.0.1/"}, {"url": "http://me:pw@127.0.0.1/"}, {"secret": "x"}):
        assert "errorlist" in admin.post(ADD, fields | bad).text
    assert not Webhook.objects.exists()
    admin.post(ADD, fields)
    assert Webhook.objects.get().url == fields["url"]
