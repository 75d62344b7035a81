"""The assembled matrices of a model, for work with other solvers."""

from functools import cached_property

import numpy as np
from scipy import sparse

from bimoment.analysis.chosen_case import acting_model
from bimoment.analysis.shared_steps import Stopwatch, checked_model, discretised, first_order
from bimoment.arrays import Floats, Ints, read_only
from bimoment.beam.model import BeamModel
from bimoment.core.matrix import Matrix
from bimoment.errors import InputError
from bimoment.shell.model import ShellModel


class Matrices:
    """The sparse matrices (size, size) of a shell or a beam in its imperfect shape. Each is formed when first read.

    Rigid supports and couplings are not in them. With the `transform` T, the linear problem is Tᵀ K T q = Tᵀ f and
    u = T q; buckling is Tᵀ (K + λ Kg) T q = 0; and vibration is Tᵀ (K - ω² M) T q = 0.
    For a mesh with an `axis`, the points and the degrees of freedom are in the member's axes.
    Where the loads have cases, they are those of the member's `case`, at its `offset`.
    """

    def __init__(self, model: ShellModel | BeamModel) -> None:
        self._model = acting_model(checked_model(model))
        self._discretisation = discretised(self._model, Stopwatch())
        self._structure = self._discretisation.structure

    @cached_property
    def points(self) -> Floats:
        """The nodes (nodes, 3). A shell's are those of `shell_mesh`, and then the master nodes of its couplings."""
        return read_only(self._structure.points + np.array([self._discretisation.origin, 0, 0]))

    @cached_property
    def numbering(self) -> Ints:
        """The rows (nodes, 6) of ux uy uz rx ry rz at each node, and for a beam (nodes, 7), with the warping.

        Any rows after these belong to no node: they are the warping of a shell's coupled sections.
        """
        numbering = self._structure.numbering
        return read_only(numbering.dofs(np.arange(numbering.nodes)))

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        """K, with the springs of elastic supports."""
        return _assembled(self._structure.stiffness())

    @cached_property
    def mass(self) -> sparse.csr_array:
        """The consistent mass M. It needs the density."""
        if self._model.member.material.rho is None:
            raise InputError("material.rho", "it is missing, and the mass matrix needs it. Give the density.")
        return _assembled(self._structure.mass())

    @cached_property
    def geometric(self) -> sparse.csr_array:
        """Kg, of the stresses and the reactions under the loads, and of loads on arms. It takes a linear solve."""
        solution, _ = first_order(self._discretisation, Stopwatch())
        return _assembled(self._structure.geometric_stiffness(solution.case, solution.state, solution.multipliers))

    @cached_property
    def load(self) -> Floats:
        """f (size,), of all the member's loads."""
        return read_only(self._discretisation.case.vector(self._structure.numbering))

    @cached_property
    def transform(self) -> sparse.csr_array:
        """T (size, unknowns): its columns span the displacements that meet every rigid support and coupling."""
        elimination = self._structure.elimination
        independent = np.setdiff1d(np.arange(self._structure.numbering.size), elimination.dependent)
        return sparse.csr_array(sparse.csc_array(elimination.transform)[:, independent])


def _assembled(matrix: Matrix) -> sparse.csr_array:
    of_elements = sparse.csr_array(matrix.pattern.to_sparse(matrix.blocks), copy=True)
    of_elements.resize(matrix.extra.shape)
    return sparse.csr_array(of_elements + matrix.extra)
