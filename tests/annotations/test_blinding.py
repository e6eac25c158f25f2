"""A blind reader learns nothing of what the others, or the detectors, made of a recording."""

import io
import zipfile

import pytest

from portal.records import sockets
from tests.cast import url, work
from tests.support import edf, simulated

SECRET_AT, SECRET = 13.375, "a colleague's secret"


def heard(person, recording):
    """All that their socket would be told, from the start."""
    return sockets._after(person.user, recording.feed, 0)[1]


@pytest.fixture
def labelled(recording, colleague):
    label = colleague.label(recording, SECRET_AT, comment=SECRET)
    colleague.read(recording)
    return label


def test_only_an_admin_assigns_and_only_to_members(recording, member, outsider, admin):
    assert member.tell(recording, "assignments/", reader="member").status_code == 403
    assert "no active member" in admin.tell(recording, "assignments/", reader="outsider").text
    both = {"reader": "member", "adjudicates": True, "blind_to_readers": True}
    assert admin.tell(recording, "assignments/", **both).status_code == 400
    admin.assign(recording, member, blind_to_readers=True)
    assert member.delete(url(recording, "assignments/?reader=member")).status_code == 403
    assert member.fetch(recording)["blind_to"] == ["readers"]


def test_a_cohort_is_assigned_at_once(recording, cohort, member, admin):
    terms = {"reader": "member", "blind_to_detectors": True}
    answer = admin.post(f"/api/v1/cohorts/{cohort.pk}/assignments/", terms, format="json")
    assert answer.json() == {"recordings": 1}
    assert member.fetch(recording)["blind_to"] == ["detectors"]


def test_blind_to_readers_holds_in_the_api_and_the_socket(recording, labelled, member, admin):
    admin.assign(recording, member, blind_to_readers=True)
    own = member.label(recording, 2.0)
    assert member.fetch(recording, "labels/", include="rejected") == [own]
    assert member.fetch(recording, "read/") == []
    for route in (f"labels/{labelled['id']}/", f"labels/{labelled['id']}/history/"):
        assert member.get(url(recording, route)).status_code == 404
    for route in ("agreement/", "disagreements/"):
        assert member.get(url(recording, route)).status_code == 403
    assert [one for told in heard(member, recording) for one in told.get("labels", [])] == [own]

    admin.delete(url(recording, "assignments/?reader=member"))
    assert len(member.fetch(recording, "labels/")) == 2
    assert SECRET in str(heard(member, recording))


def test_blind_to_readers_holds_in_exports(recording, labelled, cohort, member, admin):
    def exports():
        query = {"free_text": "true"}
        files = [
            member.get(url(recording, "export/"), query | {"type": type}).getvalue()
            for type in ("bids", "recording")
        ]
        route = f"/api/v1/cohorts/{cohort.pk}/exports/"
        id = member.post(route, query).json()["id"]
        work()
        with zipfile.ZipFile(io.BytesIO(member.get(f"{route}{id}/").getvalue())) as archive:
            files.append(b"".join(map(archive.read, archive.namelist())))
        return [str(SECRET_AT).encode() in file for file in files]

    assert all(exports())
    admin.assign(recording, member, blind_to_readers=True)
    assert not any(exports())


def test_a_cohorts_agreement_leaves_out_what_one_reads_blind(
    recording, labelled, cohort, member, admin
):
    member.read(recording)
    route = f"/api/v1/cohorts/{cohort.pk}/agreement/"
    admin.assign(recording, member, blind_to_readers=True)
    assert [one.get(route).json()["count"] for one in (admin, member)] == [1, 0]


def test_findings_inside_the_file_are_withheld_but_procedures_are_not(member, admin):
    recording = member.upload(edf(events=[(1, None, "Photic 10 Hz"), (5, None, "spike F7")]))
    admin.assign(recording, member, blind_to_readers=True)
    assert [one["text"] for one in member.fetch(recording, "events/")] == ["Photic 10 Hz"]
    query = {"type": "recording", "free_text": "true"}
    assert b"spike F7" not in member.get(url(recording, "export/"), query).getvalue()


def test_blind_to_detectors_holds_wherever_a_proposal_could_show(member, colleague, cohort, admin):
    recording = member.upload(simulated(1)[0], analyse=True)
    first, *_, last = member.fetch(recording, "proposals/", method="spikes")
    colleague.decide(recording, first)
    colleague.decide(recording, last, rejected=True)
    member.read(recording, 0, 1)
    admin.assign(recording, member, blind_to_detectors=True)
    for route in ("proposals/", "runs/", "trends/", f"proposals/{first['id']}/explanation/"):
        assert member.get(url(recording, route)).status_code == 403, route
    (seen,) = member.fetch(recording, "labels/", include="rejected")
    assert (seen["onset"], seen["origin"], seen["proposal"]) == (first["onset"], "manual", None)
    assert not {"proposals", "run"} & {told["type"] for told in heard(member, recording)}
    assert member.fetch(recording, "agreement/", others="true") == []
    queue = f"/api/v1/cohorts/{cohort.pk}/teach/"
    assert [bool(one.get(queue).json()["candidates"]) for one in (colleague, member)] == [
        True,
        False,
    ]


def test_a_blind_readers_decisions_rerank_nothing(member, admin):
    recording = member.upload(simulated(1)[0], analyse=True)
    member.decide(recording, member.fetch(recording, "proposals/", method="spikes")[0])
    assert member.fetch(recording, "ranking/")["scores"]
    admin.assign(recording, member, blind_to_readers=True)
    assert not member.fetch(recording, "ranking/")["scores"]


def test_a_consensus_against_a_label_reaches_a_reader_blind_to_the_detectors(
    recording, member, admin
):
    admin.assign(recording, member, blind_to_detectors=True)
    member.label(recording, 5.0)
    admin.tell(recording, "consensus/", onset=5.0, kind="spike", rejected=True)
    assert b"spike" not in member.get(url(recording, "export/"), {"type": "bids"}).getvalue()


def test_an_export_made_before_the_blinding_cannot_be_fetched_after_it(
    recording, cohort, member, admin
):
    route = f"/api/v1/cohorts/{cohort.pk}/exports/"
    address = f"{route}{member.post(route).json()['id']}/"
    work()
    admin.assign(recording, member)
    assert member.get(address).getvalue().startswith(b"PK")
    admin.assign(recording, member, blind_to_readers=True)
    assert member.get(address).status_code == 404


def test_a_colleagues_history_gives_no_rejection_away(recording, member, colleague, admin):
    label = colleague.label(recording, 5.0, rejected=True)
    colleague.edit(recording, label, rejected=False)
    admin.assign(recording, member, blind_to_detectors=True)
    route = f"labels/{label['id']}/history/"
    assert [one["rejected"] for one in member.fetch(recording, route)] == [False]
    assert [one["rejected"] for one in colleague.fetch(recording, route)] == [True, False]
