"""The corotational wrapper: any small-strain element, with any number of nodes, under large rotations.

Each element carries a frame. Its gauge Γ, three rows, says which: the one in which the deviations d have Γ d = 0. The
element sees only d, so a rigid motion strains nothing. Differentiating Γ d = 0 gives the frame's spin per nodal
motion, and the second derivative of the energy, with Γ d = 0 adjoined, gives the consistent tangent.
"""

from dataclasses import dataclass

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.relative import Relative
from bimoment.core.rotations import cross, times


@dataclass(frozen=True, eq=False)
class Corotation:
    """Elements in their own frames. Forces and deviations are (elements, nodes, width).

    per_frame_spin (elements, freedoms, 3): the derivative of the deviations by the frame's spin.
    frame_gauge (elements, 3, freedoms): the gauge, scaled so that it measures that spin.
    """

    relative: Relative
    per_frame_spin: Floats
    frame_gauge: Floats

    @classmethod
    def of(cls, relative: Relative, gauge: Floats) -> "Corotation":
        """From nodes seen in frames that satisfy the `gauge` (elements, 3, freedoms)."""
        per_frame_spin = relative.per_frame_spin()
        return cls(relative, per_frame_spin, -_inverse(gauge @ per_frame_spin) @ gauge)

    def global_forces(self, forces: Floats) -> Floats:
        """The nodal forces of elements that resist their deviations with `forces`."""
        return self.relative.to_global(self._balanced(forces))

    def deviation_rate(self, step: Floats) -> Floats:
        """The first-order change of the deviations in a step (elements, nodes, width) of the nodes."""
        relative = self.relative
        held = step.copy()
        held[..., :3] = (step[..., :3] - step[..., :3].mean(axis=1, keepdims=True)) @ relative.frame
        held[..., 3:6] = times(relative.spin_rate, step[..., 3:6])
        spin = times(self.frame_gauge, held.reshape(len(step), -1))
        return held + times(self.per_frame_spin, spin).reshape(step.shape)

    def tangent(self, forces: Floats, stiffness: Floats | None) -> Floats:
        """The symmetric tangent (elements, freedoms, freedoms), from the elements' own `stiffness` and `forces`.

        The true derivative of the nodal forces adds -½[m]× at each node. Summed over a structure in equilibrium,
        that leaves only the applied moments.
        """
        count, nodes, width = forces.shape
        per_node = self.relative.per_node_motion()
        frame_spin = self.frame_gauge.reshape(count, 3, nodes, width).transpose(0, 2, 1, 3) @ per_node
        frame_spin = frame_spin.transpose(0, 2, 1, 3).reshape(count, 3, -1)

        curvature = self.relative.curvature(self._balanced(forces))
        coupling = curvature.node_frame + 0.5 * frame_spin.mT @ curvature.frame_frame
        tangent = np.concatenate([coupling, frame_spin.mT], axis=2) @ np.concatenate([frame_spin, coupling.mT], axis=1)
        _diagonal_blocks(tangent, nodes)[..., 3:6, 3:6] += curvature.node_node
        if stiffness is not None:
            rate = self.per_frame_spin @ frame_spin
            _diagonal_blocks(rate, nodes)[...] += per_node
            tangent += rate.mT @ (stiffness @ rate)
        return tangent

    def _balanced(self, forces: Floats) -> Floats:
        """The forces, plus those of the gauge that put them in moment equilibrium in the deformed shape."""
        flat = forces.reshape(len(forces), 1, -1)
        return forces + ((flat @ self.per_frame_spin) @ self.frame_gauge).reshape(forces.shape)


def _diagonal_blocks(matrices: Floats, nodes: int) -> Floats:
    """A writable view (elements, nodes, width, width) of each node's own block."""
    width = matrices.shape[-1] // nodes
    return np.einsum("eaiaj->eaij", matrices.reshape(-1, nodes, width, nodes, width))


def _inverse(matrices: Floats) -> Floats:
    """Inverses (..., 3, 3) by cofactors, which is quicker than LAPACK at this size and never raises."""
    cofactors = cross(matrices[..., [1, 2, 0], :], matrices[..., [2, 0, 1], :])
    return cofactors.mT / (cofactors[..., 0, :] * matrices[..., 0, :]).sum(axis=-1)[..., None, None]
