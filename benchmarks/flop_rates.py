"""How fast our factorisation runs, and how fast the processor multiplies dense matrices, in GFLOP/s."""

from collections.abc import Callable
from timeit import repeat

import numpy as np
from measuring import THREADS
from threadpoolctl import threadpool_limits

from bimoment import Job
from bimoment.core.linalg.pardiso import pardiso
from bimoment.core.linalg.reduction import reduced_upper
from bimoment.core.linalg.slices import SliceSolver
from bimoment.shell.discretisation import discretise


def dense_rate(size: int = 2000) -> float:
    """Of a product of two square matrices."""
    matrix, other = np.random.default_rng(0).random((2, size, size))
    return _rate(2 * size**3, lambda: matrix @ other, 5)


def factorisation_rate(job: Job, solver: str) -> float | None:
    """Of the elastic stiffness, without assembly and ordering. None for a solver that counts no operations."""
    structure = discretise(job.shell).structure
    if solver == "slices":
        # A solver keeps its factors, so each run needs its own.
        planned = [SliceSolver(structure) for _ in range(2)]
        return _rate(planned[0].flops, lambda: planned.pop().factorize(), 2)
    if solver != "pardiso":
        return None
    stiffness = structure.stiffness()
    upper = reduced_upper(stiffness, structure.elimination)
    upper.sort_indices()
    backend = pardiso(upper, job.analysis.type != "nonlinear", stiffness.pattern.dof_order)
    backend.factorize(upper)
    return _rate(backend.operations, lambda: backend.factorize(upper), 2)


def _rate(operations: float, work: Callable[[], object], repeats: int) -> float:
    with threadpool_limits(THREADS):
        return operations / min(repeat(work, number=1, repeat=repeats)) / 1e9
