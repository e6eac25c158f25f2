"""Seizure detection on line: causal, and the same however the samples are cut into blocks."""

from detection.methods.watching.settings import SETTINGS, Setting, watch
from detection.methods.watching.watcher import Alarm, Point, Update, Watcher

__all__ = ["SETTINGS", "Alarm", "Point", "Setting", "Update", "Watcher", "watch"]
