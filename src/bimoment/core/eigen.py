"""The lowest positive eigenvalues λ of (K + λ G) u = 0, with a proof that none is missed.

K is definite, and G is the geometric stiffness or minus the mass. With a shift σ below the lowest eigenvalue,
A = K + σ G is definite too, and we want the largest μ = 1/(λ - σ) of -G u = μ A u. Negative eigenvalues, such as those
of a reversed bending moment, lie at the other end of that spectrum. A block Davidson iteration finds the largest μ.
By Sylvester's law the negative pivots of K + λ G count the eigenvalues below λ (the Sturm sequence check), and the
search goes on until it has them all.
"""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bimoment.arrays import Bools, Floats
from bimoment.core.linalg.solver import Factorization, factorize
from bimoment.core.linalg.sparse_solvers import SingularMatrixError, SparseSolver
from bimoment.core.matrix import Matrix
from bimoment.core.structure import Structure
from bimoment.core.threads import meanwhile, thread_count
from bimoment.errors import ConvergenceError

# On the residual of a mode. The error of its eigenvalue is the square of this, over the gap to the next.
_TOLERANCE = 1e-4
_ROUGH_TOLERANCE = 3e-2
# Eigenvalues closer than this are a repeated one to the inertia count, which has rounding error of its own.
_REPEATED = 1e-4
# On a very slender structure that error is larger. The margin grows this far while fresh vectors find nothing new.
_REPEATED_AT_WORST = 3e-3
_SPARE_VECTORS = 2
# After this many solves for each eigenvalue, a shift is the quicker way.
_SOLVES_PER_EIGENVALUE = 12
# Below this many degrees of freedom, a thread costs more than it saves.
_WORTH_A_THREAD = 5000
_MAX_ROUNDS = 25


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    """The eigenvalues (k,), ascending, and their modes (size, k)."""

    values: Floats
    modes: Floats


class Pencil:
    """K + λ G for one structure. Its sparsity is analysed once, for all shifts and counts.

    prestress: a geometric stiffness that λ does not scale, and which counts as part of K.
    """

    def __init__(self, structure: Structure, other: Matrix, prestress: Matrix | None = None) -> None:
        self.structure, self.other, self.prestress = structure, other, prestress
        self._solver = SparseSolver(definite=False)

    @cached_property
    def stiffness(self) -> Matrix:
        """The stiffness K."""
        elastic = self.structure.stiffness()
        return elastic if self.prestress is None else elastic.plus(1.0, self.prestress)

    def analyse(self) -> None:
        """Do ahead of time the part of the first factorisation that is the same for every shift."""
        # The blocks of both matrices have one pattern, so only their extra entries need adding.
        both = replace(self.stiffness, extra=self.stiffness.extra + self.other.extra)
        self._solver.analyse(both, self.structure.elimination)

    @property
    def solver_name(self) -> str:
        """The back end that factorises the pencil."""
        return self._solver.name

    def factorize(self, shift: float) -> Factorization:
        """The factorised K + shift G. This pencil's previous factorisation expires."""
        try:
            return factorize(self.stiffness.plus(shift, self.other), self.structure.elimination, self._solver)
        except SingularMatrixError:  # exactly on an eigenvalue
            shifted = self.stiffness.plus(shift * (1 + 1e-9), self.other)
            return factorize(shifted, self.structure.elimination, self._solver)


