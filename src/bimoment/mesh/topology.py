"""How the cells of a shell mesh meet: their edges, free edges, folds and smooth walls.

Cells are (cells, 4), and a triangle repeats its last node. Nothing here depends on how the mesh lies in space.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, unit_or_zero

# Cells that meet at a larger angle than this form a fold. At a smaller one they are facets of one smooth wall.
FOLD_ANGLE = np.radians(20)
# Facets that meet at less than this angle lie in one plane, but for rounding.
_FLAT = 1e-3
# The most plates that meet on one edge, and the most edges of one wall's outline that meet at a node.
_MOST_MEETING = 8


@dataclass(frozen=True, eq=False)
class Sides:
    """The sides of cells, sorted so that those on one edge are together.

    nodes (sides, 2), in the order in which the cell runs round.  edge (sides,): ascending.
    place (sides,): 4 × its cell + the corner at which it starts.
    """

    nodes: Ints
    place: Ints
    edge: Ints

    @cached_property
    def cell(self) -> Ints:
        """The cell (sides,) of each."""
        return self.place // 4

    @cached_property
    def sharing(self) -> Ints:
        """The number of cells on each side's edge: one at a free edge, three at a T-junction."""
        return np.bincount(self.edge)[self.edge]

    def pairs(self) -> tuple[Ints, Ints]:
        """The pairs of sides on the same edge, among up to eight plates that meet there."""
        return _equal_pairs(self.edge)

    def inward(self, points: Floats, cells: Ints) -> Floats:
        """Unit vectors (sides, 3) at right angles to each side, towards the middle of its cell."""
        # `take` gathers rows several times as fast as indexing does.
        start, end = points.take(self.nodes.T, axis=0)
        along = unit_or_zero(end - start)
        across = points.take(cells.T, axis=0).mean(axis=0).take(self.cell, axis=0) - start
        return unit_or_zero(across - np.vecdot(across, along)[:, None] * along)


