import io
import json

import pytest
from django.core.management import CommandError, call_command

from tests.portal.eeg.analyses.planted import as_edf, as_table, evoked
from tests.server import Server


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "sub-1_eeg.edf"
    path.write_bytes(as_edf(*evoked(), text="S  1"))
    return path


def erp(file, event="S  1", channel="Pz", *more):
    output = io.StringIO()
    call_command("erp", file, "--event", event, "--channel", channel, *more, stdout=output)
    return json.loads(output.getvalue())


def test_the_real_response_needs_no_set_up(real_data, tmp_path):
    args = "erp", real_data / "erp" / "sub-E01_visual.edf", "--event", "square", "--channel", "Pz"
    found = json.loads(Server(tmp_path).command(*args).stdout)
    assert (found["latency_s"], found["peak_uv"]) == pytest.approx((0.43, 30), rel=0.05)
    assert found["trials"] == 80
    assert not (tmp_path / "home").exists()


def test_events_in_the_file_and_names_as_people_type_them(file):
    found = erp(file, "s1", "PZ")
    assert (found["latency_s"], found["peak_uv"]) == pytest.approx((0.35, 40), rel=0.15)
    assert (found["channel"], found["trials"]) == ("Pz", 42)
    assert erp(file, channel="Pz-Avg")["peak_uv"] < found["peak_uv"]


def test_the_table_beside_the_file_comes_first(file):
    file.with_name("sub-1_events.tsv").write_bytes(as_table(evoked()[1][:10], "S  1"))
    assert erp(file)["trials"] == 10


def test_blinks_can_be_left_out(file):
    found = erp(file, "S  1", "Pz", "--without-blinks")
    assert found["components_removed"] == 1
    assert found["peak_uv"] == pytest.approx(erp(file)["peak_uv"], rel=0.15)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["gong"], "has no event 'gong'; it has 'S  1'"),
        (["S  1", "Q1"], "has no channel 'Q1'; it has Fp1"),
        (["S  1", "Pz", "--reject", "1"], "42 were rejected"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(file, args, cause):
    with pytest.raises(CommandError, match=f"{file.name}: .*{cause}") as raised:
        erp(file, *args)
    assert raised.value.returncode == 2
