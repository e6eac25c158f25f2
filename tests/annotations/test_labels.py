import uuid

import pytest

from annotations import labels
from annotations.models import Label, Revision
from tests.cast import url


def test_a_label_belongs_to_its_reader_and_colleagues_see_it(recording, member, colleague):
    label = member.label(recording, 3.5, duration=0, channel="F7")
    assert colleague.fetch(recording, "labels/") == [label]
    assert (label["reader"], label["origin"], label["revision"]) == ("member", "manual", 1)
    assert colleague.edit(recording, label, onset=4).status_code == 403


def test_edits_and_deletions_append_revisions(recording, member):
    label = member.label(recording, 3.5)
    label = member.edit(recording, label, kind="seizure", duration=4).json()
    member.delete(url(recording, f"labels/{label['id']}/?revision=2"))
    assert member.fetch(recording, "labels/") == []
    history = member.fetch(recording, f"labels/{label['id']}/history/")
    assert [(one["revision"], one["kind"], one["deleted"]) for one in history] == [
        (1, "spike", False),
        (2, "seizure", False),
        (3, "seizure", True),
    ]
    with pytest.raises(TypeError, match="append-only"):
        Revision.objects.first().save()


def test_a_stale_edit_gets_409_with_the_label_as_it_stands(recording, member):
    label = member.label(recording, 3.5)
    member.edit(recording, label, onset=4)
    stale = member.edit(recording, label, onset=5)
    assert (stale.status_code, stale.json()["onset"]) == (409, 4)


def test_a_save_that_is_sent_twice_counts_once(recording, member):
    key = str(uuid.uuid4())
    label = member.label(recording, 3.5, key=key)
    assert member.tell(recording, "labels/", onset=3.5, kind="spike", key=key).json() == label
    assert [member.edit(recording, label, onset=4).status_code for _ in range(2)] == [200, 200]
    assert (Label.objects.count(), Revision.objects.count()) == (1, 2)


def test_rejections_are_listed_only_on_request(recording, member):
    member.label(recording, 3.5, rejected=True)
    assert member.fetch(recording, "labels/") == []
    assert len(member.fetch(recording, "labels/", include="rejected")) == 1


@pytest.mark.parametrize(
    "fields",
    [
        {"onset": -1},
        {"onset": 21},
        {"onset": "NaN"},
        {"duration": 30},
        {"kind": "x"},
        {"channel": "\0"},
    ],
)
def test_an_impossible_label_is_refused(recording, member, fields):
    good = {"onset": 1, "kind": "spike"}
    assert member.tell(recording, "labels/", **good | fields).status_code == 400
    label = member.label(recording, 1)
    assert member.edit(recording, label, **fields).status_code == 400
    assert member.fetch(recording, "labels/") == [label]


def test_a_label_is_not_reached_through_another_recording(recording, member, outsider):
    label = member.label(recording, 1)
    own = outsider.upload(cohort="Elsewhere")
    assert outsider.get(url(own, f"labels/{label['id']}/")).status_code == 404


@pytest.mark.parametrize("body", ["[" * 5000, '{"onset": 1, "kind": "\\ud800"}', "[]", "7"])
def test_odd_json_is_a_bad_request(recording, member, body):
    for route in ("labels/", "read/", "answers/"):
        assert (
            member.post(url(recording, route), body, content_type="application/json").status_code
            == 400
        )


def test_only_an_admin_changes_an_adjudicated_label(recording, member, admin):
    labels.add(recording, [Label(onset=1, kind="spike")])
    (shared,) = member.fetch(recording, "labels/")
    settled = admin.edit(recording, shared, adjudicated=True).json()
    assert member.edit(recording, settled, rejected=True).status_code == 403


def test_an_edit_sent_as_a_form_changes_only_the_fields_that_it_names(recording, member):
    label = member.label(recording, 3.5, rejected=True)
    answer = member.patch(url(recording, f"labels/{label['id']}/"), {"revision": 1, "onset": 4})
    assert answer.json() == label | {"revision": 2, "onset": 4}
