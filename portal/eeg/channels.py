"""From the channels that a file states to what they are: a name of their own, a type, a place."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from portal.eeg import units
from portal.eeg.electrodes import Identity, identify, identify_all
from portal.eeg.header import Channel

MAX_LISTED = 8


def recognise(stated: Sequence[Channel], answers: Mapping[str, str]) -> list[Channel]:
    """Identify a reader's channels. Their units stay those of the file, in one spelling."""
    names = _unique([channel.name for channel in stated])
    identities = identify_all([channel.name for channel in stated])
    channels = [
        _with(replace(channel, name=name, unit=units.canonical(channel.unit)), _agree(channel, one))
        for channel, name, one in zip(stated, names, identities, strict=True)
    ]
    if any(c.type == "eeg" and c.unit in units.IN_MICROVOLTS for c in channels):
        # Beside real EEG, a "CP6" in microsiemens is a sensor plugged into that socket.
        channels = [
            _with(c, Identity("other")) if c.type == "eeg" and _is_sensor_unit(c.unit) else c
            for c in channels
        ]
    return [_with(c, identify(answers[c.name])) if answers.get(c.name) else c for c in channels]


def listed(channels: Sequence[Channel]) -> str:
    """Their names, for a warning."""
    names = ", ".join(channel.name for channel in channels[:MAX_LISTED])
    rest = len(channels) - MAX_LISTED
    return f"{names} and {rest} more" if rest > 0 else names


def _agree(stated: Channel, named: Identity | None) -> Identity:
    """Many files call everything EEG, so a name outweighs that type. It outweighs no other."""
    if stated.type == "intracranial":
        return Identity("eeg")
    if named is None:
        return Identity(stated.type or "other")
    if stated.type in ("", "eeg") or (stated.type == "other" and named.type != "eeg"):
        return named
    return Identity(stated.type)


def _with(channel: Channel, identity: Identity) -> Channel:
    kind, electrode, reference = identity
    return replace(channel, type=kind, electrode=electrode, reference=reference)


def _is_sensor_unit(unit: str) -> bool:
    return bool(unit) and unit not in units.CHOICES


def _unique(names: Sequence[str]) -> list[str]:
    """The first of a name keeps it, and the others are numbered."""
    printable = [" ".join("".join(c if c.isprintable() else " " for c in n).split()) for n in names]
    wanted = [name[:80] or f"(unnamed {place})" for place, name in enumerate(printable, 1)]
    taken, seen = set(wanted), Counter[str]()
    unique = []
    for name in wanted:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return unique
