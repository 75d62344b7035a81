"""A member as a chain of seven-freedom elements, with its supports and loads."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Axis
from bimoment.axis.layout import axis_of
from bimoment.axis.loads import keyed_loads
from bimoment.axis.protocols import Discretisation, ModeShape
from bimoment.axis.section_loads import AxisNodes
from bimoment.axis.supports import WARPING
from bimoment.beam.constants import BeamConstants
from bimoment.beam.element import WIDTH, BeamElements
from bimoment.beam.fibres import Fibres
from bimoment.beam.groups import by_sections
from bimoment.beam.joints import Joints
from bimoment.beam.loads import load_case
from bimoment.beam.model import CONSTANTS, BeamModel
from bimoment.beam.nodes import axis_frames, foundation_notes, node_positions
from bimoment.beam.recovery import Beam, BeamRecovery
from bimoment.beam.stiffeners import Plates
from bimoment.beam.supports import support_rows
from bimoment.core.state import Numbering
from bimoment.core.structure import Structure
from bimoment.errors import InputError
from bimoment.limits import check_memory
from bimoment.member.curve import curve_notes
from bimoment.member.joint_notes import joint_notes
from bimoment.member.member import Member, residual_field

# With the finest quadrature, while the element is formed.
_BYTES_PER_DISTINCT_ELEMENT = 300_000
_MOST_ROWS_ON_A_CHAIN = 1000
_ATTACHMENTS = "mesh.axis: the beam ignores all the cells that are no part of the section, and their weight."
# For each fibre of an element: three sections, in each of about sixty states of a path.
_BYTES_PER_FIBRE = 5000
_PLASTIC = (
    "beam: its fibres yield under axial stress and St Venant shear. It leaves out yielding under shear forces and the "
    "warping torque, local and distortional buckling, and the crushing of a wall under a load. Where those matter, it "
    "is too strong."
)
_OPENINGS = "openings: the beam ignores them, so it is stiffer than the member."


def discretise(
    model: BeamModel, mode: ModeShape | None = None, plastic: bool = False, large: bool = False
) -> Discretisation:
    """The beam of a model. `mode` is the shape of its mode imperfections, and a `plastic` one has fibres.

    With `large`, it is to follow a path of large displacements.
    """
    member, prism = by_sections(model.member)
    axis = axis_of(member, mode)
    given = {name: getattr(model, name) for name in CONSTANTS if getattr(model, name) is not None}
    constants = BeamConstants(axis.sections, member.material, given, model.shear)
    x, stretch = node_positions(member, constants, model.elements)
    joints, every = Joints.of(axis, x), np.arange(len(x))
    numbering = Numbering(len(joints.x), WIDTH)
    nodes = AxisNodes(axis, x, every, numbering.dofs(every)[:, WARPING], numbering.size)

    plates, points = Plates.of(member, axis), axis.placement(joints.x).centre
    masses = plates.masses(x)
    single = [*masses, *joints.ahead, *(joints.ahead - 1)]
    unique_index = _unique_index(axis, x, stretch, single) if axis.is_straight else every[:-1]
    check_memory("beam.elements", _BYTES_PER_DISTINCT_ELEMENT * (unique_index.max() + 1.0), "Give fewer elements.")
    fibres = _fibres_of(member, constants, given, len(x)) if plastic else None
    elements = BeamElements(
        joints.x,
        points,
        axis_frames(axis, joints.x),
        constants.at,
        unique_index,
        masses,
        fibres,
        nodes=joints.element_nodes,
    )

    rows = support_rows(member, numbering, nodes, plates, constants, large)
    structure = Structure(
        points=points,
        numbering=numbering,
        elements=(elements,),
        supports=rows.supports,
        scale=axis.sections.start.walls.diameter,
        couplings=joints.couplings(axis, numbering, points),
        # The slice solver takes each held node by itself, which is slow where a long foundation holds them all.
        chain=joints.chain() if len(rows.reaction) < _MOST_ROWS_ON_A_CHAIN else None,
    )
    beam = Beam(axis, constants, x, joints.x, elements, rows)
    case_of = partial(load_case, beam, nodes, plates, prism)
    return Discretisation(
        structure=structure,
        case=case_of(keyed_loads(model.member)),
        case_of=case_of,
        support_rows=rows,
        member=member,
        axis=axis,
        recover=partial(BeamRecovery, beam),
        origin=prism.origin if prism else 0.0,
        axes=prism.mesh.axes if prism else None,
        notes=(
            *(prism.mesh.notes if prism else ()),
            *[_ATTACHMENTS] * bool(prism and not prism.mesh.on_member.all()),
            *[_PLASTIC] * plastic,
            *[_OPENINGS] * bool(member.openings),
            *joint_notes(member, is_shell=False, is_plastic=plastic),
            *curve_notes(member.radius, member.pieces, np.diff(x), is_shell=False),
            *foundation_notes(member, constants),
        ),
    )


def _fibres_of(
    member: Member, constants: BeamConstants, given: Mapping[str, float], nodes: int
) -> Callable[[Floats], Fibres]:
    """What makes the fibres of the sections at any x of one piece. Only J may differ from the section's own."""
    if other := [name for name in given if name != "J"]:
        raise InputError(f"beam.{other[0]}", "a plastic beam takes it from the fibres of its section. Remove it.")

    def fibres(x: Floats) -> Fibres:
        return Fibres.of(constants, x, residual_field(member, int(constants.sections.numbers(x[0]))))

    check_memory("beam.elements", _BYTES_PER_FIBRE * nodes * len(fibres(np.zeros(1)).wall), "Give fewer elements.")
    return fibres


def _unique_index(axis: Axis, x: Floats, stretch: Ints, single: list[int]) -> Ints:
    """Elements of a straight prismatic piece are equal if their lengths are, but for those at the `single` nodes."""
    length = np.bincount(stretch, np.diff(x)) / np.bincount(stretch)
    piece, kind = (
        axis.sections.numbers(x[:-1]),
        np.unique(np.round(np.log(length), 12), return_inverse=True)[1][stretch],
    )
    is_single = np.array([one.tapers for one in axis.sections.pieces])[piece]
    is_single[np.minimum(np.array(single, dtype=np.intp), len(kind) - 1)] = True
    return np.unique(np.where(is_single, np.arange(-len(kind), 0), piece * len(length) + kind), return_inverse=True)[1]
