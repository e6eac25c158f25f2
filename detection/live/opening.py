"""What a sender's first message leads to: a new stream, or one that is taken up again."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from detection import versions
from detection.live import alarms, streams
from detection.live.archive import answers_for
from detection.live.models import Stream
from detection.methods.watching import SETTINGS, Watcher, watch
from portal.accounts import audit
from portal.accounts.models import Action, User
from portal.eeg.errors import BadInput
from portal.records.auditing import about
from portal.records.models import Cohort, Patient

MAX_RUNNING = 64
"""For one sender, so that a script in a loop cannot use up the server's threads and files."""


def find(user: User, start: dict[str, Any]) -> Stream | None:
    """The stream that a `start` message takes up again, if it is not a new one."""
    own = Stream.objects.restrict(user).filter(recording__uploaded_by=user)
    stream = own.filter(
        **{"pk": start["resume"]} if "resume" in start else {"key": start["key"]}
    ).first()
    if stream is None and "resume" in start:
        raise BadInput(f"you have no stream {start['resume']} to resume")
    if stream and (stream.rate_hz, stream.stated) != (start["rate_hz"], start["channels"]):
        raise BadInput(f"stream {stream.pk} has another rate or other channels")
    # By its key it is the same sender still, even if an admin has moved the recording since.
    if stream and stream.key != start["key"]:
        patient = stream.recording.patient
        if (patient.cohort.name, patient.code) != (start["cohort"], start["patient"]):
            raise BadInput(f"stream {stream.pk} is another patient's")
    return stream


def begin(user: User, start: dict[str, Any]) -> tuple[Stream, Watcher]:
    """Nothing is stored unless the channels can be watched."""
    asked = timezone.now()
    cohort = Cohort.objects.restrict(user).filter(name=start["cohort"]).first()
    if cohort is None:
        raise BadInput(f"you are in no cohort named {start['cohort']!r}")
    if Stream.objects.running().filter(recording__uploaded_by=user).count() >= MAX_RUNNING:
        raise BadInput(f"you have {MAX_RUNNING} streams running, which is the limit; end one first")
    stream = Stream(
        key=start["key"],
        rate_hz=start["rate_hz"],
        stated=start["channels"],
        notes=start["notes"],
        setting=start["preset"],
    )
    if method := SETTINGS[stream.setting].method:
        known = cohort.patients.filter(code=start["patient"]).first()
        stream.version = versions.version_for(method, known) if known else versions.active(method)
    watcher = watcher_for(stream)
    stream.threshold = watcher.threshold
    streams.set_triggers(stream, user, start["triggers"])
    now = start.get("now") or timezone.localtime(asked).replace(tzinfo=None)
    with transaction.atomic():
        patient, _ = Patient.objects.get_or_create(cohort=cohort, code=start["patient"])
        stream.recording = patient.recordings.create(
            name=start["name"],
            uploaded_by=user,
            start=(now + (timezone.now() - asked)).isoformat(),
            answers=answers_for(stream.channels).to_json(),
        )
        stream.save()
        stream.announce()
        audit.record(Action.UPLOAD, "a live stream", user=user.username, **about(stream.recording))
    return stream, watcher


def watcher_for(stream: Stream) -> Watcher:
    """With the model that the stream began with, whatever has been promoted since."""
    return watch(stream.channels, stream.setting, stream.version.load() if stream.version else None)


@transaction.atomic
def take_over(stream: Stream, key: str) -> None:
    """Tell an earlier connection to let go: its server may not know yet that it is dead."""
    stream.lock()
    if stream.ended:
        return
    stream.key, stream.connections = key, stream.connections + 1
    stream.save(update_fields=["key", "connections"])
    alarms.check_for_stall(stream)
    stream.announce()
