from annotations.pooling import pool
from portal.eeg.kinds import Mark
from tests.cast import url


def read(person, recording):
    rows = person.fetch(recording, "read/")
    return [(row["reader"], row["kind"], row["onset"], row["duration"]) for row in rows]


def test_paging_counts_only_once_it_is_signed_off_and_only_for_that_kind(recording, member):
    assert member.tell(recording, "sign-off/", kind="spike").status_code == 400
    for onset in (0, 4, 15):
        member.tell(recording, "paged/", onset=onset, duration=6)
    assert read(member, recording) == []
    member.tell(recording, "sign-off/", kind="spike")
    assert read(member, recording) == [("member", "spike", 0, 10), ("member", "spike", 15, 5)]


def test_a_reader_withdraws_only_their_own_sign_off(recording, member, colleague):
    for person in (member, colleague):
        assert (
            person.tell(recording, "read/", onset=0, duration=5, kind="seizure").status_code == 201
        )
    member.delete(url(recording, "read/?kind=seizure"))
    assert read(member, recording) == [("colleague", "seizure", 0, 5)]


def test_a_span_outside_the_recording_is_refused(recording, member):
    assert member.tell(recording, "read/", onset=25, duration=5, kind="spike").status_code == 400


def spike(onset, rejected=False):
    return Mark(onset, 0, "spike", rejected=rejected)


def test_an_event_that_two_readers_marked_counts_once_but_a_polyspike_keeps_its_peaks():
    pooled = pool([(1, spike(1.0)), (1, spike(1.08)), (2, spike(1.02)), (2, spike(5.0))])
    assert [mark.onset for mark in pooled.accepted] == [1.0, 1.08, 5.0]
    assert pooled.disputed == []


def test_only_different_readers_can_dispute():
    disputed = pool([(1, spike(1.0)), (2, spike(1.02, True))])
    assert (disputed.disputed, disputed.rejected) == ([spike(1.0)], [])
    redrawn = pool([(1, Mark(0, 9, "seizure", rejected=True)), (1, Mark(3, 20, "seizure"))])
    assert (len(redrawn.accepted), redrawn.rejected, redrawn.disputed) == (1, [], [])
