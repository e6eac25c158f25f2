import mne
import numpy as np
import pytest

from portal.eeg.electrodes import identify, identify_all, position, side


@pytest.mark.parametrize(
    ("name", "electrode", "reference"),
    [
        ("EEG FP1-REF", "Fp1", None),
        ("T3-LE", "T7", None),
        ("Fc5.", "FC5", None),
        ("EEG.AF3", "AF3", None),
        ("RAW_TP9", "TP9", None),
        ("EEGT6_REF", "P8", None),
        ("POL T1", "T1", None),
        ("T5 (P7)", "P7", None),
        ("01", "O1", None),
        ("Cz-A1+A2", "Cz", None),
        ("FP1-F7", "Fp1", "F7"),
        ("T8-P8-1", "T8", "P8"),
        ("P7-01", "P7", "O1"),
        ("EEG Fpz-Cz", "Fpz", "Cz"),
        ("C3:M2", "C3", "M2"),
        ("C4A1", "C4", "A1"),
        ("EEG", None, None),
        ("EEG(sec)", None, None),
        ("EXG Channel 0", None, None),
        ("FFC1h", None, None),
    ],
)
def test_eeg_in_any_spelling(name, electrode, reference):
    assert identify(name) == ("eeg", electrode, reference)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("ecg", ["EEG EKG1-REF", "POL EKG2", "ECG II", "ECGL", "T1-EKG"]),
        ("eog", ["LOC", "ROC-A1", "E1-M2", "VEOG", "EOG horizontal", "EOG(L)"]),
        ("eog", ["LeftEye", "RightEye", "LOCA2"]),
        ("emg", ["EMG submental", "Chin1-Chin2", "LAT"]),
        ("airflow", ["Flow", "Flow.40ms", "Resp oro-nasal", "AIRFLOW", "XFlow"]),
        ("spo2", ["SpO2", "SaO2", "O2 Sat", "O2 Saturation"]),
        ("airflow", ["O2 flow"]),
        ("other", ["C3 Impedance", "EEG C3 Impedance", "AF3_CQ", "CQ_AF3"]),
        ("trigger", ["Status", "STI 014", "PHOTIC-REF", "DIG DTRIG", "trigger"]),
        ("other", ["POL E", "POL $A1", "EXG1", "EEG RESP1-REF", "Temp", "-", "", "other"]),
    ],
)
def test_what_is_not_eeg(kind, names):
    assert [identify(name) for name in names] == [(kind, None, None)] * len(names)


@pytest.mark.parametrize("prefix", ["A", "C", "E", "G", "POL LTG", "LAT", "Ch", ""])
def test_a_numbered_series_is_eeg_without_places(prefix):
    names = [f"{prefix}{number}" for number in range(1, 17)]
    assert identify_all(names) == [("eeg", None, None)] * 16


def test_a_full_row_of_the_10_10_system_is_no_series():
    names = [f"F{number}" for number in range(1, 11)]
    assert [found.electrode for found in identify_all([*names, "A1", "A2"])] == [*names, "A1", "A2"]


def test_unusual_places_on_a_cap_leave_the_usual_ones_alone():
    found = identify_all(["O1", "O2", "O3", "O4", "Cz"])
    assert [one.electrode for one in found] == ["O1", "O2", None, None, "Cz"]


def test_spare_inputs_tell_nothing():
    assert identify_all([f"POL X{number}" for number in range(1, 9)]) == [None] * 8


def test_a_shared_reference_is_no_derivation():
    assert [found.reference for found in identify_all(["F7-Cz", "T3-Cz", "O1-Cz"])] == [None] * 3
    assert [found.reference for found in identify_all(["F7-A1", "T3-A1", "F8-A2"])][2] == "A2"


def test_positions_agree_with_mne():
    theirs = mne.channels.make_standard_montage("spherical_1010").get_positions()["ch_pos"]
    for name, point in theirs.items():
        if name not in ("N1", "N2"):
            expected = point / np.linalg.norm(point)
            np.testing.assert_allclose(position(name), expected, atol=0.01, err_msg=name)
    assert position("T3") == position("T7")
    assert position("ECG") is None


def test_sides():
    assert [side(name) for name in ("Fp1", "TP10", "Cz")] == ["left", "right", "midline"]
