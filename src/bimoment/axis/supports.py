"""Supports as rows of constraints. Each row is the work of a unit load, and is distributed as that load would be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from bimoment.arrays import Bools, Floats, Ints
from bimoment.axis.axis import Axis
from bimoment.axis.loads import on_wall
from bimoment.axis.section_loads import AxisNodes, Distribute, DistributedLoads, SectionLoads, nearest, spread_totals
from bimoment.core.constraints import SupportConstraints
from bimoment.core.loads import NodalLoads, sum_by
from bimoment.core.rotations import outer, times
from bimoment.core.solution import Solution
from bimoment.core.state import Numbering
from bimoment.member.contacts import extents_of, is_on_wall
from bimoment.member.discontinuities import positions_of, standing_loads
from bimoment.member.loads import Load
from bimoment.member.member import Member
from bimoment.member.places import SectionPoint
from bimoment.member.supports import Support

WARPING = 6
# A spring this many times stiffer than a solid block of the section's size is rigid, and would only cost digits.
_RIGID = 1e5
_POWER_OF_SIZE = np.array([1, 1, 1, 3, 3, 3, 5])
# Supports nearer than this fraction of the section's size hold the same point. Apart, they would clamp its twist.
_SAME_POINT = 2e-3
# Along the patch of a bearing, a taper moves the point that is held by less than this fraction of the section's size.
_SAME_MOTION = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Restraint:
    """Some rows of one support. It has a reaction at each of its positions `x`, or one in all.

    distributed: the unit load of each row.  stiffness, restrains_motion (rows,): as in `SupportConstraints`.
    reaction (rows,): the place in `x` of the reaction that each row counts to.
    bimoment (rows,): the bimoment of each unit load.  extent (rows, 2): the part of the member that each row holds.
    x: where reactions are reported. It is NaN for a group that is no section, which reports about its own middle.
    in_plane (rows, 4): for rows on a section that keeps its shape, a number for that section, and the row's part in uy,
    uz and twist.
    motion (rows, 3): each row's part in uy, uz and twist of its `body`: a rigid section, or a point of a shell's wall.
    """

    distributed: DistributedLoads
    stiffness: Floats
    restrains_motion: Bools
    reaction: Ints
    bimoment: Floats
    extent: Floats
    x: Floats
    in_plane: Floats | None = None
    motion: Floats | None = None
    body: SectionPoint | None = None


@dataclass(frozen=True, eq=False)
class SupportRows:
    """All `supports`, with the fields of `Restraint` for all their rows and reactions."""

    supports: SupportConstraints
    reaction: Ints
    bimoment: Floats
    extent: Floats
    x: Floats

    @classmethod
    def of(
        cls,
        numbering: Numbering,
        supports: Sequence[Support],
        restraints: Sequence[Sequence[Restraint]],
        internal: Sequence[Restraint] = (),
    ) -> "SupportRows":
        """From the `restraints` of each of the `supports`. The `internal` rows, such as stiffeners, have no reaction.

        Of two rows that hold the same thing the first takes the force. So supports on whole sections come first, and
        continuous ones last, in an order that does not depend on that of the tables.
        """
        first_reaction = np.cumsum([0, *(len(own[0].x) for own in restraints)])
        rank = [(support.span is not None, is_on_wall(support), repr(support)) for support in supports]
        order = sorted(range(len(supports)), key=rank.__getitem__)
        parts = [replace(part, reaction=part.reaction + first_reaction[k]) for k in order for part in restraints[k]]
        parts = _counted_to_bearings(parts, [supports[k] for k in order for _ in restraints[k]])
        parts += [replace(part, reaction=part.reaction + first_reaction[-1]) for part in internal]
        first_row = np.cumsum([0, *(len(part.stiffness) for part in parts)])

        def joined(arrays: list[np.ndarray], dtype: type = float) -> np.ndarray:
            return np.concatenate([np.empty(0, dtype), *(array.ravel() for array in arrays)])

        on_scalars = [sparse.csr_array((0, numbering.size)), *(part.distributed.on_scalars for part in parts)]
        constraints = SupportConstraints(
            numbering,
            joined([part.distributed.owner + first_row[k] for k, part in enumerate(parts)], np.intp),
            NodalLoads.joined([part.distributed.loads for part in parts]),
            sparse.vstack(on_scalars, "csr"),
            joined(_without_repeats(parts)),
            joined([part.restrains_motion for part in parts], bool),
        )
        return cls(
            constraints,
            joined([part.reaction for part in parts], np.intp),
            joined([part.bimoment for part in parts]),
            joined([part.extent for part in parts]).reshape(-1, 2),
            joined([own[0].x for own in restraints]),
        )

    def spread_warping(self, solution: Solution) -> Floats:
        """The start, the end and the warping force (m, 3) of the reactions that are spread along x."""
        return spread_totals(self.extent, -self.bimoment * solution.support_multipliers)


@dataclass(frozen=True, eq=False, kw_only=True)
class SupportPlacement:
    """How one model takes one support, which `key` names.

    distribute: puts unit loads on its nodes.  stations: the x at which it can be held.
    warps: whether its sections have warping to hold.
    shape_kept: the x at which the support finds a section rigid in its own plane, or None for everywhere.
    """

    key: str
    support: Support
    axis: Axis
    distribute: Distribute
    stations: Floats
    E: float
    warps: bool
    shape_kept: Floats | None = None

    def at_points(self) -> Restraint:
        """The rows at each x. A patch holds its mean motion, by the trapezoidal rule on the stations within it.

        A support moves onto the nearest station, with no arm: two a hair apart would otherwise clamp the member.
        """
        given = extents_of(self.support, self.axis.length)
        ends = nearest(self.stations, given)
        x = [self.stations[first : last + 1] for first, last in ends]
        weights = [_tributary(own, own[[0, -1]]) / np.ptp(own) if len(own) > 1 else np.ones(1) for own in x]
        place = np.repeat(np.arange(len(x)), [len(own) for own in x])
        stiffness, extent = np.tile(self.support.stiffness, (len(x), 1)), self.stations[ends]
        reported = np.where(
            np.abs(extent - given).max(axis=1) > 1e-6 * self.axis.length, extent.mean(axis=1), given.mean(axis=1)
        )
        return self._rows(place, np.concatenate(x), np.concatenate(weights), extent, stiffness, reported)

    def along_span(self, rigid_stations: Floats | None = None, concentrated: Floats | None = None) -> list[Restraint]:
        """The rows at each station in the span: of the springs, and of what is fixed, which may have fewer stations.

        The one reaction is about the middle of the span. Section forces take each row's force as spread round its
        station, but that of a fixed row at one of the `concentrated` positions as a point load.
        """
        (span,) = extents_of(self.support, self.axis.length)
        per_length = np.array(self.support.stiffness)
        restraints: list[Restraint] = []
        for stations, is_rigid in ((rigid_stations, True), (None, False)):
            stations = self.stations if stations is None else stations
            first, last = nearest(stations, span)
            x = stations[first : last + 1]
            edges = np.concatenate([span[:1], (x[:-1] + x[1:]) / 2, span[1:]])
            # Rounded, so that equal rings have equal springs, and the slice solver condenses them once.
            lengths = np.exp(np.round(np.log(_tributary(x, span)), 10))
            stiffness = np.outer(lengths, np.where(np.isinf(per_length) == is_rigid, per_length, 0))
            extent = np.column_stack([edges[:-1], edges[1:]])
            if is_rigid and concentrated is not None:
                at_a_point = np.isin(x, stations[nearest(stations, concentrated)])
                extent[at_a_point] = x[at_a_point, None]
            if stiffness.any() or not (is_rigid or restraints):
                restraints.append(
                    self._rows(np.arange(len(x)), x, np.ones(len(x)), extent, stiffness, span.mean(keepdims=True))
                )
        return restraints

    def slopes(self, positions: Floats, dofs: Sequence[int]) -> Restraint:
        """Rows that hold the slope of the fixed `dofs`, of uy, uz and rx, at those `positions` that lie in the span.

        A beam without shear strain takes a concentrated couple where such a span ends, and where a moment acts in it.
        Held at its nodes alone, it would make that couple from two forces one element apart, and so a shear force that
        grows without bound with refinement.
        """
        axis, (span,) = self.axis, extents_of(self.support, self.axis.length)
        first, last = self.stations[nearest(self.stations, span)]
        ends = np.unique(self.stations[nearest(self.stations, positions)])
        ends = ends[(first <= ends) & (ends <= last) & (first < last)]
        x, dof = np.repeat(ends, len(dofs)), np.tile(np.array(dofs, dtype=np.intp), len(ends))
        at, step = self.support.at or "shear_centre", 1e-6 * axis.length
        back = step * (axis.sections.numbers(x - step) == axis.sections.numbers(x))  # never across a joint
        ahead, behind = (axis.placement(x + side).centre + axis.arm(at, x + side) for side in (step, -back))
        direction, axes, arm = np.eye(4)[dof, :3], axis.own_axes(x), axis.arm(at, x)
        lever = ((dof == 3) + np.cross(axis.in_own_axes(x, arm), direction)[:, 0]) * axis.length_per_x(x)
        # The slope of a line is the work of a force on a unit arm along it. In a curve, what is held turns as well.
        force, moment = (axis.curvature * np.cross([0, 0, 1], times(axes, np.eye(7)[dof, k : k + 3])) for k in (0, 3))
        dipole = outer((ahead - behind) / (step + back)[:, None], times(axes, direction)) + outer(arm, force)
        size = axis.sections.start.walls.diameter
        return Restraint(
            distributed=self.distribute(SectionLoads(x, force, moment, dipole, lever * self.warps)),
            stiffness=np.full(len(x), np.inf),
            restrains_motion=dof != 3,
            reaction=np.zeros(len(x), dtype=np.intp),
            bimoment=-lever * self.warps,
            extent=np.column_stack([x, x]),
            x=span.mean(keepdims=True),
            in_plane=np.column_stack([-axis.length - x, direction[:, 1:], np.where(dof == 3, 1, lever / size)]),
        )

    def _rows(
        self, place: Ints, x: Floats, weight: Floats, extent: Floats, stiffness: Floats, reported: Floats
    ) -> Restraint:
        """Rows for the `stiffness` (n, 7) at n places. Each is the mean, with a `weight` (k,), over its own x (k,).

        On a section, ux is that of the centroid, and uy and uz are those of `support.at`.
        """
        axis, support = self.axis, self.support
        is_held = stiffness[:, : WARPING + self.warps] > 0
        row_place, dof = np.nonzero(is_held)
        point, point_dof = np.nonzero(is_held[place])
        row = (np.cumsum(is_held).reshape(is_held.shape) - 1)[place[point], point_dof]
        values, at = np.eye(7)[point_dof] * weight[point, None], support.at or "shear_centre"
        if is_on_wall(support):
            loads = on_wall(self.key, support, axis, x[point], values, self.warps)
        else:
            arms = axis.arm("centroid", x)[point], axis.arm(at, x)[point]
            loads = SectionLoads.of(x[point], values, *arms, axis.own_axes(x)[point])

        middle, size = sum_by(place, weight * x, len(extent))[row_place], axis.sections.start.walls.diameter
        unit, arm = np.eye(7)[dof], axis.in_own_axes(middle, axis.arm(at, middle))
        twist = unit[:, 3] + np.cross(arm, unit[:, :3] * [0, 1, 1])[:, 0] / size
        motion = np.column_stack([unit[:, 1:3], twist])
        keeps_shape = np.bincount(place)[row_place] == 1
        if self.shape_kept is not None:
            keeps_shape &= np.isin(middle, self.shape_kept)
        return Restraint(
            distributed=self.distribute(loads).combined(row, len(dof)),
            stiffness=rigid_if_stiff(stiffness[row_place, dof], dof, self.E, size),
            restrains_motion=dof != WARPING,
            reaction=np.minimum(row_place, len(reported) - 1),
            bimoment=-sum_by(row, loads.warping, len(dof)),
            extent=extent[row_place],
            x=reported,
            in_plane=np.column_stack([middle, motion * keeps_shape[:, None]]),
            motion=motion,
            body="section" if self.shape_kept is None else at,
        )


def warping_restraint(nodes: AxisNodes, x: Floats, stiffness: Floats) -> Restraint:
    """Rows that hold the warping at each x, as a part of the member."""
    no_arm = np.zeros((len(x), 3))
    return Restraint(
        distributed=nodes.distribute(SectionLoads.of(x, np.tile(np.eye(7)[WARPING], (len(x), 1)), no_arm, no_arm)),
        stiffness=stiffness,
        restrains_motion=np.zeros(len(x), dtype=bool),
        reaction=np.zeros(len(x), dtype=np.intp),
        bimoment=np.full(len(x), -1.0),
        extent=np.column_stack([x, x]),
        x=x[:1],
    )


def rigid_load_restraints(member: Member, nodes: AxisNodes) -> list[Restraint]:
    """The rows that keep the section of each `rigid` load from warping, if there is such a load."""
    x = np.array(positions_of(member, [load for load in member.loads if isinstance(load, Load) and load.rigid]))
    return [warping_restraint(nodes, x, np.full(len(x), np.inf))] if len(x) else []


def with_merged_points(supports: Sequence[Support], axis: Axis) -> list[Support]:
    """The supports, with each `at` that lies a hair from another moved onto it. Their order has no effect."""
    joints = axis.sections.joints
    ends, near = (
        np.concatenate([[0, axis.length], joints, axis.sections.before(joints)]),
        _SAME_POINT * axis.sections.start.walls.diameter,
    )
    kept: list[tuple[SectionPoint, Floats]] = []
    merged: dict[SectionPoint, SectionPoint] = {}
    # A named point comes first, and so stays where it is.
    for at in sorted({support.at for support in supports if support.at is not None}, key=repr):
        point = axis.sections.point(at, ends)
        merged[at] = next((other for other, place in kept if np.abs(place - point).max() <= near), at)
        if merged[at] == at:
            kept.append((at, point))
    return [one if one.at is None or merged[one.at] == one.at else replace(one, at=merged[one.at]) for one in supports]


def spaced_stations(stations: Floats, member: Member, supports: Sequence[Support], spacing: float) -> Floats:
    """The `stations`, thinned out to about `spacing` under the continuous `supports`. Discontinuities are kept."""
    spans = np.reshape(positions_of(member, supports), (-1, 2))
    given = np.array([0, stations[-1], *positions_of(member, [*member.supports, *standing_loads(member)])])
    kept = [np.unique(nearest(stations, given))]
    for first, last in pairwise(kept[0]):
        start, end, steps = stations[first], stations[last], last - first
        if ((spans[:, 0] < (start + end) / 2) & ((start + end) / 2 < spans[:, 1])).any():
            stride = int(np.clip(np.ceil(spacing * steps / (end - start) - 1e-9), 1, max(steps // 4, 1)))
            steps = -(-steps // stride)
        kept.append(np.linspace(first, last, steps + 1).round().astype(np.intp))
    return stations[np.unique(np.concatenate(kept))]


def rigid_if_stiff(stiffness: Floats, dof: Ints, E: float, size: float) -> Floats:
    """The stiffness of springs on the given degrees of freedom, or infinity where it is as good as that."""
    return np.where(stiffness >= _RIGID * E * size ** _POWER_OF_SIZE[dof].astype(float), np.inf, stiffness)


def _tributary(x: Floats, span: Floats) -> Floats:
    """The length (n,) of a span that lies nearest to each of the ascending x."""
    return np.maximum(np.diff(np.concatenate([span[:1], (x[:-1] + x[1:]) / 2, span[1:]])), 1e-9 * np.ptp(span))


def _counted_to_bearings(parts: Sequence[Restraint], supports: Sequence[Support]) -> list[Restraint]:
    """The parts, each of one of the `supports`. What a fixed line takes within a bearing counts to that bearing.

    That is where both hold the same motion. Statics cannot divide the force there, and only the sum means anything.
    """
    counted = [replace(part, reaction=part.reaction.copy(), stiffness=part.stiffness.copy()) for part in parts]
    placed = [pair for pair in zip(counted, supports, strict=True) if pair[0].motion is not None]
    lines = [part for part, support in placed if support.span is not None and np.isinf(part.stiffness).any()]
    for bearing, support in placed:
        is_fixed = np.isinf(bearing.stiffness) & (np.diff(bearing.extent)[:, 0] > 0)
        for reaction in np.unique(bearing.reaction[is_fixed]) if support.length and lines else ():
            own = np.flatnonzero(is_fixed & (bearing.reaction == reaction))
            _take_over(bearing, own, [line for line in lines if line.body == bearing.body])
    return counted


def _take_over(bearing: Restraint, own: Ints, lines: Sequence[Restraint]) -> None:
    """Give the reaction of the fixed rows `own` of one patch those rows of the `lines` within it that repeat them.

    Under a line that covers the whole patch, the patch's repeated row is released. It would otherwise work against
    the line with an arbitrary force, which would reach the section forces.
    """
    assert bearing.motion is not None
    (start, end), held, of_lines = bearing.extent[own[0]], bearing.motion[own], [np.zeros(3)]
    for line in lines:
        assert line.motion is not None and line.in_plane is not None
        x = line.in_plane[:, 0]
        rows = np.flatnonzero((start <= x) & (x <= end) & line.motion.any(axis=1))
        left = line.motion[rows] - line.motion[rows] @ np.linalg.pinv(held) @ held
        rows = rows[np.abs(left).max(axis=1) < _SAME_MOTION]
        line.reaction[rows] = bearing.reaction[own[0]]
        if len(rows) and x[0] <= start and end <= x[-1]:
            of_lines += list(line.motion[rows[x[rows] == x[rows[len(rows) // 2]]]])
    for row in own[held.any(axis=1)] if len(of_lines) > 1 else ():
        before, after = (
            np.linalg.matrix_rank(m, tol=_SAME_MOTION) for m in (of_lines, [*of_lines, bearing.motion[row]])
        )
        if after == before:
            bearing.stiffness[row] = 0
        else:
            of_lines.append(bearing.motion[row])


def _without_repeats(parts: Sequence[Restraint]) -> list[Floats]:
    """The stiffness of each part's rows, with zero where earlier rows already hold that motion of the section.

    On an imperfect member, whose sections tilt, such a row would differ a little from theirs and so clamp the section.
    """
    held: dict[float, list[Floats]] = {}
    stiffnesses = [part.stiffness.copy() for part in parts]
    for part, stiffness in zip(parts, stiffnesses, strict=True):
        if part.in_plane is None:
            continue
        x, fractions = part.in_plane[:, 0], part.in_plane[:, 1:]
        for row in np.flatnonzero(np.isinf(stiffness) & fractions.any(axis=1)):
            earlier = held.setdefault(x[row], [])
            if earlier and np.linalg.matrix_rank([*earlier, fractions[row]], tol=_SAME_POINT / 2) == len(earlier):
                stiffness[row] = 0
            else:
                earlier.append(fractions[row])
    return stiffnesses
