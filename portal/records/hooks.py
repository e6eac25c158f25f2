"""How the packages above learn what happened here."""

from django.dispatch import Signal

imported = Signal()
"""A `recording` has a new signal store. Sent inside that transaction."""

retimed = Signal()
"""A `recording`'s rate was corrected, so all its times are multiplied by `factor`. Likewise."""

tidying = Signal()
"""Sent hourly: remove what is no longer needed."""
