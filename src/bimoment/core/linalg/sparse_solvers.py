"""Direct solvers for a sparse symmetric matrix, definite or not: PARDISO, else rslab, else SuperLU."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.core.elimination import Elimination
from bimoment.core.linalg.pardiso import pardiso
from bimoment.core.linalg.reduction import RepeatedReduction, reduced_upper
from bimoment.core.matrix import Matrix
from bimoment.core.threads import thread_count
from bimoment.errors import InputError
from bimoment.limits import MemoryShortError


class SingularMatrixError(ArithmeticError):
    """A factorisation met a zero pivot, or a negative one in a matrix that should be definite."""


class Backend(Protocol):
    """A solver that analyses the pattern of an upper triangle once, and factorises it for any values.

    It is made from that triangle, whether it is definite, and an order of the degrees of freedom which it may use.
    """

    name: str

    def factorize(self, upper: Sparse) -> int:
        """Factorise, and return the number of negative eigenvalues."""

    def solve(self, right: Floats) -> Floats:
        """Solve for right-hand sides (size, k)."""


class Rslab:
    """A supernodal LDLᵀ with wheels for every platform."""

    name = "rslab"

    def __init__(self, upper: Sparse, definite: bool, order: Ints) -> None:
        self._symbolic: Any = None
        self._factor: Any = None

    def factorize(self, upper: Sparse) -> int:
        import rslab

        # Left alone, it runs four threads, whatever the environment says.
        if rslab.threads() != thread_count():
            rslab.set_threads(thread_count())
        lower = sparse.csc_matrix(upper.T)
        try:
            self._symbolic = self._symbolic or rslab.analyze(lower, path="ldlt")
            self._factor = self._symbolic.factor(lower)
        except (ValueError, ArithmeticError) as error:
            raise SingularMatrixError(str(error)) from error
        return int(self._factor.inertia[1])

    def solve(self, right: Floats) -> Floats:
        return self._factor.solve_many(np.ascontiguousarray(right))


class SuperLU:
    """SciPy's solver, kept to diagonal pivots so that it acts as LDLᵀ. The last resort."""

    name = "superlu"

    def __init__(self, upper: Sparse, definite: bool, order: Ints) -> None:
        self._definite = definite
        self._factor: Any = None

    def factorize(self, upper: Sparse) -> int:
        from scipy.sparse.linalg import splu

        whole = (upper + sparse.triu(upper, 1).T).tocsc()
        self._factor = splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        return 0 if self._definite else int((self._factor.U.diagonal() < 0).sum())

    def solve(self, right: Floats) -> Floats:
        return self._factor.solve(right)


# Each back end, best first, with the name that it must be able to import.
BACKENDS: dict[str, tuple[str, Callable[[Sparse, bool, Ints], Backend]]] = {
    "pardiso": ("pymklpardiso._mkl_pardiso.PardisoSolver", pardiso),
    "rslab": ("rslab.analyze", Rslab),
    "superlu": ("scipy.sparse.linalg.splu", SuperLU),
}


def is_usable(backend: str) -> bool:
    """Whether a back end loads. A wheel may be installed and yet lack its private module, or a system library."""
    module, _, name = BACKENDS[backend][0].rpartition(".")
    try:
        return hasattr(import_module(module), name)
    except (ImportError, OSError):
        return False


def forced_solver() -> str | None:
    """The solver that the environment variable BIMOMENT_SOLVER names, for tests and comparisons."""
    name = os.environ.get("BIMOMENT_SOLVER", "").strip().lower()
    if name and name != "slices" and (name not in BACKENDS or not is_usable(name)):
        raise InputError("BIMOMENT_SOLVER", f"{name!r} is not installed. Unset it, or give slices or superlu.")
    return name or None


class SparseSolver:
    """The best usable back end.

    One for `definite` matrices factorises a single stiffness. The other kind serves a series of matrices, and analyses
    their pattern again only if a later one has new entries. `serial` counts the matrices that it has been given.

    In a series that `starts_definite`, PARDISO uses Cholesky's method, which is a quarter quicker, until that fails.
    """

    def __init__(self, definite: bool, starts_definite: bool = False) -> None:
        forced = forced_solver()
        self.name = forced if forced in BACKENDS else next(filter(is_usable, BACKENDS))
        self.serial = 0
        self._definite, self._tries_cholesky = definite, starts_definite and self.name == "pardiso"
        self._reduce = reduced_upper if definite else RepeatedReduction().upper
        self._analysed: Ints | None = None
        self._backend: Backend

    def factorize(self, matrix: Matrix, elimination: Elimination) -> int:
        """Factorise Tᵀ K T, and return the number of its negative eigenvalues."""
        upper = self.analyse(matrix, elimination)
        try:
            with _failures_told_apart():
                return self._backend.factorize(upper)
        except SingularMatrixError:
            if not self._tries_cholesky:
                raise
        self._tries_cholesky, self._analysed = False, None
        del self._backend  # so that there are never two factors in memory
        return self.factorize(matrix, elimination)

    def analyse(self, matrix: Matrix, elimination: Elimination) -> Sparse:
        """Get ready for the pattern of Tᵀ K T, and return its upper triangle."""
        self.serial += 1
        upper = self._reduce(matrix, elimination)
        if not np.isfinite(upper.data).all():
            raise SingularMatrixError("the matrix is not finite")
        if upper.indices is not self._analysed:
            upper.sort_indices()
            definite = self._definite or self._tries_cholesky
            with _failures_told_apart():
                self._backend = BACKENDS[self.name][1](upper, definite, matrix.pattern.dof_order)
            self._analysed = upper.indices
        return upper

    def solve(self, right: Floats) -> Floats:
        """Solve for right-hand sides (size, k)."""
        with _failures_told_apart():
            return self._backend.solve(right)


@contextmanager
def _failures_told_apart() -> Iterator[None]:
    """Every back end raises the same error for a zero pivot and for a lack of memory. Only its words differ."""
    try:
        yield
    except RuntimeError as error:
        if re.search("memory|alloc|overflow", str(error), re.IGNORECASE):
            raise MemoryShortError("the sparse solver ran out of memory.") from error
        raise SingularMatrixError(str(error)) from error
