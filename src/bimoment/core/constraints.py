"""The two kinds of constraint. Each is a set of rows c(state), with exact first and second derivatives.

A `state` of None means the structure at rest. A multiplier λ on a row puts the force λ ∂c/∂u on the structure.
"""

from dataclasses import dataclass

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, Sparse
from bimoment.core.loads import NodalLoads
from bimoment.core.matrix import block_entries
from bimoment.core.nonlinear.corotation import RelativeMotion
from bimoment.core.state import Numbering, State


@dataclass(frozen=True, eq=False)
class SupportConstraints:
    """Supports and springs. A row is the work of a unit load, so it turns with the structure as that load would.

    row (k,): the row of each of the `unit_loads`.  on_scalars (rows, size): the part on scalar degrees of freedom.
    stiffness (rows,): infinite for a rigid support.  restrains_motion (rows,): false for a row on scalars alone.
    """

    numbering: Numbering
    row: Ints
    unit_loads: NodalLoads
    on_scalars: Sparse
    stiffness: Floats
    restrains_motion: Bools

    def value(self, state: State) -> Floats:
        """The displacement (rows,) in the direction of each support."""
        return np.bincount(self.row, self.unit_loads.work(state), len(self.stiffness)) + self.on_scalars @ state.values

    def jacobian(self, state: State | None) -> Sparse:
        """∂c/∂u (rows, size)."""
        dofs = self.numbering.dofs(self.unit_loads.node, 6)
        unit_loads = self.unit_loads.components(state)[:, None]
        return block_entries(unit_loads, self.row[:, None], dofs, self.on_scalars.shape) + self.on_scalars

    def curvature(self, state: State | None, multipliers: Floats) -> Sparse:
        """Σ λ ∂²c/∂u² (size, size)."""
        return self.unit_loads.scaled(multipliers[self.row]).curvature(self.numbering, state)


@dataclass(frozen=True, eq=False)
class Couplings:
    """Multi-point constraints between nodes and a master node, be they rigid or distributing.

    The rows are constant and linear in the nodes' deformational displacements in their master's frame, so they turn
    with it.  node, master (k,).  arms (k, 3): from master to node, at rest.
    on_deformations (rows, 6 k).  on_scalars (rows, size).
    """

    numbering: Numbering
    node: Ints
    master: Ints
    arms: Floats
    on_deformations: Sparse
    on_scalars: Sparse

    @property
    def stiffness(self) -> Floats:
        """Infinity (rows,): a coupling is met exactly."""
        return np.full(self.on_deformations.shape[0], np.inf)

    def value(self, state: State) -> Floats:
        """The violation c (rows,) of each constraint."""
        return self.on_deformations @ self._relative(state).deformation.ravel() + self.on_scalars @ state.values

    def jacobian(self, state: State | None) -> Sparse:
        """∂c/∂u (rows, size)."""
        relative = self._relative(state)
        per_node = relative.per_node_motion()[:, 0]
        rates = np.concatenate([per_node, -per_node[..., :3], relative.per_frame_spin], axis=2)
        rows = np.arange(6 * len(self.node)).reshape(-1, 6)
        deformation_rate = block_entries(rates, rows, self._dofs, (rows.size, self.numbering.size))
        return self.on_deformations @ deformation_rate + self.on_scalars

    def curvature(self, state: State | None, multipliers: Floats) -> Sparse:
        """Σ λ ∂²c/∂u² (size, size)."""
        parts = self._relative(state).curvature((self.on_deformations.T @ multipliers).reshape(-1, 1, 6))
        blocks = np.zeros((len(self.node), 12, 12))
        blocks[:, :6, 9:] = parts.node_frame
        blocks[:, 6:9, 9:] = -parts.node_frame[:, :3]
        blocks += blocks.mT.copy()
        blocks[:, 3:6, 3:6] = parts.node_node[:, 0]
        blocks[:, 9:, 9:] = parts.frame_frame
        return block_entries(blocks, self._dofs, self._dofs, (self.numbering.size, self.numbering.size))

    @property
    def _dofs(self) -> Ints:
        return np.concatenate([self.numbering.dofs(self.node, 6), self.numbering.dofs(self.master, 6)], axis=1)

    def _relative(self, state: State | None) -> RelativeMotion:
        if state is None:
            return RelativeMotion.at_rest(self.arms[:, None], 6)
        values = state.nodal[self.node, :6]
        values[:, :3] -= state.nodal[self.master, :3]
        frame, turn = state.rotation_matrices(self.master), state.rotation_matrices(self.node)
        return RelativeMotion.of(frame, self.arms[:, None], values[:, None], turn[:, None])
