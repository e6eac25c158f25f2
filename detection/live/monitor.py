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
        self._unusable = stream.alarms.filter(kind=AlarmKind.UNUSABLE, end=None).exists()

    def warm(self, length: int) -> None:
        """On the stored samples before index `length`, whose alarms were raised at the time."""
        stream, seizing = self._stream, False
        alarms.settle(stream, AlarmKind.FAULT, length / stream.rate_hz)
        spool, step = stream.spool, round(WARMING_STEP_S * stream.rate_hz)
        for low in range(max(length - round(WARMING_S * stream.rate_hz), 0), length, step):
            for first, frames in spool.pieces(low, low + step):
                for event in _in_order(self._feed(first, frames)):
                    seizing = isinstance(event, Alarm)
        if not seizing:
            alarms.settle(stream, AlarmKind.SEIZURE, length / stream.rate_hz)

    def take(
        self, first: int, frames: Frames, taken: float
    ) -> tuple[Update, list[tuple[Trigger, float]]]:
        """What was found, and each new trigger with the moment that its delays count from.

        `taken` is when the last sample was taken, by `time.monotonic`.
        """
        stream = self._stream
        update, decided = self._feed(first, frames), []
        last_s = (first + len(frames) - 1) / stream.rate_hz
        for event in _in_order(update):
            if not isinstance(event, Alarm):
                alarms.settle(stream, AlarmKind.SEIZURE, event)
                continue
            since = taken - (last_s - event.time)
            if trigger := triggers.decide(stream, event, since):
                decided.append((trigger, since))
        self._check_usable(update, len(frames) / stream.rate_hz, last_s)
        return update, decided

    def _feed(self, first: int, frames: Frames) -> Update:
        """A detector that fails costs no samples, and its silence does not pass for calm."""
        if self._watcher is None:
            return Update()
        try:
            with np.errstate(invalid="ignore"):
                values = frames.T * self._gains
            return self._watcher.feed(first, values)
        except Exception:
            logger.exception("The detector of %s failed", self._stream)
            self._watcher = None
            alarms.sound(self._stream, AlarmKind.FAULT, self._stream.duration_s)
            return Update()

    def _check_usable(self, update: Update, seconds: float, now_s: float) -> None:
        """An amplifier without leads goes on sending, but leaves the detector nothing to judge."""
        self._unjudged_s = 0.0 if update.points else self._unjudged_s + seconds
        if self._unusable and update.points:
            self._unusable = False
            alarms.settle(self._stream, AlarmKind.UNUSABLE, now_s)
        elif not self._unusable and self._watcher and self._unjudged_s > UNUSABLE_AFTER_S:
            self._unusable = True
            onset = max(now_s - self._unjudged_s, 0.0)
            alarms.sound(self._stream, AlarmKind.UNUSABLE, now_s, onset=onset)


def _in_order(update: Update) -> list[Alarm | float]:
    """The seizures' starts and ends. The sort is stable, so a start comes before its own end."""
    events: list[Alarm | float] = [*update.alarms, *update.ends]
    return sorted(events, key=lambda event: event.time if isinstance(event, Alarm) else event)
