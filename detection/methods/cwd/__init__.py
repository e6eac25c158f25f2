"""Spikes from the Choi-Williams distribution's divergence from that of normal EEG."""

from detection.methods.cwd.method import CwdSvd

__all__ = ["CwdSvd"]
