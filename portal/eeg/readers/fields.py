"""Numbers, dates and words as headers spell them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from portal.eeg.text import Encoding, decode, detect_encoding

EVIDENCE_BYTES = 2**16
DAY_S = 86_400
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"(\d\d?)[:.](\d\d?)[:.](\d\d?(?:[.,]\d{1,9})?)\s*([ap]m)?", re.I | re.ASCII)


def number(text: str | bytes) -> float | None:
    """A finite number, with a decimal point or comma, or else None."""
    if isinstance(text, bytes):
        text = text.decode("latin-1")
    try:
        value = float(text.strip(" \0").replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < 1e30 else None


def moment(*parts: int) -> datetime | None:
    """From year, month, day and so on, or None where there is no such time."""
    try:
        return datetime(*parts)  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return None


def compact_moment(digits: str) -> datetime | None:
    """From YYYYMMDDhhmmss, with any fraction of a second after it."""
    match = re.match(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{0,6})", digits.strip(), re.ASCII)
    if not match:
        return None
    return moment(*map(int, match.groups()[:6]), int(match[7].ljust(6, "0")))


def time_of_day(text: str) -> float | None:
    """Seconds since midnight, from "09:01:17.5" or "9.01.17 PM"."""
    match = _TIME.fullmatch(text.strip())
    if not match:
        return None
    hours, minutes, seconds = int(match[1]), int(match[2]), number(match[3]) or 0.0
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "pm")
    return hours * 3600 + minutes * 60 + seconds if minutes < 60 and seconds < 61 else None


def calendar_day(text: str, warnings: list[str]) -> datetime | None:
    """Where both orders give a date, slashes put the month first and other marks the day."""
    parts = re.findall(r"[0-9]{1,4}|[a-z]+", text[:40].lower())
    named = [part for part in parts if part[:3] in MONTHS]
    numbers = [int(part) for part in parts if part.isdigit()]
    if named and len(numbers) == 2:
        day, year = numbers[::-1] if numbers[0] > 31 else numbers
        return moment(_full_year(year), MONTHS.index(named[0][:3]) + 1, day)
    if len(numbers) != 3:
        return None
    if numbers[0] > 31:
        return moment(_full_year(numbers[0]), *numbers[1:])
    first, second = numbers[:2] if "/" in text else numbers[1::-1]
    usual, other = (
        moment(_full_year(numbers[2]), *md) for md in ((first, second), (second, first))
    )
    if usual and other and usual != other:
        warnings.append(f"The date {text} can be read both ways. It is taken as {usual:%Y-%m-%d}.")
    return usual or other


def date_and_time(text: str, warnings: list[str]) -> datetime | None:
    """The wall clock, without any time zone."""
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    match = re.fullmatch(r"(.{6,30}?),? +(\S+( [ap]m)?)", text.strip(), re.IGNORECASE)
    if not match or (seconds := time_of_day(match[2])) is None:
        return None
    return later(calendar_day(match[1], warnings), seconds)


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= 85 else 2000)


def rate_from_interval(interval: float, per_second: float) -> float:
    """An interval such as 0.977 ms is 1024 Hz, rounded for printing."""
    rate = per_second / interval
    if not (1 <= rate < 1e9 and interval % 1):
        return rate
    rounding = 0.5 * 10 ** -len(repr(interval).partition(".")[2])
    # 0.488 ms fits 2049 Hz best, but amplifiers run at 2048.
    for whole in (2 ** round(math.log2(rate)), round(rate)):
        if abs(per_second / whole - interval) <= rounding and abs(whole / rate - 1) < 6e-4:
            return float(whole)
    return rate


def later(start: datetime | None, seconds: float) -> datetime | None:
    try:
        return start + timedelta(seconds=seconds) if start else None
    except OverflowError:
        return None


def decode_all(texts: Sequence[bytes], warnings: list[str]) -> list[str]:
    """The texts of one file. Those that are not UTF-8 show their code page best together."""
    legacy = {text: None for text in texts if text.decode(errors="ignore").encode() != text}
    guess = Encoding(detect_encoding(b"\n".join([b"", *legacy, b""])[:EVIDENCE_BYTES]).name, True)
    if legacy:
        warnings += guess.warnings
    return [decode(text, guess if text in legacy else Encoding("utf-8")) for text in texts]
