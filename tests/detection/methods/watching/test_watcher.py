from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from detection.methods.registry import get_method, load_model
from detection.methods.watching import SETTINGS, Update, watch
from detection.methods.watching.derivation import ONSET_S, planted_absences
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.simulator import Scene
from portal.eeg.simulator.patient import resting
from tests.detection.methods.apen.planted import recording, values

each_setting = pytest.mark.parametrize("setting", SETTINGS)


def seizing(rate=100.0, channels=4, bursts=((20, 35),)):
    """A sharp rhythm on every channel, which either setting alarms at."""
    eeg = values(50, rate=rate, channels=channels)
    times = np.arange(eeg.shape[1]) / rate
    wave = sum(np.sin(2 * np.pi * 3.5 * n * times) / n for n in (1, 2, 3, 4))
    for start, stop in bursts:
        eeg += np.outer(
            [160, -90, 120, -140][:channels], wave * ((times >= start) & (times < stop))
        )
    return Scene(recording(eeg, rate).header.channels, eeg)


def fed(scene, setting, pieces=None):
    watcher, whole = watch(scene.channels, setting), Update()
    for first, last in pieces or [(0, None)]:
        update = watcher.feed(first, scene.values[:, first:last])
        for name, found in vars(update).items():
            getattr(whole, name).extend(found)
    return whole


@each_setting
@pytest.mark.parametrize(("rate", "channels"), [(100, 1), (173.61, 4), (1000, 4)])
def test_a_seizure_raises_one_alarm_and_ends(setting, rate, channels):
    update = fed(seizing(rate, channels), setting)
    (alarm,), (end,) = update.alarms, update.ends
    assert 20 < alarm.time < (20.6 if setting == "absence" else 30)
    assert alarm.onset == pytest.approx(20, abs=0.3 if setting == "absence" else 4)
    assert 34 < end < 40
    assert "F7" in alarm.channel


@each_setting
@pytest.mark.parametrize("rate", [173.61, 250])
def test_any_cut_into_blocks_gives_the_same_to_the_last_bit(setting, rate):
    scene = seizing(rate)
    scene.values[1, 900:1500], scene.values[2, 2000:2600] = np.nan, 7
    size = scene.values.shape[1]
    cuts = [0, 0, *range(300), *np.random.default_rng(0).integers(size, size=200).tolist(), size]
    whole = fed(scene, setting)
    assert whole.alarms
    assert fed(scene, setting, list(pairwise(sorted(cuts)))) == whole


@each_setting
def test_an_alarm_needs_no_sample_after_its_time(setting):
    scene = seizing()
    (alarm,) = fed(scene, setting).alarms
    last = round(alarm.time * 100)
    assert fed(scene, setting, [(0, last + 1)]).alarms == [alarm]
    assert fed(scene, setting, [(0, last)]).alarms == []


@each_setting
@pytest.mark.parametrize("lost", [3, 300, 3500])
def test_a_jump_forward_equals_missing_samples(setting, lost):
    scene = seizing(bursts=[(46, 50)])
    jumped = fed(scene, setting, [(0, 1000), (1000 + lost, None)])
    scene.values[:, 1000 : 1000 + lost] = np.nan
    assert jumped == fed(scene, setting)
    assert any(10.5 < point.time < 13 for point in jumped.points) == (lost == 3)


@each_setting
def test_a_new_offset_after_a_long_gap_raises_no_alarm(setting):
    scene = seizing(bursts=())
    watcher = watch(scene.channels, setting)
    watcher.feed(0, scene.values)
    update = watcher.feed(8_640_000, scene.values + 50_000)
    assert (update.alarms, update.points[-1].time) == ([], pytest.approx(86_450, abs=1))


@each_setting
def test_samples_that_come_twice_count_once(setting):
    scene = seizing()
    assert fed(scene, setting, [(0, 2500), (0, 100), (2000, None)]) == fed(scene, setting)


@each_setting
@pytest.mark.parametrize("junk", [0, np.nan, np.inf, 1e300])
def test_a_stream_without_eeg_gives_no_verdict(setting, junk):
    scene = seizing()
    scene.values[:] = junk
    assert fed(scene, setting) == Update()


def test_a_jump_of_every_electrode_is_no_absence():
    scene = seizing(bursts=())
    scene.values[:, 2000:] += 400
    assert fed(scene, "absence").alarms == []


def test_absences_of_many_forms_trigger_within_the_limit_and_never_early():
    rng = np.random.default_rng(1)
    scenes = planted_absences([resting(rng, 30, 250) for _ in range(4)], 20, rng)
    delays = [[alarm.time - ONSET_S for alarm in fed(s, "absence").alarms] for s in scenes]
    assert min(delay for some in delays for delay in some) > 0
    assert sum(bool(some) and some[0] <= 0.6 for some in delays) >= 17


def test_what_cannot_be_watched_is_refused_with_the_cause():
    eeg = Channel("Cz", 250)
    for channels, setting, model, cause in [
        ([eeg], "spikes", None, "must be one of"),
        ([replace(eeg, type="ecg")], "absence", None, "no EEG channel"),
        ([eeg, replace(eeg, rate_hz=500)], "absence", None, "share one rate"),
        ([eeg], "seizures", load_model(get_method("apen-lls")), "not for apen-lls"),
    ]:
        with pytest.raises(BadInput, match=cause):
            watch(channels, setting, model)
    with pytest.raises(BadInput, match=r"must be \(1, samples\)"):
        watch([eeg], "absence").feed(0, np.zeros((2, 10)))
