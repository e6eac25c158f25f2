"""The ways to watch a stream."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detection.methods.model import Model
from detection.methods.prepare import MIN_RATE_HZ
from detection.methods.registry import get_method, load_model
from detection.methods.watching.absence import Absence
from detection.methods.watching.judging import Judge
from detection.methods.watching.lasting import Lasting
from detection.methods.watching.watcher import Watcher
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel

MAX_RATE_HZ = 50_000.0
_WARMING_S = 4.0


@dataclass(frozen=True)
class Setting:
    """`method` names the method whose model it uses, or is None if it needs none."""

    title: str
    method: str | None


SETTINGS = {
    "seizures": Setting("Seizures of any kind", "seizures"),
    "absence": Setting("Absence seizures, within 0.6 s", None),
}
"""By name, the default first."""


def watch(channels: Sequence[Channel], setting: str, model: Model | None = None) -> Watcher:
    """A detector for one stream, with its kernels loaded. Without a model it takes the starter.

    Channels that are not EEG are ignored. Raises BadInput where nothing can be watched.
    """
    if setting not in SETTINGS:
        raise BadInput(f"setting must be one of {', '.join(SETTINGS)}, not {setting!r}")
    rows = [row for row, channel in enumerate(channels) if channel.type == "eeg"]
    eeg = [channels[row] for row in rows]
    _check(eeg)
    model = _model_for(SETTINGS[setting], model)

    def judge() -> Judge:
        return Lasting(eeg, model) if model else Absence(eeg)

    noise = np.random.default_rng(0).normal(size=(len(eeg), round(_WARMING_S * eeg[0].rate_hz)))
    Watcher(eeg, range(len(eeg)), judge()).feed(0, noise)
    return Watcher(channels, rows, judge())


def _check(eeg: Sequence[Channel]) -> None:
    if not eeg:
        raise BadInput("the stream has no EEG channel to watch")
    rates = sorted({channel.rate_hz for channel in eeg})
    if len(rates) > 1 or not MIN_RATE_HZ <= rates[0] <= MAX_RATE_HZ:
        raise BadInput(
            f"EEG channels must share one rate from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz, "
            f"not {', '.join(f'{rate:g}' for rate in rates)} Hz"
        )


def _model_for(setting: Setting, model: Model | None) -> Model | None:
    if setting.method is None:
        return None
    method = get_method(setting.method)
    if model is None:
        return load_model(method)
    if model.method != method.name:
        raise BadInput(f"this setting needs a model for {method.name}, not for {model.method}")
    method.check(model)
    return model
