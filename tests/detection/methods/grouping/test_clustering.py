import numpy as np
import pytest

from detection.methods.grouping import clustering
from detection.methods.grouping.clustering import find_clusters
from detection.methods.grouping.splitting import best_split
from portal.eeg.errors import BadInput
from tests.detection.methods.grouping.planting import altered, as_bipolar

SOURCE = np.repeat([0, 1, 2], 40)


def assert_pure(clusters):
    assert sorted(np.concatenate([one.members for one in clusters])) == list(range(120))
    assert 3 <= len(clusters) <= 10
    assert all(len(set(SOURCE[one.members])) == 1 for one in clusters if not one.mixed)
    assert sum(len(one.members) for one in clusters if one.mixed) <= 3


@pytest.mark.parametrize("form", [lambda signals: signals, as_bipolar])
def test_each_source_gets_clusters_of_its_own(three_sources, form):
    signals, planted = three_sources
    assert_pure(find_clusters(form(signals), np.concatenate(planted)))


def test_more_events_than_the_sample_are_all_placed(three_sources, monkeypatch):
    monkeypatch.setattr(clustering, "SAMPLE", 60)
    monkeypatch.setattr(clustering, "BATCH", 25)
    assert_pure(find_clusters(three_sources[0], np.concatenate(three_sources[1])))


def test_the_order_of_the_events_does_not_matter(three_sources):
    signals, planted = three_sources
    onsets = np.concatenate(planted)
    one, other = (
        [list(some[cluster.members]) for cluster in find_clusters(signals, some)]
        for some in (onsets, onsets[::-1])
    )
    assert one == other


def test_a_disturbed_member_comes_first_and_a_stray_is_set_apart(three_sources):
    signals, (left, right, _) = three_sources
    odd = round(left[7] * 250)

    def disturb(values):
        values[-5:, odd : odd + 50] += 120 * np.hanning(50)

    *clusters, mixed = find_clusters(altered(signals, disturb), [*left, right[0]])
    assert (mixed.mixed, list(mixed.members)) == (True, [40])
    assert 7 in [cluster.members[0] for cluster in clusters]
    assert all((np.diff(cluster.likeness) >= 0).all() for cluster in clusters)


def test_a_bad_channel_and_missing_samples_do_not_disturb(three_sources):
    signals, planted = three_sources

    def spoil(values):
        values[0, ::997] = 1e5
        values[1, :20000] = np.nan

    assert_pure(find_clusters(altered(signals, spoil), np.concatenate(planted), bad=["Fp1"]))
    with pytest.raises(BadInput, match="every EEG channel is marked as bad"):
        find_clusters(signals, [1.0], [channel.name for channel in signals.header.channels])


@pytest.mark.parametrize("onsets", [[], [0.0], [0.0, 180.0], [5.0] * 50])
@pytest.mark.parametrize("change", [lambda values: None, lambda values: values.fill(0)])
def test_few_or_flat_events_are_each_in_one_cluster(three_sources, onsets, change):
    clusters = find_clusters(altered(three_sources[0], change), onsets)
    assert sorted(at for one in clusters for at in one.members) == list(range(len(onsets)))


def test_a_gap_splits_where_a_wider_bell_does_not():
    rng = np.random.default_rng(0)
    points = rng.normal([1, 0, 0, 0], [0, 0.15, 0.02, 0.02], (200, 4))
    assert best_split(points).gain == 0
    points[:80, 2] += 0.15
    side = best_split(points).side
    assert list(side == side[0]) == [True] * 80 + [False] * 120
