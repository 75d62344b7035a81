"""Solve linear constraints C u = -c for some degrees of freedom: u = T q + u0. So the stiffness stays definite.

It is sparse Gauss-Jordan elimination. Each round takes at once all the rows whose pivots do not interfere, so the
number of rounds is about the number of rows on one section's mean motion, whatever the size of the mesh.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse

# A row that earlier rows reduce below this fraction of its size repeats them.
_REDUNDANT = 1e-9
# A pivot is at least this fraction of its row's largest entry, which bounds the growth of rounding error.
_PIVOT_THRESHOLD = 0.2
# Up to this size, rows whose pivots are known are reduced in one solve, as long as no entry grows beyond the second.
_DENSE_ENTRIES, _LARGEST_GROWTH = 400_000, 50.0


@dataclass(frozen=True, eq=False)
class Elimination:
    """transform (size, size): T. The vector q is as long as u, and T ignores its `dependent` entries.

    pivots (rows,): the degree of freedom that each row was solved for, or -1 for a row that repeats earlier ones.
    combination (dependent, rows): the combination of rows that gives each dependent degree of freedom.
    """

    transform: Sparse
    pivots: Ints
    combination: Sparse

    @property
    def dependent(self) -> Ints:
        """The numbers of the eliminated degrees of freedom."""
        return self.pivots[self.pivots >= 0]

    def correction(self, violation: Floats) -> Floats:
        """u0 (size,): a displacement that removes the violation c (rows,) of the constraints."""
        step = np.zeros(self.transform.shape[0])
        step[self.dependent] = -(self.combination @ violation)
        return step

    def multipliers(self, force: Floats) -> Floats:
        """The Lagrange multipliers λ (rows,) for which Cᵀ λ is `force` at the dependent dofs. A redundant row has 0."""
        return self.combination.T @ force[self.dependent]


def eliminate(jacobian: Sparse, lengths: Floats, previous: Elimination | None = None) -> Elimination:
    """Eliminate the rows of C. `lengths` (size,) makes the degrees of freedom comparable.

    After a `previous` elimination of the same rows, its pivots are kept while they are large enough, so that the
    matrix keeps its pattern; and the rows that it found redundant stay out.
    """
    count = jacobian.shape[0]
    columns, compact = np.unique(jacobian.indices, return_inverse=True)
    rows = sparse.csr_array(
        (jacobian.data / lengths[jacobian.indices], compact, jacobian.indptr), (count, len(columns))
    )
    largest = _row_maxima(rows)
    waiting = largest > 0 if previous is None else previous.pivots >= 0
    scale = sparse.diags_array(np.where(waiting, 1 / np.maximum(largest, 1e-300), 0), shape=(count, count)).tocsr()
    rows, combination = scale @ rows, scale
    preferred = np.full(count, -1) if previous is None else np.searchsorted(columns, previous.pivots)

    if previous is not None and len(previous.dependent) and count * len(columns) < _DENSE_ENTRIES:
        kept = np.flatnonzero(previous.pivots >= 0)
        if solved := _with_pivots(rows[kept], combination[kept], preferred[kept]):
            return _elimination(*solved, previous.pivots, columns, lengths)

    pivots = np.full(count, -1)
    while (waiting := waiting & (_row_maxima(rows) > _REDUNDANT)).any():
        chosen, pivot, value = _independent_pivots(rows, np.flatnonzero(waiting), preferred)
        # Subtract the chosen rows from every row that holds their pivots, and scale them to a pivot of one.
        take = sparse.csr_array((1 / value, (pivot, chosen)), shape=(len(columns), count))
        keep = np.ones(count)
        keep[chosen] += 1 / value
        operation = sparse.diags_array(keep).tocsr() - rows @ take
        rows, combination = operation @ rows, operation @ combination
        rows.data[np.abs(rows.data) < 1e-15] = 0
        rows.eliminate_zeros()
        pivots[chosen], waiting[chosen] = pivot, False

    kept = np.flatnonzero(pivots >= 0)
    pivots[kept] = columns[pivots[kept]]
    return _elimination(rows[kept], combination[kept], pivots, columns, lengths)


def _with_pivots(rows: Sparse, combination: Sparse, pivots: Ints) -> tuple[Sparse, Sparse] | None:
    """The rows and their combination, reduced at once on known pivots. None if those are no longer good ones."""
    try:
        inverse = np.linalg.inv(rows[:, pivots].toarray())
    except np.linalg.LinAlgError:
        return None
    reduced = inverse @ rows
    if not np.abs(reduced).max() < _LARGEST_GROWTH:
        return None
    reduced[np.abs(reduced) < 1e-14] = inverse[np.abs(inverse) < 1e-14] = 0
    return sparse.csr_array(reduced), sparse.csr_array(inverse) @ combination


def _elimination(reduced: Sparse, combination: Sparse, pivots: Ints, columns: Ints, lengths: Floats) -> Elimination:
    dependent = pivots[pivots >= 0]
    unscale = sparse.diags_array(1 / lengths[dependent], shape=(len(dependent), len(dependent)))
    return Elimination(
        _transform(reduced.tocoo(), dependent, columns, lengths), pivots, (unscale @ combination).tocsr()
    )


def _row_maxima(rows: Sparse) -> Floats:
    maxima = np.zeros(rows.shape[0])
    filled = np.flatnonzero(np.diff(rows.indptr))
    if filled.size:
        maxima[filled] = np.maximum.reduceat(np.abs(rows.data), rows.indptr[filled])
    return maxima


def _independent_pivots(rows: Sparse, waiting: Ints, preferred: Ints) -> tuple[Ints, Ints, Floats]:
    """Rows that can be eliminated together, with the column and the value of their pivots.

    A row waits for any earlier one that it interferes with, so of two supports in one place the first acts.
    """
    active = rows[waiting]
    row = np.repeat(np.arange(len(waiting)), np.diff(active.indptr))
    column, fraction = active.indices, np.abs(active.data) / _row_maxima(active)[row]
    # Markowitz's rule: the column in the fewest rows causes the least fill.
    cost = np.where(column == preferred[waiting][row], 0, np.bincount(column)[column]) - 0.5 * fraction
    best = np.lexsort((np.where(fraction >= _PIVOT_THRESHOLD, cost, np.inf), row))[active.indptr[:-1]]
    pivot = column[best]

    first_holder, first_claimant = np.full((2, rows.shape[1]), len(waiting))
    np.minimum.at(first_holder, column, row)
    np.minimum.at(first_claimant, pivot, np.arange(len(waiting)))
    earliest = np.minimum(first_holder[pivot], np.minimum.reduceat(first_claimant[column], active.indptr[:-1]))
    free = earliest == np.arange(len(waiting))
    return waiting[free], pivot[free], active.data[best][free]


def _transform(solved: Sparse, dependent: Ints, columns: Ints, lengths: Floats) -> Sparse:
    """T (size, size) from the reduced rows, each of which reads: dependent dof + Σ entry × independent dof = 0."""
    independent = np.ones(len(lengths))
    independent[dependent] = 0
    row, column = dependent[solved.row], columns[solved.col]
    entries = -solved.data * independent[column] * lengths[column] / lengths[row]
    starts = np.arange(len(lengths) + 1, dtype=np.int32)
    shape = (len(lengths), len(lengths))
    return sparse.csr_array((independent, starts[:-1], starts), shape) + sparse.csr_array(
        (entries, (row, column)), shape
    )
