import http.client
import io
import json
import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import requests
from tusclient.client import TusClient

from tests.server import Server, wait_for
from tests.support import ROOT, edf, noise, simulated


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
    return state.strip()[:1] not in (b"", b"Z")


@pytest.mark.stack
def test_the_admins_password_is_shown_once_and_workers_end_with_serve(tmp_path):
    server = Server(tmp_path)
    for ending, shown in ((signal.SIGTERM, True), (signal.SIGKILL, False)):
        with server.running("--processes=2"):
            assert ("Admin login: admin / " in server.output) == shown
            assert requests.get(f"{server.url}/healthz").json() == {"status": "ok"}
            workers = server.children()
            assert (len(server.workers()), len(workers)) == (3, 4)
            server.process.send_signal(ending)
            server.process.wait(60)  # A second signal would interrupt its exit.
            wait_for(lambda workers=workers: not any(map(is_running, workers)))
        assert "Traceback" not in server.output
    assert (tmp_path / "home").stat().st_mode & 0o777 == 0o700


def test_a_worker_that_dies_is_replaced(demo, program):
    for pid in demo.workers():
        os.kill(pid, signal.SIGKILL)
    assert program.outcome(program.upload(edf(noise(8)), "Revived"))["status"] == "ready"


def test_a_taken_port_is_said_in_one_line(demo):
    done = demo.command("serve", "--port", demo.port, check=False)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert f"port {demo.port}" in done.stderr


def test_adduser_prints_only_a_token_and_refuses_a_taken_name(demo):
    arguments = ["adduser", "twice", "--role", "physician", "--token"]
    assert len(demo.command(*arguments).stdout.split()) == 1
    again = demo.command(*arguments, check=False)
    assert (again.returncode, again.stdout) == (2, "")
    assert "already exists" in again.stderr


def test_the_demo_is_simulated_analysed_and_partly_labelled(demo):
    visitor = demo.client("visitor", "Demo")
    patients = [one for one in visitor.get("patients/") if one["code"].startswith("SIM")]
    assert [one["simulated"] for one in patients] == [True] * 8
    recordings = visitor.get("recordings/?search=SIM")
    assert {one["status"] for one in recordings} == {"ready"}
    first, last = (f"recordings/{recordings[at]['id']}/" for at in (0, -1))
    assert {one["kind"] for one in visitor.get(f"{first}proposals/")} == {"spike", "seizure"}
    assert {one["origin"] for one in visitor.get(f"{last}labels/")} == {"simulator"}


def test_a_standard_tus_client_resumes_an_upload(demo, program):
    content = edf(noise(9))
    client = TusClient(f"{demo.url}/api/v1/uploads/", program.headers)
    first = client.uploader(
        file_stream=io.BytesIO(content), chunk_size=5000, metadata={"filename": "rest.edf"}
    )
    first.upload(stop_at=10000)
    second = client.uploader(file_stream=io.BytesIO(content), chunk_size=5000, url=first.url)
    assert second.offset == 10000
    second.upload()
    fields = {"cohort": program.cohort, "patient": "Tus", "upload": [first.url.split("/")[-2]]}
    id = program.call("POST", "recordings/", json=fields).json()["id"]
    assert program.outcome(id)["duration_s"] == 20


@pytest.mark.parametrize(("known", "length", "status"), [(False, 10**8, 401), (True, 10**13, 413)])
def test_a_body_that_cannot_be_taken_is_refused_before_it_is_sent(program, known, length, status):
    connection = http.client.HTTPConnection("127.0.0.1", program.server.port, timeout=60)
    headers = {"Content-Length": str(length), **(program.headers if known else {})}
    connection.request("POST", "/api/v1/recordings/", headers=headers)
    with connection.getresponse() as response:
        assert response.status == status
    connection.close()


def test_the_schema_names_the_fixed_routes(demo):
    paths = requests.get(f"{demo.url}/api/v1/schema/?format=json").json()["paths"]
    for route in ("", "proposals/", "labels/", "signal/", "read/"):
        assert f"/api/v1/recordings/{{id}}/{route}" in paths


@pytest.mark.long
def test_the_wheel_serves_uploads_and_detects_from_another_folder(tmp_path):
    def python(*args):
        subprocess.run([sys.executable, "-m", *map(str, args)], check=True, capture_output=True)

    python("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist() if ".dist-info" not in name}
    assert tops == {"portal", "annotations", "detection"}
    site = tmp_path / "site"
    python("pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    server = Server(tmp_path, [site / "bin" / "sharpwave"], PYTHONPATH=str(site))
    where = server.command("shell", "-v0", "-c", "import portal; print(portal.__file__)").stdout
    assert Path(where.strip()).is_relative_to(site)

    header = (
        "from django.template.loader import render_to_string as render;"
        "print(render('admin/base_site.html', {'has_permission': True}).count('>Retrain<'))"
    )
    assert server.shell(header) == "1"

    content, _ = simulated(1)
    (tmp_path / "one.edf").write_bytes(content)
    server.command("detect", "one.edf", "--method", "hht-srnn", "--out", "found")
    rows = (tmp_path / "found" / "one_events.tsv").read_text().splitlines()[1:]
    assert json.loads(server.command("inspect", "one.edf").stdout)["duration_s"] == 60
    with server.running():
        for page in ("login/", "static/portal/sharpwave.css", "static/plotly/plotly.min.js"):
            assert requests.get(f"{server.url}/{page}").status_code == 200
        client = server.client("installer", "Ward")
        id = client.outcome(client.upload(content, "P1"))["id"]
        assert len(client.get(f"recordings/{id}/proposals/?method=hht-srnn")) == len(rows) > 5


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SHARPWAVE_IDLE_MINUTES", "2h"),
        ("SHARPWAVE_HTTPS", "ture"),
        ("SHARPWAVE_TIME_ZONE", "Europe/Pariss"),
        ("DATABASE_URL", "postgress://user:secret@/sharpwave"),
        ("REDIS_URL", "127.0.0.1:6379"),
    ],
)
def test_a_setting_that_is_not_understood_is_refused_in_one_line(tmp_path, name, value):
    done = Server(tmp_path, **{name: value}).command("check", check=False)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert f"{name} must" in done.stderr
    assert "secret" not in done.stderr
