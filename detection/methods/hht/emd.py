"""Empirical mode decomposition, with the modes of PyEMD's `EMD(FIXE=10).emd(x, max_imf=6)`.

The ends are mirrored by the rule of Rilling, Flandrin and Gonçalvès (2003), and the envelopes are
not-a-knot cubic splines. One case differs: where the first two samples are equal, PyEMD looks
at the last two to decide whether they are an extremum, and here they never are.
"""

import numpy as np
from numba import uint64
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from detection.methods.hht.kernels import exact_kernel
from detection.methods.hht.vectors import LANES, WORD, steps, write_cubic
from portal.eeg.signals import Floats

MODES = 6
SIFTS = 10
MIRRORED = 2
# PyEMD stops when less than this is left. Both are absolute, so the signal must be in µV.
LEAST_RANGE = 0.001
LEAST_SUM = 0.005

Indices = NDArray[np.int64]


def decompose(trace: Floats, engine: str = "numba") -> Floats:
    """The modes of a finite trace, fastest first and without the residue: (0 to 6, samples)."""
    if not np.isfinite(trace).all():
        raise ValueError("trace must be finite: decompose each stretch between gaps alone")
    trace = np.ascontiguousarray(trace, np.float64)
    if engine == "numba":
        return _decompose(trace)
    from PyEMD import EMD

    reference = EMD(FIXE=SIFTS)
    reference.emd(trace, max_imf=MODES)
    modes: Floats = reference.imfs
    return modes


@exact_kernel
def _decompose(trace: Floats) -> Floats:
    count = len(trace)
    modes = np.empty((MODES, count))
    left = trace.copy()
    mode, upper, lower = np.zeros(count + WORD), np.zeros(count + WORD), np.zeros(count + WORD)
    turns = np.empty((2, count), np.int64)
    work = np.empty((5, count + 2 * MIRRORED))
    for index in range(MODES):
        for i in range(count):
            mode[i] = left[i]
        for _ in range(SIFTS):
            if not _sift(mode, count, turns, work, upper, lower):
                return modes[:index]
        for i in range(count):
            modes[index, i] = mode[i]
            left[i] -= mode[i]
        if _is_spent(left):
            return modes[: index + 1]
    return modes


@exact_kernel
def _is_spent(left: Floats) -> bool:
    low, high, total = left[0], left[0], 0.0
    for value in left:
        low, high, total = min(low, value), max(high, value), total + abs(value)
        if high - low >= LEAST_RANGE and total >= LEAST_SUM:
            return False
    return True


@exact_kernel
def _sift(
    mode: Floats, count: int, turns: Indices, work: Floats, upper: Floats, lower: Floats
) -> bool:
    """Take the mean of the envelopes off `mode`, unless it has too few extrema to have any."""
    peaks, troughs = _extrema(mode, count, turns[0], turns[1])
    if len(peaks) + len(troughs) < 3 or len(peaks) == 0 or len(troughs) == 0:
        return False
    before = _mirror(mode, 0, peaks, troughs)
    after = _mirror(mode, count - 1, peaks[::-1], troughs[::-1])
    _spline(work, _knots(mode, peaks, before[0], after[0], work), upper, count)
    _spline(work, _knots(mode, troughs, before[1], after[1], work), lower, count)
    for i in range(count):
        mode[i] -= 0.5 * (upper[i] + lower[i])
    return True


@exact_kernel
def _extrema(x: Floats, count: int, peaks: Indices, troughs: Indices) -> tuple[Indices, Indices]:
    """Compares 64 samples at a time, and visits only those where the direction changes."""
    highs = lows = 0
    carry = np.int64(x[1] > x[0])
    for first in range(0, count - 1, WORD):
        rises, level = steps(x, first)
        inside = -1 if count - 1 - first >= WORD else (1 << (count - 1 - first)) - 1
        if level & inside:
            return _extrema_with_plateaus(x, count, peaks, troughs)
        rose = (rises << 1) | carry
        carry = (rises >> (WORD - 1)) & 1
        highs = _list_bits(rose & ~rises & inside, first, peaks, highs)
        lows = _list_bits(~rose & rises & inside, first, troughs, lows)
    return peaks[:highs], troughs[:lows]


@exact_kernel
def _list_bits(word: int, first: int, found: Indices, count: int) -> int:
    while word:
        found[uint64(count)] = first + trailing_zeros(word)
        count += 1
        word &= word - 1
    return count


@exact_kernel
def _extrema_with_plateaus(
    x: Floats, count: int, peaks: Indices, troughs: Indices
) -> tuple[Indices, Indices]:
    """A level top or bottom counts once, at its middle, unless it touches the first samples."""
    highs = lows = 0
    start = 0
    for stop in range(count - 1):
        if x[stop + 1] == x[stop]:
            continue
        if start > (stop > start):
            middle = int(np.rint((start + stop) / 2))
            if x[start - 1] < x[start] > x[stop + 1]:
                peaks[highs] = middle
                highs += 1
            elif x[start - 1] > x[start] < x[stop + 1]:
                troughs[lows] = middle
                lows += 1
        start = stop + 1
    return peaks[:highs], troughs[:lows]


