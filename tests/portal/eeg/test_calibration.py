import numpy as np
import pytest

from portal.eeg.header import MICROVOLTS, UNKNOWN_GAIN
from portal.eeg.units import canonical
from tests.portal.eeg.readers.files import VALUES, edf, load


def recording(folder, unit, step, names=("Fp1", "Cz"), values=VALUES):
    """Each whole number in `values` stands for `step` of `unit`."""
    steps = np.broadcast_to(step, len(names))
    signal = {
        "unit": np.broadcast_to(unit, len(names)),
        "low": [f"{-30000 * one:g}" for one in steps],
        "high": [f"{30000 * one:g}" for one in steps],
    }
    return edf(folder / "rec.edf", values, names, signal=signal)


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("uV", ["uv", "UV", "µV", "μV", "ÂµV", "\x83ÊV", "?V", "microvolts", "мкВ", " uV "]),
        ("mV", ["mv", "MV", "millivolt", "мВ"]),
        ("a.u.", ["AU", "a.u", "counts", "unknown"]),
        ("", ["", "n/a", "?"]),
        ("µS", ["µS"]),
    ],
)
def test_spellings(unit, spellings):
    assert {canonical(spelling) for spelling in spellings} == {unit}


@pytest.mark.parametrize(("unit", "step"), [("uV", 1), ("mV", 1e-3), ("V", 1e-6), ("nV", 1e3)])
def test_a_plausible_unit_is_converted_without_a_word(tmp_path, unit, step):
    found = load(recording(tmp_path, unit, step))
    np.testing.assert_allclose(found.values, VALUES, atol=1e-3)
    assert found.warnings == ""


@pytest.mark.parametrize(
    ("stated", "step", "taken"),
    [
        ("mV", 1, "µV"),
        ("V", 1, "µV"),
        ("uV", 1e-3, "mV"),
        ("uV", 1e-6, "V"),
        ("", 1, "µV"),
        ("", 1e-6, "V"),
        ("Filtered", 1, "µV"),
    ],
)
def test_a_doubtful_unit_is_replaced_with_a_warning(tmp_path, stated, step, taken):
    found = load(recording(tmp_path, stated, step))
    np.testing.assert_allclose(found.values, VALUES, atol=1e-3)
    assert f"taken as {taken}" in found.warnings


@pytest.mark.parametrize(("unit", "step"), [("a.u.", 1e-2), ("uV", 3e4), ("", 2e-2)])
def test_an_unknown_gain_is_made_legible_and_says_so(tmp_path, unit, step):
    found = load(recording(tmp_path, unit, step))
    assert found.header.channels[0].unit == UNKNOWN_GAIN
    assert 15 < found.values[0].std() < 40
    assert "Unknown gain" in found.warnings


def test_offset_drift_and_hum_do_not_count(tmp_path):
    time = np.arange(400) / 100
    swamped = VALUES + 20_000 + 1000 * time + 5000 * np.cos(2 * np.pi * 50 * time)
    assert load(recording(tmp_path, "uV", 1, values=swamped)).warnings == ""


@pytest.mark.parametrize("ecg_step", [10, 1e-2])
def test_the_ecg_is_corrected_only_if_it_is_wrong_too(tmp_path, ecg_step):
    found = load(recording(tmp_path, "mV", (1, ecg_step), names=("Cz", "ECG")))
    np.testing.assert_allclose(found.values, VALUES * [[1], [10]], atol=1e-2)


def test_an_answered_unit_overrides_the_file_for_the_eeg_alone(tmp_path):
    path = recording(tmp_path, ("a.u.", "L/s"), 1, names=("EEG", "Flow"))
    found = load(path, unit="mV", invert=True)
    assert [channel.unit for channel in found.header.channels] == [MICROVOLTS, "L/s"]
    np.testing.assert_allclose(found.values, VALUES * [[-1000], [1]])
    assert "The unit that was given makes an implausible amplitude" in found.warnings
    assert load(path, unit="uV").warnings == ""


def test_a_sensor_in_an_eeg_socket_is_not_eeg(tmp_path):
    assert load(recording(tmp_path, ("uV", "uS"), 1)).types == ["eeg", "other"]
