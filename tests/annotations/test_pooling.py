from annotations.pooling import Opinion, pool
from portal.eeg.kinds import Mark


def says(reader, onset, rejected=False, adjudicated=False):
    return Opinion(reader, Mark(onset, 0, "spike", rejected=rejected), adjudicated)


def test_an_event_that_two_readers_marked_counts_once_but_a_polyspike_keeps_its_peaks():
    pooled = pool([says(1, 1.0), says(1, 1.08), says(2, 1.02), says(2, 5.0)])
    assert [(mark.onset, mark.support) for mark in pooled] == [(1.0, 1), (1.08, 1), (5.0, 1)]


def test_a_disagreement_is_a_soft_label_unless_it_is_adjudicated():
    split = [says(1, 1.0), says(2, 1.02, True), says(3, 1.0), says(4, 0.99)]
    assert [(mark.rejected, mark.support) for mark in pool(split)] == [(False, 0.75)]
    settled = pool([*split, says(5, 1.0, True, adjudicated=True)])
    assert [(mark.rejected, mark.support) for mark in settled] == [(True, 1)]


def test_a_reader_who_redraws_a_rejected_seizure_does_not_dispute_it():
    marks = Mark(0, 9, "seizure", rejected=True), Mark(3, 20, "seizure")
    assert pool(Opinion(1, mark) for mark in marks) == [marks[1]]
