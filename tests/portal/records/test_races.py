"""A worker finishes just after a request has read the recording's row."""

from contextlib import contextmanager

import numpy as np
import pytest
from django.db.models.signals import post_init

from portal.records.models import Notice, Recording
from tests.cast import work
from tests.support import edf


@contextmanager
def overtaken():
    def finish(instance, **_):
        if instance.name:
            post_init.disconnect(finish, Recording)
            work("files")

    post_init.connect(finish, Recording)
    yield
    assert not post_init.disconnect(finish, Recording), "no recording was read"


@pytest.mark.parametrize(("size", "outcome"), [(600, "failed"), (None, "analysing")])
def test_the_cursor_is_as_old_as_the_status_that_comes_with_it(member, size, outcome):
    recording = Recording(pk=member.send({"rest.edf": edf()[:size]}).json()["id"])
    with overtaken():
        shown = member.fetch(recording)
    told = Notice.objects.filter(feed=recording.feed, cursor__gt=shown["cursor"], type="progress")
    assert shown["status"] == "importing"
    assert [notice.data["status"] for notice in told][-1:] == [outcome]


def test_a_request_that_loses_its_store_to_a_correction_reads_the_new_one(member, recording):
    def trace():
        return np.array(member.fetch(recording, "signal/", filter="off")["channels"][0]["uv"])

    before = trace()
    member.tell(recording, "answers/", invert=True)
    with overtaken():
        np.testing.assert_allclose(trace(), -before)
