"""What the judge is told about each candidate. Every number lies near −1…+1."""

import numpy as np

from detection.methods.hht.head import SITES
from detection.methods.spikes import beams
from detection.methods.spikes.candidates import Candidates, Indices
from detection.methods.spikes.pages import BANDS, Singles

VERSION = 3
# Samples from the peak. The near ones show the spike, the far ones the slow waves around it.
NEAR = np.array([-20, -16, -13, -10, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20])
FAR = np.array([-56, -42, -30, -20, -10, 0, 8, 16, 24, 32, 42, 54, 68])
SURROUNDINGS = np.array([(-5, 6), (-22, -7), (8, 23), (-64, -22), (23, 64), (-192, 192)])
SNIPPET = np.arange(-8, 13, 2)
LOOK_ALIKES = (1, 3, 10)
SIZES = {
    "shape": 2 * len(NEAR) + len(FAR),
    "size": 4 * len(BANDS) + 6,
    "surroundings": 5 * len(SURROUNDINGS),
    "field": 14,
    "place": 2 * len(SITES),
    "repetition": 2 * len(LOOK_ALIKES) + 2,
    "beams": beams.COUNT,
    "context": 1,
}
COUNT = sum(SIZES.values())
BEAMS = np.arange(COUNT - 1 - beams.COUNT, COUNT - 1)
TINY = 1e-6


def describe(found: Candidates) -> Singles:
    """(candidates, COUNT), in the groups of SIZES. The last is left at 0, for `context`."""
    if not len(found):
        return np.zeros((0, COUNT), np.float32)
    groups = (_shape, _size, _surroundings, _field, _place, _repetition, _beams)
    parts = [part for group in groups for part in group(found)]
    return np.column_stack([*parts, np.zeros(len(found))]).astype(np.float32)


def shares(found: Candidates) -> Singles:
    """What every channel does at each peak, in units of its height, as (candidates, channels)."""
    return (found.page.bands["sharp"][:, found.samples] / found.heights).T


def squeeze(values: Singles) -> Singles:
    squeezed: Singles = values / np.sqrt(1 + values * values / 2)
    return squeezed


def _ratio(one: Singles, other: Singles | float) -> Singles:
    ratio: Singles = squeeze(np.log((np.abs(one) + TINY) / (other + TINY)))
    return ratio


def _shape(found: Candidates) -> list[Singles]:
    """The wave on its own channel, and on all of them weighted by its field, which is cleaner."""
    page, height = found.page, 1.5 * found.heights[:, np.newaxis]
    slow = page.bands["slow"]
    base = slow[found.rows, found.samples][:, np.newaxis]
    field = shares(found)
    weights = field / (page.levels["sharp"] + np.median(page.levels["sharp"])) ** 2
    weights /= np.sum(weights * field, axis=1, keepdims=True)
    near = page.traces[:, found.samples[:, np.newaxis] + NEAR] - slow[:, found.samples, np.newaxis]
    return [
        squeeze((found.around(page.traces, NEAR) - base) / height),
        squeeze(np.einsum("nc,cnk->nk", weights, near) / height),
        squeeze(found.around(slow, FAR) / height),
    ]


def _size(found: Candidates) -> list[Singles]:
    """The height in each band, against the channel's background and that of the whole head."""
    page, height = found.page, np.abs(found.heights)
    parts = []
    for name, band in page.bands.items():
        own, shared = page.levels[name][found.rows], float(np.median(page.levels[name]))
        peak = np.abs(found.around(band, np.arange(-3, 4))).max(axis=1)
        parts += [_ratio(peak, 3 * own), _ratio(peak, 3 * shared), _ratio(peak, height)]
        parts.append(_ratio(own, page.levels["sharp"][found.rows]))
    ordered = np.sort(np.abs(page.bands["sharp"][:, ::2]), axis=1)[:, ::-1]
    counts = page.usable[:, ::2].sum(axis=1)[found.rows]
    for share in (0.002, 0.02):
        parts.append(_ratio(height, ordered[found.rows, (share * counts).astype(np.intp)]))
    rarity = [_rarity(found, name) for name in ("sharp", "crisp")]
    return [*parts, *rarity, _ratio(height, 30.0), np.copysign(np.float32(0.5), found.heights)]


def _rarity(found: Candidates, band: str) -> Singles:
    """The field's Mahalanobis length: rhythms keep to a few fields, and a spike brings its own."""
    page = found.page
    scaled = page.bands[band] / page.levels[band][:, np.newaxis]
    sample = scaled[:, ::2].clip(-3, 3)
    covariance = sample @ sample.T / (page.usable.any(axis=0).sum() / 2)
    inverse = np.linalg.inv(covariance + 0.1 * np.eye(len(sample)))
    peaks = scaled[:, found.samples]
    usual = max(float(np.sum(inverse * covariance)), TINY)
    return _ratio(np.sqrt(np.sum(peaks * (inverse @ peaks), axis=0) / usual), 1.5)


