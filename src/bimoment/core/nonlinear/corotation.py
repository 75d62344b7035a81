"""Corotational kinematics: any small-strain element, with any number of nodes, under large rotations.

Each element carries a frame that follows its rigid motion. What a node moves beyond that frame is its deformational
displacement d, or deformation for short. The element sees only d, so a rigid motion strains nothing. Three rows Γ,
the frame constraint, say which frame it is: the one in which Γ d = 0. Differentiating Γ d = 0 gives the frame's spin
per nodal motion, and the second derivative of the energy, with Γ d = 0 adjoined, gives the consistent tangent.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core import rotations
from bimoment.core.rotations import cross, skew, times


class Curvature(NamedTuple):
    """The second derivatives of Σ force·deformation, in global axes.

    node_node (frames, nodes, 3, 3): twice by a node's spin.  node_frame (frames, nodes × width, 3): by a node's
    dofs and the frame's spin.  frame_frame (frames, 3, 3): twice by the frame's spin.
    """

    node_node: Floats
    node_frame: Floats
    frame_frame: Floats


@dataclass(frozen=True, eq=False)
class RelativeMotion:
    """Nodes in frames that have turned by `frame` (frames, 3, 3) from the global axes.

    arms (frames, nodes, 3): from the frame's origin to each node, now.
    deformation (frames, nodes, width): Rᵀ arm less the arm at rest; log(Rᵀ R_node); and any more as they are.
    per_frame_spin (frames, nodes × width, 3): the derivative of the deformations by the frame's spin.
    """

    frame: Floats
    arms: Floats
    deformation: Floats
    per_frame_spin: Floats

    @classmethod
    def of(cls, frame: Floats, arms_at_rest: Floats, values: Floats, node_rotations: Floats) -> "RelativeMotion":
        """From the nodes' `values` (frames, nodes, width), whose translations are less that of the frame's origin."""
        frames, nodes, _ = arms_at_rest.shape
        arms, back = arms_at_rest + values[..., :3], frame.mT.copy()
        # The rows of all nodes are stacked, since one long product is much quicker than several 3 × 3 ones.
        turns = rotations.log((node_rotations.reshape(frames, 3 * nodes, 3) @ back).reshape(node_rotations.shape))
        seen, turns = arms @ frame, turns @ frame
        deformation = np.concatenate([seen - arms_at_rest, turns, values[..., 6:]], axis=2)
        rate = _per_own_spin(seen, rotations.vector_per_spin(turns), values.shape[-1])
        return cls(frame, arms, deformation, rate @ back)

    @classmethod
    def at_rest(cls, arms: Floats, width: int) -> "RelativeMotion":
        """Before anything has moved."""
        frames, nodes, _ = arms.shape
        frame = np.broadcast_to(rotations.IDENTITY, (frames, 3, 3))
        return cls(frame, arms, np.zeros((frames, nodes, width)), _per_own_spin(arms, rotations.IDENTITY, width))

    @property
    def spin_rate(self) -> Floats:
        """The derivative (frames, nodes, 3, 3) of each node's logarithm by its spin, which opposes the frame's."""
        return -self.per_frame_spin.reshape(*self.deformation.shape, 3)[..., 3:6, :]

    def per_node_motion(self) -> Floats:
        """The derivative of each node's deformation by its own dofs (frames, nodes, width, width)."""
        width = self.deformation.shape[-1]
        rate = np.zeros((*self.deformation.shape, width))
        rate[..., :3, :3] = self.frame.mT[:, None]
        rate[..., 3:6, 3:6] = self.spin_rate
        rate[..., range(6, width), range(6, width)] = 1
        return rate

    def to_global(self, forces: Floats) -> Floats:
        """Forces on the deformations (frames, nodes, width) as true forces and moments on the nodes."""
        turned = forces.copy()
        turned[..., :3] = forces[..., :3] @ self.frame.mT
        turned[..., 3:6] = times(self.spin_rate.mT, forces[..., 3:6])
        return turned

    def curvature(self, forces: Floats) -> Curvature:
        """The geometric stiffness of forces (frames, nodes, width) on the deformations."""
        turned = self.to_global(forces)
        force, moment = turned[..., :3], turned[..., 3:6]
        node_node: Floats = np.zeros((*force.shape, 3))
        if self.deformation.any():
            back = self.frame.mT
            node_node = rotations.moment_curvature(self.deformation[..., 3:6] @ back, forces[..., 3:6] @ back)
        node_frame = np.zeros((*forces.shape, 3))
        node_frame[..., :3, :] = skew(-force)
        node_frame[..., 3:6, :] = skew(-0.5 * moment) - node_node
        frame_frame = rotations.dipole_curvature(self.arms.mT @ force) + node_node.sum(axis=1)
        return Curvature(node_node, node_frame.reshape(len(forces), -1, 3), frame_frame)


