"""Single cells: their padding, their numbers, and text that looks like a formula."""

import math
import re
import unicodedata

MISSING = frozenset({"", "n/a", "na", "nan", "null", "none", "#n/a", "-", "–", "—"})

_PADDING = re.compile(r"[\s\ufeff\u200b\u200e\u200f\x00\x1a]*")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")
# A spreadsheet set to another separator starts a new cell after a comma or a semicolon.
_FORMULA = r"""['\s"]{0,50}[=+\-@＝＋－＠]"""
_INNER_FORMULA = r"""['\s"]{0,50}[=@]|['"]{0,50}[+\-]"""
_NEEDS_GUARD = re.compile(rf"^(?={_FORMULA})|(?<=[,;])(?={_INNER_FORMULA})")
_GUARD = re.compile(rf"^'(?={_FORMULA})|(?<=[,;])'(?={_INNER_FORMULA})")


def trim(cell: str) -> str:
    """Without the spaces and invisible characters that copying and pasting leave at the ends."""
    for _ in range(2):
        padding = _PADDING.match(cell)
        cell = cell[padding.end() if padding else 0 :][::-1]
    return cell.replace("\0", "")  # PostgreSQL cannot store one.


def guard(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run. `unguard` undoes it."""
    return _NEEDS_GUARD.sub("'", text)


def unguard(text: str) -> str:
    return _GUARD.sub("", text)


def parse_number(cell: str, decimal_comma: bool = False) -> float | None:
    """The finite number in a cell, or None. Thousands may be grouped.

    `decimal_comma` settles "1,234" and "1.234", which read either way.
    """
    if not _NUMBER.fullmatch(cell) or decimal_comma:
        cell = unicodedata.normalize("NFKC", trim(cell)).replace("−", "-")
        grouped = _GROUPED.fullmatch(cell)
        decimal = "," if decimal_comma else "."
        if grouped and (grouped[1] != decimal or grouped[2] or grouped[3]):
            cell = cell.replace(grouped[1], "")
        cell = cell.replace(",", ".")
        if not _NUMBER.fullmatch(cell):
            return None
    value = float(cell)
    return value if math.isfinite(value) else None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves, "," or ".", or None where it proves none."""
    value = parse_number(cell)
    if value is None or value != parse_number(cell, decimal_comma=True):
        return None
    last = max(",.", key=cell.rfind)
    if last not in cell:
        return None
    return last if cell.count(last) == 1 else ",.".replace(last, "")


def format_number(value: float) -> str:
    """To nine decimals, finer than any sample, and never with an exponent."""
    return f"{round(value, 9) + 0.0:.9f}".rstrip("0").rstrip(".")
