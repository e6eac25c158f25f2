"""Apneas and hypopneas from airflow, by the AASM's rules."""

from detection.methods.apnea.method import Apnea

__all__ = ["Apnea"]
