"""Units of voltage, and whether EEG of a given size can be in the one that its file states."""

import re
from dataclasses import dataclass

from portal.eeg.header import MICROVOLTS, UNKNOWN_GAIN

IN_MICROVOLTS = {MICROVOLTS: 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
CHOICES = (*IN_MICROVOLTS, UNKNOWN_GAIN)

# Sizes are the RMS from 1 to 30 Hz of a typical stretch of a typical channel, in µV.
PLAUSIBLE = (0.1, 2000.0)
CONCEIVABLE = (0.01, 20_000.0)
# Another unit is put in only where it gives clearly usual EEG. Most files hold µV.
USUAL = {MICROVOLTS: (1.5, 2000.0), "mV": (2.0, 200.0), "V": (2.0, 200.0)}
LEGIBLE = 20.0

_SPELLINGS = {
    # A micro sign that went through the wrong code page comes out as any one or two characters.
    MICROVOLTS: r"(u|micro|mikro|mc|mu|мк|[^ -~]{1,3}|\?{1,2}) ?(v|в|volts?)",
    "mV": r"(m|milli) ?(v|volts?)|мв",
    "nV": r"(n|nano) ?(v|volts?)",
    "V": r"v|volts?",
    UNKNOWN_GAIN: r"a\.? ?u\.?|arb.*|unknown.*|ad[cu]|counts?|bits?|lsb|raw",
    "": r"n/?a|none|[-?.]*",
}


def canonical(unit: str) -> str:
    """One of CHOICES for any spelling of it, "" for no unit, and any other unit as it is."""
    unit = unit.strip()
    # Backwards, so that a Cyrillic "мВ" is tried before the garbled micro signs.
    for name, spellings in reversed(_SPELLINGS.items()):
        if re.fullmatch(spellings, unit, re.IGNORECASE):
            return name
    return unit


def is_voltage(unit: str) -> bool:
    return canonical(unit) in IN_MICROVOLTS


@dataclass(frozen=True)
class Verdict:
    """The unit that the values are taken to be in, and why if that is not simply as stated."""

    unit: str
    doubt: str = ""


def judge(stated: str, size: float | None) -> Verdict:
    """Decide the unit of EEG whose `size` is in the file's own numbers, or None where flat."""
    if stated == UNKNOWN_GAIN:
        return Verdict(UNKNOWN_GAIN, "The file gives no voltage")
    if stated not in IN_MICROVOLTS:
        said = f"The unit {stated!r} is no known voltage" if stated else "The file states no unit"
        return Verdict(MICROVOLTS if size is None else _usual_unit(size), said)
    if size is None:
        return Verdict(stated)
    as_stated = size * IN_MICROVOLTS[stated]
    if within(as_stated, PLAUSIBLE):
        return Verdict(stated)
    unit = _usual_unit(size)
    if unit == UNKNOWN_GAIN and within(as_stated, CONCEIVABLE):
        unit = stated
    return Verdict(unit, f"The file's unit is {stated}, which gives {_amplitude(size, stated)}")


def as_told(unit: str, size: float | None) -> Verdict:
    """A person's word holds, but is doubted aloud where it makes the EEG implausible."""
    unit = canonical(unit)
    if size and unit in IN_MICROVOLTS and not within(size * IN_MICROVOLTS[unit], PLAUSIBLE):
        return Verdict(unit, f"The unit that was given makes {_amplitude(size, unit)}")
    return Verdict(unit)


def _amplitude(size: float, unit: str) -> str:
    uv = size * IN_MICROVOLTS[unit]
    return f"an implausible amplitude of {uv:{',.0f' if uv >= 10 else '.2g'}} µV"


def within(size: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= size <= bounds[1]


def _usual_unit(size: float) -> str:
    fitting = (unit for unit, usual in USUAL.items() if within(size * IN_MICROVOLTS[unit], usual))
    return next(fitting, UNKNOWN_GAIN)