class Topology:
    """The folds and walls of the mesh of `points` (nodes, 3) and `cells`. Arrays (sides,) follow `sides`."""

    def __init__(self, points: Floats, cells: Ints) -> None:
        self.points, self.cells, self.sides = points, cells, sides_of(cells)

    @property
    def is_free(self) -> Bools:
        """(sides,): no other cell has the edge."""
        return self.sides.sharing == 1

    @property
    def continuation(self) -> Ints:
        """(sides,): the side across the edge in which the wall goes on smoothly, or -1. At a T, the flange has one."""
        return self._continuation[0]

    @property
    def kink(self) -> Floats:
        """(sides,): the angle by which the wall turns as it goes on across the edge, and zero where it does not."""
        return self._continuation[1]

    @property
    def is_bend(self) -> Bools:
        """(sides,): the wall goes on across the edge, but not in one plane."""
        return self.kink > _FLAT

    @property
    def is_fold(self) -> Bools:
        """(sides,): two cells meet there at more than `FOLD_ANGLE`, or more than two cells meet."""
        return (self.sides.sharing > 2) | ((self.sides.sharing == 2) & (self.continuation < 0))

    @cached_property
    def wall(self) -> Ints:
        """(cells,): the smooth wall that each cell is part of. A wall runs on through a junction."""
        goes_on = np.flatnonzero(self.continuation >= 0)
        return components(len(self.cells), self.sides.cell[goes_on], self.sides.cell[self.continuation[goes_on]])

    def orientation(self, across: Bools) -> Floats:
        """(cells,): 1 where a cell's normal is the one that most of its patch has, and -1 where it is opposite.

        A patch holds together `across` some sides (sides,), each of which has a continuation or only one neighbour.
        Neighbours agree if they run along their edge in opposite directions. In a tie the first cell decides.
        """
        sides, count = self.sides, len(self.cells)
        first, second = sides.pairs()
        joined = across[first] & ((sides.sharing[first] == 2) | (self.continuation[first] == second))
        first, second = first[joined], second[joined]
        # The fronts of the cells are numbered first and then their backs. Each face of a patch is one component.
        here, there = sides.cell[first], sides.cell[second] + count * (sides.nodes[first, 0] == sides.nodes[second, 0])
        face = components(2 * count, np.append(here, here + count), np.append(there, (there + count) % (2 * count)))
        votes = np.bincount(face[:count], minlength=face.max() + 1).astype(float)
        voted, first_cell = np.unique(face[:count], return_index=True)
        votes[voted] += 0.5 / (1 + first_cell)
        return np.where(votes[face[:count]] >= votes[face[count:]], 1.0, -1.0)

    def lines(self, chosen: Ints, owner: Ints | int = 0) -> tuple[Ints, Floats]:
        """Join the `chosen` sides (k,) of each `owner` (k,) end to end, wherever they turn by less than a fold does.

        Returns the line (k,) that each is part of, and its own length (k,).
        """
        nodes = self.sides.nodes[chosen]
        vectors = self.points[nodes[:, 1]] - self.points[nodes[:, 0]]
        leaving = (unit_or_zero(vectors)[:, None] * [[1], [-1]]).reshape(-1, 3)
        keys = (nodes + len(self.points) * np.reshape(owner, (-1, 1)).astype(np.int64)).ravel()
        order = np.argsort(keys, kind="stable")
        first, second = (order[ends] for ends in _equal_pairs(keys[order]))
        in_line = np.vecdot(leaving[first], leaving[second]) < -np.cos(FOLD_ANGLE)
        return components(len(chosen), first[in_line] // 2, second[in_line] // 2), np.linalg.norm(vectors, axis=1)

    def by_cell(self, of_sides: Bools) -> Bools:
        """Flags (sides,) as (cells, 4), where side k runs from corner k to the next. A triangle has no side 2."""
        flags = np.zeros(self.cells.shape, dtype=bool)
        flags.flat[self.sides.place] = of_sides
        return flags

    @cached_property
    def _continuation(self) -> tuple[Ints, Floats]:
        inward, (first, second) = self.sides.inward(self.points, self.cells), self.sides.pairs()
        # Opposite unit vectors sum to nothing, and those at an angle α from that to 2 sin(α/2).
        summed = inward.take(first, axis=0) + inward.take(second, axis=0)
        angle = 2 * np.arcsin(np.minimum(np.sqrt(np.vecdot(summed, summed)) / 2, 1))
        # The smoothest pair is written last, and so holds where a side has two.
        smooth = np.flatnonzero(angle <= FOLD_ANGLE * (1 + 1e-6))
        smooth = smooth[np.argsort(-angle[smooth], kind="stable")]
        pairs = np.column_stack([first[smooth], second[smooth]])
        other, kink = np.full(len(inward), -1), np.zeros(len(inward))
        other[pairs.ravel()], kink[pairs.ravel()] = pairs[:, ::-1].ravel(), np.repeat(angle[smooth], 2)
        return other, kink


def area_vectors(points: Floats, cells: Ints) -> Floats:
    """The area of each cell times its normal (cells, 3)."""
    corners = points[cells]
    return 0.5 * np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])


def sides_of(cells: Ints) -> Sides:
    """The sides of cells (cells, 4), in which a triangle repeats its last node."""
    nodes = np.stack([cells, np.roll(cells, -1, axis=1)], axis=-1).reshape(-1, 2)
    real = np.flatnonzero(nodes[:, 0] != nodes[:, 1])
    keys = edge_keys(nodes[real])
    order = np.argsort(keys, kind="stable")
    return Sides(nodes[real[order]], real[order], np.cumsum(np.diff(keys[order], prepend=-1) > 0) - 1)


def edge_keys(pairs: Ints) -> Ints:
    """One number for each pair of nodes (k, 2), whichever comes first."""
    first, second = pairs.astype(np.int64).T
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def components(count: int, first: Ints, second: Ints) -> Ints:
    """The number (count,) of the connected part that holds each item, from the links between `first` and `second`.

    It is union-find with pointer jumping. SciPy's graph module takes longer to import than a small solve does to run.
    """
    root = np.arange(count)
    while (apart := root[first] != root[second]).any():
        first, second = first[apart], second[apart]
        np.minimum.at(root, np.maximum(root[first], root[second]), np.minimum(root[first], root[second]))
        while not np.array_equal(above := root[root], root):
            root = above
    return (np.cumsum(root == np.arange(count)) - 1)[root]


def _equal_pairs(keys: Ints) -> tuple[Ints, Ints]:
    """The pairs of places in ascending `keys` that hold the same one."""
    first = [np.flatnonzero(keys[step:] == keys[:-step]) for step in range(1, _MOST_MEETING)]
    return np.concatenate(first), np.concatenate([places + step for step, places in enumerate(first, start=1)])
