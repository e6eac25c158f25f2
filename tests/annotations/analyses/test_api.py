import numpy as np
import pytest

from portal.records.models import Assignment
from tests.cast import url, work
from tests.portal.eeg.analyses.planted import as_edf, as_table, evoked
from tests.support import named

WINDOW = {"start": 0, "duration": 30, "montage": "referential", "filter": "off"}


@pytest.fixture
def recording(member):
    return member.upload(as_edf(*evoked(seconds=30)))


def decomposed(person, recording, **span):
    id = person.tell(recording, "decompositions/", **span).json()["id"]
    recording.decompositions.get(pk=id).run()
    return person.fetch(recording, f"decompositions/{id}/")


def refusal(person, recording, route, **query):
    response = person.get(url(recording, route), query)
    assert response.status_code == 400, response.content
    return response.text


def add_table(person, recording, content):
    return person.post(url(recording, "average/tables/"), {"file": named("events.tsv", content)})


def offered(person, recording):
    sources = person.fetch(recording, "average/events/")["sources"]
    return {one["title"]: {e["name"]: e["count"] for e in one["events"]} for one in sources}


def test_the_eeg_and_its_average_can_be_had_without_blinks_and_the_original_stays(
    member, recording
):
    original = member.fetch(recording, "signal/", **WINDOW)
    ica = decomposed(member, recording)
    route = f"decompositions/{ica['id']}/"
    (blink,) = (one["number"] for one in ica["result"]["components"] if one["blink"])
    cleaned = member.fetch(recording, f"{route}signal/", without=blink, **WINDOW)
    assert max(cleaned["channels"][0]["uv"]) < 0.4 * max(original["channels"][0]["uv"])
    assert member.fetch(recording, "signal/", **WINDOW) == original
    courses = member.fetch(recording, f"{route}courses/", start=25)
    assert np.shape(courses["uv"]) == (19, 1280)
    assert courses["uv"][0][-1] is None  # Beyond the end.

    asked = {"event": "tone", "channel": "Fp1"}
    plain = member.fetch(recording, "average/", **asked)
    without = member.fetch(recording, "average/", **asked, ica=ica["id"], without=blink)
    assert max(without["standard_error"]) < 0.5 * max(plain["standard_error"])
    assert "from 0 to 18" in refusal(member, recording, f"{route}signal/", without="0,19")
    assert "as 0,3" in refusal(member, recording, f"{route}signal/", without="all")


def test_the_same_span_is_not_run_twice_and_the_queue_is_bounded(member, colleague, recording):
    first = member.tell(recording, "decompositions/", duration=500)
    again = colleague.tell(recording, "decompositions/", duration=30)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    more = [member.tell(recording, "decompositions/", start=at).status_code for at in range(1, 6)]
    assert more == [201] * 4 + [400]
    route = f"decompositions/{first.json()['id']}/signal/"
    assert "not finished" in refusal(member, recording, route, without=0)


@pytest.mark.parametrize("span", [{"start": 99}, {"duration": 2}, {"start": "nan"}])
def test_a_bad_span_is_refused_at_once(member, recording, span):
    assert member.tell(recording, "decompositions/", **span).status_code == 400
    assert not recording.decompositions.exists()


def test_a_correction_outdates_the_components(member, recording):
    id = decomposed(member, recording)["id"]
    recording.queue_import()
    work("files")
    assert "Run it again" in refusal(member, recording, f"decompositions/{id}/signal/", without=0)
    assert member.tell(recording, "decompositions/").json()["id"] != id


def test_events_come_from_the_file_a_table_and_labels(member, colleague, recording):
    for person, onset in ((member, 5.0), (colleague, 5.04), (colleague, 9.0)):
        person.label(recording, onset)
    add_table(member, recording, as_table([3], "beep"))
    table = add_table(member, recording, as_table([*evoked(seconds=30)[1], 99], "beep")).json()
    assert "outside the recording" in table["warnings"][-1]
    assert offered(colleague, recording) == {
        "events.tsv": {"beep": 20},
        "In the file": {"tone": 20},
        "Labels": {"spike": 2},
    }
    beeps = member.fetch(recording, "average/", event="beep", stop=15)
    assert (beeps["channel"], beeps["trials"]) == ("Pz", 11)
    assert beeps["latency_s"] == pytest.approx(0.35, abs=0.03)
    address = url(recording, f"average/tables/{table['id']}/")
    assert [one.delete(address).status_code for one in (colleague, member)] == [403, 204]


def test_a_bad_average_or_table_names_its_cause(member, recording):
    for query, cause in [
        ({"event": "gong"}, "no event 'gong'"),
        ({"channel": "Q1"}, "no 'Q1'"),
        ({"after": 99}, "after must be"),
        ({"ica": 1}, "both ica and without"),
    ]:
        assert cause in refusal(member, recording, "average/", **{"event": "tone"} | query)
    assert "events.tsv" in add_table(member, recording, b"no\ttimes\na\tb\n").json()["detail"]


def test_a_blind_reader_gets_nothing_of_a_colleagues(member, colleague, recording):
    member.label(recording, 5.0)
    add_table(member, recording, as_table([3], "seizure onset"))
    id = member.tell(recording, "decompositions/", start=20, seizure=True).json()["id"]
    Assignment.objects.create(
        recording=recording, reader=colleague.user, blind_to_readers=True, assigned_by=member.user
    )
    assert offered(colleague, recording) == {}
    assert "no event" in refusal(colleague, recording, "average/", event="spike")
    assert colleague.fetch(recording, "decompositions/") == []
    assert colleague.get(url(recording, f"decompositions/{id}/")).status_code == 404
    assert colleague.tell(recording, "decompositions/", start=20, seizure=True).status_code == 201
