"""Simulated EEG: whole patients, and events to plant in real backgrounds."""

from portal.eeg.simulator.discharges import Focus, plant_discharges
from portal.eeg.simulator.patient import simulate_patient
from portal.eeg.simulator.scene import Scene

__all__ = ["Focus", "Scene", "plant_discharges", "simulate_patient"]
