"""The upper triangle of Tᵀ K T in the form that sparse solvers take, with a one for each dependent dof.

T is the identity except at the few constrained nodes, so only their blocks go through the product. The rest are copied.
"""

import numpy as np
from scipy import sparse

from bimoment.arrays import Bools, Ints, Sparse
from bimoment.core.elimination import Elimination
from bimoment.core.matrix import Matrix, Pattern


def reduced_upper(matrix: Matrix, elimination: Elimination) -> Sparse:
    """The upper triangle (size, size) of Tᵀ K T, for a matrix that is factorised once.

    It drops zeros, so a flat wall's membrane and plate stay uncoupled.
    """
    touched = _touched(matrix.pattern, elimination)
    return _plain_part(matrix.pattern, matrix.blocks, touched) + _constrained_part(matrix, elimination, touched).tocsr()


class RepeatedReduction:
    """Reduces a series of matrices. They all get one pattern, of whole blocks, which is worked out only once."""

    def __init__(self) -> None:
        self._touched: Bools = np.empty(0, dtype=bool)
        self._pattern: Sparse = None
        # Where each entry of the pattern comes from in the blocks; and the entries of the constrained part.
        self._source = self._keys = self._places = self._without_source = np.empty(0, dtype=np.intp)
        # The entries that the last constrained part had, which the next mostly has too.
        self._last_keys = self._last_places = self._keys

    def upper(self, matrix: Matrix, elimination: Elimination) -> Sparse:
        """The upper triangle of Tᵀ K T. It has the previous one's index arrays, unless the pattern had to grow."""
        touched, size = _touched(matrix.pattern, elimination), matrix.extra.shape[0]
        constrained = _constrained_part(matrix, elimination, touched)
        keys = constrained.row.astype(np.int64) * size + constrained.col
        is_touched_alike = np.array_equal(touched, self._touched)
        if not (is_touched_alike and np.array_equal(keys, self._last_keys)):
            place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
            if not (is_touched_alike and np.array_equal(self._keys[place], keys)):
                self._lay_out(matrix.pattern, touched, np.concatenate([self._keys, keys]))
                place = np.searchsorted(self._keys, keys)
            self._last_keys, self._last_places = keys, self._places[place]
        data = matrix.blocks.ravel().take(self._source)
        data[self._without_source] = 0
        data[self._last_places] += constrained.data
        upper = sparse.csr_array(self._pattern.shape)
        upper.data, upper.indices, upper.indptr = data, self._pattern.indices, self._pattern.indptr
        return upper

    def _lay_out(self, pattern: Pattern, touched: Bools, keys: Ints) -> None:
        size, width = pattern.numbering.size, pattern.numbering.width
        first, second = np.divmod(_distinct(keys // size // width * size + keys % size // width), size)
        within = np.arange(width)
        row, column = np.broadcast_arrays(
            (width * first)[:, None, None] + within[:, None], (width * second)[:, None, None] + within
        )
        kept = (row <= column) & (column < size)
        # The diagonal's entry also keeps the list from being empty.
        self._keys = _distinct(np.append(row[kept] * size + column[kept], 0))
        # Number the entries of the blocks 2, 4, 6, ..., and send the numbers the way that the values will go. The
        # constrained part makes its entries odd. Short integers save fresh memory, which costs more than the work.
        end = 2 * len(pattern.row) * width**2 + 2
        short = np.int32 if end < 2**31 else np.int64
        rows, columns = (index.astype(short) for index in np.divmod(self._keys, size))
        marks = sparse.csr_array((np.ones(len(self._keys), short), (rows, columns)), shape=(size, size))
        numbers: np.ndarray = np.arange(2, end, 2, dtype=short).reshape(-1, width, width)
        self._pattern = _plain_part(pattern, numbers, touched) + marks
        self._pattern.sort_indices()
        numbers, self._pattern.data = self._pattern.data, self._pattern.data.astype(bool)
        self._touched, self._places = touched, np.flatnonzero((numbers & 1).astype(bool))
        self._without_source = self._places[numbers[self._places] == 1]
        self._source = ((numbers >> 1) - 1).astype(np.intp)


def _distinct(keys: Ints) -> Ints:
    """As `np.unique`, which hashes, and is ten times slower on millions of keys that are nearly in order."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def _touched(pattern: Pattern, elimination: Elimination) -> Bools:
    """Whether each block (pairs,) belongs to a node with a dependent degree of freedom."""
    numbering = pattern.numbering
    constrained = np.zeros(numbering.nodes + numbering.scalars, dtype=bool)
    constrained[elimination.dependent // numbering.width] = True
    return constrained[pattern.row] | constrained[pattern.column]


def _plain_part(pattern: Pattern, blocks: np.ndarray, touched: Bools) -> Sparse:
    plain = ~touched & (pattern.row <= pattern.column)
    blocks, own = blocks[plain], (pattern.row == pattern.column)[plain]
    blocks[own] *= np.triu(np.ones(blocks.shape[1:], blocks.dtype))
    return _full_size(pattern, pattern.to_sparse(blocks, plain))


def _constrained_part(matrix: Matrix, elimination: Elimination, touched: Bools) -> Sparse:
    """The upper triangle, as coordinates, of the blocks that are `touched` and of the `extra` entries."""
    transform, dependent = elimination.transform, elimination.dependent
    near = _full_size(matrix.pattern, matrix.pattern.to_sparse(matrix.blocks[touched], touched)) + matrix.extra
    whole = (transform.T.tocsr() @ (near @ transform)).tocoo()
    upper = np.flatnonzero(whole.row <= whole.col)
    places = tuple(np.append(index[upper], dependent.astype(index.dtype)) for index in (whole.row, whole.col))
    return sparse.coo_array((np.append(whole.data[upper], np.ones(len(dependent))), places), shape=whole.shape)


def _full_size(pattern: Pattern, of_nodes: Sparse) -> Sparse:
    matrix = of_nodes.tocsr()
    matrix.resize((pattern.numbering.size,) * 2)
    return matrix
