from unittest.mock import Mock

import pytest

from detection import chunking
from detection.methods.registry import get_method
from detection.models import Run
from detection.models.choices import choose_methods
from tests.cast import work
from tests.support import simulated

METHOD = "spikes"


def events(recording):
    found = recording.runs.get().proposals
    return list(found.order_by("onset").values_list("onset", "channel", "score"))


@pytest.fixture
def pair(member, cohort, monkeypatch):
    """The same file twice: analysed by one worker, and waiting."""
    choose_methods(cohort, [METHOD])
    monkeypatch.setattr(get_method(METHOD), "chunk_s", 15.0)
    return member.upload(simulated(1)[0], analyse=True), member.upload(
        simulated(1)[0], patient="P2"
    )


def during_the_first_chunk(monkeypatch, other_worker):
    do, waiting = chunking.Work.do, [other_worker]

    def interrupted(self, index):
        if waiting:
            waiting.pop()()
        do(self, index)

    monkeypatch.setattr(chunking.Work, "do", interrupted)


def test_an_idle_worker_takes_chunks_and_the_events_are_the_same(pair, monkeypatch):
    alone, shared = pair
    during_the_first_chunk(monkeypatch, lambda: work("analysis"))
    work("analysis")
    run = shared.runs.get()
    assert list(run.chunks.order_by("pk").values_list("start", flat=True)) == [15, 30, 45, 0]
    assert (run.status, events(shared)) == ("done", events(alone))
    assert len(events(alone)) > 5


def test_the_chunk_of_a_helper_that_died_is_done_all_the_same(pair, monkeypatch):
    alone, shared = pair
    during_the_first_chunk(monkeypatch, lambda: chunking.Work(shared.runs.get()).take())
    work("analysis")
    assert events(shared) == events(alone)


def test_a_helper_that_fails_leaves_the_run_to_its_worker(pair, monkeypatch):
    def fail_to_help():
        with monkeypatch.context() as patch:
            patch.setattr(chunking, "_keep", Mock(side_effect=MemoryError))
            work("analysis")

    alone, shared = pair
    during_the_first_chunk(monkeypatch, fail_to_help)
    work("analysis")
    assert (shared.runs.get().status, events(shared)) == ("done", events(alone))


def test_a_cancelled_run_hands_out_nothing_more(pair, monkeypatch):
    during_the_first_chunk(monkeypatch, lambda: pair[1].runs.get().cancel())
    work("analysis")
    assert pair[1].runs.get().chunks.count() == 1
    assert Run.in_need_of_help() is None