@dataclass(frozen=True, eq=False)
class Corotation:
    """Elements in their own frames. Forces and deformations are (elements, nodes, width).

    spin_measure (elements, 3, dofs): the frame constraint, scaled so that it measures the frame's spin.
    """

    relative: RelativeMotion
    spin_measure: Floats

    @classmethod
    def of(cls, relative: RelativeMotion, frame_constraint: Floats) -> "Corotation":
        """From nodes seen in frames that satisfy the `frame_constraint` Γ (elements, 3, dofs)."""
        return cls(relative, -_inverse(frame_constraint @ relative.per_frame_spin) @ frame_constraint)

    @property
    def deformation(self) -> Floats:
        """The deformational displacements (elements, nodes, width)."""
        return self.relative.deformation

    def global_forces(self, forces: Floats) -> Floats:
        """The internal forces (elements, nodes, width) in global axes, from those in the elements' frames."""
        return self.relative.to_global(self._projected(forces))

    def deformation_rate(self, step: Floats) -> Floats:
        """The first-order change of the deformations in a step (elements, nodes, width) of the nodes."""
        relative = self.relative
        held = step.copy()
        held[..., :3] = (step[..., :3] - step[..., :3].mean(axis=1, keepdims=True)) @ relative.frame
        held[..., 3:6] = times(relative.spin_rate, step[..., 3:6])
        spin = times(self.spin_measure, held.reshape(len(step), -1))
        return held + times(relative.per_frame_spin, spin).reshape(step.shape)

    def tangent(self, forces: Floats, stiffness: Floats | None) -> Floats:
        """The symmetric tangent (elements, dofs, dofs), from the elements' own `stiffness` and `forces`.

        The true derivative of the nodal forces adds -½[m]× at each node. Summed over a structure in equilibrium,
        that leaves only the applied moments.
        """
        count, nodes, width = forces.shape
        per_node = self.relative.per_node_motion()
        frame_spin = self.spin_measure.reshape(count, 3, nodes, width).transpose(0, 2, 1, 3) @ per_node
        frame_spin = frame_spin.transpose(0, 2, 1, 3).reshape(count, 3, -1)

        curvature = self.relative.curvature(self._projected(forces))
        coupling = curvature.node_frame + 0.5 * frame_spin.mT @ curvature.frame_frame
        tangent = np.concatenate([coupling, frame_spin.mT], axis=2) @ np.concatenate([frame_spin, coupling.mT], axis=1)
        _diagonal_blocks(tangent, nodes)[..., 3:6, 3:6] += curvature.node_node
        if stiffness is not None:
            rate = self.relative.per_frame_spin @ frame_spin
            _diagonal_blocks(rate, nodes)[...] += per_node
            tangent += rate.mT @ (stiffness @ rate)
        return tangent

    def _projected(self, forces: Floats) -> Floats:
        """The forces through the projector, which puts them in moment equilibrium in the deformed shape."""
        flat = forces.reshape(len(forces), 1, -1)
        return forces + ((flat @ self.relative.per_frame_spin) @ self.spin_measure).reshape(forces.shape)


def _per_own_spin(arms: Floats, vector_per_spin: Floats, width: int) -> Floats:
    """The derivative (frames, nodes × width, 3) of the deformations by the frame's spin about its own axes."""
    rate = np.zeros((*arms.shape[:2], width, 3))
    rate[..., :3, :], rate[..., 3:6, :] = skew(arms), -vector_per_spin
    return rate.reshape(len(arms), arms.shape[1] * width, 3)


def _diagonal_blocks(matrices: Floats, nodes: int) -> Floats:
    """A writable view (elements, nodes, width, width) of each node's own block."""
    width = matrices.shape[-1] // nodes
    return np.einsum("eaiaj->eaij", matrices.reshape(-1, nodes, width, nodes, width))


def _inverse(matrices: Floats) -> Floats:
    """Inverses (..., 3, 3) by cofactors, which is quicker than LAPACK at this size and never raises."""
    cofactors = cross(matrices[..., [1, 2, 0], :], matrices[..., [2, 0, 1], :])
    return cofactors.mT / (cofactors[..., 0, :] * matrices[..., 0, :]).sum(axis=-1)[..., None, None]
