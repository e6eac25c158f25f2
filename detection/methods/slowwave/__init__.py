"""Slow-wave sleep from one EEG channel."""

from detection.methods.slowwave.method import SlowWave

__all__ = ["SlowWave"]
