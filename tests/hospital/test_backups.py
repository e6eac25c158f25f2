import gzip
import json
import shutil

import pytest
import requests

from tests.hospital.doing import Labelling, only_run
from tests.server import Client, Server
from tests.services import SCALED
from tests.support import simulated

pytestmark = [pytest.mark.long, pytest.mark.stack, pytest.mark.xdist_group("backups")]

ROUTES = ("", "proposals/", "signal/", "runs/", "trends/", "events/")


def answers(client):
    return [client.get(f"recordings/1/{route}") for route in ROUTES]


def refusal(server, *arguments):
    done = server.command(*map(str, arguments), check=False)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A portal, backed up while labels poured in and after its last recording was erased."""
    server = Server(tmp_path_factory.mktemp("source"))
    reader = server.reader = server.client("reader", "Ward")
    only_run(server, "Ward", "hht-srnn", "apen-lls")
    with server.running():
        for code in ("Kept", "Erased"):
            reader.outcome(reader.upload(simulated(len(code))[0], code))
        server.shell(
            "from portal.operations.erasing import erase; erase(Patient.objects.get(pk=2))"
        )
        server.answers, server.admin = answers(reader), server.password("admin")
        with Labelling(reader, 1).going_on() as labelling:
            server.before = set(labelling.acknowledged)
            server.command("backup", "backup")
        assert labelling.answers == {201}
    server.labelling, server.backup = labelling, server.folder / "backup"
    return server


def assert_whole(server, source):
    with server.running():
        reader = Client(server, source.reader.headers["Authorization"].split()[1], "Ward")
        now = answers(reader)
        assert [now[0] | {"cursor": 0}, *now[1:]] == [
            source.answers[0] | {"cursor": 0},
            *source.answers[1:],
        ]
        with requests.Session() as browser:
            browser.get(f"{server.url}/login/")
            fields = {"username": "admin", "password": source.admin}
            fields["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            assert browser.post(f"{server.url}/login/", fields).url == f"{server.url}/"
        again = reader.outcome(reader.upload(simulated(2)[0], "Next"))
        assert (again["id"], again["status"]) == (3, "ready")
    assert source.before <= source.labelling.stored_in(server)
    assert "is whole" in server.command("check_audit").stdout


def test_a_backup_taken_during_labelling_restores_whole_into_an_empty_home(source, tmp_path):
    server = Server(tmp_path)
    server.command("restore", source.backup)
    assert_whole(server, source)
    assert "not empty" in refusal(server, "restore", source.backup)
    assert source.query("SELECT problems FROM operations_backup") == [(0,)]
    assert source.backup.stat().st_mode & 0o077 == 0


def test_a_home_moves_from_postgresql_to_sqlite_and_back_in_place(source, scaled_server):
    server = Server(scaled_server.folder, scaled=False)
    server.command("restore", source.backup)
    server.command("backup", "--database-only", "rows")
    assert not (server.folder / "rows" / "originals").exists()
    scaled_server.command("restore", "rows")
    assert_whole(scaled_server, source)
    assert "check DATABASE_URL" in refusal(server, "serve", "--port", 0)
    scaled_server.environment["SHARPWAVE_HOME"] = str(server.folder / "unmounted")
    assert "not this database's home" in refusal(scaled_server, "adduser", "x", "--role=admin")


def test_a_damaged_unfinished_or_newer_backup_is_refused_before_anything_is_written(
    source, tmp_path
):
    server, copy = Server(tmp_path), shutil.copytree(source.backup, tmp_path / "copy")
    manifest = json.loads((copy / "manifest.json").read_text())
    (original,) = copy.glob("originals/*/*")
    original.write_bytes(original.read_bytes()[:-1])
    assert f"{original.name}: the file is missing or damaged" in refusal(server, "restore", copy)
    for change, said in (({"version": 2}, "newer Sharpwave"), ({"files": {}}, "is damaged")):
        (copy / "manifest.json").write_text(json.dumps(manifest | change))
        assert said in refusal(server, "restore", copy)
    (copy / "manifest.json").unlink()
    assert "unfinished" in refusal(server, "restore", copy)
    assert not {"originals", "restoring"} & {path.name for path in server.home.iterdir()}
    assert "new or empty folder" in refusal(source, "backup", copy)


def test_a_restore_that_was_cut_short_blocks_the_portal_and_can_be_run_again(source, tmp_path):
    server = Server(tmp_path)
    cut = (
        "from unittest.mock import patch; from pathlib import Path\n"
        "from portal.operations.backups.restoring import restore\n"
        "with patch('portal.operations.mending.mend', side_effect=SystemExit(0)):\n"
        f"    restore(Path({str(source.backup)!r}))"
    )
    server.shell(cut)
    assert "has not finished" in refusal(server, "serve", "--port", 0)
    server.command("restore", source.backup)
    assert server.command("check_files").stdout == "All stored files are whole.\n"


def test_the_database_is_copied_before_a_migration_and_a_newer_one_is_refused(tmp_path):
    server = Server(tmp_path)
    server.client("reader", "Ward")
    server.command("migrate", "operations", "zero")
    with server.running():
        (copy,) = (server.home / "upgrades").iterdir()
        assert str(copy) in server.output
    if SCALED:
        assert "operations_worker" not in (copy / "manifest.json").read_text()
        users = gzip.decompress((copy / "database" / "accounts_user.jsonl.gz").read_bytes())
    else:
        users = (copy / "sharpwave.sqlite3").read_bytes()
        assert b"operations_worker" not in users
    assert b"reader" in users

    server.query(
        "INSERT INTO django_migrations (app, name, applied) "
        "VALUES ('records', '0999_later', '2030-01-01')"
    )
    for arguments in (["serve", "--port", 0], ["worker"], ["backup", "never"]):
        assert "from a newer Sharpwave" in refusal(server, *arguments)
