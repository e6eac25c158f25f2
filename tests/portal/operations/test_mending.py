import io
import json
import shutil

import pytest
from django.core.management import CommandError, call_command

from portal.eeg.store import is_whole
from tests.support import edf, noise


def check(said=None):
    said = said or io.StringIO()
    call_command("check_files", stdout=said)
    return said.getvalue()


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.chmod(0o600)
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        shutil.rmtree,
        lambda store: flip_a_bit(store / "1.f32"),
        lambda store: flip_a_bit(store / "header.json"),
        lambda store: (store / "0.f32").write_bytes(b""),
        lambda store: (store / "2.f32").unlink(),
    ],
)
def test_a_damaged_signal_store_is_made_again_as_it_was(member, recording, damage):
    member.tell(recording, "answers/", rate_hz=400, invert=True)
    recording.imports.last().run()
    member.label(recording, 2.0)
    # A correction that is still waiting must not get into the store that is rebuilt.
    member.tell(recording, "answers/", rate_hz=100)
    recording.refresh_from_db()
    before = [member.fetch(recording, route) for route in ("signal/", "labels/")]
    assert check() == "All stored files are whole.\n"
    damage(recording.stores / recording.store)
    assert f"recording {recording.pk} was made again" in check()
    assert [member.fetch(recording, route) for route in ("signal/", "labels/")] == before


def test_a_store_without_checksums_is_judged_by_its_sizes(recording):
    store = recording.stores / recording.store
    stored = json.loads((store / "header.json").read_text())
    del stored["crc32"]
    (store / "header.json").write_text(json.dumps(stored))
    assert is_whole(store)
    (store / "0.f32").write_bytes((store / "0.f32").read_bytes()[:-40])
    assert not is_whole(store)


def test_damaged_originals_and_models_are_named_and_nothing_is_made_from_them(member, recording):
    other = member.upload(edf(noise(1)), patient="P2")
    model = recording.runs.first().version
    flip_a_bit(recording.originals.get().path)
    shutil.rmtree(recording.stores)
    other.originals.get().path.unlink()
    flip_a_bit(model.path)
    said = io.StringIO()
    with pytest.raises(CommandError, match="from a backup"):
        check(said)
    for line in (f"recording {recording.pk}, is damaged", f"recording {other.pk}, is missing"):
        assert line in said.getvalue()
    assert f"{model}, is damaged" in said.getvalue()
    assert not recording.stores.exists()
