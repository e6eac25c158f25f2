"""The most prominent wave in each 60 ms block: its shape, its size and its field.

Each measure is a ratio, squeezed into −1…+1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from detection.methods.hht.kernels import kernel

Singles = NDArray[np.float32]
Indices = NDArray[np.int64]

# Samples from the peak. The near ones show the spike, the far ones the slow waves around it.
NEAR = (-25, -19, -14, -10, -7, -4, -2, 2, 4, 7, 10, 14, 19, 25)
FAR = (-75, -55, -38, -20, 0, 20, 32, 45, 60, 78, 100)
SURROUNDINGS = ((-45, -15), (15, 45), (-125, -45), (45, 125), (-375, 375))
SHAPE = len(NEAR) + len(FAR)
SIZE = len(SURROUNDINGS) + 9
FIELD = 9
# Most discharges are surface-negative, so the negative phase wins a near tie.
NEGATIVE_BIAS = 1.25
TINY = 1e-6


@kernel
def blur(trace: Singles, width: float) -> Singles:
    """A Gaussian mean, with `width` its SD in samples. The end values are held."""
    reach = int(3 * width + 0.5)
    padded = np.empty(len(trace) + 2 * reach, np.float32)
    for i in range(len(padded)):
        padded[i] = trace[min(max(i - reach, 0), len(trace) - 1)]
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    total = weights.sum()
    blurred = np.zeros(len(trace), np.float32)
    for shift in range(len(weights)):
        weight, shifted = np.float32(weights[shift] / total), padded[shift:]
        for i in range(len(trace)):
            blurred[i] += weight * shifted[i]
    return blurred


@kernel
def find_peaks(sharp: Singles, offset: int, block: int, peaks: Indices) -> None:
    """Each block's highest turning point, or else its highest point, from sample `offset` on."""
    for index in range(len(peaks)):
        best = -1.0
        for i in range(offset + index * block, offset + (index + 1) * block):
            height = sharp[i] if sharp[i] > 0 else -NEGATIVE_BIAS * sharp[i]
            if not _turns(sharp, i):
                height *= 0.01
            if height > best:
                best, peaks[index] = height, i


@kernel
def describe_shapes(smooth: Singles, slow: Singles, peaks: Indices, out: Singles) -> None:
    """The trace around each peak, turned so that the peak points up, in units of its height."""
    last = len(smooth) - 1
    for index, peak in enumerate(peaks):
        height = smooth[peak] - slow[peak]
        scale = np.sign(height) / (abs(height) + TINY)
        for k, step in enumerate(NEAR):
            value = smooth[min(max(peak + step, 0), last)] - slow[peak]
            out[index, k] = _squeeze(value * scale)
        for k, step in enumerate(FAR):
            out[index, len(NEAR) + k] = _squeeze(slow[min(max(peak + step, 0), last)] * scale)


@kernel
def describe_sizes(
    sharp: Singles, fast: Singles, peaks: Indices, own: float, shared: float, out: Singles
) -> None:
    """Each peak against what surrounds it, and against its `own` and the `shared` background."""
    power, noise = _running_power(sharp), _running_power(fast)
    for index, peak in enumerate(peaks):
        height, row = abs(sharp[peak]), out[index]
        row[0] = _contrast(height, 4 * own)
        row[1] = _contrast(height, 4 * shared)
        row[2] = _contrast(height, _highest(sharp, peak - 15, peak + 15))
        row[3] = _contrast(height, 1.5 * _highest(sharp, peak - 50, peak - 12))
        row[4] = _contrast(height, 1.5 * _highest(sharp, peak + 15, peak + 50))
        row[5] = _contrast(height, 12 * _rms(noise, peak - 8, peak + 8))
        row[6] = _contrast(height, 25 * _rms(noise, peak - 60, peak + 60))
        row[7] = 0.5 * np.sign(sharp[peak])
        row[8] = 0.0 if _turns(sharp, peak) else -1.0
        for k, (start, stop) in enumerate(SURROUNDINGS):
            row[9 + k] = _contrast(height, 3 * _rms(power, peak + start, peak + stop))


@kernel
def describe_fields(
    sharp: Singles,
    channel: int,
    peaks: Indices,
    around: Singles,
    to_sites: Singles,
    field: Singles,
    sites: Singles,
) -> None:
    """What the other channels do at each peak, in units of its height.

    `sharp` is (channels, samples). `sites` gets the field as a map over the head.
    """
    for index, peak in enumerate(peaks):
        scale = np.sign(sharp[channel, peak]) / (abs(sharp[channel, peak]) + TINY)
        mean = first = second = highest = lowest = power = 0.0
        partner = -1
        for other in range(len(sharp)):
            share = _squeeze(sharp[other, peak] * scale)
            for site in range(sites.shape[1]):
                sites[index, site] += np.float32(share) * to_sites[other, site]
            if other == channel:
                continue
            mean += around[other] * share
            power += share * share
            highest, lowest = max(highest, share), min(lowest, share)
            if around[other] > 0 and abs(share) > abs(first):
                first, second, partner = share, first, other
            elif around[other] > 0 and abs(share) > abs(second):
                second = share
        row = field[index]
        row[0], row[1], row[2], row[3], row[4] = mean, first, second, highest, lowest
        row[5] = np.sqrt(power / len(sharp))
        row[6] = _likeness(sharp[channel], sharp[partner], peak, 12) if partner >= 0 else 0.0
        row[7] = _likeness(sharp[channel], sharp[partner], peak, 40) if partner >= 0 else 0.0
        row[8] = 0.0 if partner >= 0 else 1.0


@kernel
def _squeeze(value: float) -> float:
    return value / math.sqrt(1 + value * value)


@kernel
def _contrast(one: float, other: float) -> float:
    return (one - other) / (one + other + TINY)


@kernel
def _turns(x: Singles, i: int) -> bool:
    """Whether sample `i` is the top of a positive wave or the bottom of a negative one."""
    if i == 0 or i == len(x) - 1:
        return False
    return bool(x[i] * (x[i] - x[i - 1]) > 0 and x[i] * (x[i] - x[i + 1]) >= 0)


@kernel
def _highest(x: Singles, first: int, last: int) -> float:
    highest = np.float32(0)
    for value in x[max(first, 0) : max(last, 0)]:
        highest = max(highest, abs(value))
    return float(highest)


@kernel
def _running_power(x: Singles) -> NDArray[np.float64]:
    sums = np.zeros(len(x) + 1)
    for i in range(len(x)):
        sums[i + 1] = sums[i] + x[i] * x[i]
    return sums


@kernel
def _rms(sums: NDArray[np.float64], first: int, last: int) -> float:
    """Over these samples, moved inside the trace where they stick out."""
    count = min(last - first, len(sums) - 1)
    first = min(max(first, 0), len(sums) - 1 - count)
    return float(np.sqrt(max(sums[first + count] - sums[first], 0.0) / count))


@kernel
def _likeness(x: Singles, y: Singles, peak: int, reach: int) -> float:
    """The cosine between two traces around a peak."""
    x, y = x[max(peak - reach, 0) : peak + reach], y[max(peak - reach, 0) : peak + reach]
    xy = xx = yy = np.float32(0)
    for i in range(len(x)):
        xy, xx, yy = xy + x[i] * y[i], xx + x[i] * x[i], yy + y[i] * y[i]
    return float(xy / (np.sqrt(np.float64(xx) * yy) + TINY))
