"""The files in `deploy/`, as the guide has them, but on free ports and in a temporary folder."""

import hashlib
import re
import shlex
import signal
import ssl
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests
from websockets.sync.client import connect

from tests.hospital.doing import long_edf, only_run, proposals
from tests.portal.test_sockets import is_ready, until
from tests.server import PATIENCE_S, wait_for
from tests.services import Service, find_program
from tests.support import ROOT

pytestmark = pytest.mark.long

DEPLOY = ROOT / "deploy"


def arguments_of(unit):
    line = re.search(r"^ExecStart=(.*)", (DEPLOY / unit).read_text(), re.MULTILINE)[1]
    return shlex.split(line)[1:]


class Nginx(Service):
    ending = signal.SIGTERM  # So that it ends its own workers.

    def __init__(self, ports):
        super().__init__()
        self.certificate, key = self.folder / "sharpwave.crt", self.folder / "sharpwave.key"
        name = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key]
        openssl = ["openssl", *request, *name, "-out", self.certificate]
        subprocess.run(openssl, check=True, capture_output=True)
        site = re.sub(
            "/etc/ssl(/private)?|/var/log/nginx",
            str(self.folder),
            (DEPLOY / "nginx.conf").read_text(),
        )
        changes = {
            ":8001": f":{ports[0]}",
            ":8002": f":{ports[1]}",
            " 443": f" 127.0.0.1:{self.port}",
        }
        site = re.sub("|".join(changes), lambda found: changes[found[0]], site)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        temporary = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        whole = f"daemon off; pid pid; events {{}} http {{ {temporary}\n{site} }}"
        (self.folder / "nginx.conf").write_text(whole)
        self.url = f"https://localhost:{self.port}"

    def command(self):
        return [find_program("nginx"), "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]


@pytest.fixture
def site(scaled_server, monkeypatch):
    server = scaled_server
    settings = dict(
        re.findall(r"^(\w+)=(.*)", (DEPLOY / "sharpwave.env").read_text(), re.MULTILINE)
    )
    server.environment |= {name: settings[name] for name in ("SHARPWAVE_HOSTS", "SHARPWAVE_HTTPS")}
    serve, worker = arguments_of("sharpwave-web@.service"), arguments_of("sharpwave-worker.service")
    assert (serve[0], serve[-2:], worker[0]) == ("serve", ["--port", "%i"], "worker")
    with ExitStack() as running:
        server.webs = [running.enter_context(server.beside(n).running(*serve[1:-2])) for n in "ab"]
        running.enter_context(server.working(*worker[2::2]))
        server.nginx = Nginx([web.port for web in server.webs]).start()
        running.callback(server.nginx.remove)
        server.url = server.nginx.url
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(server.nginx.certificate))
        yield server
    assert "Traceback" not in "".join(one.output for one in (server, *server.webs))


def ticks_of(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11])


def log_in_and_follow(site, id, cursor):
    """As a browser does it. Each socket may land on either web process."""
    browser, origin = requests.Session(), {"Origin": site.url}
    page = browser.get(f"{site.url}/login/")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "max-age" in page.headers["Strict-Transport-Security"]
    fields = {"username": "admin", "password": site.webs[0].password("admin")}
    fields["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
    forged = {"X-Forwarded-For": "127.0.0.9"}
    assert browser.post(f"{site.url}/login/", fields, headers=origin | forged).url == f"{site.url}/"
    assert all(cookie.secure for cookie in browser.cookies)
    assert browser.get(f"{site.url}/?search=Example-Surname").ok
    browser.close()
    return lambda: connect(
        f"wss://localhost:{site.nginx.port}/ws/recordings/{id}/?cursor={cursor}",
        ssl=ssl.create_default_context(cafile=site.nginx.certificate),
        additional_headers=origin | {"Cookie": f"sessionid={browser.cookies['sessionid']}"},
        proxy=None,
        open_timeout=PATIENCE_S,
        max_queue=None,  # One that waits its turn to be read must still answer pings.
    )


def heard_until_ready(socket):
    """A run is told as it stands at that moment, which is not the same for two sockets."""
    messages = until(socket, is_ready)
    return [one | {"run": one["run"]["id"]} if one["type"] == "run" else one for one in messages]


def test_two_web_processes_and_four_workers_behind_nginx_with_tls(site, tmp_path):
    checked = site.command("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in checked.stdout
    assert requests.get(f"{site.url}/healthz").json() == {"status": "ok"}
    plain = requests.get(f"{site.webs[0].url}/login/", allow_redirects=False)
    assert plain.headers["Location"].startswith("https://")
    reader = site.client("reader", "Ward")
    only_run(site, "Ward")

    large = long_edf(tmp_path, 8 * 3600)
    with site.paused("training"):  # However busy, it holds up no upload.
        id = reader.outcome(reader.upload(large, "Large"))["id"]
    assert site.query("SELECT sha256 FROM records_original") == [
        (hashlib.sha256(large).hexdigest(),)
    ]
    assert len(large) > 250_000_000
    export = reader.call("GET", f"recordings/{id}/export/?type=recording&duration=3600")
    assert len(export.content) > 30_000_000

    only_run(site, "Ward", "hht-srnn")
    content, pair = long_edf(tmp_path, 1200), site.workers("analysis")
    before = [ticks_of(pid) for pid in pair]
    shared = reader.upload(content, "Shared")
    follow = log_in_and_follow(site, shared, 0)
    with follow() as one, follow() as other:
        assert heard_until_ready(one) == heard_until_ready(other)
        wait_for(lambda: site.redis.subscribers() >= 1)
    worked = [ticks_of(pid) - then for pid, then in zip(pair, before, strict=True)]
    assert min(worked) > max(worked) / 10
    site.command("detect", "long.edf", "--method", "hht-srnn", "--out", ".")
    alone = [row.split("\t") for row in (tmp_path / "long_events.tsv").read_text().splitlines()[1:]]
    found = proposals(reader, shared)
    assert [one[1] for one in found] == pytest.approx([float(row[0]) for row in alone], abs=1e-3)
    assert [one[2] for one in found] == [row[3] for row in alone] != []

    assert site.query("SELECT address FROM accounts_auditentry WHERE action = 'login'") == [
        ("127.0.0.1",)
    ]
    assert "Example-Surname" not in (site.nginx.folder / "sharpwave.log").read_text()
    site.webs[0].kill()
    assert all(reader.get("recordings/") for _ in range(3))

    script = tmp_path / "bin" / "sharpwave-backup"
    script.parent.mkdir()
    script.symlink_to(DEPLOY / script.name)
    script.with_name("sharpwave").symlink_to(Path(sys.executable).with_name("sharpwave"))
    (tmp_path / "backups").mkdir()
    for _ in range(2):
        subprocess.run([script, tmp_path / "backups"], env=site.environment, check=True)
    assert {path.stat().st_nlink for path in tmp_path.glob("backups/*/originals/*/*")} == {2}
