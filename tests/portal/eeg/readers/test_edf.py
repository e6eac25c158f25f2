from datetime import timedelta

import edfio
import numpy as np
import pytest

from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.readers.edf import reader
from tests.portal.eeg.readers.files import START, VALUES, edf, load, stamps


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec.edf"


def test_agrees_with_edfio_on_mixed_rates(path):
    signals = [
        edfio.EdfSignal(VALUES[0], 100, label="EEG T3-LE", physical_dimension="uV"),
        edfio.EdfSignal(VALUES[1, :50] / 100, 12.5, label="ECG", physical_dimension="mV"),
    ]
    notes = [edfio.EdfAnnotation(1.5, 0.25, "発作")]
    edfio.Edf(signals, data_record_duration=2, annotations=notes).write(path)
    found = load(path)
    assert [channel.rate_hz for channel in found.header.channels] == [100, 12.5]
    np.testing.assert_allclose(found.values[0], signals[0].data, atol=1e-4)
    np.testing.assert_allclose(found.values[1], signals[1].data * 1000, atol=1e-3)
    assert found.events == [(1.5, 0.25, "発作")]
    assert (found.header.start, found.warnings) == (None, "")


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("block", [70, 450, 10_000])
def test_any_block_size_gives_the_same_samples(path, monkeypatch, bdf, block):
    monkeypatch.setattr(reader, "BLOCK_VALUES", block)
    np.testing.assert_array_equal(load(edf(path, bdf=bdf, notes=stamps(0, 1, 2, 3))).values, VALUES)


def test_records_lie_at_their_time_stamps(path):
    notes = stamps(0.5, 1.5, 5.5, 6.5)
    notes[2] += b"+6\x152\x14seizure\x14\0"
    found = load(edf(path, notes=notes, variant="EDF+D"))
    assert found.header.start == START + timedelta(seconds=0.5)
    assert (found.gaps, found.events) == ([(2, 5)], [(5.5, 2, "seizure")])
    np.testing.assert_array_equal(found.values[0][500:], VALUES[0, 200:])
    assert np.isnan(found.values[0][200:500]).all()


@pytest.mark.parametrize(
    ("variant", "seconds", "gaps", "warning"),
    [
        ("EDF+C", (0, 0, 0, 0), [], ""),
        ("EDF+C", (0, 1, 4, 5), [(2, 4)], "marked as continuous"),
        ("EDF+C", (0, 2, 4, 6), [], ""),
        ("EDF+D", (0, 1.01, 2, 3.01), [], ""),
        ("EDF+D", (0, 71, 2, 3), [], ""),
        ("EDF+D", (0, 1, "?", 5), [(3, 5)], "no time stamp"),
        ("EDF+D", (10, 11, 0, 1), [], "backwards"),
        ("EDF+D", (0, 1.0001, 2.0002, 2.9999), [], ""),
    ],
)
def test_odd_time_stamps(path, variant, seconds, gaps, warning):
    found = load(edf(path, notes=stamps(*seconds), variant=variant))
    assert found.gaps == gaps
    assert warning in found.warnings and bool(warning) == bool(found.warnings)


@pytest.mark.parametrize(
    ("written", "events"),
    [
        (b"+1.5\x14a\x14b\x14\0", [(1.5, 0, "a"), (1.5, 0, "b")]),
        (b"+1\x14a\x14+2.5\x151\x14b\x14", [(1, 0, "a"), (2.5, 1, "b")]),
        (b"+1\x14score\x14+2\x14\0", [(1, 0, "score"), (1, 0, "+2")]),
        (b"1,5\x15\x14no sign\0", [(1.5, 0, "no sign")]),
        (b"-4\x14before\x14\0+90\x14after\x14\0", [(-4, 0, "before"), (90, 0, "after")]),
        (b"+1\x14two\nlines\x14\0", [(1, 0, "two\nlines")]),
        (b"+1\x14" + "Augen geöffnet".encode("latin-1") + b"\x14", [(1, 0, "Augen geöffnet")]),
        (b"+1\x14" + "приступ".encode("cp1251") + b"\x14", [(1, 0, "приступ")]),
    ],
)
def test_annotations_as_machines_write_them(path, written, events):
    notes = stamps(0, 1, 2, 3)
    notes[1] += written
    assert load(edf(path, notes=notes)).events == events


