"""How old a sample is, where the sender's clock and ours were never set alike. No Django."""

DRIFT = 2e-4
"""Seconds a second by which two quartz clocks may part."""


class SenderClock:
    """The quickest message so far gives the offset, so every hold-up beyond its own is seen."""

    def __init__(self, stated: float, received: float) -> None:
        self._offset, self._at = received - stated, received

    def ours(self, stated: float, received: float) -> float:
        """The moment `stated` on our clock, from a message that came at `received`."""
        self._offset = min(self._offset + DRIFT * (received - self._at), received - stated)
        self._at = received
        return stated + self._offset
