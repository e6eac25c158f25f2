"""Windows with what the network should answer in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from detection.methods.hht import windows
from detection.methods.hht.events import scores_of
from detection.methods.hht.inputs import Blocks, measure
from detection.methods.hht.network import Network, Weights
from detection.methods.hht.spectrum import Singles
from detection.methods.hht.waveform import NEGATIVE_BIAS
from detection.methods.interface import Example
from portal.eeg import spans
from portal.eeg.electrodes import identify
from portal.eeg.header import Channel
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats

LEVELS = 127
"""Inputs are kept as bytes, which lets four times as much EEG fit in memory."""
REACH_S = 0.25
UNCERTAIN_S = 0.22
REJECTED_S = 0.15
REJECTED_WEIGHT = 3.0
FLANK_WEIGHT = 0.1
LONGEST_FLANK = 2
# The published level, −0.7 on a scale from −1 to the peak's +1.
SPAN_ENERGY = 0.15
FIELD_SHARE = 0.8


@dataclass(frozen=True)
class Lesson:
    """One window and the labels that bear on it.

    Attributes:
        packed: The inputs times LEVELS. `blocks` has none of its own.
        read: Which blocks lie in read EEG.
        reach_s: How far a mark may lie from its peak.
        least_size: A mark on a lower peak, in SDs of the background, teaches nothing.
    """

    blocks: Blocks
    packed: NDArray[np.int8]
    marks: Sequence[Mark]
    read: NDArray[np.bool_]
    reach_s: float = REACH_S
    least_size: float = 0.0

    def outputs(self, network: Network, weights: Weights) -> Singles:
        inputs = unpack(self.packed.swapaxes(0, 1))
        return network.respond(weights, inputs, self.blocks.usable.T).swapaxes(0, 1)

    def targets(self, outputs: Singles) -> tuple[Singles, Singles]:
        """The two targets of each block and how much each counts, both (channels, BLOCKS, 2).

        The network's present `outputs` help to tell which wave a mark means.
        """
        times = self.blocks.times
        counts = self.read.astype(np.float32)
        for mark in self.marks:
            if mark.rejected:
                counts[_around(times, mark.onset, mark.duration, REJECTED_S)] = REJECTED_WEIGHT
        accepted = [mark for mark in self.marks if not mark.rejected]
        scores = scores_of(outputs)
        peaks = [(peak, mark.support) for mark in accepted if (peak := self._locate(mark, scores))]
        # The rest of a discharge, on any channel, is neither its peak nor background.
        for mark in accepted:
            counts[_around(times, mark.onset, mark.duration, UNCERTAIN_S)] = 0
        for peak, _ in peaks:
            counts[_around(times, times[peak], 0, UNCERTAIN_S)] = 0
        targets, importance = np.zeros_like(outputs), np.stack([counts, counts], axis=2)
        for peak, support in peaks:
            if self.blocks.sizes[peak] >= self.least_size:
                for row, block in self._field(peak):
                    _mark_span(
                        self.blocks.energy[row], block, support, targets[row], importance[row]
                    )
        importance[:, : windows.CORE.start] = importance[:, windows.CORE.stop :] = 0
        return targets, importance * self.blocks.usable[..., np.newaxis]

    def _locate(self, mark: Mark, scores: Singles) -> tuple[int, int] | None:
        """The channel and block of the wave that a mark most likely means."""
        blocks = self.blocks
        late = blocks.times - mark.onset
        allowed = blocks.usable & (late >= -self.reach_s)
        allowed &= late <= self.reach_s + mark.duration
        named = allowed & _named(mark.channel, blocks.channels)[:, np.newaxis]
        rows, columns = np.nonzero(named if named.any() else allowed)
        if not len(rows):
            return None
        sizes = blocks.sizes[rows, columns]
        sizes = np.where(blocks.heights[rows, columns] < 0, NEGATIVE_BIAS * sizes, sizes)
        # Many marks are exact, as accepted proposals are, and the others may lie anywhere in reach.
        exact = np.exp(-0.5 * (late[rows, columns] / 0.025) ** 2)
        best = np.argmax(np.log(sizes + 1e-6) + scores[rows, columns] + 0.5 * exact)
        return int(rows[best]), int(columns[best])

    def _field(self, peak: tuple[int, int]) -> list[tuple[int, int]]:
        """The peak, and the same wave on the channels where it is nearly as high."""
        blocks = self.blocks
        together = np.abs(blocks.times - blocks.times[peak]) <= 0.015
        high = blocks.heights * blocks.heights[peak] >= FIELD_SHARE * blocks.heights[peak] ** 2
        return [(int(row), int(block)) for row, block in np.argwhere(together & high)]


def unpack(packed: NDArray[np.int8]) -> Singles:
    return np.multiply(packed, np.float32(1 / LEVELS), dtype=np.float32, order="C")


def lessons_from(example: Example, indices: Sequence[int]) -> list[Lesson]:
    """These windows of a recording, in order, but for those in which nothing is usable."""
    lessons = []
    for stretch in windows.stretches(indices):
        eeg = windows.read_for(example.signals, stretch[0], stretch[-1])
        cut = [windows.cut(eeg, index) for index in stretch]
        lessons += [_lesson(example, window) for window in cut if window.channels]
    return lessons


def _lesson(example: Example, window: windows.Window) -> Lesson:
    blocks = measure(window)
    start, stop = window.start, window.start + windows.SAMPLES / windows.RATE_HZ
    read = np.zeros_like(blocks.usable)
    for first, last in spans.intersect([(start, stop)], example.read):
        read |= (blocks.times >= first) & (blocks.times < last)
    marks = [mark for mark in example.marks if start - mark.duration <= mark.onset < stop]
    packed = np.rint(blocks.inputs * LEVELS).astype(np.int8)
    return Lesson(replace(blocks, inputs=np.empty(0, np.float32)), packed, marks, read)


def _around(times: Floats, onset: float, duration: float, margin: float) -> NDArray[np.bool_]:
    return np.abs(times - (onset + duration / 2)) <= duration / 2 + margin


def _named(name: str, channels: Sequence[Channel]) -> NDArray[np.bool_]:
    """The channels that a mark names, or else those that share an electrode with it."""
    exact = np.array([name in (channel.label, channel.name) for channel in channels])
    if exact.any() or not name:
        return exact
    electrodes = {identify(part)[1] for part in (name, *name.split("-"))} - {None}
    return np.array([bool(electrodes & {c.electrode, c.reference}) for c in channels])


def _mark_span(
    energy: Singles, peak: int, support: float, targets: Singles, importance: Singles
) -> None:
    """Both outputs at the peak; the first alone while the energy rises, the second as it falls.

    A high target is `support`, the share of readers who accepted the mark.
    """
    targets[peak], importance[peak] = support, 1
    for output, direction in enumerate((-1, 1)):
        for block in range(peak + direction, peak + direction * (LONGEST_FLANK + 1), direction):
            if not 0 <= block < len(energy) or energy[block] < SPAN_ENERGY * energy[peak]:
                break
            if not targets[block].all():
                targets[block, output], importance[block] = support, FLANK_WEIGHT
