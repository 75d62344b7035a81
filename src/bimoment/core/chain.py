"""A structure as a chain: rings of nodes, each joined only to the next by one slice of elements.

A slice may have inner nodes, as the panel round an opening and the plate of a stiffener do. The slice solver condenses
equal slices once, so this module finds which are equal: those with the same unique elements, connected in the same way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.core.elements import Elements

# Places are compared to about eight digits. The factor is irrational so that no round number falls on a tie.
_DIGITS = np.pi * 1e7


class Slice(NamedTuple):
    """One kind of slice, which first occurs at the `place`.

    elements: for each batch, its elements in that first slice.
    nodes: their nodes (elements, nodes), numbered through the ring behind, the ring ahead and then the inner nodes.
    inner (copies, count): the inner nodes of every slice of this kind.
    """

    place: int
    elements: Sequence[Ints | slice]
    nodes: Sequence[Ints]
    inner: Ints


@dataclass(frozen=True, eq=False)
class Chain:
    """rings: the nodes of each. Only those may have constraints.

    attached: by ring, the further degrees of freedom that constraints couple to it, such as its master node's.
    slice_of: for each batch, the slice of each element. Without it there are no inner nodes: the elements are one
    batch, in slice order, each starts on the ring behind it, and slices whose first elements are equal are equal.
    """

    rings: Sequence[Ints] | Ints
    attached: Mapping[int, Ints]
    slice_of: Sequence[Ints] | None = None

    @classmethod
    def at_planes(
        cls, planes: Floats, points: Floats, batches: Sequence[Elements], held: Ints, attached: Mapping[int, Ints]
    ) -> "Chain":
        """The chain of a mesh at `points` (nodes, 3), none of whose elements crosses the ascending `planes` of x.

        A plate within a plane belongs to the slice ahead. Any `held` node, which has a constraint, joins a ring.
        """
        x, last = points[:, 0], len(planes) - 1
        behind = np.searchsorted(planes, x, "right") - 1
        is_on_plane, in_ring, slice_of = x == planes[behind], np.zeros(len(x), dtype=bool), []
        for batch in batches:
            corners = x[batch.nodes]
            in_ring[batch.nodes[np.ptp(corners, axis=1) > 0]] = True
            slice_of.append(np.minimum(behind[batch.nodes].min(axis=1), last - 1))
        in_ring &= is_on_plane
        in_ring[held] = True
        nodes = np.flatnonzero(in_ring)
        nodes = nodes[_in_order(points[nodes], behind[nodes], planes)]
        return cls(np.split(nodes, np.searchsorted(behind[nodes], np.arange(1, last + 1))), attached, slice_of)

    @cached_property
    def sizes(self) -> Ints:
        """The number of nodes in each ring."""
        return np.fromiter(map(len, self.rings), np.intp)

    @cached_property
    def nodes(self) -> Ints:
        """The nodes (rings, most nodes) of the rings. A smaller ring is filled up with its first node."""
        if isinstance(self.rings, np.ndarray):
            return self.rings
        nodes = np.repeat([[ring[0]] for ring in self.rings], self.sizes.max(), axis=1)
        nodes[np.arange(nodes.shape[1]) < self.sizes[:, None]] = np.concatenate(self.rings)
        return nodes

    def ring_of_node(self, node_count: int) -> Ints:
        """The ring (nodes,) of each node. It is -1 for an inner node, and for one that is only attached."""
        ring = np.full(node_count, -1)
        ring[self.nodes] = np.arange(len(self.nodes))[:, None]
        return ring

    def slices(self, points: Floats, batches: Sequence[Elements]) -> tuple[Ints, list[Slice]]:
        """The kind (slices,) of each slice, and those kinds."""
        return (
            self._plain_slices(len(points), batches[0]) if self.slice_of is None else self._any_slices(points, batches)
        )

    def _plain_slices(self, node_count: int, batch: Elements) -> tuple[Ints, list[Slice]]:
        starts = np.searchsorted(self.ring_of_node(node_count)[batch.nodes[:, 0]], np.arange(len(self.nodes)))
        _, places, kinds = np.unique(batch.unique_index[starts[:-1]], return_index=True, return_inverse=True)
        slices = []
        for place, copies in zip(places.tolist(), np.bincount(kinds).tolist(), strict=True):
            part, both = slice(*starts[place : place + 2]), np.concatenate(self.rings[place : place + 2])
            order = np.argsort(both)
            nodes = order[np.searchsorted(both[order], batch.nodes[part])]
            slices.append(Slice(place, [part], [nodes], np.empty((copies, 0), dtype=np.intp)))
        return kinds, slices

    def _any_slices(self, points: Floats, batches: Sequence[Elements]) -> tuple[Ints, list[Slice]]:
        assert self.slice_of is not None
        ring, count = self.ring_of_node(len(points)), len(self.nodes) - 1
        owner = np.full(len(points), -1)
        for batch, slices in zip(batches, self.slice_of, strict=True):
            owner[batch.nodes] = slices[:, None]
        inner = np.flatnonzero((ring < 0) & (owner >= 0))
        inner = inner[_in_order(points[inner], owner[inner], points[self.nodes[:, 0], 0])]
        starts = np.searchsorted(owner[inner], np.arange(count + 1))

        number = np.zeros(len(points), dtype=np.intp)
        number[np.concatenate(self.rings)] = np.nonzero(np.arange(self.nodes.shape[1]) < self.sizes[:, None])[1]
        number[inner] = np.arange(len(inner)) + (self.sizes[:-1] + self.sizes[1:] - starts[:-1])[owner[inner]]
        tables = []
        for batch, slices in zip(batches, self.slice_of, strict=True):
            nodes = number[batch.nodes] + self.sizes[slices, None] * (ring[batch.nodes] > slices[:, None])
            order = np.lexsort((*nodes.T[:2], slices))
            rows = np.column_stack([order, batch.unique_index[order], nodes[order]])
            tables.append(np.split(rows, np.searchsorted(slices[order], np.arange(1, count))))

        places: dict[tuple, list[int]] = {}
        for place, own in enumerate(zip(*tables, strict=True)):
            key = (*self.sizes[place : place + 2], *(rows[:, 1:].tobytes() for rows in own))
            places.setdefault(key, []).append(place)
        kinds, found = np.empty(count, dtype=np.intp), []
        for kind, copies in enumerate(places.values()):
            kinds[copies], first = kind, [table[copies[0]] for table in tables]
            of_copies = inner[starts[copies, None] + np.arange(starts[copies[0] + 1] - starts[copies[0]])]
            found.append(Slice(copies[0], [rows[:, 0] for rows in first], [rows[:, 2:] for rows in first], of_copies))
        return kinds, found


def _in_order(points: Floats, group: Ints, origins: Floats) -> Ints:
    """The order of points (k, 3) by group, and then by their place from its origin on x. Copies get the same order."""
    shifted = points - np.outer(origins[group], [1, 0, 0])
    rounded = np.rint(shifted * (_DIGITS / max(np.abs(shifted).max(initial=0), 1e-300)))
    return np.lexsort((*rounded.T[::-1], group))
