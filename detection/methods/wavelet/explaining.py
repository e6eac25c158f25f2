"""What a reader is shown of an epoch, and of the vote."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from detection.methods.interface import Image, Lines, Matrix, Panel
from detection.methods.wavelet import transforms
from detection.methods.wavelet.epochs import read_epochs
from portal.eeg.signals import Signals


def epoch_panels(signals: Signals, electrodes: Sequence[str], onset: float) -> list[Panel]:
    """The EEG, each usable electrode's scalogram, and the coherence in each band."""
    spectra = read_epochs(signals, electrodes, [onset], [""]).spectra
    usable = spectra[0].any(1)
    names = [label for label, kept in zip(electrodes, usable, strict=True) if kept]
    waves = transforms.waveforms(spectra[:, usable])[0]
    coefficients = transforms.morlet(spectra[:, usable])
    times = onset + np.arange(waves.shape[1]) / transforms.WAVE_HZ
    coarse = onset + np.arange(coefficients.shape[-1]) / transforms.ENVELOPE_HZ
    curves = dict(zip(names, waves, strict=True))
    return [
        Lines("EEG, 1–45 Hz", times, curves, "µV", stacked=True, negative_up=True),
        *(
            Image(name, coarse, transforms.HZ.astype(float), np.abs(one))
            for name, one in zip(names, coefficients[0], strict=True)
        ),
        *(
            Matrix(f"{low}–{high - 1} Hz", names, one)
            for (low, high), one in zip(
                transforms.BANDS, transforms.coherence(coefficients)[0], strict=True
            )
        ),
    ]


def vote_panel(epochs: Sequence[dict[str, Any]], threshold: float) -> Lines:
    times, scores = (np.array([epoch[key] for epoch in epochs]) for key in ("onset", "score"))
    return Lines("Probability of epilepsy", times, {"Epochs": scores}, threshold=threshold)