def lowest_eigenpairs(
    pencil: Pencil, count: int, limit: float, start: Factorization | None, shift: float = 0.0
) -> Eigenpairs:
    """Up to `count` eigenpairs between `shift` and `limit`. `start` is K + shift G, factorised by another solver."""
    overlaps = start is not None and pencil.structure.numbering.size > _WORTH_A_THREAD and thread_count() > 1
    with meanwhile(pencil.analyse) if overlaps else nullcontext():
        search = _Search(pencil, start or pencil.factorize(shift), shift, count + _SPARE_VECTORS)
        is_near = overlaps and search.iterate(count, limit, _ROUGH_TOLERANCE)
    if is_near and _found_while_counting(pencil, search, count, limit):
        return Eigenpairs(search.eigenvalues()[:count], search.modes(count))
    wanted, ceiling, stale, recounts = count, limit, False, 0
    for _ in range(_MAX_ROUNDS):
        if stale:
            search.factorization = pencil.factorize(search.shift)
        converged = search.iterate(wanted, limit)
        eigenvalues = search.eigenvalues()
        eigenvalues = eigenvalues[: min(wanted, np.searchsorted(eigenvalues, limit))]
        stale = start is None or search.factorization is not start

        if len(eigenvalues) < wanted:
            wanted = min(wanted, pencil.factorize(limit).negative)
        if converged and len(eigenvalues) >= wanted:
            if wanted == 0:
                return Eigenpairs(eigenvalues[:0], search.modes(0))
            eigenvalues = eigenvalues[:wanted]
            same = min(_REPEATED * 2 ** max(recounts - 2, 0), _REPEATED_AT_WORST)
            probe, recounts = _just_below_last(eigenvalues, search.shift, same), recounts + 1
            if pencil.factorize(probe).negative <= np.searchsorted(eigenvalues, probe):
                return Eigenpairs(eigenvalues, search.modes(wanted))
            search.add_random_vectors()
        elif wanted:
            ceiling = min(ceiling, eigenvalues[0]) if len(eigenvalues) else ceiling
            search, stale = _shifted(pencil, search, ceiling), False
    raise ConvergenceError("The eigenvalue search did not converge. Ask for fewer modes, or change the mesh size.")


def _found_while_counting(pencil: Pencil, search: "_Search", count: int, limit: float) -> bool:
    """Search on one core while another counts the eigenvalues below a rough bound. Returns whether they agree."""
    bounds = search.eigenvalues()[:count]
    if len(bounds) < count or bounds[-1] >= limit:
        return False
    with meanwhile(lambda: pencil.factorize(bounds[-1] * (1 + _REPEATED)).negative) as below:
        converged = search.iterate(count, limit)
    return converged and below.result() == count


def _just_below_last(eigenvalues: Floats, shift: float, same: float) -> float:
    """A value under the last eigenvalue and its repeats, clear of every eigenvalue found."""
    probe = np.inf
    for eigenvalue in eigenvalues[::-1]:
        margin = same * max(abs(eigenvalue), eigenvalue - shift)
        if eigenvalue + margin < probe < np.inf:
            break
        probe = eigenvalue - margin
    return float(probe)


def _shifted(pencil: Pencil, search: "_Search", ceiling: float) -> "_Search":
    """A search whose shift is nearer to the lowest eigenvalue, which is at most `ceiling`. That spreads a cluster."""
    shift = search.shift
    # Any nearer, and the lowest eigenvalue would swamp the others.
    if ceiling - shift > 0.02 * abs(ceiling):
        for fraction in (0.95, 0.7, *(0.3**power for power in range(1, 20))):
            factorization = pencil.factorize(shift + fraction * (ceiling - shift))
            if not factorization.negative:
                return search.restarted(factorization, shift + fraction * (ceiling - shift))
    search.factorization = pencil.factorize(shift)
    return search