def _surroundings(found: Candidates) -> list[Singles]:
    """How busy the channel and the head are around the peak: rhythms and muscle go on."""
    page, height = found.page, np.abs(found.heights)[:, np.newaxis]
    edges = found.samples[:, np.newaxis, np.newaxis] + SURROUNDINGS
    lengths = np.diff(SURROUNDINGS).ravel()
    parts = []
    for name, usual, whole_head in (("sharp", 3, True), ("fast", 15, True), ("slow", 2, False)):
        sums = np.cumsum(page.bands[name] ** 2, axis=1, dtype=np.float64)
        power = np.maximum(sums[:, edges[..., 1]] - sums[:, edges[..., 0]], 0) / lengths
        parts.append(_ratio(usual * np.sqrt(power[found.rows, np.arange(len(found))]), height))
        if whole_head:
            parts.append(_ratio(1.5 * usual * np.sqrt(power.mean(axis=0)), height))
    return parts


def _field(found: Candidates) -> list[Singles]:
    """Whether the neighbours see it too, and whether it falls off as a brain source's would."""
    page, each = found.page, np.arange(len(found))
    field, around = squeeze(shares(found)), page.head.around[found.rows]
    others = field.copy()
    others[each, found.rows] = 0
    neighbours = np.where(around > 0, others, 0)
    ranked = np.argsort(-np.abs(neighbours), axis=1)[:, [0, min(1, len(page.channels) - 1)]]
    has_neighbours = around.any(axis=1)
    likeness = [
        has_neighbours * _likeness(found, page.bands[band], ranked[:, rank], reach)
        for band, rank, reach in (
            ("sharp", 0, 7),
            ("sharp", 1, 7),
            ("crisp", 0, 16),
            ("slow", 0, 40),
        )
    ]
    rough = np.sum((field - field @ page.head.around.T) ** 2, axis=1) / np.sum(field**2, axis=1)
    return [
        np.sum(around * others, axis=1),
        np.take_along_axis(neighbours, ranked, axis=1),
        others.max(axis=1),
        others.min(axis=1),
        2 * np.sqrt(np.mean(others**2, axis=1)),
        squeeze(rough),
        *likeness,
        np.asarray(~has_neighbours, np.float32),
        page.head.bipolar[found.rows].astype(np.float32),
        np.full(len(found), len(page.channels) < 6, np.float32),
    ]


def _likeness(found: Candidates, band: Singles, partners: Indices, reach: int) -> Singles:
    """The cosine between each peak's channel and its partner's, around the peak."""
    offsets = np.arange(-reach, reach + 1)
    own = found.around(band, offsets)
    other = band[partners[:, np.newaxis], found.samples[:, np.newaxis] + offsets]
    lengths = np.linalg.norm(own, axis=1) * np.linalg.norm(other, axis=1)
    cosine: Singles = np.sum(own * other, axis=1) / (lengths + TINY)
    return cosine


def _place(found: Candidates) -> list[Singles]:
    head = found.page.head
    return [head.place[found.rows], squeeze(shares(found)) @ head.to_sites]


def _repetition(found: Candidates) -> list[Singles]:
    """How well, and how large, the wave comes again elsewhere on the page."""
    snippets = found.page.bands["sharp"][:, found.samples[:, np.newaxis] + SNIPPET]
    flat = snippets.transpose(1, 0, 2).reshape(len(found), -1)
    lengths = np.linalg.norm(flat, axis=1) + TINY
    cosines = flat @ flat.T / np.outer(lengths, lengths)
    apart = np.abs(found.samples[:, np.newaxis] - found.samples)
    in_train = np.where((apart > 7) & (apart <= 20), cosines, 0).max(axis=1)
    in_run = np.where((apart > 32) & (apart <= 200), cosines, 0).max(axis=1)
    cosines[apart <= 32] = 0
    ranked = np.argsort(-cosines, axis=1)[:, : max(LOOK_ALIKES)]
    best = np.take_along_axis(cosines, ranked, axis=1)
    sizes = _ratio(lengths[ranked], lengths[:, np.newaxis])
    alike = [values[:, :count].mean(axis=1) for count in LOOK_ALIKES for values in (best, sizes)]
    return [*alike, in_train, in_run]


def _beams(found: Candidates) -> list[Singles]:
    return [squeeze(beams.beams(found) / np.float32(4))]
