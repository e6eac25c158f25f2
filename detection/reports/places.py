"""From a label's `channel` to the side and region that a report names."""

import re

from portal.eeg.electrodes import EARS, identify, side
from portal.eeg.header import Header

UNSTATED = "Place not stated"
# The first that matches. F7 and P7 lie over the temporal lobe, whatever their letters say.
_REGIONS = {
    "temporal": r"(F|P)(7|8|9|10)|(FT|TP|T|A|M)\d+",
    "central": r"(FC|CP|C)(\d+|z)",
    "frontal": r"(Fp|AF|F|N)(\d+|z)",
    "parietal": r"P(\d+|z)",
    "occipital": r".*",
}
_FRONT_TO_BACK = ("frontal", "central", "temporal", "parietal", "occipital")
_JOINING = dict(zip(_FRONT_TO_BACK, ("fronto", "centro", "temporo", "parieto"), strict=False))


def electrodes_of(channel: str, header: Header) -> list[str]:
    """Those that it names and the recording has: a grid's contact "C3" is no scalp electrode."""
    recorded = {one.name: one for one in header.channels}
    present = {name for one in header.channels for name in (one.electrode, one.reference)}
    found: list[str | None] = []
    for part in [channel] if channel in recorded else map(str.strip, channel.split(",")):
        named = recorded.get(part) or identify(part)
        found += [named.electrode, None if named.reference in EARS else named.reference]
    return [name for name in dict.fromkeys(found) if name and name in present]


def place_of(channel: str, header: Header) -> str:
    """As "Left temporal". A channel that names no electrode stands for itself."""
    electrodes = electrodes_of(channel, header)
    if not electrodes:
        return channel or UNSTATED
    sides = {side(electrode) for electrode in electrodes} - {"midline"} or {"midline"}
    where = "Bilateral" if len(sides) > 1 else sides.pop().capitalize()
    *first, last = sorted(set(map(_region, electrodes)), key=_FRONT_TO_BACK.index)
    if len(first) > 2:
        return f"{where}, widespread"
    return f"{where} {'-'.join([*(_JOINING[region] for region in first), last])}"


def _region(electrode: str) -> str:
    return next(name for name, pattern in _REGIONS.items() if re.fullmatch(pattern, electrode))
