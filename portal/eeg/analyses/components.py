"""Independent components of a span: their maps and spectra, blinks, and a seizure's spread."""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from portal.eeg.analyses import locking, rhythms
from portal.eeg.analyses.blinks import blink_reason, may_be_eyes
from portal.eeg.analyses.cleaning import Unmixing
from portal.eeg.analyses.excerpt import Excerpt, check_span, take_excerpt
from portal.eeg.analyses.maps import potentials
from portal.eeg.analyses.separating import separate, separate_around
from portal.eeg.header import Channel
from portal.eeg.scalp import on_map
from portal.eeg.signals import Floats, Signals, json_values

SEED = 0
SPECTRUM_HZ = np.arange(1.0, 40.5, 0.5)
ENVELOPE_POINTS = 400
FAINTEST = 0.15
"""Of the strongest rhythm's amplitude. A fainter one is mostly a leak from the others."""

Json = dict[str, Any]


def decompose(
    signals: Signals, start: float, duration: float, seizure: bool, bad: Collection[str] = ()
) -> tuple[Unmixing, Json]:
    """The unmixing, the strongest component first, and what a reader is shown of it."""
    header = signals.header
    excerpt = take_excerpt(signals, check_span(header, start, duration, seizure), bad)
    # Thousands of small products: on a busy machine, threads would wait ten times what they work.
    with threadpool_limits(1):
        weights, covariance, notes = separate(excerpt, SEED, seizure)
        if seizure:
            weights = _unlocked(excerpt, weights, start, notes)
    unmixing, shares = _arranged(excerpt, weights, covariance)
    channels = [header.channels[index] for index in excerpt.channels]
    courses = unmixing.weights @ excerpt.values
    components = _described(excerpt, channels, unmixing.patterns, courses)
    spread = _spread(excerpt, courses, start) if seizure else []
    for number, (component, share) in enumerate(zip(components, shares, strict=True)):
        component |= {"number": number, "share": round(float(share), 4)}
    for step in spread:
        component = components[step["component"]]
        step["eyes"] = may_be_eyes(step["hz"], component["map"]) or bool(component["blink"])
        component["blink"] = ""  # It may as well be a frontal seizure, which must not be cleaned.
    if not components[0]["map"]:
        notes.append("There are no maps, as too few channels have a known place on the scalp.")
    return unmixing, {
        "span": [excerpt.start, excerpt.start + courses.shape[1] / excerpt.rate_hz],
        "unit": channels[0].unit,
        "notes": [*excerpt.notes, *notes],
        "hz": SPECTRUM_HZ.tolist(),
        "components": components,
        "spread": spread,
    }


def _unlocked(excerpt: Excerpt, weights: Floats, start: float, notes: list[str]) -> Floats:
    """Separated anew if rhythmic components share a frequency, which a note then says."""
    found = _rhythms(excerpt, weights @ excerpt.values, start)
    if not (hz := locking.shared_hz(found.values())):
        return weights
    notes.append(
        f"Some rhythms share a frequency near {hz:.0f} Hz. They may not be independent, so "
        "their maps and order are less certain."
    )
    onset_s = min(rhythm.onset for rhythm in found.values())
    patterns = locking.recruited(excerpt, weights, hz, onset_s)
    return separate_around(excerpt, weights, patterns, onset_s, SEED) if len(patterns) else weights


def _rhythms(excerpt: Excerpt, courses: Floats, start: float) -> dict[int, rhythms.Rhythm]:
    background_s = start - excerpt.start - rhythms.NEAR_S
    return {
        number: rhythm
        for number, course in enumerate(courses)
        if (rhythm := rhythms.first_rhythm(course, excerpt.rate_hz, background_s))
    }


def _arranged(excerpt: Excerpt, weights: Floats, covariance: Floats) -> tuple[Unmixing, Floats]:
    """Also each component's share of the variance."""
    among = weights @ covariance @ weights.T
    patterns = np.linalg.solve(among, weights @ covariance)
    shares = np.diag(among) * (patterns**2).sum(axis=1) / np.trace(covariance)
    peaks = np.take_along_axis(patterns, np.abs(patterns).argmax(axis=1)[:, None], axis=1)
    order = np.argsort(-shares)
    scaled = (weights * peaks)[order], (patterns / peaks)[order]
    return Unmixing(list(excerpt.channels), excerpt.levels, *scaled), shares[order]


def _described(
    excerpt: Excerpt, channels: list[Channel], patterns: Floats, courses: Floats
) -> list[Json]:
    fields = potentials([(one.electrode, one.reference) for one in channels], patterns.T)
    described = []
    for number, (pattern, course) in enumerate(zip(patterns, courses, strict=True)):
        field = {electrode: float(row[number]) for electrode, row in fields.items()}
        size = float(np.nanpercentile(np.abs(course), 99.5))
        described.append(
            {
                "channel": channels[int(pattern.argmax())].label,
                "size": size,
                "map": on_map({electrode: size * gain for electrode, gain in field.items()}),
                "db": json_values(_spectrum(course, excerpt.rate_hz), 1),
                "blink": blink_reason(course, excerpt.rate_hz, field, excerpt.eyes),
            }
        )
    return described


def _spectrum(course: Floats, rate_hz: float) -> Floats:
    hz, power = signal.welch(course[np.isfinite(course)], rate_hz, nperseg=round(2 * rate_hz))
    return np.asarray(np.interp(SPECTRUM_HZ, hz, 10 * np.log10(power + 1e-30), right=np.nan))


def _spread(excerpt: Excerpt, courses: Floats, start: float) -> list[Json]:
    """The components that turn rhythmic, the earliest first."""
    rate, found = excerpt.rate_hz, _rhythms(excerpt, courses, start)
    least = FAINTEST * max((rhythm.amplitude for rhythm in found.values()), default=0.0)
    step = max(courses.shape[1] // ENVELOPE_POINTS, 1)
    return [
        {
            "component": number,
            "onset": round(excerpt.start + rhythm.onset, 2),
            "hz": round(rhythm.hz, 1),
            "amplitude": rhythm.amplitude,
            "step_s": step / rate,
            "envelope": json_values(rhythms.envelope(courses[number], rate, rhythm.hz)[::step], 2),
        }
        for number, rhythm in sorted(found.items(), key=lambda entry: entry[1].onset)
        if rhythm.amplitude >= least
    ]
