"""How the packages above learn what happened here."""

from typing import Any

from django.dispatch import Signal

imported = Signal()
"""A `recording` has a new signal store. Sent inside that transaction."""

retimed = Signal()
"""A `recording`'s rate was corrected, so all its times are multiplied by `factor`. Likewise."""

renamed = Signal()
"""A `recording`'s channel map was corrected: `names` lead from old to new. Likewise."""

tidying = Signal()
"""Sent hourly: remove what is no longer needed."""

listing = Signal()
"""Return the `KeptFile`s that rows refer to. Take the models from `apps`, which may be those of an
earlier release."""

mending = Signal()
"""Make again, or forget, what is derived or passing and has gone. Return a line for each."""

erasing = Signal()
"""A `patient` and their `recordings` (ids) are about to be deleted. Remove what no foreign key
leads to, and return the paths that must go. Sent inside that transaction."""


def gather(signal: Signal, **arguments: Any) -> list[Any]:
    """All that the receivers return, as one list."""
    answers: list[tuple[Any, Any]] = signal.send(None, **arguments)
    return [item for _, items in answers for item in items]
