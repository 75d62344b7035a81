"""The supports of a beam, and the element length that its elastic foundations need."""

from functools import partial

import numpy as np

from bimoment.arrays import Floats
from bimoment.axis.section_loads import AxisNodes
from bimoment.axis.supports import (
    Restraint,
    SupportPlacement,
    SupportRows,
    rigid_load_restraints,
    spaced_stations,
    warping_restraint,
    with_merged_points,
)
from bimoment.beam.constants import BeamConstants
from bimoment.beam.stiffeners import Plates
from bimoment.core.state import Numbering
from bimoment.member.discontinuities import longest_span, positions_of
from bimoment.member.loads import Load
from bimoment.member.member import Member
from bimoment.member.supports import Support

_LEAST_HOLDS_IN_A_SPAN = 20
_UY, _UZ, _RX = 1, 2, 3


def support_rows(
    member: Member, numbering: Numbering, nodes: AxisNodes, plates: Plates, constants: BeamConstants, large: bool
) -> SupportRows:
    """The rows of the member's supports, and those by which its stiffeners and rigid loads restrain warping.

    With `large`, they are for a path of large displacements.
    """
    axis, supports = nodes.axis, with_merged_points(member.supports, nodes.axis)
    placed = partial(
        SupportPlacement,
        axis=axis,
        distribute=nodes.distribute,
        stations=nodes.x,
        E=member.material.E,
        warps=constants.warps,
    )
    point_loads = [load for load in member.loads if isinstance(load, Load)]
    rigid_stations, couples = nodes.x, np.array(positions_of(member, [*supports, *point_loads]))
    if large or not axis.is_straight or axis.sections.varies:
        # Fibres that are inclined to the direction held move that way as they stretch. At a clamp only shear strain can
        # make up for that, and holds nearer than the section's size would drive the beam's forces beyond all bounds.
        # A large displacement inclines the fibres of a straight member too.
        spacing = min(longest_span(member) / _LEAST_HOLDS_IN_A_SPAN, axis.sections.start.walls.diameter)
        continuous = [one for one in supports if one.span]
        rigid_stations = spaced_stations(nodes.x, member, continuous, spacing)
        couples = np.setdiff1d(positions_of(member, continuous), [0, axis.length])
    restraints: list[list[Restraint]] = []
    for index, support in enumerate(supports):
        placement = placed(key=f"supports[{index}]", support=support)
        if support.span is None:
            restraints.append([placement.at_points()])
        else:
            slopes = _slopes_without_shear(support, nodes, constants)
            restraints.append(
                [*placement.along_span(rigid_stations, couples if slopes else None), placement.slopes(couples, slopes)]
            )
    # Without warping stiffness the seventh degrees of freedom do nothing, and are held.
    idle = nodes.x[~(constants.warps_at(nodes.x) | constants.warps_at(axis.sections.before(nodes.x)))]
    internal = [warping_restraint(nodes, idle, np.full(len(idle), np.inf))] if len(idle) else []
    if constants.warps:
        internal += [plates.springs(nodes), *rigid_load_restraints(member, nodes)]
    return SupportRows.of(numbering, supports, restraints, internal)


def decay_length(support: Support, constants: BeamConstants, x: Floats) -> float:
    """The shortest length over which a disturbance dies out on a continuous support's springs, by the constants at x.

    It is Hetényi's (4 E I / k)^¼ in bending, and its like in stretching and in twist. Without springs it is infinite.
    """
    kx, ky, kz, twist, ry, rz, warping = np.nan_to_num(support.stiffness, posinf=0.0)
    section, sections = constants.at(x), constants.sections
    y, z = (sections.point(support.at or "shear_centre", x) - sections.constant("shear_centre", x)).T
    twist = twist + ky * z**2 + kz * y**2
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = [
            np.sqrt([section.EA / kx, section.EIy / ry, section.EIz / rz]),
            (4 * np.array([section.EIz / ky, section.EIy / kz])) ** 0.25,
            np.fmax((4 * section.EIw / twist) ** 0.25, np.sqrt(section.GJ / twist)),
            np.sqrt(np.where(section.EIw > 0, section.EIw / warping, np.inf)),
        ]
    return float(min(length.min() for length in lengths))


def _slopes_without_shear(support: Support, nodes: AxisNodes, constants: BeamConstants) -> list[int]:
    """Those of uy, uz and rx that a continuous support fixes, and whose slope has no shear strain in it."""
    _, y, z = nodes.axis.arm(support.at or "shear_centre", nodes.x[:1])[0] / nodes.axis.sections.start.walls.diameter
    twists = {_UY: abs(z) > 1e-6, _UZ: abs(y) > 1e-6, _RX: True}
    bends_plainly, twists_plainly = not constants.shears[0], constants.warps and not constants.shears[2]
    is_plain = {dof: (bends_plainly or dof == _RX) and (twists_plainly or not twists[dof]) for dof in twists}
    return [dof for dof in twists if np.isinf(support.stiffness[dof]) and is_plain[dof]]
