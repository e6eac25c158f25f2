"""The sensitivity control, re-ranking, the teaching queue and the choice of methods."""

import numpy as np
import pytest

from detection.models import Proposal, Run
from detection.models.choices import methods_for
from tests.cast import work
from tests.support import simulated


@pytest.fixture
def two_shapes(recording):
    """Twenty equally likely candidates, the even ones of one look and the odd ones of another."""
    Run.objects.update(status="done")
    run = recording.runs.get(version__method="spikes")
    rng = np.random.default_rng(0)
    for index in range(20):
        look = (3 * (index % 2) + rng.normal(0, 0.1, 8)).tolist()
        fields = {"kind": "spike", "duration": 0, "score": 0.5, "details": {"embedding": look}}
        run.proposals.create(onset=index + 0.5, **fields)
    return recording


def queue(person, cohort, **query):
    found = person.get(f"/api/v1/cohorts/{cohort.pk}/teach/", {"count": 50, **query}).json()
    return sorted(one["onset"] for one in found["candidates"])


def test_weak_proposals_are_kept_but_listed_only_on_request(member):
    recording = member.upload(simulated(1, 120, 1)[0], analyse=True)
    run = member.fetch(recording, "runs/")[0]
    usual = member.fetch(recording, "proposals/", method="spikes")
    more = member.fetch(recording, "proposals/", method="spikes", include="weak")
    assert run["floor"] <= min(one["score"] for one in more) < run["threshold"]
    assert usual == [one for one in more if one["score"] >= run["threshold"]]
    assert (len(usual[0]["criteria"]), len(usual[0]["field"])) == (6, 19)


def test_a_readers_decisions_rerank_the_rest_for_them_alone(two_shapes, member, colleague):
    proposals = member.fetch(two_shapes, "proposals/")
    for index in range(4):
        member.decide(two_shapes, proposals[index], rejected=bool(index % 2))
    scores = member.fetch(two_shapes, "ranking/")["scores"]
    rest = [scores[str(one["id"])] for one in proposals[4:]]
    assert min(rest[::2]) > 0.5 > max(rest[1::2])
    assert set(colleague.fetch(two_shapes, "ranking/")["scores"].values()) == {0.5}
    assert set(Proposal.objects.values_list("score", flat=True)) == {0.5}


def test_the_queue_leaves_out_what_anybody_decided_or_read(two_shapes, member, colleague, cohort):
    proposals = member.fetch(two_shapes, "proposals/")
    assert len(queue(member, cohort)) == 20
    colleague.decide(two_shapes, proposals[0], rejected=True)
    colleague.tell(two_shapes, "read/", onset=4, duration=16, kind="spike")
    colleague.tell(two_shapes, "read/", onset=0, duration=20, kind="seizure")
    assert queue(member, cohort, skip=proposals[1]["id"]) == [2.5, 3.5]


def test_an_empty_cohort_has_nothing_to_teach(member, cohort):
    answer = member.get(f"/api/v1/cohorts/{cohort.pk}/teach/").json()
    assert (answer["candidates"], "no finished analysis" in answer["why_empty"]) == ([], True)


def test_a_cohort_chooses_its_methods_and_a_run_may_use_any(cohort, admin, member):
    fields = {"name": "Ward", "members": [member.user.pk], "methods": ["spikes", "cwd-svd"]}
    admin.post(f"/admin/records/cohort/{cohort.pk}/change/", fields)
    assert methods_for(cohort) == ["spikes", "cwd-svd"]
    recording = member.upload(simulated(1)[0])
    options = {"svd": "off", "reference": 12.0}
    assert member.tell(recording, "runs/", method="cwd-svd", options=options).status_code == 202
    work("analysis")
    runs = member.fetch(recording, "runs/")
    assert [(run["method"], run["status"], run["options"]) for run in runs] == [
        ("spikes", "done", {}),
        ("cwd-svd", "done", options),
    ]


def test_one_decision_holds_for_every_method_that_found_the_event(member):
    recording = member.upload(simulated(1)[0], analyse=True)
    best = max(member.fetch(recording, "proposals/", method="spikes"), key=lambda one: one["score"])
    label = member.decide(recording, best)
    decided = [
        one for one in member.fetch(recording, "proposals/") if one["decided_by"] == label["id"]
    ]
    assert {one["method"] for one in decided} == {"spikes", "hht-srnn"}


def test_every_methods_spikes_are_explained_by_their_field_and_the_six_criteria(member):
    recording = member.upload(simulated(1)[0], analyse=True)
    best = max(member.fetch(recording, "proposals/", method="spikes"), key=lambda p: p["score"])
    same = [
        p for p in member.fetch(recording, "proposals/") if abs(p["onset"] - best["onset"]) < 0.1
    ]
    assert sorted(p["method"] for p in same) == ["hht-srnn", "spikes"]
    for proposal in same:
        explanation = member.fetch(recording, f"proposals/{proposal['id']}/explanation/")
        assert [one["met"] for one in explanation["criteria"]].count(True) >= 4
        assert min(explanation["field"], key=lambda one: one["uv"])["electrode"] == best["channel"]
