import json
import subprocess
from contextlib import suppress

import pytest
from websockets.exceptions import ConnectionClosed

from tests.hospital.doing import Labelling, health, long_edf, only_run, proposals
from tests.portal.test_sockets import open_socket
from tests.server import Server, wait_for
from tests.services import SCALED
from tests.support import edf, noise, simulated, skip_or_fail

pytestmark = [pytest.mark.long, pytest.mark.stack]

SECRET = "Example-Surname"
RETRAIN = """
from detection.retraining import start
start("apen-lls", [Cohort.named("Ward")], User.objects.get(username="admin"))
"""


def caught_running(server, table, more=""):
    query = f"SELECT id FROM {table} WHERE status = 'running' {more}"
    return wait_for(lambda: server.query(query), every_s=0.005)[0][0]


def add_labelled_patient(client, seed):
    content, marks = simulated(seed, 120, 1)
    id = client.outcome(client.upload(content, f"P{seed}"))["id"]
    (seizure,) = (mark for mark in marks if mark.kind == "seizure")
    label = {"kind": "seizure", "onset": seizure.onset, "duration": seizure.duration}
    assert client.call("POST", f"recordings/{id}/labels/", json=label).ok
    assert client.call(
        "POST", f"recordings/{id}/read/", json=label | {"onset": 0, "duration": 120}
    ).ok
    return id


def assert_sound(server):
    assert health(server) == {"status": "ok"}
    server.command("check_audit")
    assert server.command("check_files").stdout == "All stored files are whole.\n"
    assert SECRET not in server.output


def test_everything_is_killed_in_retraining_import_detection_and_a_burst_of_labels(tmp_path):
    server = Server(tmp_path)
    reader, detected = server.client("reader", "Ward"), server.client("other", "Detected")
    only_run(server, "Ward")
    only_run(server, "Detected", "hht-srnn")
    with server.running():
        labelled, *_ = [add_labelled_patient(reader, seed) for seed in range(1, 5)]
        server.shell(RETRAIN)
        caught_running(server, "detection_retraining")
        server.kill()
    with server.running():
        large = reader.upload(long_edf(tmp_path, 4 * 3600), SECRET, f"{SECRET}.edf")
        killed_import = caught_running(server, "records_import", "AND progress > 0")
        server.kill()
    content, labelling = long_edf(tmp_path, 600), Labelling(reader, labelled)
    with server.running(), labelling.going_on():
        interrupted = detected.upload(content, "Interrupted")
        caught_running(server, "detection_run", "AND progress > 0")
        server.kill()

    with server.running():
        assert reader.outcome(large)["duration_s"] == 4 * 3600
        undisturbed = detected.outcome(detected.upload(content, "Undisturbed"))["id"]
        assert detected.outcome(interrupted)["status"] == "ready"
        assert proposals(detected, interrupted) == proposals(detected, undisturbed) != []
        wait_for(lambda: server.query("SELECT 1 FROM detection_retraining WHERE status = 'done'"))
        assert_sound(server)
    assert set(labelling.acknowledged) <= labelling.stored_in(server)
    assert labelling.answers == {201}
    for table, row in (
        ("records_import", killed_import),
        ("detection_retraining", 1),
        ("detection_run", 1),
    ):
        assert server.query(f"SELECT status, deaths > 0 FROM {table} WHERE id = {row}") == [
            ("done", True)
        ]
    assert len(server.query("SELECT 1 FROM detection_modelversion WHERE parent_id > 0")) == 1
    assert len(list((server.home / "signals" / str(large)).iterdir())) == 1


def hears_of_a_new_label(socket, labelling):
    key = labelling.save().json()["key"]
    while key not in socket.recv(60):
        pass
    return True


def restart_redis(server, reader, labelling, cursor):
    with open_socket(reader, f"/ws/recordings/1/?cursor={cursor}") as socket:
        server.redis.crash()
        assert health(server)["failing"] == {"queue": "the queue does not answer"}
        waiting = reader.upload(edf(noise(1)), SECRET, f"{SECRET}.edf")
        assert hears_of_a_new_label(socket, labelling)
        server.redis.start()
        assert reader.outcome(waiting)["status"] == "ready"
        wait_for(lambda: server.redis.subscribers() == 1)
        assert hears_of_a_new_label(socket, labelling)


def restart_postgres(server, reader, labelling, content):
    with labelling.going_on(), open_socket(reader, "/ws/recordings/1/") as socket:
        interrupted = reader.upload(content, "Interrupted")
        caught_running(server, "detection_run", "AND progress > 0")
        server.postgres.crash()
        assert health(server)["failing"] == {"database": "the database does not answer"}
        heard = 0
        with suppress(ConnectionClosed):
            while True:
                heard = json.loads(socket.recv(120))["cursor"]
        server.postgres.start()
        labelling.wait_for_more()
    with open_socket(reader, f"/ws/recordings/1/?cursor={heard}") as socket:
        assert json.loads(socket.recv(60))["cursor"] == heard + 1
    return interrupted


def test_redis_and_postgresql_crash_and_come_back(scaled_server, tmp_path):
    server, content = scaled_server, long_edf(tmp_path, 600)
    reader = server.client("reader", "Ward")
    only_run(server, "Ward", "hht-srnn")
    with server.running():
        undisturbed = reader.outcome(reader.upload(content, "Undisturbed"))
        labelling = Labelling(reader, undisturbed["id"])
        restart_redis(server, reader, labelling, undisturbed["cursor"])
        interrupted = restart_postgres(server, reader, labelling, content)
        assert reader.outcome(interrupted)["status"] == "ready"
        found = [[one[:3] for one in proposals(reader, id)] for id in (interrupted, 1)]
        assert found[0] == found[1] != []
        assert_sound(server)
    assert set(labelling.acknowledged) <= labelling.stored_in(server)
    assert labelling.answers == {201, 503}


@pytest.fixture
def small_volume(tmp_path):
    folder = tmp_path / "home"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "sharpwave-test", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        skip_or_fail("this user may not mount a small volume")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(volume):
    with suppress(OSError), (volume / "ballast").open("ab", 0) as file:
        while True:
            file.write(bytes(4096))


def test_the_disk_fills_up_and_is_cleared(small_volume, tmp_path):
    server = Server(tmp_path)
    reader = server.client("reader", "Ward")
    only_run(server, "Ward", "apen-lls")
    with server.running():
        first = reader.outcome(reader.upload(edf(), "First"))["id"]
        labelling = Labelling(reader, first)
        with server.paused("files"):
            waiting = reader.upload(simulated(1)[0], SECRET, f"{SECRET}.edf")
            assert labelling.save().ok
            fill(small_volume)
        assert health(server)["failing"]["storage"] == "the disk is full"
        for content in (edf(noise(1)), bytes(5_000_000)):
            fields = {"cohort": "Ward", "patient": "Refused"}
            answer = reader.call(
                "POST", "recordings/", data=fields, files={"file": ("a.edf", content)}
            )
            assert answer.status_code in (413, 507)
            assert "disk is full" in answer.text or "too little free space" in answer.text
        for _ in range(5):
            labelling.save()
        assert reader.get(f"recordings/{first}/signal/")["channels"]
        wait_for(lambda: "Import 2 waits" in server.output or "files worker" in server.output)

        (small_volume / "ballast").unlink()
        assert reader.outcome(waiting)["status"] == "ready"
        assert labelling.save().ok
        assert len(reader.get("recordings/")) == 2
        assert_sound(server)
    assert set(labelling.acknowledged) == labelling.stored_in(server)
    assert labelling.answers == ({201} if SCALED else {201, 507})
