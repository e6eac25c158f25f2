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


def extents(*opinions):
    return [(mark.onset, mark.duration, mark.rejected) for mark in pool(opinions)]


def test_no_second_of_any_readers_seizure_is_lost():
    short, long = Opinion(1, Mark(10, 5, "seizure")), Opinion(2, Mark(12, 60, "seizure"))
    assert extents(short, long) == [(10, 62, False)]


def test_a_spike_that_only_the_second_reader_saw_in_a_burst_is_kept():
    assert [m.onset for m in pool([says(1, 1.0), says(2, 1.05), says(2, 1.13)])] == [1.0, 1.13]


def test_artifacts_and_notes_at_one_time_stay_apart_by_channel_and_text():
    marks = [Mark(90, 3, "artifact", "Fp1"), Mark(91, 20, "artifact", "O2")]
    marks += [Mark(5, 0, "other", comment=text) for text in ("HV start", "eyes open")]
    assert pool(Opinion(reader, mark) for reader, mark in enumerate(marks)) == marks


def test_a_rejection_speaks_only_for_what_it_mostly_covers():
    seizure = Opinion(1, Mark(40, 50, "seizure"))
    edge, most = (Mark(onset, 93 - onset, "seizure", rejected=True) for onset in (89, 50))
    assert pool([seizure, Opinion(2, edge, adjudicated=True)]) == [seizure.mark]
    assert extents(seizure, Opinion(2, most, adjudicated=True)) == [(50, 43, True)]


def test_a_span_too_short_to_overlap_itself_is_an_event_like_any_other():
    mark = Mark(10, 1e-20, "seizure")
    assert pool([Opinion(1, mark)]) == [mark]
