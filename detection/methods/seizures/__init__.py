"""Seizures by ApEn, spectra, rhythm and evolution against the recording's own background."""

from detection.methods.seizures.method import Seizures

__all__ = ["Seizures"]
