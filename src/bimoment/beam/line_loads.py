"""Loads spread along a beam, and the nodal loads that do the same work."""

from dataclasses import replace
from functools import partial

import numpy as np

from bimoment import checks
from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Axis
from bimoment.axis.loads import Pieces
from bimoment.axis.section_loads import MemberLoadCase, SectionLoads, overlap
from bimoment.axis.sections import PieceSections
from bimoment.beam.constants import BeamConstants
from bimoment.beam.element import BeamElements
from bimoment.core.loads import NodalLoads, sum_by
from bimoment.core.rotations import dipole_moment, outer, times
from bimoment.core.state import Numbering
from bimoment.member.loads import Gravity, Pressure
from bimoment.member.places import resolve_span

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


def cut(x: Floats, span: tuple[float, float]) -> tuple[Ints, Floats, Floats, Floats]:
    """The elements between the nodes x that reach into a span, with the extent, middle and length of each piece."""
    element, extent = overlap(np.column_stack([x[:-1], x[1:]]), span)
    return element, extent, extent.mean(axis=1), extent[:, 1] - extent[:, 0]


def spread_load(load: Pressure | Gravity, axis: Axis, constants: BeamConstants, x: Floats) -> Pieces:
    """A pressure or self-weight, on the elements between the nodes x."""
    element, extent, middle, length = cut(x, resolve_span("span", getattr(load, "span", None), axis.length))
    if isinstance(load, Pressure):
        resultant = _pressure(load, axis, extent)
    else:
        # In a curve the outer fibres are longer, which moves the centre of gravity outwards.
        A, Iz, Iyz, centroid = (axis.sections.constant(name, middle) for name in ("A", "Iz", "Iyz", "centroid"))
        per_x = 1 - axis.curvature * centroid[:, 0]
        arm = axis.arm(centroid - axis.curvature * np.column_stack([Iz, Iyz]) / (A * per_x)[:, None], middle)
        weight = np.outer(constants.at(middle).mass * per_x * length, [*load.g, 0, 0, 0, 0])
        resultant = SectionLoads.of(middle, weight, arm, arm)
    return Pieces(element, extent, resultant)


def consistent(loads: list[Pieces], axis: Axis, elements: BeamElements, points: Floats) -> MemberLoadCase:
    """The consistent nodal loads: half of each piece on each node, with the fixed-end moments and bimoments.

    The moments ± q h²/12 enter as forces on the arms ± h/12, so that they turn with the nodes.
    """
    count, parts = len(elements.unique_index), []
    on_warping = np.zeros((count, 2))
    sense = np.array([1.0, -1.0])[:, None, None]
    for pieces in loads:
        element, extent, load = pieces
        nodes, length, along = elements.nodes[element], elements.length[element, None], elements.axes[element, :, 0]
        off_middle = axis.placement(load.x).centre - points[nodes].mean(axis=1)
        dipole = load.dipole / 2 + outer(off_middle / 2 + sense * along * length / 12, load.force)
        # A uniform load on θ works on the twist across the element and, as far as that shears, on the nodes' own θ.
        on_twist = load.warping * elements.shapes.odd[element, 2, 2]
        moment = load.moment / 2 - sense * along * on_twist[:, None] / length
        force = np.tile(load.force / 2, (2, 1))
        actions = NodalLoads(nodes.T.ravel(), force, moment.reshape(-1, 3), dipole.reshape(-1, 3, 3))
        parts.append(MemberLoadCase(actions, np.tile(extent, (2, 1)), spread_warping=pieces.spread_warping))

        torque = np.vecdot(load.moment + dipole_moment(load.dipole), along)
        intensity = np.column_stack([times(elements.axes[element].mT, load.force)[:, 1:], torque]) / length
        fixed_end = np.vecdot(elements.shapes.fixed_end_bimoment(element), intensity)
        on_warping += sum_by(element, np.outer(fixed_end, [1, -1]) + (load.warping - on_twist)[:, None] / 2, count)
    numbering, joined = Numbering(len(points), 7), MemberLoadCase.joined(parts)
    on_nodes = np.bincount(numbering.dofs(elements.nodes)[..., 6].ravel(), on_warping.ravel(), numbering.size)
    return replace(joined, on_elements=on_warping, on_scalars=on_nodes.astype(float))


def _pressure(load: Pressure, axis: Axis, extent: Floats) -> SectionLoads:
    """The resultant force ∫p dA of a pressure on each `extent` (n, 2) of a strip, with its first moments."""
    middle = extent.mean(axis=1)
    name = checks.choice("strip", load.strip, axis.sections.names)
    of_piece = partial(_pressure_on_piece, name, axis)
    resultants = load.p * axis.sections.gathered(middle, of_piece, extent[:, 0], axis.sections.before(extent[:, 1]))
    return SectionLoads(middle, resultants[:, 0], np.zeros((len(middle), 3)), resultants[:, 1:], np.zeros(len(middle)))


def _pressure_on_piece(
    name: str, axis: Axis, sections: PieceSections, middle: Floats, start: Floats, end: Floats
) -> Floats:
    """The force and then the three rows of its dipole (n, 4, 3), of a unit pressure on a strip, if the piece has it."""
    walls = sections.walls
    if name not in walls.names:
        return np.zeros((len(middle), 4, 3))
    wall, along = np.flatnonzero(walls.strip == walls.names.index(name))[:, None], (_GAUSS_POINTS + 1) / 2

    def fibres(x: Floats) -> Floats:
        in_plane = sections.linear(x, lambda end: end.walls.position(wall, along).reshape(-1, 2))
        return axis.placed(np.column_stack([np.repeat(x, in_plane.shape[1]), in_plane.reshape(-1, 2)])).reshape(
            len(x), -1, 3
        )

    centre, frame, _ = axis.placement(middle)
    weights = _GAUSS_WEIGHTS[:, None] / 2
    ds = sections.linear(middle, lambda end: end.walls.tangent(wall, along) * end.walls.length[wall, None] * weights)
    force = np.cross(fibres(end) - fibres(start), ds.reshape(len(middle), -1, 2) @ frame.mT[:, 1:])
    dipole = (fibres(middle) - centre[:, None]).mT @ force
    return np.concatenate([force.sum(axis=1, keepdims=True), dipole], axis=1)
