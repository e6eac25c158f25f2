"""Dates of birth as people write them.

dateutil would fill in a missing day, and swap day and month where that makes a date valid. Both
must be errors here.
"""

import re
from datetime import date, timedelta
from typing import Literal

from portal.eeg.tables import simplify

DateOrder = Literal["dmy", "mdy"]

_MONTHS = (
    "january januar janvier enero gennaio",
    "february februar fevrier febrero febbraio",
    "march marz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*")
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "年", "月", "日"}
_EXCEL_EPOCH = date(1899, 12, 30)
_EARLIEST_YEAR = 1900


def readings(text: str) -> dict[DateOrder, date]:
    """What the text means under each order of day and month in which it is a date at all."""
    parts = re.findall(r"[0-9]+|[^\W0-9]+", simplify(_TIME.sub("", text[:60])))
    parts = [part for part in parts if part not in _FILLERS]
    if len(parts) == 3 and "".join(parts).isdecimal() and len(parts[0]) <= 2:
        first, second, year = parts
        options: dict[DateOrder, date | None] = {
            "dmy": _date(year, second, first),
            "mdy": _date(year, first, second),
        }
    else:
        options = dict.fromkeys(("dmy", "mdy"), _unambiguous(parts))
    return {order: day for order, day in options.items() if day}


def _unambiguous(parts: list[str]) -> date | None:
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) == len(numbers) == 1:
        digits = numbers[0]
        if len(digits) == 5:  # A spreadsheet's count of days. Four digits would be a year alone.
            return _EXCEL_EPOCH + timedelta(days=int(digits))
        return _date(digits[:4], digits[4:6], digits[6:]) if len(digits) == 8 else None
    if len(parts) != 3 or len(numbers) < 2:
        return None
    if len(numbers) == 3:
        return _date(*numbers)
    word = next(part for part in parts if part not in numbers)
    months = [
        str(number)
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _date(year, months[0], day) if len(months) == 1 else None


def _date(year: str, month: str, day: str) -> date | None:
    """A year of two digits is the latest that is not in the future."""
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        if len(year) == 4:
            return date(int(year), int(month), int(day)) if int(year) >= _EARLIEST_YEAR else None
        found = date(2000 + int(year), int(month), int(day))
        return found if found <= date.today() else found.replace(year=found.year - 100)
    except ValueError:
        return None
