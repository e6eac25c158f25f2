"""The published comparison: `hht-srnn` with a time-delay network in place of the Elman one."""

from detection.methods.hht.method import Hht
from detection.methods.hht.tdnn.network import TimeDelay

__all__ = ["HhtTdnn"]


class HhtTdnn(Hht):
    name = "hht-tdnn"
    title = "Hilbert-Huang transform and time-delay network"
    network = TimeDelay()
