"""A method that finds what it was told to, for testing what is common to all methods."""

import numpy as np

from detection.methods.interface import Detection, Example, Findings, Method
from detection.methods.model import Model
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals

MODEL = Model("scripted", {"threshold": 0.5}, {})


class Scripted(Method):
    name = title = "scripted"
    choices = {"engine": ("fast", "slow")}

    def __init__(self, kind="spike", detections=(), min_marks=1):
        self.kind, self.detections, self.min_marks = kind, detections, min_marks
        self.calls = []

    def check(self, model):
        pass

    def analyse(self, signals, model, chunk, options):
        threshold = options.get("threshold", model.parameters["threshold"])
        self.calls.append((chunk, threshold))
        inside = [found for found in self.detections if chunk[0] <= found.onset < chunk[1]]
        return Findings([found for found in inside if found.score >= threshold])

    def explain(self, signals, model, detection):
        return []

    def train(self, examples, base, seed, on_progress):
        return base or MODEL


def blank(*segments):
    """A recording made of (onset, duration) segments."""
    header = Header("array", (Channel("Cz", 1.0),), tuple(Segment(*part) for part in segments))
    return Signals(header, [np.zeros(int(sum(duration for _, duration in segments)))])


def example(patient="A", marks=(), read=((0, 600),)):
    return Example(patient, blank((0, 600)), marks, read)


def spike(onset, rejected=False):
    return Mark(onset, 0.0, "spike", rejected=rejected)


def seizure(onset, duration, rejected=False):
    return Mark(onset, duration, "seizure", rejected=rejected)


def found(onset, duration=0.0, score=0.9):
    return Detection(onset, duration, "spike", "Cz", score)
