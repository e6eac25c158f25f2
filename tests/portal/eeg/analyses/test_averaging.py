import mne
import numpy as np
import pytest

from portal.eeg.analyses.averaging import Recipe, average
from portal.eeg.analyses.responses import evoked_response
from portal.eeg.errors import BadInput
from portal.eeg.montages import build_montage
from tests.portal.eeg.analyses.planted import NAMES, RATE, evoked, recorded

PZ = NAMES.index("Pz")


def respond(values, onsets, channel="Pz", montage="referential", bad=(), **recipe):
    signals = recorded(values)
    montage = build_montage(signals.header, montage, bad)
    return evoked_response(signals, montage, channel, onsets, Recipe(**recipe), bad)


def test_the_average_is_that_of_mne():
    values, onsets = evoked()
    raw = mne.io.RawArray(values, mne.create_info(NAMES, RATE, "eeg"), verbose="error")
    events = np.array([[round(onset * RATE), 0, 1] for onset in onsets])
    epochs = mne.Epochs(raw, events, tmin=-0.25, tmax=0.75, baseline=(None, -1 / RATE), verbose=0)
    signals = recorded(values)
    montage = build_montage(signals.header, "referential")
    ours = average(signals, montage, 0, onsets, Recipe(0.25, 0.75, high=0))
    theirs = epochs.average().get_data([trace.name for trace in montage.traces])
    np.testing.assert_allclose(ours.means, theirs, atol=1e-9)


@pytest.mark.parametrize("low", [0, 0.1])
def test_the_largest_positive_peak_is_found_beside_a_larger_trough_and_an_offset(low):
    values, onsets = evoked()
    found = respond(values + 4000, onsets, low=low)
    assert (found["latency_s"], found["peak_uv"]) == pytest.approx((0.35, 40), rel=0.15)
    assert found["trials"] == len(found["rows"]) == len(onsets)


@pytest.mark.parametrize("montage", ["referential", "average", "longitudinal"])
def test_the_map_is_largest_over_the_source_in_any_montage(montage):
    found = respond(*evoked(), channel=None, montage=montage, bad=["O1"])
    at = int(np.searchsorted(found["times"], 0.35))
    field = {place["electrode"]: place["uv"][at] for place in found["map"]}
    assert max(field, key=field.get) == "Pz"
    assert "O1" not in field


def test_trials_at_an_edge_in_a_gap_or_too_large_are_counted_out():
    values, onsets = evoked()
    values[:, round(onsets[0] * RATE) + 5] = np.nan
    values[PZ, round(onsets[1] * RATE) + 5] = 900
    values[:, round((onsets[2] + 0.84) * RATE)] = np.nan  # Only in the filter's margin.
    found = respond(values, [*onsets, onsets[3], 0.1, 59.9], reject=500)
    assert (found["trials"], found["incomplete"], found["rejected"]) == (len(onsets) - 2, 3, 1)
    assert found["traces"][0]["trials"] == len(onsets) - 1
    with pytest.raises(BadInput, match="No trial is left of 1 on Pz"):
        respond(values, [0.1])


def test_many_trials_share_rows_and_a_flat_channel_has_no_peak():
    found = respond(np.zeros((len(NAMES), 60 * RATE)), np.arange(1, 58, 0.1))
    assert (len(found["rows"]), sum(row["trials"] for row in found["rows"])) == (300, 570)
    assert found["peak_uv"] is None


@pytest.mark.parametrize(
    "recipe", [{"before": 0}, {"after": np.nan}, {"low": 0.01}, {"low": 50}, {"reject": -1}]
)
def test_a_recipe_that_makes_no_sense_is_refused(recipe):
    with pytest.raises(BadInput, match="must be"):
        Recipe(**recipe)
