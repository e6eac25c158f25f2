"""Interictal discharges: spikes, sharp waves, polyspikes and runs of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.scene import Scene

LEAD_S = 0.4
LENGTH_S = 1.6
RAGGED_S = 0.4
LONGEST_SPIKE_S = 0.07


@dataclass(frozen=True)
class Focus:
    """Where one patient's discharges arise and what they tend to look like.

    Attributes:
        under, depth, direction: The dipole, as for `fields.dipole`.
        stretch: Makes it a band of cortex, as for `fields.strip`.
        amplitude_uv: Of the main peak on the channel that sees it best. Positive is the usual,
            surface-negative discharge.
        width_s: From the start of the main peak to its end.
        lead_in, undershoot, after_wave: The phases around the main peak, as fractions of it.
        spread: How far the later phases have moved over the head, in radii.
        ragged: Irregular activity of the cortex nearby, as a fraction of the main peak.
        twin: The strength of a mirror source in the other hemisphere.
        peaks: More than one makes polyspikes.
        run, run_hz: How many discharges follow one another at most, and how fast.
    """

    under: Floats
    depth: float = 0.55
    direction: Floats | None = None
    stretch: Floats | None = None
    amplitude_uv: float = 110.0
    width_s: float = 0.065
    lead_in: float = 0.1
    undershoot: float = 0.35
    after_wave: float = 0.45
    after_wave_s: float = 0.28
    spread: float = 0.08
    ragged: float = 0.0
    twin: float = 0.0
    peaks: int = 1
    run: int = 1
    run_hz: float = 2.5

    @classmethod
    def at(cls, electrode: str) -> Self:
        """A textbook spike and slow wave. Vary it with `dataclasses.replace`."""
        return cls(fields.site(electrode))

    @classmethod
    def random(cls, rng: Generator) -> Self:
        """Any of the forms that patients show, anywhere on the head."""
        under = fields.anywhere(rng)
        along = fields.unit(np.cross(under, fields.near(fields.UP, 0.4, rng)))
        width = float(np.exp(rng.uniform(np.log(0.04), np.log(0.2))))
        return cls(
            under,
            depth=rng.uniform(0.4, 0.75),
            direction=fields.near(under, rng.choice([0.2, 0.8]), rng),
            stretch=0.6 * along if rng.random() < 0.4 else None,
            amplitude_uv=rng.uniform(60, 200),
            width_s=width,
            lead_in=rng.uniform(0, 0.85) ** 2,
            undershoot=rng.uniform(0.05, 1.0),
            after_wave=rng.uniform(0.2, 1.3) if rng.random() < 0.8 else 0.0,
            after_wave_s=rng.uniform(0.15, 0.4),
            spread=rng.uniform(0, 0.25),
            ragged=rng.uniform(0, 0.3),
            twin=rng.uniform(0.5, 1) if rng.random() < 0.25 else 0.0,
            peaks=int(rng.integers(2, 5)) if width < 0.1 and rng.random() < 0.3 else 1,
            run=int(rng.integers(2, 7)) if rng.random() < 0.3 else 1,
            run_hz=rng.uniform(1.2, 3.5),
        )

    @property
    def field(self) -> fields.Field:
        if self.stretch is None:
            source = fields.dipole(self.under, self.depth, self.direction)
        else:
            source = fields.strip(self.under, self.stretch, self.depth, self.direction)
        return fields.mirrored(source, self.twin) if self.twin else source

    @property
    def form(self) -> str:
        if self.peaks > 1:
            return "polyspikes"
        return "spike" if self.width_s <= LONGEST_SPIKE_S else "sharp wave"


def plant_discharges(scene: Scene, focus: Focus, times: Iterable[float], rng: Generator) -> None:
    """Add and mark a discharge, or a run of them, with its first main peak at each time."""
    for time in times:
        for _ in range(rng.integers(1, focus.run + 1)):
            _plant_one(scene, _varied(focus, rng), time, rng)
            time += max(rng.normal(1, 0.08) / focus.run_hz, (focus.peaks + 1) * focus.width_s)


def _varied(focus: Focus, rng: Generator) -> Focus:
    """No two discharges of one focus are quite alike."""
    amplitude, width, undershoot, after_wave = np.exp(rng.normal(0, (0.15, 0.1, 0.2, 0.2)))
    return replace(
        focus,
        under=fields.near(focus.under, 0.03, rng),
        amplitude_uv=focus.amplitude_uv * amplitude,
        width_s=focus.width_s * width,
        undershoot=focus.undershoot * undershoot,
        after_wave=focus.after_wave * after_wave,
    )


def _plant_one(scene: Scene, focus: Focus, time: float, rng: Generator) -> None:
    gains = scene.gains(focus.field)
    if not gains.any():
        return
    moved = replace(focus, under=fields.near(focus.under, focus.spread, rng))
    later = scene.gains(moved.field)
    scale = -focus.amplitude_uv / max(np.abs(gains).max(), np.abs(later).max())
    onset = round((time - LEAD_S) * scene.rate_hz) / scene.rate_hz
    times = onset - time + waves.clock(LENGTH_S, scene.rate_hz)
    knots = _sharp_knots(focus, rng)
    pointed = rng.uniform(0.1, 0.8)
    lag = focus.spread * focus.width_s
    trough = knots[-2][0]
    crest = trough + focus.after_wave_s * rng.uniform(0.4, 0.6)
    end = trough + focus.after_wave_s
    slow = [(trough, 0), (crest, focus.after_wave), (end, -0.2 * focus.after_wave), (end + 0.2, 0)]
    scene.add(onset, 0.7 * scale * gains, waves.through(knots, times, pointed))
    scene.add(onset, 0.3 * scale * later, waves.through(knots, times - lag, pointed))
    scene.add(onset, scale * later, waves.through(slow, times))
    if focus.ragged:
        _disturb(scene, focus, time, rng)
    scene.mark(time, 0.0, "spike", gains, focus.form)


def _disturb(scene: Scene, focus: Focus, time: float, rng: Generator) -> None:
    """A real discharge is no single clean dipole: its shape differs from electrode to electrode."""
    count = round(RAGGED_S * scene.rate_hz)
    for _ in range(2):
        gains = scene.gains(fields.dipole(fields.near(focus.under, 0.35, rng), focus.depth))
        wave = waves.swell(count, 0.45) * waves.rhythm(rng, count, scene.rate_hz, 8, 7)
        scene.add(time - 0.4 * RAGGED_S, focus.ragged * focus.amplitude_uv * gains, wave)


def _sharp_knots(focus: Focus, rng: Generator) -> waves.Knots:
    """The main peak is at time 0 and rises faster than it falls, as a rule."""
    rise = focus.width_s * rng.uniform(0.3, 0.52)
    fall = focus.width_s - rise
    knots = [(-rise - 0.8 * focus.width_s, 0.0), (-rise, -focus.lead_in), (0.0, 1.0)]
    for _ in range(focus.peaks - 1):
        last = knots[-1][0]
        knots += [
            (last + fall, -focus.undershoot * rng.uniform(0.2, 0.8)),
            (last + focus.width_s * rng.uniform(1.0, 1.3), rng.uniform(0.5, 0.95)),
        ]
    trough = knots[-1][0] + fall
    return [*knots, (trough, -focus.undershoot), (trough + rng.uniform(0.05, 0.14), 0.0)]
