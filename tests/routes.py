"""Every route, and an address for it in a portal that has a row of each kind."""

import re

import pytest
from django.urls import URLResolver, get_resolver

from tests.annotations.analyses import rows as analyses
from tests.cast import work
from tests.detection.live import rows as live
from tests.detection.reports import rows as reports
from tests.support import simulated


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


def address_of(route, ids):
    """A number is that of the row which the word before it names."""
    route = re.sub(r"\^\(\?P<app_label>(\w+).*", r"\1/", route).replace("(?P<url>.*)$", "nothing")
    return re.sub(r"(\w+)/<[\w:]+>", lambda m: f"{m[1]}/{ids.get(m[1], 1)}", route)


def make_rows(member, recording):
    """Returns their ids, by the words that routes have for them."""
    from detection.models import Retraining
    from portal.records.models import Upload

    cohort = recording.patient.cohort
    export = member.post(f"/api/v1/cohorts/{cohort.pk}/exports/").json()
    work()
    upload = Upload.objects.create(user=member.user, name="next.edf", size=1)
    upload.path.parent.mkdir(exist_ok=True)
    upload.path.touch()
    version = recording.runs.first().version
    job = Retraining.objects.create(method=version.method, base=version, seed=0, user=member.user)
    ids = {
        **dict.fromkeys(["recordings", "recording"], recording.pk),
        **dict.fromkeys(["patients", "patient"], recording.patient_id),
        **dict.fromkeys(["cohorts", "cohort"], cohort.pk),
        **dict.fromkeys(["retrainings", "retraining"], job.pk),
        "labels": member.label(recording, 1.0)["id"],
        "proposals": member.fetch(recording, "proposals/")[0]["id"],
        "exports": export["id"],
        "uploads": upload.pk,
        "modelversion": version.pk,
        "user": member.user.pk,
    }
    for app in (analyses, live, reports):
        ids |= app.make_rows(member, recording)
    return ids


@pytest.fixture
def ids(member):
    return make_rows(member, member.upload(simulated(1)[0], analyse=True))
