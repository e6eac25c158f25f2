"""The portal's side of one sender's connection."""

import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.serializers import Serializer

from detection.live import alarms, forms, messages, opening, streams, watchdog, webhooks
from detection.live.clocks import SenderClock
from detection.live.models import Stream, Trigger
from detection.live.monitor import Monitor
from detection.live.protocol import Block, Message
from detection.live.spool import SpoolWriter
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.blinding import sight_of
from portal.rest import validated

MAX_TEXT = 200_000
TAKE_OVER_S = 20.0


class Ended(Exception):
    """The stream is over, whoever ended it."""


class Session:
    """Only what the detector finds goes to the database. All but `take` needs a thread for that."""

    stream: Stream

    def __init__(self, user: User, say: Callable[[Message], None]) -> None:
        self._user, self._say = user, say
        self._resources = ExitStack()
        self._told = 0
        self._awaited: dict[int, float] = {}

    def start(self, text: str | bytes, received: float) -> None:
        """`received`, here and below, is when the message came, by `time.monotonic`."""
        start = _checked(forms.Start, _parsed(text))
        self._clock = SenderClock(start["clock"], received)
        self._told = start["heard"]
        if known := opening.find(self._user, start):
            self.stream, watcher = known, None
            opening.take_over(known, start["key"])
        else:
            self.stream, watcher = opening.begin(self._user, start)
        watchdog.start()
        self._connection = self.stream.connections
        self._check_standing()
        self._resources.enter_context(self.stream.spool.lock(TAKE_OVER_S))
        self._check_standing()  # Much may have happened while we waited for the lock.
        writer = SpoolWriter(self.stream.spool, self.stream.rate_hz)
        self._writer = self._resources.enter_context(closing(writer))
        self._monitor = Monitor(self.stream, watcher or opening.watcher_for(self.stream))
        self._monitor.warm(writer.length)
        self._say(messages.started(self.stream, writer.length))
        self.refresh()

    def unpack(self, data: bytes) -> Block:
        return Block.unpack(data, len(self.stream.stated))

    def take(self, blocks: Sequence[Block], received: float) -> Callable[[], None] | None:
        """Deal with consecutive blocks as far as that needs no database. Gives the rest, if any."""
        block = Block.join(blocks)
        taken = self._clock.ours(block.clock, received)
        first = max(block.first, self._writer.length)
        if first >= block.stop:
            self._acknowledge(blocks)
            return None
        frames = block.frames[first - block.first :]
        self._writer.check(first, len(frames))
        update = self._monitor.feed(first, frames)

        def store() -> None:
            self._writer.append(first, frames)
            self._writer.note([(point.time, point.apen, point.score) for point in update.points])
            self._acknowledge(blocks)

        def act() -> None:
            """Alarm, then store: a crash in between brings the block again, so no alarm is lost."""
            for decided in self._monitor.act(update, (block.stop - 1) / self.stream.rate_hz, taken):
                self._fire(*decided)
            store()

        if self._monitor.has_news(update):
            return act
        store()
        return None

    def receive(self, data: str | bytes, received: float) -> None:
        if isinstance(data, bytes):
            if rest := self.take([self.unpack(data)], received):
                rest()
            return
        message = _parsed(data)
        if message.get("type") == "stimulated":
            self._confirm(_checked(forms.Stimulated, message)["trigger"], received)
        elif message.get("type") == "end":
            self._check_standing()
            streams.end(self.stream, "Ended by its sender.")
            raise Ended
        else:
            said = repr(message.get("type"))[:40]
            raise BadInput(f"a message's type must be stimulated or end, not {said}")

    def refresh(self) -> None:
        """Catch up with what others have done. Old alarms are told, but never an old trigger."""
        self._check_standing()
        self._tell_alarms()

    def close(self) -> None:
        self._resources.close()

    def _acknowledge(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            self._say({"type": "ack", "seq": block.seq, "next": self._writer.length})

    def _fire(self, trigger: Trigger, since: float) -> None:
        message = messages.of_trigger(trigger)
        if sight_of(self._user, self.stream.pk).detectors:
            self._say(message)
        if not trigger.suppressed:
            self._awaited[trigger.pk] = since
            webhooks.dispatch(self.stream, message, since)
        self._tell_alarms()

    def _confirm(self, pk: int, received: float) -> None:
        if (since := self._awaited.pop(pk, None)) is not None:
            Trigger.objects.filter(pk=pk).update(stimulated_s=received - since)
            self.stream.announce()

    def _tell_alarms(self) -> None:
        news = alarms.visible(self._user).filter(stream=self.stream, pk__gt=self._told)
        for alarm in news.order_by("pk"):
            self._say(messages.of_alarm(alarm))
            self._told = alarm.pk

    def _check_standing(self) -> None:
        try:
            self.stream.refresh_from_db(from_queryset=Stream.objects.restrict(self._user))
        except Stream.DoesNotExist:
            raise BadInput(f"stream {self.stream.pk} is gone, or no longer yours to see") from None
        if self.stream.ended:
            raise Ended
        if self.stream.connections != self._connection:
            raise BadInput(f"another connection has taken over stream {self.stream.pk}")


def _parsed(text: str | bytes) -> Message:
    try:
        message = json.loads(text) if isinstance(text, str) and len(text) <= MAX_TEXT else None
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        raise BadInput(f"expected a JSON object as text, of at most {MAX_TEXT:,} characters")
    return message


def _checked(form: type[Serializer[Any]], message: Message) -> dict[str, Any]:
    try:
        return validated(form, message)
    except ValidationError as error:
        raise BadInput(_first_cause(error.detail)) from None


def _first_cause(detail: Any) -> str:
    if isinstance(detail, dict):
        field, cause = next(iter(detail.items()))
        return f"{field}: {_first_cause(cause)}"
    return _first_cause(next(filter(None, detail))) if isinstance(detail, list) else str(detail)
