"""The motion of nodes as seen from a moving frame.

A corotational element and a section that turns share this: what strains them, or is constrained, is only each node's
deviation from where the frame would have carried it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core import rotations
from bimoment.core.rotations import skew, times


class Curvature(NamedTuple):
    """The second derivatives of Σ force·deviation, in global axes.

    node_node (frames, nodes, 3, 3): twice by a node's spin.  node_frame (frames, nodes × width, 3): by a node's
    freedoms and the frame's spin.  frame_frame (frames, 3, 3): twice by the frame's spin.
    """

    node_node: Floats
    node_frame: Floats
    frame_frame: Floats


@dataclass(frozen=True, eq=False)
class Relative:
    """Nodes in frames that have turned by `frame` (frames, 3, 3) from the global axes.

    arms (frames, nodes, 3): from the frame's origin to each node, now.
    deviation (frames, nodes, width): Rᵀ arm less the arm at rest; log(Rᵀ R_node); and any further freedoms as they are.
    spin_rate (frames, nodes, 3, 3): the derivative of that logarithm by the node's spin.
    """

    frame: Floats
    arms: Floats
    deviation: Floats
    spin_rate: Floats

    @classmethod
    def of(cls, frame: Floats, arms_at_rest: Floats, values: Floats, node_rotations: Floats) -> "Relative":
        """From the nodes' `values` (frames, nodes, width), whose translations are less that of the frame's origin."""
        arms = arms_at_rest + values[..., :3]
        back = frame.mT[:, None]
        deviation = values.copy()
        deviation[..., :3] = arms @ frame - arms_at_rest
        deviation[..., 3:6] = rotations.log(back @ node_rotations)
        return cls(frame, arms, deviation, rotations.vector_per_spin(deviation[..., 3:6]) @ back)

    @classmethod
    def at_rest(cls, arms: Floats, width: int) -> "Relative":
        """Before anything has moved."""
        frames, nodes, _ = arms.shape
        identity = np.broadcast_to(rotations.IDENTITY, (frames, nodes, 3, 3))
        return cls(identity[:, 0], arms, np.zeros((frames, nodes, width)), identity)

    def per_node_motion(self) -> Floats:
        """The derivative of each node's deviation by its own freedoms (frames, nodes, width, width)."""
        width = self.deviation.shape[-1]
        rate = np.zeros((*self.deviation.shape, width))
        rate[..., :3, :3] = self.frame.mT[:, None]
        rate[..., 3:6, 3:6] = self.spin_rate
        rate[..., range(6, width), range(6, width)] = 1
        return rate

    def per_frame_spin(self) -> Floats:
        """The derivative of the deviations by the frame's spin (frames, nodes × width, 3)."""
        rate = np.zeros((*self.deviation.shape, 3))
        rate[..., :3, :] = self.frame.mT[:, None] @ skew(self.arms)
        rate[..., 3:6, :] = -self.spin_rate
        return rate.reshape(len(rate), -1, 3)

    def to_global(self, forces: Floats) -> Floats:
        """Forces on the deviations (frames, nodes, width) as true forces and moments on the nodes."""
        turned = forces.copy()
        turned[..., :3] = forces[..., :3] @ self.frame.mT
        turned[..., 3:6] = times(self.spin_rate.mT, forces[..., 3:6])
        return turned

    def curvature(self, forces: Floats) -> Curvature:
        """The geometric stiffness of forces (frames, nodes, width) on the deviations."""
        turned = self.to_global(forces)
        force, moment = turned[..., :3], turned[..., 3:6]
        node_node: Floats = np.zeros(self.spin_rate.shape)
        if self.deviation.any():
            back = self.frame.mT
            node_node = rotations.moment_curvature(self.deviation[..., 3:6] @ back, forces[..., 3:6] @ back)
        node_frame = np.zeros((*forces.shape, 3))
        node_frame[..., :3, :] = skew(-force)
        node_frame[..., 3:6, :] = skew(-0.5 * moment) - node_node
        frame_frame = rotations.dipole_curvature(self.arms.mT @ force) + node_node.sum(axis=1)
        return Curvature(node_node, node_frame.reshape(len(forces), -1, 3), frame_frame)
