"""How the packages above learn what happened here."""

from django.dispatch import Signal

imported = Signal()
"""A `recording` has a new signal store. Sent inside that transaction."""

retimed = Signal()
"""A `recording`'s rate was corrected, so all its times are multiplied by `factor`. Likewise."""

renamed = Signal()
"""A `recording`'s channel map was corrected: `names` lead from old to new. Likewise."""

tidying = Signal()
"""Sent hourly: remove what is no longer needed."""
