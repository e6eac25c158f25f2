"""What a sender and a webhook are told."""

from detection.live.models import Alarm, Stream, Trigger
from detection.live.protocol import Message


def started(stream: Stream, length: int) -> Message:
    return {
        "type": "started",
        "recording": stream.pk,
        "next": length,
        "silent_s": round(stream.silent_s, 3) if length else 0.0,
        "preset": stream.setting,
        "armed": stream.armed,
    }


def ended(stream: Stream) -> Message:
    length = stream.spool.length()
    return {
        "type": "ended",
        "recording": stream.pk,
        "next": length,
        "duration_s": round(length / stream.rate_hz, 6),
        "ending": stream.ending,
    }


def of_alarm(alarm: Alarm) -> Message:
    return {"type": "alarm", "kind": alarm.kind} | _finding(alarm)


def of_trigger(trigger: Trigger) -> Message:
    """One that was withheld has another type, so that no careless receiver stimulates on it."""
    details = _finding(trigger.alarm) | {"delay_s": round(trigger.delay_s, 4)}
    if trigger.suppressed:
        return {"type": "suppressed", "reason": trigger.suppressed} | details
    return {"type": "trigger"} | details


def _finding(alarm: Alarm) -> Message:
    return {
        "id": alarm.pk,
        "time": round(alarm.time, 4),
        "onset": round(alarm.onset, 4),
        "channel": alarm.channel,
        "score": alarm.score and round(alarm.score, 3),
    }
