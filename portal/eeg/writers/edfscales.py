"""Fitting rates and amplitudes into EDF's number fields of 8 characters."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from portal.eeg.writers.edfheader import DIGITAL_MAX, DIGITAL_MIN

STEPS = DIGITAL_MAX - DIGITAL_MIN
_WIDTH = 8
_MAX_RECORD_S = 120
_MAX_RECORD_SAMPLES = 4_000_000
_MAX_DRIFT_SAMPLES = 0.05
_MAX_RATE_ERROR = 1e-8


def samples_per_record(rate_hz: float, record_s: float) -> int:
    return max(round(rate_hz * record_s), 1)


def record_duration(rates: Sequence[float], duration_s: float) -> str:
    """A length of record, in seconds, in which every rate has a whole number of samples.

    It is 1 s, or a part of that which spares padding at the end. An odd rate such as 173.61 Hz
    takes the first length that keeps the clock to a small part of a sample, or else the best.
    """
    distinct = set(rates)
    fastest = max(distinct)

    def error(text: str) -> float:
        seconds = float(text)
        return max(abs(samples_per_record(r, seconds) / seconds / r - 1) for r in distinct)

    def padding(text: str) -> int:
        return -round(duration_s * fastest) % samples_per_record(fastest, float(text))

    if exact := [text for text in ("1", "0.5", "0.25", "0.2", "0.125", "0.1") if not error(text)]:
        return min(exact, key=padding)
    allowed = min(_MAX_RATE_ERROR, _MAX_DRIFT_SAMPLES / (duration_s * fastest))
    longest = max(min(_MAX_RECORD_S, _MAX_RECORD_SAMPLES / sum(rates)), 1)
    return min(_lengths(min(distinct), longest), key=lambda text: max(error(text), allowed))


def _lengths(rate_hz: float, longest_s: float) -> Iterator[str]:
    """A few whole seconds, then the lengths of whole numbers of samples, then more seconds."""
    yield from map(str, range(1, min(int(longest_s), 10) + 1))
    first = math.ceil(rate_hz / 2)
    for samples in range(first, min(int(longest_s * rate_hz), first + 20_000) + 1):
        yield f"{samples / rate_hz:.7f}"[:_WIDTH].rstrip("0").rstrip(".")
    yield from map(str, range(11, int(longest_s) + 1))


def physical_range(low: float, high: float, whole: bool) -> tuple[str, str]:
    """The narrowest range that can be written around the values, whatever their offset.

    Where they are `whole` numbers, as trigger codes are, one step is 1 so that they stay exact.
    """
    if whole and high - low <= STEPS and max(-low, high) < 1e6:
        low = 0 if low >= 0 and high <= STEPS else low
        return str(int(low)), str(int(low) + STEPS)
    if low == high:
        low, high = low - max(abs(low) * 1e-6, 1), high + max(abs(high) * 1e-6, 1)
    return _outward(low, ROUND_FLOOR), _outward(high, ROUND_CEILING)


def _outward(value: float, rounding: str) -> str:
    """Exponents are for where plain digits fail, because some readers do not expect them."""
    plain = value == 0 or 1e-3 <= abs(value) < 9e6
    rounded = (Context(digits, rounding).plus(Decimal(value)) for digits in range(_WIDTH, 0, -1))
    texts = (f"{number:f}" if plain else f"{number:E}" for number in rounded)
    return next(text for text in texts if len(text) <= _WIDTH)
