"""Nested dissection of a mesh by its coordinates: the order in which a sparse solver eliminates the nodes.

Each region is halved by a plane, and the nodes along the cut go last. All regions of one level are cut at once. It
gives as little fill as a graph partitioner does on thin walls, in a tenth of the time.
"""

import numpy as np

from bimoment.arrays import Floats, Ints

_SMALLEST_REGION = 6
# Three to this power still fits in an integer.
_MAX_LEVELS = 38


def nested_dissection(points: Floats, first: Ints, second: Ints) -> Ints:
    """The nodes in order, from their `points` (nodes, 3) and the pairs of them that share an element."""
    return np.argsort(separators(points, first, second, _SMALLEST_REGION), kind="stable")


def separators(points: Floats, first: Ints, second: Ints, smallest: int) -> Ints:
    """A number (nodes,) for each node's cut, or for its region of at most `smallest` nodes. Later ones have higher."""
    count = len(points)
    coordinates = np.ascontiguousarray(points.T - points.mean(axis=0)[:, None])
    # One digit for each level: 0 and 1 for the two halves, and 2 for the cut between them.
    digits, region = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.intp)
    for _ in range(_MAX_LEVELS):
        sizes = np.bincount(region)
        best: Floats = np.full(len(sizes), np.inf)
        digit = np.zeros(count, dtype=np.int8)
        for values in coordinates:
            cost, trial = _halved(values, region, sizes, first, second)
            digit = np.where((cost < best)[region], trial, digit)
            best = np.minimum(best, cost)
        # Region 0 is the whole mesh at first, and afterwards holds the nodes that have their place.
        digits = 3 * digits + digit
        goes_on = np.isfinite(best)[region] & (digit < 2)
        if not goes_on.any():
            break
        half = np.where(goes_on, 2 * region + digit + 1, 0)
        large = np.greater(np.bincount(half), smallest)
        large[0] = False
        region = (np.cumsum(large) * large)[half]
        inside = region[first] > 0
        inside &= region[second] > 0
        first, second = first[inside], second[inside]
        if not len(first):
            break
    return digits


def _halved(values: Floats, region: Ints, sizes: Ints, first: Ints, second: Ints) -> tuple[Floats, np.ndarray]:
    """Cut each region at the mean of one coordinate. Returns each cut's cost (regions,) and each node's digit."""
    offset = values - (np.bincount(region, values) / np.maximum(sizes, 1))[region]
    # Just off the mean, so that rounding does not scatter a row of nodes which lies there over both halves.
    beyond = offset > 1e-3 * (np.bincount(region, np.abs(offset)) / np.maximum(sizes, 1))[region] + 1e-12 * values.max()
    if len(sizes) > 1:
        beyond &= region > 0
    crossing = np.flatnonzero(beyond[first] != beyond[second])
    a, b = first[crossing], second[crossing]
    digit = beyond.astype(np.int8)
    digit[np.where(beyond[a], b, a)] = 2
    near, far, cut = np.bincount(3 * region + digit, minlength=3 * len(sizes)).reshape(-1, 3).T
    return np.where(near * far > 0, (cut + 1) / np.maximum(near * far, 1), np.inf), digit
