"""Numbers, dates and words as headers spell them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from portal.eeg.text import Encoding, decode, detect_encoding

EVIDENCE_BYTES = 2**16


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