Mirror = tuple[int, int, int]
"""An axis, and the two samples to reflect in it, the nearer first. They may be the same one."""


@exact_kernel
def _mirror(x: Floats, end: int, peaks: Indices, troughs: Indices) -> tuple[Mirror, Mirror]:
    """How each envelope goes on past sample `end`. The extrema are listed from that end."""
    peak_first = abs(peaks[0] - end) < abs(troughs[0] - end)
    lead, other = (peaks, troughs) if peak_first else (troughs, peaks)
    other_far = other[min(1, len(other) - 1)]
    leading = (end, lead[0], lead[min(1, len(lead) - 1)])
    following = (end, end, other[0])
    if x[end] > x[other[0]] if peak_first else x[end] < x[other[0]]:
        axis, lead_far = lead[0], lead[min(2, len(lead) - 1)]
        following = (end, other[0], other_far)
        if min(abs(lead_far - axis), abs(other_far - axis)) >= abs(end - axis):
            leading, following = (axis, leading[2], lead_far), (axis, other[0], other_far)
    return (leading, following) if peak_first else (following, leading)


@exact_kernel
def _knots(x: Floats, extrema: Indices, before: Mirror, after: Mirror, work: Floats) -> int:
    """Put an envelope's times and values in the first two rows of `work`, and count them."""
    times, values = work[0], work[1]
    count = 0
    for sample in (before[2], before[1]):
        if count == 0 or sample != before[2]:
            times[count], values[count] = 2 * before[0] - sample, x[sample]
            count += 1
    for i in range(len(extrema)):
        times[uint64(count + i)], values[uint64(count + i)] = extrema[i], x[uint64(extrema[i])]
    count += len(extrema)
    for sample in (after[1], after[2]):
        if 2 * after[0] - sample != times[count - 1]:
            times[count], values[count] = 2 * after[0] - sample, x[sample]
            count += 1
    return count


@exact_kernel
def _spline(work: Floats, knots: int, out: Floats, count: int) -> None:
    """Each piece may write a few samples too many, which the next one overwrites."""
    times, values, chords, slopes = work[0], work[1], work[2], work[3]
    for i in range(knots - 1):
        chords[i] = (values[i + 1] - values[i]) / (times[i + 1] - times[i])
    _solve_slopes(times, chords, knots, slopes, work[4])
    for i in range(knots - 1):
        inverse = 1 / (times[i + 1] - times[i])
        bend = (slopes[i] + slopes[i + 1] - 2 * chords[i]) * inverse
        terms = (bend * inverse, (chords[i] - slopes[i]) * inverse - bend, slopes[i], values[i])
        first, last = max(int(times[i]), 0), min(int(times[i + 1]), count - 1)
        while first <= last:
            write_cubic(out, first, first - times[i], terms)
            first += LANES


@exact_kernel
def _solve_slopes(t: Floats, chords: Floats, knots: int, slopes: Floats, ratios: Floats) -> None:
    """The tridiagonal system for the slope at each knot. Three knots get natural ends."""
    last = knots - 1
    own, next_, right = _end_row(t[1] - t[0], t[2] - t[1], chords[0], chords[1], knots)
    ratio, slope = next_ / own, right / own
    ratios[0], slopes[0] = ratio, slope
    # The pivots are quotients of successive minors, which keeps division out of the recurrence.
    minor, crossed = own, next_
    for i in range(last - 1):
        back, ahead = t[i + 1] - t[i], t[i + 2] - t[i + 1]
        grown = 2 * (back + ahead) * minor - ahead * crossed
        inverse = minor / grown
        minor, crossed = grown, back * minor
        if minor > 1e200:
            minor, crossed = minor * 1e-200, crossed * 1e-200
        ratio = back * inverse
        slope = 3 * (ahead * chords[i] + back * chords[i + 1]) * inverse - ahead * inverse * slope
        ratios[i + 1], slopes[i + 1] = ratio, slope
    outer, inner = t[last] - t[last - 1], t[last - 1] - t[last - 2]
    own, next_, right = _end_row(outer, inner, chords[last - 1], chords[last - 2], knots)
    slope = (right - next_ * slope) / (own - next_ * ratio)
    slopes[last] = slope
    for i in range(last - 1, -1, -1):
        slope = slopes[uint64(i)] - ratios[uint64(i)] * slope
        slopes[uint64(i)] = slope


@exact_kernel
def _end_row(
    outer: float, inner: float, outer_chord: float, inner_chord: float, knots: int
) -> tuple[float, float, float]:
    """The factors of an end knot's slope and of its neighbour's, and what they sum to."""
    if knots == 3:
        return 2.0, 1.0, 3 * outer_chord
    both = outer + inner
    return inner, both, ((outer + 2 * both) * inner * outer_chord + outer**2 * inner_chord) / both
