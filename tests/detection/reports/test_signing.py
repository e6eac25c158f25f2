import pytest

from detection.reports.models import Signature
from tests.cast import url, work
from tests.detection.reports.writing import as_read, content, page, sign, write
from tests.support import edf, noise


def test_signing_freezes_everything_and_a_later_change_is_an_addendum(member, recording):
    kept, dropped = (member.label(recording, at, channel="F7") for at in (3, 9))
    (signed,) = sign(member, recording, impression="Two spikes.")["documents"]
    member.edit(recording, dropped, rejected=True)
    member.edit(recording, kept, certainty="possible")
    member.label(recording, 12, "seizure", duration=5)
    member.tell(recording, "bad-channels/", name="F7", bad=True)
    assert write(member, recording, impression="Rewritten.").status_code == 409

    report = member.fetch(recording, "report/")
    assert report["documents"] == [signed]
    assert [(one["what"], one["text"]) for one in report["changes"]["labels"]] == [
        ("Changed", "Spike at 09:01:20.0 (F7): certainty none → Possible"),
        ("Removed", "Spike at 09:01:26.0 (F7)"),
        ("Added", "Seizure at 09:01:29.0"),
    ]
    assert report["changes"]["facts"] == ["Bad channels: none → F7"]
    assert "No signed text covers those changes" in page(member, recording)

    first, addendum = sign(member, recording, addendum="One was a wicket.")["documents"]
    assert (first, addendum["follows"]) == (signed, signed["checksum"])
    assert [kind["count"] for kind in addendum["kinds"]] == [1, 1]
    text = page(member, recording)
    assert all(words in text for words in ("Two spikes.", "1 addendum", "One was a wicket."))
    assert "No signed text covers" not in text


def test_a_signed_report_outlives_a_correction_and_the_loss_of_its_signals(member, recording):
    member.label(recording, 4)
    signed = sign(member, recording, impression="A spike.")["documents"]
    member.tell(recording, "answers/", rate_hz=100)
    work("files")
    report = member.fetch(recording, "report/")
    assert report["documents"] == signed
    assert "Duration: 20 s → 40 s" in report["changes"]["facts"]
    recording.stores.rename(recording.stores.with_name("lost"))
    assert "A spike." in page(member, recording)


def test_only_what_the_author_has_read_can_be_signed(member, recording):
    def attempt(seen):
        response = member.tell(recording, "report/sign/", **seen)
        return response.status_code, response.json().get("detail", "")

    assert attempt(as_read(member, recording)) == (400, "Write the impression before you sign.")
    write(member, recording, impression="Normal.")
    seen = as_read(member, recording)
    member.label(recording, 5)
    assert "labels or other facts changed" in attempt(seen)[1]
    seen = as_read(member, recording)
    write(member, recording, impression="Abnormal.")
    assert "changed in another window" in attempt(seen)[1]
    seen = as_read(member, recording)
    assert [attempt(seen)[0], attempt(seen)[0]] == [201, 409]
    assert Signature.objects.count() == 1


def test_a_stale_edit_is_refused_but_a_repeated_one_is_not(member, recording):
    edits = ("One", "One", "Two")
    answers = [write(member, recording, revision=0, history=text).status_code for text in edits]
    assert answers == [200, 200, 409]
    assert write(member, recording, addendum="Too soon").status_code == 400


def test_a_damaged_or_missing_document_is_never_shown(member, recording):
    sign(member, recording, impression="Normal.")
    sign(member, recording, addendum="Still normal.")
    first = Signature.objects.first()
    for change in (first.save, first.delete):
        with pytest.raises(TypeError, match="signed document cannot"):
            change()
    rows, address = Signature.objects.filter(number=0), f"/recordings/{recording.pk}/report/"
    rows.update(document=first.document.replace("Normal.", "Abnormal."))
    assert "does not match its checksum" in member.get(address).text
    rows.delete()
    assert "follows a document that is missing" in member.get(address).text


def test_colleagues_see_a_report_once_signed_and_unless_blind(member, colleague, admin, recording):
    write(member, recording, impression="Thinking aloud.")
    route = f"reports/{member.fetch(recording, 'report/')['id']}/"
    assert admin.get(url(recording, route)).status_code == 404
    sign(member, recording, impression="My verdict.")
    write(member, recording, addendum="Second thoughts.")
    text = page(colleague, recording, route)
    assert ("My verdict." in text, "Second thoughts." in text) == (True, False)
    assert "Signed by member" in page(colleague, recording)
    admin.assign(recording, colleague, blind_to_readers=True)
    assert colleague.fetch(recording, "reports/") == []
    assert colleague.get(url(recording, route)).status_code == 404
    assert colleague.get(f"/recordings/{recording.pk}/{route}").status_code == 404
    assert "Signed by member" not in page(colleague, recording)


def test_a_blind_readers_report_holds_nothing_of_the_others(member, admin, recording):
    admin.label(recording, 6, adjudicated=True)
    admin.label(recording, 9)
    admin.assign(recording, member, blind_to_readers=True)
    assert content(member, recording)["findings"] == []
    assert "by others" not in page(member, recording)
    admin.assign(recording, member)
    sign(member, recording, impression="As adjudicated.")
    admin.assign(recording, member, blind_to_readers=True)
    assert member.get(url(recording, "report/")).status_code == 403


def test_model_versions_are_stated_but_not_to_a_blind_reader(member, colleague, admin, monkeypatch):
    monkeypatch.setattr("detection.runs.methods_for", lambda cohort: ["spikes"])
    recording = member.upload(edf(noise() | {"T3": noise()["T3"] * 0}), analyse=True)
    route = f"reports/{sign(member, recording, impression='Normal.')['id']}/"
    text = page(colleague, recording, route)
    assert ("spikes v1" in text, "Skipped 20 s of T7 (flat)" in text) == (True, True)
    admin.assign(recording, colleague, blind_to_detectors=True)
    for one in (route, "report/"):
        assert "spikes v1" not in page(colleague, recording, one)
        assert "spikes v1" not in colleague.get(url(recording, one)).text
