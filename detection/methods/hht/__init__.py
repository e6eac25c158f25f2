"""Spikes from the Hilbert-Huang transform and a simple recurrent network."""

from detection.methods.hht.method import HhtSrnn

__all__ = ["HhtSrnn"]
