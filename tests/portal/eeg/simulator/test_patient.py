import numpy as np
import pytest
from scipy.signal import welch

from portal.eeg.simulator import simulate_patient


def trace(signals, label, start, stop):
    labels = [channel.label for channel in signals.header.channels]
    return signals.read(labels.index(label), start, stop)


def strongest_hz(values):
    hz, power = welch(values, 250, nperseg=500)
    return hz[hz >= 2][power[hz >= 2].argmax()]


def test_a_patient_has_19_electrodes_an_ecg_and_all_kinds_of_mark():
    signals, marks = simulate_patient(1, 120, spikes_per_min=6, seizures=1)
    assert [channel.type for channel in signals.header.channels] == ["eeg"] * 19 + ["ecg"]
    assert signals.header.duration_s == 120
    assert {mark.kind for mark in marks} == {"spike", "seizure", "artifact"}
    assert all(0 <= mark.onset <= mark.onset + mark.duration <= 120.001 for mark in marks)


def test_the_seed_decides_everything():
    (one, marks), (same, again), (other, _) = (simulate_patient(s, 20) for s in (3, 3, 4))
    assert marks == again
    assert np.array_equal(one.read(0, 0, 20), same.read(0, 0, 20))
    assert not np.array_equal(one.read(0, 0, 20), other.read(0, 0, 20))


def test_alpha_is_posterior():
    signals, _ = simulate_patient(2, 60, spikes_per_min=0, artifacts_per_min=0)
    (hz, back), (_, front) = (welch(trace(signals, e, 0, 60), 250) for e in ("O2", "Fp2"))
    alpha = (hz >= 8) & (hz <= 12)
    assert 8 <= strongest_hz(trace(signals, "O2", 0, 60)) <= 12
    assert back[alpha].sum() > 4 * front[alpha].sum()


def test_a_spike_is_marked_at_its_negative_peak_and_reverses_phase_at_its_focus():
    signals, marks = simulate_patient(5, 60, spikes_per_min=15, artifacts_per_min=0, focus="T7")
    assert [mark.channel for mark in marks] == ["T7"] * 15
    mean = {
        name: np.mean([trace(signals, name, m.onset - 0.2, m.onset + 0.2) for m in marks], axis=0)
        for name in ("F7", "T7", "P7", "T8")
    }
    assert mean["T7"].argmin() == pytest.approx(50, abs=1)
    assert (mean["F7"] - mean["T7"])[50] > 30
    assert (mean["T7"] - mean["P7"])[50] < -30
    assert mean["T8"][50] > -10


def test_blinks_are_positive_at_both_frontal_poles():
    signals, marks = simulate_patient(6, 60, spikes_per_min=0, artifacts_per_min=20)
    blinks = [mark.onset for mark in marks if mark.comment == "blink"]
    height = {
        name: np.median([trace(signals, name, at, at + 0.2).max() for at in blinks])
        for name in ("Fp1", "Fp2", "P3")
    }
    assert min(height["Fp1"], height["Fp2"]) > 80 > 2 * height["P3"]


def test_a_seizure_grows_and_slows():
    signals, marks = simulate_patient(7, 120, seizures=1, artifacts_per_min=0, focus="T8")
    (seizure,) = [mark for mark in marks if mark.kind == "seizure"]
    stop = seizure.onset + seizure.duration
    early = trace(signals, "T8", seizure.onset + 1, seizure.onset + 5)
    late = trace(signals, "T8", stop - 6, stop - 2)
    assert strongest_hz(early) > 2 * strongest_hz(late)
    assert late.std() > 1.5 * early.std()


def test_seizures_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="at least 30 for each of 2 seizures, not 40"):
        simulate_patient(0, 40, seizures=2)
