"""The joints between a beam's pieces. Each has a second node, which ends the piece behind it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Axis
from bimoment.axis.joints import warping_transfer
from bimoment.axis.supports import WARPING
from bimoment.core.chain import Chain
from bimoment.core.constraints import Couplings
from bimoment.core.state import Numbering


class Joints(NamedTuple):
    """The nodes of a beam: one for each station, and then the second node of each joint.

    x (nodes,).  element_nodes (elements, 2).  ahead, behind (joints,): the two nodes of each joint.
    """

    x: Floats
    element_nodes: Ints
    ahead: Ints
    behind: Ints

    @classmethod
    def of(cls, axis: Axis, stations: Floats) -> "Joints":
        """For the ascending `stations`, among which are all the joints."""
        sections = axis.sections
        ahead, behind = np.searchsorted(stations, sections.joints), len(stations) + np.arange(len(sections.joints))
        element_nodes = np.arange(len(stations) - 1)[:, None] + np.arange(2)
        element_nodes[ahead - 1, 1] = behind
        return cls(np.append(stations, sections.before(sections.joints)), element_nodes, ahead, behind)

    def couplings(self, axis: Axis, numbering: Numbering, points: Floats) -> Couplings | None:
        """Seven rows for each joint: a rigid arm between the shear centres, with `warping_transfer`, and one θ."""
        count, x = len(self.ahead), self.x[self.ahead]
        if not count:
            return None
        transfer = (warping_transfer(axis.sections, x).reshape(count, 2, 3) @ axis.placement(x).frame.mT).ravel()
        ahead, behind = (numbering.dofs(nodes)[:, WARPING] for nodes in (self.ahead, self.behind))
        rows = np.concatenate([np.arange(7 * count), 6 * count + np.arange(count)])
        columns = np.concatenate([np.repeat(ahead, 6), ahead, behind])
        entries = np.concatenate([-transfer, -np.ones(count), np.ones(count)])
        on_scalars = sparse.csr_array((entries, (rows, columns)), (7 * count, numbering.size))
        on_deformations = sparse.eye_array(7 * count, 6 * count, format="csr")
        arms = points[self.behind] - points[self.ahead]
        return Couplings(numbering, self.behind, self.ahead, arms, on_deformations, on_scalars)

    def chain(self) -> Chain:
        """The nodes as a chain, in which the two of a joint are one ring."""
        rings = np.arange(len(self.element_nodes) + 1)[:, None]
        if not len(self.ahead):
            return Chain(rings, {})
        listed = list(rings)
        for ahead, behind in zip(self.ahead.tolist(), self.behind.tolist(), strict=True):
            listed[ahead] = np.array([ahead, behind])
        return Chain(listed, {})
