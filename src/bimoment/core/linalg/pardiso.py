"""Intel's supernodal solver. Its wheel has one thread, so a large matrix is cut into two halves that run side by side.

With the separator s between the halves 1 and 2, the Schur complement is S = Kss - Ks1 K11⁻¹ K1s - Ks2 K22⁻¹ K2s. The
negative eigenvalues of K are those of K11, K22 and S together (Haynsworth).
"""

from typing import Any

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, Sparse
from bimoment.core.threads import in_parallel, thread_count

# Entries of PARDISO's iparm, counted from zero.
_GIVEN_ORDER, _OPERATIONS, _NEGATIVE, _SCHUR = 4, 18, 22, 35
# Own settings; no refinement; no perturbed pivots, which would falsify the inertia.
_SETTINGS = {0: 1, 1: 2, 7: 0, 9: 100, 10: 0, 12: 0, _OPERATIONS: -1, 20: 1}
_FACTORIZE, _FORWARD, _BACKWARD = 22, 331, 333
# No dof of a sound mesh is coupled to this many others; and a fraction of all dofs.
_DENSE_ROW, _MANY_DENSE_ROWS = 120, 0.1
# Halves pay from this many unknowns, if their separator is at most this fraction of them.
_LARGE, _THIN = 10_000, 0.03


class Pardiso:
    """The whole matrix at once. It meets `sparse_solvers.Backend`."""

    name = "pardiso"

    def __init__(self, upper: Sparse, definite: bool, order: Ints) -> None:
        # The order knows only the mesh. The dofs that a constraint couples to a whole ring go last, or if they are
        # many, as along a continuous support, PARDISO finds its own order.
        couplings = np.diff(upper.indptr) + np.bincount(upper.indices, minlength=len(order))
        is_dense = couplings[order] > _DENSE_ROW
        order = np.concatenate([order[~is_dense], order[is_dense]])
        settings = {_GIVEN_ORDER: int(is_dense.mean() < _MANY_DENSE_ROWS)}
        self._definite, self._solver = definite, _analysed(upper, definite, settings, order)

    @property
    def operations(self) -> float:
        """The floating-point operations of a factorisation."""
        return 1e6 * float(self._solver.get_iparm_value(_OPERATIONS))

    def factorize(self, upper: Sparse) -> int:
        self._solver.refactor_values(upper.data)
        return 0 if self._definite else int(self._solver.get_iparm_value(_NEGATIVE))

    def solve(self, right: Floats) -> Floats:
        return self._solver.solve(np.asfortranarray(right))


class PardisoInHalves:
    """The dofs that are `first` (size,), and the rest, on either side of those in the `separator` (size,)."""

    name = "pardiso"

    def __init__(self, upper: Sparse, definite: bool, first: Bools, separator: Bools) -> None:
        self._definite, self._separator = definite, np.flatnonzero(separator)
        self._halves = in_parallel(lambda own: _Half(upper, definite, own | separator, separator), [first, ~first])
        self._of_separator, self._source = _submatrix(upper, separator)
        self._complement: Floats = np.empty((0, 0))

    @property
    def operations(self) -> float:
        """The floating-point operations of a factorisation."""
        return sum(1e6 * float(half.solver.get_iparm_value(_OPERATIONS)) for half in self._halves)

    def factorize(self, upper: Sparse) -> int:
        (first, of_first), (second, of_second) = in_parallel(lambda half: half.factorize(upper.data), self._halves)
        self._of_separator.data = upper.data[self._source]
        own = self._of_separator.toarray()
        # Each half has all of Kss in its complement. Without it, a half with no support would be singular.
        self._complement = first + second - own - np.triu(own, 1).T
        if (negative := _negative_eigenvalues(self._complement)) and self._definite:
            raise RuntimeError("the Schur complement has a negative pivot")
        return of_first + of_second + negative

    def solve(self, right: Floats) -> Floats:
        halves, displacement = self._halves, np.empty(right.shape)
        forward = in_parallel(lambda half: half.phase(_FORWARD, right[half.dofs]), halves)
        condensed = forward[0][halves[0].at_separator] + forward[1][halves[1].at_separator] - right[self._separator]
        try:
            at_separator = np.linalg.solve(self._complement, condensed)
        except np.linalg.LinAlgError as error:
            raise RuntimeError("the Schur complement has a zero pivot") from error

        def back_substitute(k: int) -> None:
            forward[k][halves[k].at_separator] = at_separator
            displacement[halves[k].dofs] = halves[k].phase(_BACKWARD, forward[k])

        in_parallel(back_substitute, range(2))
        return displacement


