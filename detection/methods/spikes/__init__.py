"""`spikes`: a sensitive search for sharp transients, and a trained judge of each."""

from detection.methods.spikes.method import Spikes

__all__ = ["Spikes"]
