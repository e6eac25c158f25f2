import pytest

from portal.eeg import sleepfigures

NAMES = {"W": "sleep_W", "2": "sleep_N2", "3": "sleep_N3", "R": "sleep_R"}
NIGHT = {epoch: NAMES[stage] for epoch, stage in enumerate(".WW22W33RRW") if stage != "."}


def test_the_summary_of_a_night_worked_out_on_paper():
    figures = sleepfigures.summary(NIGHT)
    assert figures.pop("stage_min") == {
        **{"sleep_W": 2, "sleep_N1": 0, "sleep_N2": 1, "sleep_N3": 1, "sleep_R": 1}
    }
    assert figures == {
        **{"scored_min": 5, "sleep_min": 3, "efficiency": 0.6, "latency_min": 1},
        **{"rem_latency_min": 2.5, "waso_min": 1, "awakenings": 2},
    }


def test_a_night_without_sleep_has_no_latencies():
    figures = sleepfigures.summary({0: "sleep_W"})
    assert (figures["efficiency"], figures["latency_min"], figures["waso_min"]) == (0, None, None)


def test_spikes_count_by_stage_and_the_index_by_the_seconds_of_nrem_that_were_read():
    onsets = [35, 91.2, 91.7, 100, 185, 215, 250]
    figures = sleepfigures.spike_figures(onsets, NIGHT, [(0, 210)])
    rates = {"sleep_W": 1 / 1.5, "sleep_N1": None, "sleep_N2": 3, "sleep_N3": 2, "sleep_R": None}
    assert figures["per_min"] == pytest.approx(rates)
    assert figures["spike_wave_index"] == pytest.approx(3 / 90)
