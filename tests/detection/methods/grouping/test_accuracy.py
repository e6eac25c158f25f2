"""The figures of docs/groups.md. With `-s`, the tests print them."""

from dataclasses import replace

import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.grouping.clustering import find_clusters
from detection.methods.grouping.search import Pattern
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.importing import open_recording
from portal.eeg.simulator import Focus, Scene, plant_discharges, simulate_patient
from tests.detection.methods.grouping.planting import (
    DESIGNS,
    as_bipolar,
    near,
    plant,
    right_by_majority,
)

DURATION_S = 600


def proposed(signals):
    method = get_method("spikes")
    found = analyse_all(method, signals, load_model(method), {}).detections
    return np.array([one.onset for one in found]), np.array([one.channel for one in found])


def assert_meets_the_target(signals, planted):
    spikes, onsets = np.concatenate(planted[:2]), proposed(signals)[0]
    groups = [cluster.members for cluster in find_clusters(signals, onsets)]
    found, right = near(spikes, onsets).mean(), right_by_majority(groups, near(onsets, spikes))
    print(f"\nfound {found:.3f} proposals {len(onsets)} clusters {len(groups)} right {right:.3f}")
    assert found >= 0.5
    assert len(onsets) >= 10 * len(groups)
    assert right >= 0.95


@pytest.mark.parametrize(
    ("design", "turn"),
    [
        pytest.param(design, turn, marks=[pytest.mark.long] * ((design, turn) != ("wickets", 0)))
        for design in DESIGNS
        for turn in range(3)
    ],
)
def test_two_foci_and_a_look_alike_in_a_real_background(real_data, design, turn):
    seed = 1000 + 3 * list(DESIGNS).index(design) + turn
    with open_recording(real_data / "healthy" / f"sub-H{seed % 20:02}_rest.edf") as background:
        signals, planted = plant(background, DESIGNS[design], DURATION_S, seed)
    assert_meets_the_target(as_bipolar(signals) if turn == 2 else signals, planted)


@pytest.mark.long
@pytest.mark.parametrize("foci", [("T7", "T8"), ("F8", "T8"), ("F3", "C3")])
@pytest.mark.parametrize("unlike", [{"after_wave": 0, "undershoot": 0.1}, {"width_s": 0.16}])
def test_the_simulators_dipoles_among_its_artifacts(foci, unlike):
    seed = sum(map(ord, "".join(foci))) + len(unlike)
    rng = np.random.default_rng(seed)
    background, _ = simulate_patient(seed, DURATION_S, spikes_per_min=0)
    scene = Scene.from_signals(background, 0, DURATION_S)
    sources = [replace(Focus.at(electrode), amplitude_uv=135) for electrode in foci]
    planted = np.split(rng.permutation(np.linspace(2, DURATION_S - 2, 360)), 3)
    for focus, onsets in zip([*sources, replace(sources[0], **unlike)], planted, strict=True):
        plant_discharges(scene, focus, onsets, rng)
    assert_meets_the_target(scene.signals(), planted)


@pytest.mark.long
def test_real_discharges_have_clusters_and_look_alikes(real_data):
    with from_folder(real_data / "spikes", "spike") as examples:
        for example in (one for one in examples if one.marks):
            signals, marks = example.signals, np.array([mark.onset for mark in example.marks])
            onsets, channels = proposed(signals)
            clusters = find_clusters(signals, onsets)
            mixed = sum(len(one.members) for one in clusters if one.mixed)
            shares = []
            for at in np.flatnonzero(near(onsets, marks, 0.25))[::5]:
                pattern = Pattern.at(signals, onsets[at], channels[at])
                found = [match.onset for match in pattern.matches(0, 1e4)]
                shares.append((near(marks, found, 0.25).mean(), len(found)))
            share, count = np.median(shares, axis=0)
            print(f"\n{example.patient}: {len(onsets)} in {len(clusters)} clusters, {mixed} mixed;")
            print(f"{len(shares)} searches find {share:.2f} of the marks in {count} look-alikes")
            assert len(onsets) >= 10 * len(clusters)
            assert mixed <= 0.25 * len(onsets)
            assert share >= 0.15
