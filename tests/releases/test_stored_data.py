"""What an earlier release stored opens whole, and the API gives all that it gave then.

Each archive holds a home or a backup of simulated patients, beside a token and what that release's
API answered with it. `format-1` has labels, sign-offs and a promoted retraining; `backup-1` has a
signed report, an ICA, an ended stream, an authenticator and an audit log.
"""

import json
import tarfile
from pathlib import Path

import pytest

from tests.server import Client, Server
from tests.services import SCALED

pytestmark = pytest.mark.long


def unpack(name, folder):
    with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz")) as packed:
        packed.extractall(folder, filter="data")
    return json.loads((folder / "answers.json").read_text())


def as_far_as(new, old):
    """`new` without the fields that were added since."""
    if isinstance(old, dict):
        return {key: as_far_as(new[key], value) for key, value in old.items()}
    if isinstance(old, list):
        return [as_far_as(*pair) for pair in zip(new, old, strict=True)]
    return new


def reader_who_gets_the_same(server, stored):
    reader = Client(server, stored["token"], "Simulated")
    for route, then in stored["answers"].items():
        assert as_far_as(reader.get(route), then) == then, route
    return reader


@pytest.mark.stack
def test_an_earlier_home_opens_whole_and_work_goes_on_in_it(tmp_path):
    stored, server = unpack("format-1", tmp_path), Server(tmp_path)
    if SCALED:  # Its rows move as they are, before any migration.
        Server(tmp_path, scaled=False).command("backup", "--database-only", "rows")
        server.command("restore", "rows")
    with server.running():
        reader = reader_who_gets_the_same(server, stored)
        before = reader.get("recordings/1/proposals/?method=hht-srnn")
        assert reader.get(f"recordings/1/proposals/{before[0]['id']}/explanation/")["panels"]
        assert reader.call("POST", "recordings/1/runs/", json={}).ok
        assert reader.outcome(1)["status"] == "ready"
        after = reader.get("recordings/1/proposals/?method=hht-srnn")
        assert [one["onset"] for one in after] == [one["onset"] for one in before]
        assert {one["model"] for one in reader.get("recordings/1/proposals/?method=apen-lls")} == {
            2
        }
    script = "from detection.snapshots import thaw; print(len(thaw(Snapshot.objects.get())))"
    assert server.command("shell", "-v", "0", "-c", script).stdout == "3\n"
    assert server.command("check_files").stdout == "All stored files are whole.\n"


def test_an_earlier_backup_restores_whole(tmp_path):
    stored, server = unpack("backup-1", tmp_path), Server(tmp_path)
    server.command("restore", "backup")
    with server.running("--no-workers"):
        reader_who_gets_the_same(server, stored)
    server.command("check_audit", "--expect", stored["mark"])
