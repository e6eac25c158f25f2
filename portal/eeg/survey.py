"""What the samples show as they stream past: dead channels, holes and trigger codes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from portal.eeg.channels import listed
from portal.eeg.header import Channel

MAX_TRIGGERS = 50_000
_MUST_VARY = ("eeg", "ecg", "eog", "emg", "airflow")


class Survey:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._seen = [0] * len(channels)
        self._missing = [0] * len(channels)
        self._lowest = [np.inf] * len(channels)
        self._highest = [-np.inf] * len(channels)
        self._triggers = {i: _Trigger() for i, c in enumerate(channels) if c.type == "trigger"}

    def take(self, index: int, values: NDArray[np.float32]) -> None:
        """Note the next values of one channel."""
        if not len(values):
            return
        if index in self._triggers:
            self._triggers[index].take(values, self._seen[index])
        self._seen[index] += len(values)
        self._missing[index] += int(np.count_nonzero(np.isnan(values)))
        self._lowest[index] = np.fmin(self._lowest[index], np.fmin.reduce(values))
        self._highest[index] = np.fmax(self._highest[index], np.fmax.reduce(values))

    def triggers(self) -> list[tuple[float, str]]:
        """Each step to a code other than 0: seconds into the stored samples, and its text."""
        return [
            (sample / self._channels[index].rate_hz, f"{self._channels[index].name} {code}")
            for index, trigger in self._triggers.items()
            for sample, code in trigger.steps
        ]

    def warnings(self) -> list[str]:
        found: dict[str, list[Channel]] = {}
        for index, channel in enumerate(self._channels):
            if fault := self._fault(index):
                found.setdefault(fault, []).append(channel)
        return [f"{fault}: {listed(channels)}." for fault, channels in found.items()]

    def _fault(self, index: int) -> str | None:
        channel = self._channels[index]
        if channel.type == "trigger":
            busy = self._triggers[index].too_busy
            return f"Over {MAX_TRIGGERS:,} triggers, so not listed as events" if busy else None
        if self._missing[index] == self._seen[index]:
            return "No usable samples"
        if self._lowest[index] == self._highest[index]:
            # Spare inputs are often recorded, and idle.
            spare = (
                channel.type not in _MUST_VARY and len(self._channels) > 1 and _is_spare(channel)
            )
            return None if spare else "Flat throughout"
        return "Some samples are missing" if self._missing[index] else None


def _is_spare(channel: Channel) -> bool:
    words = ("not used", "digital", "analog", "accel", "aux", "other", "dc", "$")
    return any(word in channel.name.lower() for word in words)


class _Trigger:
    """Collects steps for as long as the channel looks like codes: whole numbers, seldom changed."""

    def __init__(self) -> None:
        self.steps: list[tuple[int, int]] = []
        self.too_busy = False
        self._analog = False
        self._last: np.float32 | None = None

    def take(self, values: NDArray[np.float32], first: int) -> None:
        if self._analog or self.too_busy:
            return
        values = np.nan_to_num(values)
        codes = np.rint(values)
        before = codes[0] if self._last is None else self._last
        at = np.flatnonzero((codes != np.append(before, codes[:-1])) & (codes != 0))
        self._last = codes[-1]
        restless = len(at) > max(len(values) / 4, 20)
        self._analog = restless or bool(np.abs(values - codes).max() > 0.05)
        self.too_busy = not self._analog and len(self.steps) + len(at) > MAX_TRIGGERS
        if self._analog or self.too_busy:
            self.steps = []
        else:
            self.steps += [(first + int(sample), int(codes[sample])) for sample in at]
