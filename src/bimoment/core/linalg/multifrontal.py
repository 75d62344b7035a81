"""Static condensation of a substructure onto its outer nodes, by the multifrontal method.

Nested dissection groups the inner nodes into separators. Each separator has a front: a dense matrix on its own nodes
and on the later nodes that they touch. It sums the elements that start there, and the Schur complements of earlier
fronts. With its own block A = L Lᵀ and X = L⁻¹ times the coupling to the rest, it hands on the complement K - Xᵀ X.
The last front is that of the outer nodes, and is the condensed stiffness.

Loads and displacements are arrays (nodes, width, k), so that all copies of the substructure take one matrix product.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.core.linalg.dense import gram, inverse_cholesky, lower_times
from bimoment.core.linalg.ordering import separators

# A region of this many nodes is one front. Smaller ones save arithmetic, but cost more in calls.
_SMALLEST_REGION = 24


class ElementMatrices(NamedTuple):
    """Elements on `nodes` (e, n), whose matrices are `unique` (d, dofs, dofs) at `unique_index` (e,)."""

    nodes: Ints
    unique: Floats
    unique_index: Ints


class Front(NamedTuple):
    """The nodes that it eliminates, the `later` ones that they touch, L⁻¹ (own, own) and X (own, later)."""

    own: Ints
    later: Ints
    inverse: Floats
    coupling: Floats


@dataclass(frozen=True, eq=False)
class Substructure:
    """The `fronts`, in their order of elimination."""

    fronts: Sequence[Front]

    def condense(self, loads: Floats) -> None:
        """Forward substitution, in place: the inner nodes get y = L⁻¹ f, and hand their loads to the outer ones."""
        for own, later, inverse, coupling in self.fronts:
            reduced = inverse @ loads[own].reshape(len(inverse), -1)
            loads[own] = reduced.reshape(-1, *loads.shape[1:])
            loads[later] -= (coupling.T @ reduced).reshape(-1, *loads.shape[1:])

    def expand(self, values: Floats) -> None:
        """Back substitution, in place: from the outer nodes' displacements and y, those of the inner nodes."""
        for own, later, inverse, coupling in reversed(self.fronts):
            reduced = values[own].reshape(len(inverse), -1) - coupling @ values[later].reshape(-1, values.shape[2])
            values[own] = (inverse.T @ reduced).reshape(-1, *values.shape[1:])


def condensed(
    batches: Sequence[ElementMatrices], outer: int, inner_points: Floats, width: int
) -> tuple[Floats, Substructure]:
    """The dense stiffness on the first `outer` nodes, and the factors of the others, at `inner_points` (k, 3)."""
    inner = len(inner_points)
    order, starts = _elimination_order(batches, outer, inner_points)
    rank = np.argsort(order)
    # An element enters the front of its first node. The outer nodes are the last front.
    front_of = np.minimum(np.searchsorted(starts, np.arange(len(order)), "right") - 1, len(starts) - 1)
    entering = []
    for batch in batches:
        front = front_of[rank[batch.nodes].min(axis=1)]
        by_front = np.argsort(front, kind="stable")
        entering.append(np.split(by_front, np.searchsorted(front[by_front], np.arange(1, len(starts)))))

    complements: list[list[tuple[Ints, Floats]]] = [[] for _ in starts]
    fronts = []
    for number, (start, end) in enumerate(pairwise([*starts, len(order)])):
        elements = [
            batch._replace(nodes=rank[batch.nodes[own[number]]], unique_index=batch.unique_index[own[number]])
            for batch, own in zip(batches, entering, strict=True)
            if len(own[number])
        ]
        touched = [one.nodes.ravel() for one in elements] + [nodes for nodes, _ in complements[number]]
        nodes = np.unique(np.concatenate([np.arange(start, end), *touched]))
        matrix = _summed(nodes, elements, complements[number], width)
        complements[number] = []
        if start < inner:
            size, later = width * (end - start), nodes[end - start :]
            inverse = inverse_cholesky(matrix[:size, :size])
            coupling = lower_times(inverse, matrix[:size, size:])
            fronts.append(Front(order[start:end], order[later], inverse, coupling))
            if len(later):
                complement = gram(coupling)
                complements[front_of[later[0]]].append(
                    (later, np.subtract(matrix[size:, size:], complement, complement))
                )
    return matrix, Substructure(fronts)


def _elimination_order(batches: Sequence[ElementMatrices], outer: int, inner_points: Floats) -> tuple[Ints, Ints]:
    """All nodes in order, the outer ones last, and the place at which each front starts."""
    if not len(inner_points):
        return np.arange(outer), np.zeros(1, dtype=np.intp)
    pairs = np.hstack([one.nodes.T[np.array(np.triu_indices(one.nodes.shape[1], 1))].reshape(2, -1) for one in batches])
    first, second = pairs[:, pairs.min(axis=0) >= outer] - outer
    separator = separators(inner_points, first, second, _SMALLEST_REGION)
    order = np.argsort(separator, kind="stable")
    starts = np.flatnonzero(np.diff(separator[order], prepend=-1, append=-1))
    return np.append(outer + order, np.arange(outer)), starts


def _summed(
    nodes: Ints, elements: Sequence[ElementMatrices], complements: Sequence[tuple[Ints, Floats]], width: int
) -> Floats:
    """The dense sum, on the ascending `nodes`, of element matrices and of Schur complements on their own nodes."""
    size = width * len(nodes)
    sums: list[Floats] = []
    for batch in elements:
        dofs = (width * np.searchsorted(nodes, batch.nodes)[..., None] + np.arange(width)).reshape(len(batch.nodes), -1)
        places = (dofs[:, :, None] * size + dofs[:, None, :]).ravel()
        summed = np.bincount(places, batch.unique[batch.unique_index].ravel(), size**2)
        sums.append(np.asarray(summed, dtype=float).reshape(size, size))
    matrix = sum(sums[1:], sums[0]) if sums else np.zeros((size, size))
    for own, complement in complements:
        # Its nodes fall into a few unbroken runs of the front's, so each pair of runs is one block.
        place = np.searchsorted(nodes, own)
        breaks = np.flatnonzero(np.diff(place, prepend=-2, append=-2) != 1)
        runs = [
            (slice(width * first, width * last), slice(width * at, width * (at + last - first)))
            for (first, last), at in zip(pairwise(breaks.tolist()), place[breaks[:-1]].tolist(), strict=True)
        ]
        for rows, target_rows in runs:
            for columns, target_columns in runs:
                matrix[target_rows, target_columns] += complement[rows, columns]
    return matrix