class _Search:
    """A subspace V, orthonormal in A, with A V and -G V. Vectors are rows (k, size).

    New vectors are A⁻¹ of a force, so A V is known without a product with A, whose terms would largely cancel.
    """

    def __init__(
        self, pencil: Pencil, factorization: Factorization, shift: float, block: int, forces: Floats | None = None
    ) -> None:
        self.factorization, self.shift = factorization, shift
        self._pencil, self._block = pencil, block
        # Few vectors at a time take the fewest solves. A shift below zero has six equal eigenvalues to find.
        self._width = max(block // 3, 6 if shift < 0 else 2)
        self._draws = 0
        self._space = np.empty((3, max(4 * block, block + 64), pencil.structure.numbering.size))
        self._projection = np.empty((0, 0))
        self._mu, self._ritz = np.empty(0), np.empty((0, 0))
        if forces is not None:
            self._expand(forces, self._solve(forces))
        if len(self._mu) < self._width:
            self.add_random_vectors()

    def eigenvalues(self) -> Floats:
        """The Ritz values (k,), ascending: upper bounds on the lowest eigenvalues."""
        return self.shift + 1 / self._mu[self._mu > 1e-14 * np.abs(self._mu).max(initial=0)]

    def modes(self, count: int) -> Floats:
        """The Ritz vectors (size, count) of the lowest Ritz values."""
        return self._combined(0, self._ritz[:, :count]).T

    def restarted(self, factorization: Factorization, shift: float) -> "_Search":
        """A search with another shift, which starts from this one's Ritz vectors."""
        return _Search(self._pencil, factorization, shift, self._block, self._combined(2, self._ritz[:, : self._block]))

    def add_random_vectors(self) -> int:
        """Add directions that symmetry or a repeated eigenvalue may have kept out, and return their number."""
        structure = self._pencil.structure
        self._draws += 1
        noise = _noise(structure.numbering.size * self._width, self._draws).reshape(-1, self._width)
        noise /= structure.lengths[:, None]
        forces = (self._pencil.other @ (structure.elimination.transform @ noise)).T
        return self._expand(forces, self._solve(forces))

    def iterate(self, wanted: int, limit: float, tolerance: float = _TOLERANCE) -> bool:
        """Grow the subspace by the residuals of its Ritz vectors. Returns whether the wanted ones have converged."""
        settled = np.empty(0)
        for _ in range(_SOLVES_PER_EIGENVALUE * self._block // self._width):
            # A mode stays settled unless a lower eigenvalue has turned up since.
            first = _leading(np.abs(self._mu[: len(settled)] - settled) <= tolerance * np.abs(settled))
            if first == len(self._mu) and not self.add_random_vectors():
                return True
            mu, ritz = self._mu[first : first + self._width], self._ritz[:, first : first + self._width]
            forces = self._combined(2, ritz) - self._combined(1, ritz * mu)
            vectors = self._solve(forces)
            errors = np.sqrt(np.abs(np.einsum("ki,ki->k", forces, vectors)))
            open_ = errors > tolerance * np.maximum(mu, 1 / (limit - self.shift))
            before = self._mu
            if open_.any() and not self._expand(forces[open_], vectors[open_]):
                open_[:] = False  # only rounding error is left
            settled = before[: first + _leading(~open_)]
            if len(settled) >= wanted:
                return True
        return False

    def _combined(self, which: int, weights: Floats) -> Floats:
        return weights.T @ self._space[which, : len(weights)]

    def _solve(self, forces: Floats) -> Floats:
        return np.ascontiguousarray(self.factorization.solve(forces.T).T)

    def _expand(self, forces: Floats, vectors: Floats) -> int:
        """Add the part of the vectors that is new, and return its dimension."""
        if len(self._mu) + len(vectors) > self._space.shape[1]:
            self._keep_best(self._space.shape[1] // 2)
        used = len(self._mu)
        basis, basis_forces = self._space[0, :used], self._space[1, :used]
        size = np.sqrt(np.maximum(np.einsum("ki,ki->k", forces, vectors), 1e-300))[:, None]
        forces, vectors = forces / size, vectors / size
        overlap = vectors @ basis_forces.T
        forces, vectors = forces - overlap @ basis_forces, vectors - overlap @ basis
        energy, directions = np.linalg.eigh(0.5 * (vectors @ forces.T + forces @ vectors.T))
        weights = (directions[:, energy > 1e-7] / np.sqrt(energy[energy > 1e-7])).T

        end = used + len(weights)
        self._space[0, used:end], self._space[1, used:end] = weights @ vectors, weights @ forces
        self._space[2, used:end] = -(self._pencil.other @ self._space[0, used:end].T).T
        projection = np.zeros((end, end))
        projection[:used, :used] = self._projection
        projection[used:] = self._space[2, used:end] @ self._space[0, :end].T
        mu, ritz = np.linalg.eigh(projection, UPLO="L")
        self._projection, self._mu, self._ritz = projection, mu[::-1], ritz[:, ::-1]
        return end - used

    def _keep_best(self, count: int) -> None:
        for which in range(3):
            self._space[which, :count] = self._combined(which, self._ritz[:, :count])
        self._mu = self._mu[:count]
        self._projection, self._ritz = np.diag(self._mu), np.eye(count)


def _noise(count: int, seed: int) -> Floats:
    """Repeatable numbers of no pattern, from -0.5 to 0.5. It spares the import of NumPy's generators."""
    return (np.sin(np.arange(count) * 12.9898 + 78.233 * seed) * 43758.5453) % 1 - 0.5


def _leading(flags: Bools) -> int:
    """How many of the first flags are set."""
    return int(np.argmin(np.append(flags, False)))
