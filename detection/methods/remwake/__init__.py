"""REM and wake from two EOG channels, after Yen (NSC report 96-2221-E-110-083)."""

from detection.methods.remwake.method import RemWake

__all__ = ["RemWake"]
