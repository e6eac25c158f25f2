"""Montages: each trace is its first input minus its second."""

from portal.eeg.montages.building import BELOW_THE_EEG, MONTAGES, build_montage
from portal.eeg.montages.custom import custom_montage
from portal.eeg.montages.derivations import CHAINS, REFERENTIAL_GROUPS
from portal.eeg.montages.traces import FILTERED_TYPES, Montage, Trace

__all__ = [
    "BELOW_THE_EEG",
    "CHAINS",
    "FILTERED_TYPES",
    "MONTAGES",
    "REFERENTIAL_GROUPS",
    "Montage",
    "Trace",
    "build_montage",
    "custom_montage",
]
