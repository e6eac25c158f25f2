"""One stream's detector, and the alarms and triggers that follow from what it finds."""

import logging

import numpy as np

from detection.live import alarms, triggers
from detection.live.models import AlarmKind, Stream, Trigger
from detection.live.protocol import Frames
from detection.methods.watching import Alarm, Update, Watcher

logger = logging.getLogger(__name__)

WARMING_S = 300.0
"""What a detector is shown again after a reconnect, to regain its sense of the background."""
WARMING_STEP_S = 10.0
UNUSABLE_AFTER_S = 10.0


class Monitor:
    def __init__(self, stream: Stream, watcher: Watcher) -> None:
        self._stream = stream
        self._watcher: Watcher | None = watcher
        self._gains = np.array([[channel.gain] for channel in stream.channels])
        self._unjudged_s = 0.0
        self._failed = False
        self._unusable = stream.alarms.filter(kind=AlarmKind.UNUSABLE, end=None).exists()

    def warm(self, length: int) -> None:
        """On the stored samples before index `length`, whose alarms were raised at the time."""
        stream, seizing = self._stream, False
        alarms.settle(stream, AlarmKind.FAULT, length / stream.rate_hz)
        spool, step = stream.spool, round(WARMING_STEP_S * stream.rate_hz)
        for low in range(max(length - round(WARMING_S * stream.rate_hz), 0), length, step):
            for first, frames in spool.pieces(low, low + step):
                for event in _in_order(self._judge(first, frames)):
                    seizing = isinstance(event, Alarm)
        self._report_failure()
        if not seizing:
            alarms.settle(stream, AlarmKind.SEIZURE, length / stream.rate_hz)

    def feed(self, first: int, frames: Frames) -> Update:
        """Needs no database. If it leaves `has_news` true, `act` must follow."""
        update = self._judge(first, frames)
        seconds = len(frames) / self._stream.rate_hz
        self._unjudged_s = 0.0 if update.points else self._unjudged_s + seconds
        return update

    def has_news(self, update: Update) -> bool:
        return bool(update.alarms or update.ends) or self._failed or self._usability_changed(update)

    def act(self, update: Update, last_s: float, taken: float) -> list[tuple[Trigger, float]]:
        """Raise and settle alarms. Gives each new trigger, and the moment its delays count from.

        The last sample lies at `last_s`, and was `taken` at that time of `time.monotonic`.
        """
        stream, decided = self._stream, []
        for event in _in_order(update):
            if not isinstance(event, Alarm):
                alarms.settle(stream, AlarmKind.SEIZURE, event)
                continue
            since = taken - (last_s - event.time)
            if trigger := triggers.decide(stream, event, since):
                decided.append((trigger, since))
        self._report_failure()
        if self._usability_changed(update):
            self._report_usability(last_s)
        return decided

    def _judge(self, first: int, frames: Frames) -> Update:
        """A detector that fails costs no samples."""
        if self._watcher is None:
            return Update()
        try:
            with np.errstate(invalid="ignore"):
                values = frames.T * self._gains
            return self._watcher.feed(first, values)
        except Exception:
            logger.exception("The detector of %s failed", self._stream)
            self._watcher, self._failed = None, True
            return Update()

    def _report_failure(self) -> None:
        """Its silence must not pass for calm."""
        if self._failed:
            alarms.sound(self._stream, AlarmKind.FAULT, self._stream.duration_s)
            self._failed = False

    def _usability_changed(self, update: Update) -> bool:
        """An amplifier without leads goes on sending, but leaves the detector nothing to judge."""
        if self._unusable:
            return bool(update.points)
        return self._watcher is not None and self._unjudged_s > UNUSABLE_AFTER_S

    def _report_usability(self, now_s: float) -> None:
        self._unusable = not self._unusable
        if self._unusable:
            onset = max(now_s - self._unjudged_s, 0.0)
            alarms.sound(self._stream, AlarmKind.UNUSABLE, now_s, onset=onset)
        else:
            alarms.settle(self._stream, AlarmKind.UNUSABLE, now_s)


def _in_order(update: Update) -> list[Alarm | float]:
    """The seizures' starts and ends. The sort is stable, so a start comes before its own end."""
    events: list[Alarm | float] = [*update.alarms, *update.ends]
    return sorted(events, key=lambda event: event.time if isinstance(event, Alarm) else event)
