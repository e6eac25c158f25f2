"""A home that an earlier release wrote opens whole, and its API gives all that it gave then.

Each archive holds such a home, of three simulated patients with labels, sign-offs and a promoted
retraining, beside a token and what that release's API answered with it.
"""

import json
import tarfile
from pathlib import Path

import pytest

from tests.server import Client, Server

pytestmark = pytest.mark.long


def as_far_as(new, old):
    """`new` without the fields that were added since."""
    if isinstance(old, dict):
        return {key: as_far_as(new[key], value) for key, value in old.items()}
    if isinstance(old, list):
        return [as_far_as(*pair) for pair in zip(new, old, strict=True)]
    return new


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).parent.glob("*.tar.xz")), ids=Path.stem.fget
)
def test_an_earlier_home_opens_whole_and_work_goes_on_in_it(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    stored = json.loads((tmp_path / "answers.json").read_text())
    with Server(tmp_path).running() as server:
        reader = Client(server, stored["token"], "Simulated")
        for route, then in stored["answers"].items():
            assert as_far_as(reader.get(route), then) == then, route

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
