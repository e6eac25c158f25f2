import numpy as np
import pytest

from portal.eeg.filters import Band
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.montages import build_montage, custom_montage
from portal.eeg.signals import Signals
from portal.eeg.simulator.patient import ELECTRODES


def levels(montage, values, extra=(), bad=()):
    """Each trace's value, where every electrode holds one constant voltage."""
    channels = [*extra, *(Channel(name, 100, electrode=name) for name in values)]
    rows = np.array([0.0] * len(extra) + list(values.values()))[:, np.newaxis] * np.ones(100)
    signals = Signals.from_array(rows, channels)
    build = build_montage if isinstance(montage, str) else custom_montage
    built = build(signals.header, montage, bad)
    read = built.read(signals, 0, 1, Band())
    return {trace.name: row[0] for trace, row in zip(built.traces, read, strict=True)}, built.note


def test_a_negative_spike_at_f7_reverses_phase_around_it():
    shown, note = levels("longitudinal", dict.fromkeys(ELECTRODES, 0) | {"F7": -100})
    assert {name: uv for name, uv in shown.items() if uv} == {"Fp1-F7": 100, "F7-T7": -100}
    assert list(shown)[3:5] == ["P7-O1", "Fp2-F8"]
    assert (len(shown), note) == (18, "")


def test_the_transverse_montage_runs_from_left_to_right():
    shown, _ = levels("transverse", dict.fromkeys(ELECTRODES, 0) | {"Cz": -50})
    assert {name: uv for name, uv in shown.items() if uv} == {"C3-Cz": 50, "Cz-C4": -50}


def test_the_average_leaves_out_the_ecg_and_missing_channels():
    ecg = Channel("EKG", 100, type="ecg")
    shown, _ = levels("average", {"F7": 30, "Cz": 0, "O1": 0, "O2": np.nan}, [ecg])
    assert (shown["F7-Avg"], shown["Cz-Avg"]) == (20, -10)
    assert list(shown)[-1] == "EKG"


def test_a_bad_channel_is_still_shown_but_leaves_the_average():
    shown, _ = levels("average", {"F7": 900, "Cz": 30, "O1": 10, "O2": 20}, bad=["F7"])
    assert shown == {"F7-Avg": 880, "O1-Avg": -10, "O2-Avg": 0, "Cz-Avg": 10}


def test_each_side_goes_to_its_own_ear_and_the_midline_to_both():
    shown, _ = levels("ear", {"F7": -100, "F8": 5, "Cz": 1, "A1": -20, "A2": 10})
    assert shown == {"F7-A1": -80, "F8-A2": -5, "Cz-Ears": 6}


def test_without_ears_the_ear_montage_says_so():
    shown, note = levels("ear", {"F7": -100, "Cz": 1})
    assert shown == {"F7": -100, "Cz": 1}
    assert "cannot form the ear montage" in note


def test_the_cz_montage_has_no_flat_trace_for_cz():
    assert levels("cz", {"F7": -100, "O2": 5, "Cz": 20})[0] == {"F7-Cz": -120, "O2-Cz": -15}


def test_the_laplacian_takes_off_the_mean_of_the_nearest_electrodes():
    around = {"F3": 10, "T7": 20, "P3": 30, "Cz": 60}
    values = dict.fromkeys(ELECTRODES, 1000) | around | {"C3": -100}
    assert levels("laplacian", values)[0]["C3-Lap"] == -130
    assert levels("laplacian", values, bad=["Cz"])[0]["C3-Lap"] == -120


def test_a_readers_own_montage_takes_old_names_and_tells_what_is_missing():
    values = {"F7": -100, "T7": -40, "Cz": 20}
    shown, note = levels(["F7-T3", "", "Cz-Avg", "T7", "O1-Cz"], values)
    assert shown == {"F7-T7": -60, "Cz-Avg": 60, "T7": -40}
    assert note == "Not in this recording: O1-Cz."


def test_channels_that_a_montage_leaves_out_are_named():
    shown, note = levels("longitudinal", {"F7": 5, "T7": 2, "FC5": 0})
    assert (shown, note) == ({"F7-T7": 3}, "Not in this montage: FC5.")


def test_a_bipolar_recording_is_shown_as_recorded():
    pair = Channel("FP1-F7", 100, electrode="Fp1", reference="F7")
    shown, note = levels("average", {}, [pair])
    assert list(shown) == ["Fp1-F7"]
    assert note.startswith("Shown as recorded")


@pytest.mark.parametrize("band", [Band(1, 70), Band(0.1, 35, (50,)), Band(None, 15)])
def test_a_filtered_page_equals_that_slice_of_the_whole(band):
    values = 5000 + np.random.default_rng(0).normal(0, 10, 256 * 120).cumsum()
    signals = Signals.from_array(values[np.newaxis], [Channel("Cz", 256)])
    (page,) = build_montage(signals.header, "referential").read(signals, 50, 60, band)
    np.testing.assert_allclose(page, band.apply(values, 256)[256 * 50 : 256 * 60], atol=0.01)


def test_a_gap_stays_a_gap_and_no_filter_runs_across_it():
    header = Header("test", (Channel("Cz", 100),), (Segment(0, 5), Segment(8, 5)))
    signals = Signals(header, [np.repeat([1000.0, -1000.0], 500)])
    (page,) = build_montage(header, "referential").read(signals, 0, 13, Band(1, 30))
    assert np.flatnonzero(np.isnan(page)).tolist() == list(range(500, 800))
    assert np.nanmax(np.abs(page)) < 1e-6


def test_the_transverse_chains_are_coloured_alike_on_both_sides():
    header = Header("test", tuple(Channel(name, 100, electrode=name) for name in ELECTRODES), ())
    sides = {trace.name: trace.side for trace in build_montage(header, "transverse").traces}
    assert [sides[name] for name in ("C3-Cz", "Cz-C4", "Fp1-Fp2")] == ["left", "right", "midline"]
