"""The words that qualify a label. Subtypes and reasons follow HED-SCORE."""

from django.db import models


class Subtype(models.TextChoices):
    """What a label of the kind `spike` is, more exactly."""

    SPIKE = "spike"
    SHARP_WAVE = "sharp-wave", "Sharp wave"
    SPIKE_AND_SLOW_WAVE = "spike-and-slow-wave", "Spike-and-slow-wave"
    SHARP_AND_SLOW_WAVE = "sharp-and-slow-wave", "Sharp-and-slow-wave"
    POLYSPIKES = "polyspikes"


class Certainty(models.TextChoices):
    DEFINITE = "definite"
    PROBABLE = "probable"
    POSSIBLE = "possible"


class Reason(models.TextChoices):
    """What a rejected event is instead."""

    BLINK = "blink"
    MUSCLE = "muscle"
    ECG = "ecg", "ECG"
    ELECTRODE_POP = "electrode-pop", "Electrode pop"
    VERTEX_WAVE = "vertex-wave", "Vertex wave"
    WICKET = "wicket"
    SMALL_SHARP_SPIKE = "small-sharp-spike", "Small sharp spike"
    BACKGROUND = "background", "Normal background"
    MOVEMENT = "movement", "Movement or chewing"


WORDS = {
    "subtype": dict(Subtype.choices),
    "certainty": dict(Certainty.choices),
    "reason": dict(Reason.choices),
}
"""What a screen offers for each of a label's fields."""