def test_an_unreadable_annotation_is_a_warning_and_the_rest_are_kept(path):
    notes = stamps(0, 1, 2, 3)
    notes[1] += b"soon\x14lost\x14\0+2\x14kept\x14\0"
    found = load(edf(path, notes=notes))
    assert found.events == [(2, 0, "kept")]
    assert "cannot be read are left out: 1" in found.warnings


def test_annotations_alone_make_a_recording_without_channels(path):
    found = load(edf(path, [], [], notes=[b"+0\x14\x14\0+30\x1560\x14N2\x14"], record_s=0))
    assert (found.names, found.events) == ([], [(30, 60, "N2")])


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"records": -1}, ""),
        ({"records": ""}, ""),
        ({"records": 99_999_999}, "holds 4 of 99,999,999 records"),
        ({"records": 2}, "All are read"),
        ({"header_bytes": 17}, ""),
        ({"version": b"0\0\0\0\0\0\0\0", "record_s": b"1,0\0\0\0\0\0"}, ""),
        ({"version": "1"}, ""),
        ({"time": "9:1:17", "recording": "", "date": "05/03/24"}, ""),
        ({"signal": {"low": ["-30000,0", "-3E4"]}}, ""),
    ],
)
def test_odd_headers(path, fields, warning):
    found = load(edf(path, **fields))
    np.testing.assert_array_equal(found.values, VALUES)
    assert found.header.start == START
    assert warning in found.warnings and bool(warning) == bool(found.warnings)


def test_a_header_with_a_byte_too_few_is_realigned(path):
    data = edf(path).read_bytes()
    path.write_bytes(data[:70] + data[71:])
    found = load(path)
    np.testing.assert_array_equal(found.values, VALUES)
    assert "malformed" in found.warnings


def test_a_date_that_cannot_be_is_unknown(path):
    found = load(edf(path, recording="", date="00.00.00"))
    assert found.header.start is None
    assert "clock time is unknown" in found.warnings


def test_a_cut_file_gives_its_whole_records(path):
    path.write_bytes(edf(path).read_bytes()[:-10])
    found = load(path)
    np.testing.assert_array_equal(found.values, VALUES[:, :300])
    assert "cut short" in found.warnings


def test_a_channel_without_a_range_is_unusable(path):
    found = load(edf(path, signal={"digital_low": [-30000, 30000]}))
    assert np.isnan(found.values[1]).all()
    assert "range is empty: Cz" in found.warnings


def test_a_record_without_a_duration_asks_for_the_rate(path):
    with pytest.raises(NeedsInput):
        load(edf(path, record_s=0))
    assert load(path, rate_hz=200).header.duration_s == 2


def test_status_triggers_become_events_without_the_amplifier_bits(path):
    status = np.full(400, 0x1C0000)
    status[150:160] += 7
    status[300:] += 0x10000
    found = load(edf(path, [VALUES[0], status], ["Cz", "Status"], bdf=True))
    assert (found.header.format, found.types) == ("BDF", ["eeg", "trigger"])
    assert found.events == [(1.5, 0, "Status 7")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"count": 9999}, "9,999 channels, where the limit is 2,048"),
        ({"count": 2000}, "cut short inside its header"),
        ({"count": "x"}, "number of signals must be a whole number from 1 up, not 'x'"),
        ({"signal": {"samples": [99_999_999, 1]}}, "a record has 200,000,000 bytes"),
        ({"record_s": "0.000001"}, "samples a second"),
        ({"record_s": 99_999_999}, "seconds from start to end"),
    ],
)
def test_impossible_headers_are_refused_with_the_cause(path, fields, cause):
    with pytest.raises(BadInput, match=f"rec.edf: .*{cause}"):
        load(edf(path, **fields))


def test_a_trigger_on_the_first_sample_after_a_gap_lies_after_it(path):
    codes, notes = np.repeat([0, 0, 0, 7], 100), stamps(0, 0.1, 0.2, 5)
    edf(path, [VALUES[0], codes], ["Cz", "Trigger"], notes=notes, variant="EDF+D", record_s=0.1)
    assert load(path).events == [(5, 0, "Trigger 7")]
