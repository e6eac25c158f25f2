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
