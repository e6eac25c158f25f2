"""Seizures by approximate entropy, two band powers and least squares, after Liang (2010)."""

from detection.methods.apen.method import ApenLls

__all__ = ["ApenLls"]
