"""A discretised structure: all that an analysis sees of a shell or a beam."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.core.chain import Chain
from bimoment.core.constraints import Couplings, SupportConstraints
from bimoment.core.elements import Elements, chunks, linear_forces, small_displacements
from bimoment.core.elimination import Elimination, eliminate
from bimoment.core.loads import LoadCase
from bimoment.core.matrix import Matrix, Pattern
from bimoment.core.rotations import skew
from bimoment.core.state import Numbering, State
from bimoment.core.threads import in_parallel


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """Nodes at `points` (nodes, 3), with their elements and constraints. The loads are a `LoadCase` apart.

    Constraint rows are numbered through `couplings` and then `supports`.
    scale: a length that makes rotations comparable with translations, such as the depth of the section.
    """

    points: Floats
    numbering: Numbering
    elements: tuple[Elements, ...]
    supports: SupportConstraints
    scale: float
    couplings: Couplings | None = None
    chain: Chain | None = None

    @cached_property
    def pattern(self) -> Pattern:
        """The sparsity that all the structure's matrices share."""
        return Pattern(self.numbering, self.points, [batch.nodes for batch in self.elements])

    @cached_property
    def lengths(self) -> Floats:
        """The length (size,) that turns each degree of freedom into a translation."""
        return self.numbering.lengths(self.scale)

    @property
    def constraints(self) -> tuple[Couplings | SupportConstraints, ...]:
        """The sets of constraint rows, in the order in which they are numbered."""
        return (self.supports,) if self.couplings is None else (self.couplings, self.supports)

    @cached_property
    def rigid_rows(self) -> Ints:
        """The numbers of the constraint rows that are met exactly, by elimination. The others are springs."""
        return np.flatnonzero(np.isinf(self._row_stiffness))

    @cached_property
    def spring_stiffness(self) -> Floats:
        """The stiffness (rows,) of each constraint row that is a spring, and zero for the rigid ones."""
        return np.where(np.isinf(self._row_stiffness), 0.0, self._row_stiffness)

    def jacobian(self, state: State | None) -> Sparse:
        """C = ∂c/∂u (rows, size), for all constraint rows."""
        return sparse.vstack([rows.jacobian(state) for rows in self.constraints], format="csr")

    @cached_property
    def jacobian_at_rest(self) -> Sparse:
        """The constraint matrix C (rows, size) of the undeformed structure."""
        return self.jacobian(None)

    @cached_property
    def elimination(self) -> Elimination:
        """The transformation u = T q that meets the rigid constraints of the undeformed structure."""
        return eliminate(self.jacobian_at_rest[self.rigid_rows], self.lengths)

    def springs(self, jacobian: Sparse) -> Sparse:
        """The stiffness matrix (size, size) of the springs, Cᵀ k C."""
        rows = np.flatnonzero(self.spring_stiffness)
        return (jacobian[rows].T @ jacobian[rows].multiply(self.spring_stiffness[rows, None])).tocsr()

    def elastic_force(self, displacement: Floats) -> Floats:
        """The internal force K u (size,) of the elements, without assembling K."""
        force, nodal = np.zeros(self.numbering.size), self.numbering.by_node(displacement)
        for batch in self.elements:
            for part in chunks(len(batch.nodes), 100_000):
                forces = linear_forces(batch, small_displacements(batch, nodal, part), part)
                force += self.numbering.scatter(batch.nodes[part], forces)
        return force

    @cached_property
    def force_at_rest(self) -> Floats:
        """The internal force (size,) of the elements' initial stresses, which equilibrium leaves out.

        Stresses that balance over a section still act on the nodes of its ends, its holes and its imperfections.
        """
        force = np.zeros(self.numbering.size)
        for batch in self.elements:
            for part in chunks(len(batch.nodes)):
                at_rest = np.zeros((*batch.nodes[part].shape, self.numbering.width))
                force += self.numbering.scatter(batch.nodes[part], batch.respond(part, at_rest, None).internal_force)
        return force

    def stiffness_product(self, displacement: Floats) -> float:
        """uᵀ K u, springs included: twice the strain energy. It has less rounding error than the assembled K gives."""
        stretch = self.jacobian_at_rest @ displacement
        return float(displacement @ self.elastic_force(displacement) + self.spring_stiffness @ stretch**2)

    def stiffness(self) -> Matrix:
        """The linear stiffness K, springs included."""
        return self._from_unique([batch.stiffness for batch in self.elements], self.springs(self.jacobian_at_rest))

    def mass(self) -> Matrix:
        """The consistent mass matrix M."""
        return self._from_unique(
            [batch.mass() for batch in self.elements], sparse.csr_array((self.numbering.size,) * 2)
        )

    def geometric_stiffness(self, case: LoadCase, first_order: State, multipliers: Floats) -> Matrix:
        """The geometric stiffness Kg of a first-order state: of its stresses, constraint forces and loads on arms."""

        def of_stresses(index: int, part: slice) -> Floats:
            batch = self.elements[index]
            return batch.geometric_stiffness(part, small_displacements(batch, first_order.nodal, part))

        return self.assembled(of_stresses, -self.external_curvature(case, None, multipliers, 1.0))

    def external_curvature(
        self, case: LoadCase, state: State | None, multipliers: Floats, load_factor: float
    ) -> Sparse:
        """The second derivative (size, size) of the work of loads and constraint forces: minus their load stiffness."""
        total = load_factor * case.curvature(self.numbering, state)
        start = 0
        for rows in self.constraints:
            total += rows.curvature(state, multipliers[start : start + len(rows.stiffness)])
            start += len(rows.stiffness)
        return total

    def assembled(self, element_matrices: Callable[[int, slice], Floats], extra: Sparse) -> Matrix:
        """The sum of `extra` and of the matrices (elements, dofs, dofs) from `element_matrices(batch number, part)`."""
        width, sums = self.numbering.width, []
        for index, batch in enumerate(self.elements):
            count, nodes = batch.nodes.shape
            blocks = np.empty((count, nodes, nodes, width, width))

            def fill(part: slice, index: int = index, blocks: Floats = blocks) -> None:
                blocks[part] = self.pattern.as_blocks(element_matrices(index, part))

            in_parallel(fill, chunks(count))
            sums.append(self.pattern.assemble(index, blocks))
        return Matrix(self.pattern, sum(sums[1:], sums[0]), extra)

    def rigid_motions(self, nodes: Ints, origin: Floats) -> Floats:
        """The motion (k, 6, 6) of the nodes in each unit translation, and in each unit rotation about `origin`."""
        motions = np.tile(np.eye(6), (len(nodes), 1, 1))
        motions[:, :3, 3:] = skew(origin - self.points[nodes])
        return motions

    @cached_property
    def _row_stiffness(self) -> Floats:
        return np.concatenate([rows.stiffness for rows in self.constraints])

    def _from_unique(self, matrices: list[Floats], extra: Sparse) -> Matrix:
        sums = [
            self.pattern.assemble(index, self.pattern.as_blocks(unique), batch.unique_index)
            for index, (batch, unique) in enumerate(zip(self.elements, matrices, strict=True))
        ]
        return Matrix(self.pattern, sum(sums[1:], sums[0]), extra)
