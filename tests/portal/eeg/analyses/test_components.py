from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from portal.eeg.analyses.averaging import Recipe, average
from portal.eeg.analyses.cleaning import Cleaned
from portal.eeg.analyses.components import decompose
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import read_label_file
from portal.eeg.montages import custom_montage
from tests.portal.eeg.analyses.planted import NAMES, RATE, background, blinking, recorded


def blinks_of(found):
    return [component["number"] for component in found["components"] if component["blink"]]


def test_real_blinks_go_and_the_evoked_response_stays(real_data):
    rows = read_label_file(real_data / "erp" / "sub-E01_visual_events.tsv")
    squares = [row.onset for row in rows if row.word == "square"]
    with open_recording(real_data / "erp" / "sub-E01_visual.edf") as signals:
        unmixing, found = decompose(signals, 0, 238, seizure=False)
        both = signals, Cleaned(signals, unmixing, blinks_of(found))
        pole, pz = (custom_montage(signals.header, [name]) for name in ("Fpz", "Pz"))
        before, after = (pole.read(one, 0, 238, Band(1, 10))[0] for one in both)
        peaks = [average(one, pz, 0, squares, Recipe()).peak() for one in both]
    at = signal.find_peaks(before, height=100, distance=RATE // 2)[0]
    assert (len(blinks_of(found)), len(at)) == (1, 14)
    assert np.abs(after[at]).mean() < 0.2 * before[at].mean()
    assert peaks[0] == pytest.approx((0.43, 30), rel=0.05)
    assert peaks[1] == pytest.approx(peaks[0], rel=0.15)


@pytest.mark.parametrize("reference", ["ears", "average", "bipolar"])
def test_planted_blinks_are_found_and_removed_in_any_reference(reference):
    chains = ["Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2"]
    pairs = [pair for chain in chains for pair in pairwise(chain.split())]
    same = np.eye(len(NAMES))
    names, wiring = {
        "ears": (NAMES, same),
        "average": (NAMES, same - 1 / len(NAMES)),
        "bipolar": (
            ["-".join(pair) for pair in pairs],
            np.array([same[NAMES.index(one)] - same[NAMES.index(other)] for one, other in pairs]),
        ),
    }[reference]
    values, clean, course, _ = blinking()
    signals = recorded(wiring @ values + 5000, names)
    unmixing, found = decompose(signals, 0, 60, seizure=False)
    (blink,) = blinks_of(found)
    left = Cleaned(signals, unmixing, [blink]).read(0, 0, 60) - (wiring @ clean)[0]
    before = (wiring @ (values - clean))[0]
    assert abs(left[course > 150].mean() - np.median(left)) < 0.2 * before[course > 150].mean()
    places = found["components"][blink]["map"]
    assert max(places, key=lambda place: abs(place["uv"]))["electrode"] in ("Fp1", "Fp2")


def test_eeg_without_blinks_has_none_and_all_components_add_up_to_it():
    values = background(np.random.default_rng(1), 30)
    signals = recorded(values, ecg=values[0])
    unmixing, found = decompose(signals, 0, 30, seizure=False)
    assert blinks_of(found) == []
    nothing = Cleaned(signals, unmixing, range(len(NAMES)))
    assert np.ptp(nothing.read(3, 0, 30)) < 1e-6
    np.testing.assert_array_equal(nothing.read(len(NAMES), 0, 30), values[0])
    np.testing.assert_array_equal(signals.read(3, 0, 30), values[3])


def test_flat_and_bad_channels_and_gaps_are_left_out_and_said():
    values = blinking(seconds=40)[0]
    values[4], values[:, 10 * RATE : 12 * RATE] = 7.0, np.nan
    _, found = decompose(recorded(values), 0, 40, seizure=False, bad=["O2"])
    assert found["notes"] == [
        "Left out and never cleaned, as marked bad: O2.",
        "Left out and never cleaned, as flat: Fz.",
        "Left out, as not recorded: 2.0 s.",
    ]
    assert (len(found["components"]), len(blinks_of(found))) == (17, 1)


def test_channels_without_places_get_no_maps_but_the_eog_finds_their_blinks():
    values, _, course, _ = blinking(seconds=30)
    signals = recorded(values[:6], [f"G{number}" for number in range(6)], eog=course)
    _, found = decompose(signals, 0, 30, seizure=False)
    assert "no maps" in found["notes"][-1]
    assert "follows the EOG" in found["components"][blinks_of(found)[0]]["blink"]


@pytest.mark.parametrize(
    ("rows", "start", "cause"),
    [
        ([0, 1], 0, "at least 3 usable"),
        ([0, 0, 0], 0, "the same signal"),
        ([0, 1, 2], 15, "at least 10 s"),
        ([0, 1, 2], 25, "from 0 to 20"),
    ],
)
def test_what_cannot_be_separated_says_why(rows, start, cause):
    values = background(np.random.default_rng(0), 20)[rows]
    with pytest.raises(BadInput, match=cause):
        decompose(recorded(values, NAMES[: len(rows)]), start, 20, seizure=False)