class _Half:
    """The `dofs` of one half and of the separator, which has the places `at_separator` among them."""

    def __init__(self, upper: Sparse, definite: bool, own: Bools, separator: Bools) -> None:
        self.dofs, self.at_separator, self._definite = np.flatnonzero(own), np.flatnonzero(separator[own]), definite
        part, self._source = _submatrix(upper, own)
        self.solver = _analysed(part, definite, {_SCHUR: 2}, separator[own])

    def factorize(self, data: Floats) -> tuple[Floats, int]:
        """The Schur complement on the separator, and the number of negative eigenvalues of the rest."""
        self.solver.set_values(data[self._source])
        size = len(self.at_separator)
        # PARDISO writes the complement where a solution would go, so that needs room for it.
        room = np.zeros((len(self.dofs), -(-(size**2) // len(self.dofs))), order="F")
        complement = self.phase(_FACTORIZE, room).ravel("F")[: size**2].reshape(size, size)
        if self._definite:
            return complement, 0
        return complement, int(self.solver.get_iparm_value(_NEGATIVE)) - _negative_eigenvalues(complement)

    def phase(self, number: int, right: Floats) -> Floats:
        """The result (dofs, k) of one of PARDISO's phases."""
        result = np.zeros(right.shape, order="F")
        self.solver.run_phase_into(number, np.asfortranarray(right), result)
        return result


def pardiso(upper: Sparse, definite: bool, order: Ints) -> Pardiso | PardisoInHalves:
    """The solver in halves where the `order`, which is a nested dissection, has a thin separator near its middle."""
    size = upper.shape[0]
    if size < _LARGE or thread_count() == 1:
        return Pardiso(upper, definite, order)
    place = np.argsort(order)
    # For each dof, the earliest place of any that it is coupled to. No row is empty, as each has its diagonal.
    earliest = np.minimum.reduceat(place[upper.indices], upper.indptr[:-1])
    np.minimum.at(earliest, upper.indices, np.repeat(place, np.diff(upper.indptr)))
    # If the first half ended before a place, the separator would be the later dofs that are coupled to it.
    separating = np.cumsum(np.bincount(earliest, minlength=size) - 1)
    end = size // 3 + 1 + int(separating[size // 3 : 2 * size // 3].argmin())
    if not 0 < separating[end - 1] < _THIN * size:
        return Pardiso(upper, definite, order)
    return PardisoInHalves(upper, definite, place < end, (place >= end) & (earliest < end))


def _analysed(upper: Sparse, definite: bool, settings: dict[int, int], perm: Ints | Bools) -> Any:
    # The public wrapper checks the matrix row by row in Python, which takes longer than factorising it.
    from pymklpardiso._mkl_pardiso import PardisoSolver

    solver = PardisoSolver(2 if definite else -2, 0)
    for index, value in (_SETTINGS | settings).items():
        solver.set_iparm(index, value)
    solver.set_pattern(ia=upper.indptr.astype(np.int64), ja=upper.indices.astype(np.int64), n=upper.shape[0])
    solver.set_perm(perm.astype(np.int64))
    solver.set_values(upper.data)
    solver.analyze()
    return solver


def _submatrix(upper: Sparse, kept: Bools) -> tuple[Sparse, Ints]:
    """The rows and columns that are `kept` (size,), and the place of each of their entries in the whole."""
    is_kept = np.repeat(kept, np.diff(upper.indptr)) & kept[upper.indices]
    source = np.flatnonzero(is_kept)
    starts = np.searchsorted(source, np.append(upper.indptr[:-1][kept], len(is_kept)))
    columns = (np.cumsum(kept) - 1)[upper.indices[source]]
    return type(upper)((upper.data[source], columns, starts), shape=(len(starts) - 1,) * 2), source


def _negative_eigenvalues(matrix: Floats) -> int:
    """Of a dense symmetric matrix. It is scaled first, as translations and rotations differ by orders of size."""
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        if not np.isfinite(matrix).all():
            raise RuntimeError("the Schur complement is not finite") from None
        scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-300))
        return int((np.linalg.eigvalsh(matrix * scale * scale[:, None]) < 0).sum())
    return 0
