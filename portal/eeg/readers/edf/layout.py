"""The header of an EDF or BDF file."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.fields import DAY_S, calendar_day, decode_all, later, number, time_of_day

FIXED_BYTES = 256
DATE_AT = 168
DATE_AND_TIME = re.compile(rb"(?:\d\d[.:/-]){2}(?:\d\d|yy)(?:\d\d[.:/-]){2}\d\d")
_WIDTHS = {
    "label": 16, "transducer": 80, "unit": 8, "physical minimum": 8, "physical maximum": 8,
    "digital minimum": 8, "digital maximum": 8, "filters": 80, "samples": 8, "reserved": 32,
}  # fmt: skip


@dataclass(frozen=True)
class Signal:
    """One signal's place in a record. `scale` is (gain, offset), or None for an empty range."""

    label: str
    unit: str
    first_byte: int
    samples: int
    scale: tuple[float, float] | None

    @property
    def is_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Layout:
    """`records` is the number of whole records that the file really holds."""

    format: str
    start: datetime | None
    signals: list[Signal]
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    record_s: float
    records: int


def read_layout(path: Path, file: BinaryIO, warnings: list[str]) -> Layout:
    fixed, shift = _fixed_part(path, file)
    if shift:
        warnings.append(
            f"The header is malformed: its fields lie {shift:+d} bytes off their place."
        )
    count = _whole(path, fixed[252:256], "number of signals", least=1)
    limits.CHANNELS.check(path, count)
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    signals = _signals(path, file.read(count * FIXED_BYTES), count, sample_bytes, warnings)
    record_bytes = sum(signal.samples for signal in signals) * sample_bytes
    if not record_bytes:
        raise BadInput(f"{path.name}: by its header, no signal has any samples")
    size = path.stat().st_size
    header_bytes, stated_bytes = file.tell(), int(number(fixed[184:192]) or 0)
    if (
        not shift
        and header_bytes < stated_bytes < size
        and not (size - stated_bytes) % record_bytes
    ):
        header_bytes = stated_bytes  # Some machines keep data of their own behind the header.
    records = _records(path, number(fixed[236:244]), size - header_bytes, record_bytes, warnings)
    variant = re.match(rb"[EB]DF(\+[CD])", fixed[192:236])
    name = ("BDF" if sample_bytes == 3 else "EDF") + (variant[1].decode() if variant else "")
    record_s = number(fixed[244:252]) or 0.0
    start = _start(fixed, warnings)
    return Layout(name, start, signals, sample_bytes, header_bytes, record_bytes, record_s, records)


def _fixed_part(path: Path, file: BinaryIO) -> tuple[bytes, int]:
    """The first 256 bytes, put right where a writer gave the patient's fields a wrong length."""
    head = file.read(FIXED_BYTES + 16)
    if len(head) < FIXED_BYTES:
        raise BadInput(f"{path.name}: the file is cut short inside its header")
    date = DATE_AND_TIME.search(head, DATE_AT - 16, DATE_AT + 32)
    shift = date.start() - DATE_AT if date else 0
    moved = head[: DATE_AT + min(shift, 0)].ljust(DATE_AT) + head[DATE_AT + shift :]
    if number(moved[184:192]) != FIXED_BYTES * ((number(moved[252:256]) or 0) + 1):
        moved, shift = head, 0
    file.seek(FIXED_BYTES + shift)
    return moved[:FIXED_BYTES], shift


def _whole(path: Path, field: bytes, what: str, least: int) -> int:
    value = number(field)
    if value is None or value < least or value % 1:
        raise BadInput(
            f"{path.name}: the header is malformed: its {what} must be a whole number"
            f" from {least} up, not {field.decode('latin-1').strip()!r}"
        )
    return int(value)


def _signals(
    path: Path, table: bytes, count: int, sample_bytes: int, warnings: list[str]
) -> list[Signal]:
    if len(table) < count * FIXED_BYTES:
        raise BadInput(f"{path.name}: the file is cut short inside its header of {count} signals")
    starts = accumulate((width * count for width in _WIDTHS.values()), initial=0)
    fields = {
        name: [table[at + i * width :][:width].split(b"\0")[0].strip() for i in range(count)]
        for (name, width), at in zip(_WIDTHS.items(), starts, strict=False)
    }
    labels = decode_all(fields["label"], warnings)
    units = [_unit(field) for field in fields["unit"]]
    samples = [_whole(path, field, "count of samples", least=0) for field in fields["samples"]]
    firsts = list(accumulate((n * sample_bytes for n in samples), initial=0))
    ranges = zip(*(fields[name] for name in _WIDTHS if name.endswith("imum")), strict=True)
    return [
        Signal(labels[i], units[i], firsts[i], samples[i], _scale(*map(number, limits_of_signal)))
        for i, limits_of_signal in enumerate(ranges)
    ]


def _unit(field: bytes) -> str:
    """Too short to show a code page. Latin-1 has the µ and the ° that most of them need."""
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("cp1251" if field.endswith(b"\xc2") else "latin-1")


def _scale(*ranges: float | None) -> tuple[float, float] | None:
    low, high, digital_low, digital_high = ranges
    if low is None or high is None or digital_low is None or digital_high is None:
        return None
    if low == high or abs(digital_high - digital_low) < 1:
        return None
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - digital_low * gain


def _records(
    path: Path, stated: float | None, data_bytes: int, record_bytes: int, warnings: list[str]
) -> int:
    """Go by the file's size: a recorder that was stopped never came back to fill in the count."""
    held, spare = divmod(data_bytes, record_bytes)
    if not held:
        raise BadInput(
            f"{path.name}: the file is cut short: by its header a record has {record_bytes:,}"
            f" bytes, and only {data_bytes:,} follow"
        )
    if stated is None or stated <= 0:
        if spare:
            warnings.append("The file is cut short inside its last record, which is left out.")
    elif held < stated:
        warnings.append(f"The file is cut short: it holds {held:,} of {stated:,.0f} records.")
    elif held > stated:
        warnings.append(
            f"The file holds {held:,} records, not the stated {stated:,.0f}. All are read."
        )
    return held


def _start(fixed: bytes, warnings: list[str]) -> datetime | None:
    text = fixed.decode("latin-1")
    short_date, time = (re.sub(r"\D+", ".", text[at : at + 8].strip()) for at in (168, 176))
    long_date = re.match(r"startdate (\d\d?-[a-z]{3}-\d{4})", text[88:168].lower())
    seconds = time_of_day(time)
    if not long_date and short_date == "01.01.85" and not seconds:
        return None  # The standard's way to say that the date was removed.
    day = (long_date and calendar_day(long_date[1], [])) or calendar_day(short_date, [])
    if day and seconds is not None and seconds < DAY_S:
        return later(day, seconds)
    warnings.append("The start date and time cannot be read, so the clock time is unknown.")
    return None
