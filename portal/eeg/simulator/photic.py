"""A patient under intermittent photic stimulation."""

from dataclasses import replace

import numpy as np

from portal.eeg.header import Channel, Event
from portal.eeg.signals import Signals
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.patient import resting

RATES_HZ = (13, 5, 7, 9, 11, 13, 15, 17, 19)
TRAIN_S = PAUSE_S = 10.0
FLASH_S = 0.012


def simulate_photic(
    seed: int,
    *,
    spreads: bool = False,
    rates_hz: tuple[float, ...] = RATES_HZ,
    rate_hz: float = 250.0,
) -> Signals:
    """Trains of 10 s, each after 10 s of rest, as events and on a channel "Photic".

    The flashes drive the occipital cortex. Where the response `spreads`, they drive the frontal
    cortex too. Nothing else differs, so at rest the two kinds of patient are alike.
    """
    rng = np.random.default_rng(seed)
    scene = resting(rng, len(rates_hz) * (TRAIN_S + PAUSE_S) + 2, rate_hz)
    times = waves.clock(TRAIN_S, rate_hz)
    flashes = np.zeros(scene.values.shape[1])
    sources = {name: rng.uniform(5, 10) for name in ("O1", "O2", *("F3", "F4") * spreads)}
    events = []
    for index, hz in enumerate(rates_hz):
        onset = PAUSE_S + index * (TRAIN_S + PAUSE_S)
        events.append(Event(onset, TRAIN_S, f"Photic {hz:g} Hz"))
        first = round(onset * rate_hz)
        flashes[first : first + len(times)] = times % (1 / hz) < FLASH_S
        phase = 2 * np.pi * hz * (times - 0.1)
        for name, uv in sources.items():
            gains = scene.gains(fields.dipole(fields.site(name), 0.5))
            scene.add(onset, uv * gains, np.sin(phase) + 0.5 * np.sin(2 * phase))
    channels = [*scene.channels, Channel("Photic", rate_hz, type="trigger")]
    signals = Signals.from_array(np.vstack([scene.values, flashes]), channels)
    signals.header = replace(signals.header, events=tuple(events))
    return signals
