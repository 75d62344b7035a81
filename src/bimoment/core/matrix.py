"""Sparse assembly. The pattern of node-by-node blocks is found once, and every matrix of a structure shares it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bimoment.arrays import Bools, Floats, Ints, Sparse
from bimoment.core.linalg.ordering import nested_dissection
from bimoment.core.state import Numbering


def block_entries(blocks: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    """The sum of dense blocks (k, i, j) at rows (k, i) and columns (k, j)."""
    block, row, column = np.nonzero(blocks)
    return sparse.csr_array((blocks[block, row, column], (rows[block, row], columns[block, column])), shape=shape)


class Pattern:
    """The sparsity pattern: the pairs of nodes (`row`, `column`) in one element, and where its blocks go."""

    def __init__(self, numbering: Numbering, points: Floats, connectivity: Sequence[Ints]) -> None:
        self.numbering, self._points = numbering, points
        keys = [nodes[:, :, None] * numbering.nodes + nodes[:, None, :] for nodes in connectivity]
        pairs, slots = np.unique(np.concatenate([key.ravel() for key in keys]), return_inverse=True)
        self.row, self.column = np.divmod(pairs, numbering.nodes)
        self._slots = np.split(slots, np.cumsum([key.size for key in keys])[:-1])

    @cached_property
    def dof_order(self) -> Ints:
        """The degrees of freedom (size,) in an order of elimination that causes little fill."""
        numbering, once = self.numbering, self.row < self.column
        nodes = nested_dissection(self._points, self.row[once], self.column[once])
        return np.append(numbering.dofs(nodes), np.arange(numbering.size - numbering.scalars, numbering.size))

    def as_blocks(self, matrices: Floats) -> Floats:
        """A view (elements, nodes, nodes, width, width) of element matrices."""
        width = self.numbering.width
        nodes = matrices.shape[-1] // width
        return matrices.reshape(-1, nodes, width, nodes, width).transpose(0, 1, 3, 2, 4)

    def assemble(self, batch: int, blocks: Floats, unique_index: Ints | None = None) -> Floats:
        """The sum (pairs, width, width) of one batch's `blocks`, which with `unique_index` are the unique elements'."""
        slots, per_element, width = self._slots[batch], blocks.shape[1] ** 2, self.numbering.width
        shape, ones = (len(self.row), len(blocks) * per_element), np.ones(len(slots))
        if unique_index is None:
            summing = sparse.csc_array((ones, slots, np.arange(len(slots) + 1)), shape=shape)
        else:
            source = (unique_index[:, None] * per_element + np.arange(per_element)).ravel()
            summing = sparse.csr_array((ones, (slots, source)), shape=shape)
        return (summing @ blocks.reshape(-1, width * width)).reshape(-1, width, width)

    def to_sparse(self, blocks: Floats, pairs: Bools | slice = slice(None)) -> Sparse:
        """The blocks of the chosen pairs of nodes, as a block-sparse matrix."""
        size = self.numbering.nodes * self.numbering.width
        starts = np.searchsorted(self.row[pairs], np.arange(self.numbering.nodes + 1))
        return sparse.bsr_array((blocks, self.column[pairs].astype(np.int32), starts.astype(np.int32)), (size, size))


@dataclass(frozen=True, eq=False)
class Matrix:
    """A symmetric matrix: the elements' `blocks` on a pattern, plus the few `extra` entries of springs and loads."""

    pattern: Pattern
    blocks: Floats
    extra: Sparse

    def plus(self, factor: float, other: "Matrix") -> "Matrix":
        """self + factor × other."""
        return Matrix(self.pattern, self.blocks + factor * other.blocks, self.extra + factor * other.extra)

    def __neg__(self) -> "Matrix":
        return Matrix(self.pattern, -self.blocks, -self.extra)

    def __matmul__(self, vectors: Floats) -> Floats:
        product = self.extra @ vectors
        size = self._elements.shape[0]
        product[:size] += self._elements @ vectors[:size]
        return product

    @cached_property
    def _elements(self) -> Sparse:
        return self.pattern.to_sparse(self.blocks)
