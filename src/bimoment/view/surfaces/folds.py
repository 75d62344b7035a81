"""Cut a mesh open along its folds and junctions, where stresses jump."""

import numpy as np

from bimoment.arrays import Floats, Ints

# Facets that meet at less than this stand for a curved wall.
_SMOOTH = np.cos(np.radians(25))
# A taper changes the thickness by less than this share from one cell to the next.
_STEP_IN_THICKNESS = 0.05


def shared_edges(cells: Ints) -> tuple[Ints, Ints]:
    """The sides of the cells, numbered 4 cell + corner: pairs (k, 2) that alone share an edge, and all the others."""
    start, end = cells.ravel(), np.roll(cells, -1, axis=1).ravel()
    sides = np.flatnonzero(start != end)
    edge = (np.minimum(start, end).astype(np.int64) * (int(cells.max()) + 1) + np.maximum(start, end))[sides]
    order = np.argsort(edge, kind="stable")
    first = np.flatnonzero(np.diff(edge[order], prepend=-1))
    count = np.diff(first, append=len(order))
    return sides[order[first[count == 2, None] + np.arange(2)]], sides[order[np.repeat(count != 2, count)]]


def agreeing_sense(cells: Ints, normals: Floats) -> Floats:
    """-1 for each cell whose normal is opposite to the one that most of its smooth wall has, and otherwise 1."""
    one, other = shared_edges(cells)[0].T // 4
    cosine = np.vecdot(normals[one], normals[other])
    if not (cosine < -_SMOOTH).any():
        return np.ones(len(cells))
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Each cell has a front and a back, and the faces on one side of a wall form one connected set.
    count, smooth = len(cells), np.abs(cosine) > _SMOOTH
    fronts, beside = one[smooth], (other + count * (cosine < 0))[smooth]
    links = np.append(fronts, fronts + count), np.append(beside, (beside + count) % (2 * count))
    side = connected_components(coo_array((np.ones(len(links[0])), links), (2 * count, 2 * count)), directed=False)[1]
    votes = np.bincount(side[:count], minlength=side.max() + 1) + 0.5 / (1 + np.arange(side.max() + 1))
    return np.where(votes[side[:count]] < votes[side[count:]], -1.0, 1.0)


def split_at_folds(cells: Ints, normals: Floats, thickness: Floats) -> tuple[Ints, Ints]:
    """New cells, which share points only within a smooth wall, and the old node of each new point."""
    pairs = shared_edges(cells)[0]
    one, other = pairs.T // 4
    even = np.abs(thickness[one] - thickness[other]) <= _STEP_IN_THICKNESS * thickness[one]
    pairs = pairs[even & (np.vecdot(normals[one], normals[other]) > _SMOOTH)]

    node = cells.ravel()
    ends = np.stack([pairs, pairs - pairs % 4 + (pairs + 1) % 4], axis=2)
    opposed = node[pairs[:, 0]] != node[pairs[:, 1]]
    ends[opposed, 1] = ends[opposed, 1, ::-1]
    repeated = 4 * np.flatnonzero(cells[:, 2] == cells[:, 3])
    first, second = np.append(ends[:, 0], repeated + 2), np.append(ends[:, 1], repeated + 3)

    # Corners join in a fan round their node, so the least number spreads through each fan in a few rounds.
    fan = np.arange(len(node))
    while (apart := fan[first] != fan[second]).any():
        least = np.minimum(fan[first[apart]], fan[second[apart]])
        np.minimum.at(fan, first[apart], least)
        np.minimum.at(fan, second[apart], least)
    leads = fan == np.arange(len(node))
    return (np.cumsum(leads) - 1)[fan].reshape(-1, 4), node[leads]
