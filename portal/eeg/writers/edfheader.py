"""The header of an EDF+ file. edfio writes one only with all the samples in memory."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from portal.eeg.privacy import Privacy

DIGITAL_MIN, DIGITAL_MAX = -32768, 32767
ANNOTATIONS = "EDF Annotations"
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_LOOK_ALIKES = str.maketrans({"μ": "u", "°": "deg", "ß": "ss", "–": "-", "−": "-", "ø": "o"})


@dataclass(frozen=True)
class SignalHeader:
    """`low` and `high` are the physical range as written, in at most 8 characters."""

    label: str
    samples: int
    unit: str = ""
    low: str = "-1"
    high: str = "1"


def to_ascii(text: str) -> str:
    """EDF headers are printable ASCII. Accents are dropped, and so are other scripts."""
    text = unicodedata.normalize("NFKD", text).translate(_LOOK_ALIKES)
    return " ".join(re.sub(r"[^ -~]", "", text).split())


def header_bytes(
    signals: Sequence[SignalHeader],
    records: int,
    record_s: str,
    start: datetime | None,
    privacy: Privacy,
) -> bytes:
    """`start` is as the file shows it. Its fraction of a second belongs in the annotations."""
    # The short date field holds these years only, and readers reject two dates that differ.
    day = start.date() if start and 1985 <= start.year <= 2084 else None
    fields: list[tuple[object, int]] = [
        (0, 8),
        (_patient(privacy), 80),
        (f"Startdate {_long_date(day)} X X X", 80),
        (f"{day:%d.%m.%y}" if day else "01.01.85", 8),
        (f"{start:%H.%M.%S}" if start else "00.00.00", 8),
        (256 * (len(signals) + 1), 8),
        ("EDF+C", 44),
        (records, 8),
        (record_s, 8),
        (len(signals), 4),
    ]
    rows = [
        (s.label, "", s.unit, s.low, s.high, DIGITAL_MIN, DIGITAL_MAX, "", s.samples, "")
        for s in signals
    ]
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(row[column], width) for row in rows]
    return "".join(str(value).ljust(width)[:width] for value, width in fields).encode("ascii")


def _patient(privacy: Privacy) -> str:
    code = to_ascii(privacy.code).replace(" ", "_")[:60] or "X"
    if not privacy.identified:
        return f"{code} X X X"
    sex = privacy.sex if privacy.sex in ("F", "M") else "X"
    return f"{code} {sex} {_long_date(privacy.birth_date)} X"


def _long_date(day: date | None) -> str:
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year:04}" if day else "X"
