"""What a channel's name says that it is, and where its electrode lies on the head."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Position = tuple[float, float, float]

EARS = ("A1", "A2", "M1", "M2")
"""The earlobes and the mastoids."""

# Rows of the 10-10 system, front to back: the prefix near the midline, and at the temples.
_ROWS = (
    ("AF", "AF"), ("F", "F"), ("FC", "FT"), ("C", "T"), ("CP", "TP"), ("P", "P"), ("PO", "PO"),
)  # fmt: skip
# The others, in degrees: down from Cz, and round from the nose towards the right ear.
_ANGLES = {
    "Fpz": (72, 0), "Fp1": (72, -18), "Fp2": (72, 18), "Nz": (90, 0),
    "Oz": (72, 180), "O1": (72, -162), "O2": (72, 162),
    "Iz": (90, 180), "I1": (90, -162), "I2": (90, 162), "O9": (90, -162), "O10": (90, 162),
    "T1": (88, -68), "T2": (88, 68),
    "A1": (105, -90), "A2": (105, 90), "M1": (105, -108), "M2": (105, 108),
}  # fmt: skip
_OTHER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}

# The first that matches a word of the name decides, so "EEG EKG1-REF" is an ECG.
_TYPES = {
    "other": r"other|misc|ref|gnd|accel.*|gyro.*|analog|digital|aux\d*|counter|interpolated"
    r"|battery\w*",
    "ecg": r"[lr]?(ecg|ekg).{0,5}|экг",
    "eog": r".?eog.{0,5}|[lr]oc(\d|[am][12])?|[lr]uc|[lr]lc|(left|right)?eye[lr]?|эог",
    "emg": r".?emg.{0,5}|chin.?|submental|[lr]?leg.?|[lr]at\d?|tib(ial(is)?)?|эмг",
    "spo2": r"s[pa]o2|osat|sat(uration)?",
    "airflow": r"(air|c|p|t|x)?flow\d?|(oro)?nasal|therm(istor|ocouple)?|cannula|ptaf|air",
    "trigger": r"status|sti\d*|stim|d?trig(gers?)?\d*|mark(ers?)?\d*|mkr|events?|pho(tic)?",
}
_ABOUT_CONTACT = {"impedance", "quality", "cq"}
_EEG_WITHOUT_PLACE = re.compile(
    r"(.*\W)?(s?eeg|ecog|ээг)(?![a-z]).*|exg channel \d+"
    r"|(pol )?(sp|pg|cb|zy)[12]\b.*|(afp|aff|ffc|fft|fcc|ftt|ccp|ttp|cpp|tpp|ppo|poo|oi)(z|\d+h?)"
)
_NOT_CONTACTS = {"x", "dc", "bp", "bn", "nr", "na", "rfu", "exg", "ex", "ext", "gsr", "erg", "resp"}
_NOT_CONTACTS |= {"temp", "adc", "acc", "bip", "meg"}
# E1 is an eye and LAT1 a leg in a sleep study, but not among E1…E128 or LAT1…LAT8.
_ALSO_CONTACTS = ("e", "lat", "rat", "loc", "roc")
_MIN_CONTACTS = 4


class Identity(NamedTuple):
    """As the fields of the same names in `Channel`."""

    type: str
    electrode: str | None = None
    reference: str | None = None


@lru_cache(maxsize=4096)
def identify(name: str) -> Identity:
    """Read a name such as "EEG FP1-REF", "T3-LE", "Fc5.", "C3:M2" or "POL EKG1"."""
    words = _words(name)
    if words and (found := _derivation(words)):
        return found
    return Identity(_named_type(name) or "other")


def identify_all(names: Sequence[str]) -> list[Identity | None]:
    """As `identify`, with what the names tell about each other. None where a name tells nothing.

    A1 beside A3 is a contact of a cap or a grid, not an ear. A reference that every channel
    shares makes the recording referential.
    """
    contacts = _contacts(names)
    found: list[Identity | None] = []
    for name in names:
        identity = Identity("eeg") if name in contacts else identify(name)
        found.append(identity if identity.type != "other" or _named_type(name) else None)
    references = [one.reference for one in found if one and one.electrode]
    if len(references) > 2 and len(set(references)) == 1:
        return [one and one._replace(reference=None) for one in found]
    return found


def position(electrode: str) -> Position | None:
    """On the unit sphere: x to the right ear, y to the nose, z to Cz. Nz and Iz have z = 0."""
    return _positions().get(_electrode(electrode) or "")


def side(electrode: str) -> str:
    """One of "left", "right" and "midline", by the odd or even number in the name."""
    number = re.search(r"\d+", electrode)
    if not number:
        return "midline"
    return "left" if int(number[0]) % 2 else "right"


def _words(name: str) -> list[str]:
    """The parts of a name after any "EEG" or "POL". A "$" marks a reference, so it stays."""
    return re.findall(
        r"[\w$]+", re.sub(r"^\W*(eeg|pol|raw)[^a-z\d$]*", "", _plain(name)).replace("_", " ")
    )


def _plain(name: str) -> str:
    """Japanese systems may write full-width letters."""
    return unicodedata.normalize("NFKC", name).strip().lower()


def _electrode(word: str) -> str | None:
    return _spellings().get(word.lower())


def _derivation(words: list[str]) -> Identity | None:
    sensors = "|".join(_TYPES[kind] for kind in ("ecg", "eog", "emg", "spo2", "airflow"))
    if any(word in _ABOUT_CONTACT or re.fullmatch(sensors, word) for word in words):
        return None
    if first := _electrode(words[0]):
        linked = len(words) > 2 and _electrode(words[2]) in EARS
        second = _electrode(words[1]) if len(words) > 1 and not linked else None
        # "T3-T7" and "T7 (T3)" give one electrode both of its names, and "-01" is a counter.
        counter = len(words) > 1 and words[1].isdigit() and first not in ("P3", "P4", "P7", "P8")
        return Identity("eeg", first, None if second == first or counter else second)
    for cut in range(2, 5):
        first, second = _electrode(words[0][:cut]), _electrode(words[0][cut:])
        if first and second and words[0][0].isalpha() and words[0][cut].isalpha():
            return Identity("eeg", first, second)
    return None


def _named_type(name: str) -> str | None:
    words = _words(name)
    if _ABOUT_CONTACT.intersection(words):
        return "other"
    for kind, pattern in _TYPES.items():
        if any(re.fullmatch(pattern, word) for word in (words[:1] if kind == "other" else words)):
            return kind
    if re.fullmatch(r"e[12]( ?([am][12]|fpz|ref))?", " ".join(words)):
        return "eog"
    if words and re.fullmatch(r"resp\w*|pulse|thor\w*|abd\w*", words[0]):
        return "other"
    return "eeg" if _EEG_WITHOUT_PLACE.fullmatch(_plain(name)) else None


def _contacts(names: Sequence[str]) -> set[str]:
    """The names in numbered series, such as G1…G64, that the 10-10 system does not explain."""
    series: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        match = re.match(r"([a-z]{0,8}) ?(\d{1,4})(?![\da-z])", " ".join(_words(name)))
        if match and (match[1] in _ALSO_CONTACTS or _named_type(name) in (None, "eeg")):
            series[match[1]][name] = match[2]
    # On a cap that has a midline, a few unusual places such as O3 and O4 leave O1 what it is.
    is_scalp = any((identify(name).electrode or "").endswith("z") for name in names)
    return {
        name
        for prefix, members in series.items()
        if _is_series(prefix, set(members.values()), len(names))
        for name in members
        if not (is_scalp and len(members) < 2 * _MIN_CONTACTS and identify(name).electrode)
    }


def _is_series(prefix: str, numbers: set[str], channels: int) -> bool:
    if prefix in ("ch", "chan", "channel"):
        return True
    strangers = [number for number in numbers if not _electrode(prefix + number)]
    enough = len(numbers) >= _MIN_CONTACTS or (not prefix and len(numbers) == channels)
    # Dense caps add a few places, such as F11 and F12, to rows that are otherwise standard.
    extended = all(int(number) in (11, 12) for number in strangers)
    return enough and not extended and prefix not in _NOT_CONTACTS


@cache
def _spellings() -> dict[str, str]:
    names = {name: name for name in _positions()} | _OTHER_NAMES
    return {spelling.lower(): name for spelling, name in names.items()}


@cache
def _positions() -> dict[str, Position]:
    points = {name: _point(*angles) for name, angles in _ANGLES.items()}
    for row, (inner, outer) in enumerate(_ROWS):
        middle, around = _point(18 * (3 - row), 0), 36 + 18 * row
        points[f"{inner}z"] = middle
        for first, sign in ((1, -1), (2, 1)):
            edge = _point(72, sign * around)
            points[f"{outer}{first + 6}"] = edge
            points[f"{outer}{first + 8}"] = _point(90, sign * around)
            for step in range(3):
                points[f"{inner}{first + 2 * step}"] = _along_row(middle, edge, (step + 1) / 4)
    return {name: (float(x), float(y), float(z)) for name, (x, y, z) in points.items()}


def _point(down_degrees: float, round_degrees: float) -> NDArray[np.float64]:
    down, around = np.radians([down_degrees, round_degrees])
    return np.array([np.sin(down) * np.sin(around), np.sin(down) * np.cos(around), np.cos(down)])


def _along_row(
    middle: NDArray[np.float64], edge: NDArray[np.float64], fraction: float
) -> NDArray[np.float64]:
    """A point on the circle through `middle`, `edge` and the edge's mirror image."""
    normal = np.cross(edge - middle, (1.0, 0.0, 0.0))
    centre = normal * (normal @ middle) / (normal @ normal)
    start, stop = middle - centre, edge - centre
    arc = np.arccos(start @ stop / (start @ start))
    turned = np.sin((1 - fraction) * arc) * start + np.sin(fraction * arc) * stop
    return np.asarray(centre + turned / np.sin(arc))
