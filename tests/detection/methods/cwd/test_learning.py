import pytest

from detection.methods.backgrounds import tally
from detection.methods.cwd.learning import Judged, fit, judged_peaks
from detection.methods.cwd.scale import Scale
from detection.methods.interface import Example
from detection.methods.training import train
from portal.eeg.errors import BadInput
from portal.eeg.kinds import Mark
from tests.detection.methods.cwd.planted import recording, values


def small_spikes(seed):
    times = range(1, 58, 2)
    signals = recording(values(times, 60, height=38, seed=seed))
    return Example(str(seed), signals, [Mark(time, 0, "spike") for time in times], [(0, 60)])


@pytest.mark.parametrize("fresh", [False, True])
def test_labels_of_small_spikes_lower_both_thresholds(method, starter, fresh):
    model = train(method, [small_spikes(n) for n in range(3)], None if fresh else starter, 0)
    unseen = [small_spikes(9)]
    for options in ({"svd": "on"}, {"svd": "off"}):
        assert tally(method, starter, unseen, options).f1 < 0.5
        assert tally(method, model, unseen, options).f1 > 0.85


def test_unread_eeg_teaches_nothing_and_a_disputed_mark_is_soft():
    marks = [Mark(5.1, 0, "spike", support=0.6), Mark(9, 0, "spike", rejected=True)]
    peaks = judged_peaks(Example("A", recording(values([5, 9, 13])), marks, []), "on")
    assert [peak.support for peak in peaks] == [0.6, 0]


def test_the_base_counts_as_twenty_marks():
    peaks = [Judged(8, 1)] * 20 + [Judged(2, 0)] * 50
    assert fit(peaks, None).level == pytest.approx(4)
    assert fit(peaks, Scale(16, 4)).level == pytest.approx(8)


def test_labels_outside_usable_eeg_are_refused():
    with pytest.raises(BadInput, match="no accepted spike label"):
        fit([Judged(2, 0)], None)
