"""Loads on whole sections, and how they are distributed to the nodes of a model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.axis.axis import Axis
from bimoment.core.loads import LoadCase, NodalLoads
from bimoment.core.rotations import IDENTITY, outer, times
from bimoment.core.solution import Solution


@dataclass(frozen=True, eq=False)
class SectionLoads:
    """What acts on the sections at x (n,), in global axes.

    force, moment (n, 3): at the shear centre.  dipole (n, 3, 3): Σ a Fᵀ, for forces on arms a from there.
    warping (n,): the force that works on φ', which is minus the bimoment.
    """

    x: Floats
    force: Floats
    moment: Floats
    dipole: Floats
    warping: Floats

    @classmethod
    def of(
        cls, x: Floats, values: Floats, axial_arm: Floats, lateral_arm: Floats, axes: Floats = IDENTITY
    ) -> "SectionLoads":
        """From Fx Fy Fz Mx My Mz and the warping force (n, 7), with Fx on one arm (n, 3) and Fy and Fz on another.

        The values are along the columns of `axes` (n, 3, 3), and the arms are global.
        """
        axial, lateral = (times(axes, values[:, :3] * part) for part in ([1, 0, 0], [0, 1, 1]))
        dipole = outer(axial_arm, axial) + outer(lateral_arm, lateral)
        return cls(x, axial + lateral, times(axes, values[:, 3:6]), dipole, values[:, 6])


@dataclass(frozen=True, eq=False)
class DistributedLoads:
    """n section loads on the nodes of a model.

    owner (k,): the section load that each of the nodal `loads` comes from.
    on_scalars (n, size): the part that acts on warping freedoms.
    """

    owner: Ints
    loads: NodalLoads
    on_scalars: Sparse

    def combined(self, owner: Ints, count: int) -> "DistributedLoads":
        """The same, with the n section loads summed into `count` by their new `owner` (n,)."""
        summing = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), (count, len(owner)))
        return DistributedLoads(owner[self.owner], self.loads, summing @ self.on_scalars)


Distribute = Callable[[SectionLoads], DistributedLoads]


@dataclass(frozen=True, eq=False)
class AxisNodes:
    """Nodes on the axis that stand for whole sections: those of a beam, or the masters of a shell's rings.

    x (m,): ascending.  node, twist_rate (m,): each one's number, and its freedom φ'.  size: the number of freedoms.
    """

    axis: Axis
    x: Floats
    node: Ints
    twist_rate: Ints
    size: int

    def distribute(self, loads: SectionLoads) -> DistributedLoads:
        """Put each load on the nearest node. Any small distance between them becomes a rigid arm."""
        near = nearest(self.x, loads.x)
        arm = self.axis.placement(loads.x).centre - self.axis.placement(self.x[near]).centre
        nodal = NodalLoads(self.node[near], loads.force, loads.moment, loads.dipole + outer(arm, loads.force))
        warps = np.flatnonzero(loads.warping)
        on_rates = sparse.csr_array(
            (loads.warping[warps], (warps, self.twist_rate[near[warps]])), (len(near), self.size)
        )
        return DistributedLoads(np.arange(len(near)), nodal, on_rates)


@dataclass(frozen=True, eq=False)
class MemberLoadCase(LoadCase):
    """A load case that knows where along the member each nodal load comes from, for the sake of section forces.

    extent (k, 2): each of the `loads` stands for a load spread evenly between these two x, or at one x.
    on_elements (elements, 2): the part of `on_scalars` that spread loads put on each element of a beam, or zero.
    moving_torques (m, 3): the start, the end and the torque of each piece of a shell's moving loads.
    spread_warping (m, 3): the start, the end and the warping force of each piece of the spread loads that has one.
    """

    extent: Floats
    on_elements: Floats | float = 0.0
    moving_torques: Floats = field(default_factory=lambda: np.empty((0, 3)))
    spread_warping: Floats = field(default_factory=lambda: np.empty((0, 3)))

    @classmethod
    def of(cls, distributed: DistributedLoads, extent: Floats) -> "MemberLoadCase":
        """From n section loads on the nodes, and the extent (n, 2) of each."""
        on_scalars = distributed.on_scalars.sum(axis=0) if distributed.on_scalars.nnz else 0.0
        return cls(distributed.loads, extent[distributed.owner], on_scalars=on_scalars)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """All the loads of several."""
        return cls(
            NodalLoads.joined([part.loads for part in parts]),
            np.concatenate([np.empty((0, 2)), *(part.extent for part in parts)]),
            sum(part.on_elements for part in parts),
            np.concatenate([np.empty((0, 3)), *(part.moving_torques for part in parts)]),
            np.concatenate([np.empty((0, 3)), *(part.spread_warping for part in parts)]),
            on_scalars=sum(part.on_scalars for part in parts),
        )

    def scaled(self, factor: float) -> Self:
        """The loads times a factor, without the constant ones."""
        return replace(
            super().scaled(factor),
            on_elements=factor * self.on_elements,
            moving_torques=self.moving_torques * [1, 1, factor],
            spread_warping=self.spread_warping * [1, 1, factor],
        )


def case_of(solution: Solution) -> MemberLoadCase:
    """The loads that act in a member's solution. A mode has none."""
    return solution.applied if isinstance(solution.applied, MemberLoadCase) else MemberLoadCase.joined([])


def spread_totals(extent: Floats, totals: Floats) -> Floats:
    """The start, the end and the total (m, 3) of those even loads, on each `extent` (n, 2), that have a length."""
    return np.column_stack([extent, totals])[(totals != 0) & (extent[:, 1] > extent[:, 0])]


def total_behind(spread: Floats, x: Floats) -> Floats:
    """How much of the `spread_totals` (m, 3) lies before each x."""
    if not len(spread):
        return np.zeros(np.shape(x))
    knots, place = np.unique(spread[:, :2].ravel(), return_inverse=True)
    steps = np.outer(spread[:, 2] / (spread[:, 1] - spread[:, 0]), [1, -1])
    intensity = np.cumsum(np.bincount(place, steps.ravel()))[:-1]
    return np.interp(x, knots, np.append(0, np.cumsum(intensity * np.diff(knots))))


def nearest(ascending: Floats, x: Floats) -> Ints:
    """The place of the value nearest to each x."""
    return np.searchsorted((ascending[:-1] + ascending[1:]) / 2, x)


def overlap(extent: Floats, span: tuple[float, float]) -> tuple[Ints, Floats]:
    """Those of the ranges (n, 2) that reach into a span, and their parts within it."""
    within = np.clip(extent, *span)
    inside = np.flatnonzero(within[:, 1] - within[:, 0] > 1e-9 * (extent[:, 1] - extent[:, 0]))
    return inside, within[inside]
