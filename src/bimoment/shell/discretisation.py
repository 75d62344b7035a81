"""From a `ShellModel` to a structure: mesh it, couple its loaded rings to master nodes, and add supports and loads."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bimoment import limits
from bimoment.arrays import Floats, Ints
from bimoment.axis.layout import axis_of, drawn_member
from bimoment.axis.loads import keyed_loads
from bimoment.axis.protocols import Discretisation, ModeShape
from bimoment.axis.supports import Restraint, SupportPlacement, SupportRows, rigid_load_restraints, with_merged_points
from bimoment.core.chain import Chain
from bimoment.core.state import Numbering
from bimoment.core.structure import Structure
from bimoment.errors import InputError
from bimoment.member.contacts import is_on_wall
from bimoment.member.curve import curve_notes
from bimoment.member.discontinuities import discontinuities
from bimoment.member.joint_notes import joint_notes
from bimoment.member.loads import is_moving
from bimoment.member.member import Member, residual_fields
from bimoment.member.supports import ForkNodal, Support
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.cell_shapes import with_shape_notes
from bimoment.mesh.mesher import mesh_member
from bimoment.mesh.plastic_sizing import Purpose
from bimoment.shell.loads import surface_loads
from bimoment.shell.member.couplings import CoupledRings, coupled_rings
from bimoment.shell.member.load_distribution import distribute_on_wall, distribute_over_walls
from bimoment.shell.member.loads import member_load_case
from bimoment.shell.member.recovery import SampledSections, ShellRecovery
from bimoment.shell.member.sampling import active_stations, result_discontinuities, section_kinks
from bimoment.shell.member.surface import MemberSurface
from bimoment.shell.model import ShellModel
from bimoment.shell.nodal_supports import group_restraint, nodal_fork
from bimoment.shell.surface import Surface

# The keys that only a generated mesh has.
_MESHER_DEFAULTS = {"size": None, "size_x": None, "divisions": None, "divisions_x": None, "pattern": "grid"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ShellDiscretisation(Discretisation):
    """A shell, ready to solve, with the `surface` that gives the stresses in its cells."""

    surface: Surface


def mesh_of(model: ShellModel, purpose: Purpose = Purpose.ELASTIC) -> tuple[ShellMesh, float]:
    """The model's mesh in its perfect shape, and the x in the user's own mesh at which the member starts."""
    member = model.member
    if member.mesh is None:
        options = {key: getattr(model, key) for key in (*_MESHER_DEFAULTS, "graded", "refine", "max_dofs")}
        mesh = mesh_member(member, **options, purpose=purpose)
        return (mesh if model.pattern == "grid" else with_shape_notes(mesh, "shell.pattern")), 0.0
    from bimoment.mesh.imported import as_member, load_mesh, with_rings
    from bimoment.mesh.refinement import refined_import

    for key, default in _MESHER_DEFAULTS.items():
        if getattr(model, key) != default:
            raise InputError(f"shell.{key}", "your own mesh is used as it is. Remove this; refine splits its cells.")
    mesh, drawn = load_mesh(member.mesh), drawn_member(member)
    limits.check_count("shell.max_dofs", 6 * len(mesh.points), model.max_dofs, "Use a coarser mesh, or raise max_dofs.")
    if drawn is None or (prism := as_member(mesh)) is None:
        return with_shape_notes(refined_import(mesh, model.refine, model.max_dofs), "mesh"), 0.0
    assert prism.mesh.stations is not None
    mesh = with_rings(prism, discontinuities(drawn, float(np.diff(prism.mesh.stations.x).mean()))).mesh
    return with_shape_notes(refined_import(mesh, model.refine, model.max_dofs), "mesh"), prism.origin


def discretise(
    model: ShellModel, mode: ModeShape | None = None, purpose: Purpose = Purpose.ELASTIC
) -> ShellDiscretisation:
    """The shell, with the `mode` among its imperfections."""
    member, drawn = model.member, drawn_member(model.member)
    mesh, origin = mesh_of(model, purpose)
    points = axis_of(drawn, None).placed(mesh.points) if drawn else mesh.points
    if mode is not None:
        points = points + mode.state.nodal[: len(points), :3]
    plastic = purpose is not Purpose.ELASTIC
    if drawn is None:
        return _general_shell(
            member, Surface(mesh=mesh, points=points, material=member.material, element=model.element, plastic=plastic)
        )
    axis = axis_of(drawn, mode)
    surface = MemberSurface(
        residual=residual_fields(drawn),
        mesh=mesh,
        points=points,
        axis=axis,
        discontinuities=discontinuities(drawn, np.inf),
        material=member.material,
        element=model.element,
        plastic=plastic,
    )
    return _member_shell(member, drawn, surface, origin)


def _general_shell(member: Member, surface: Surface) -> ShellDiscretisation:
    """A mesh that is no member: everything acts on its groups."""
    numbering, scale = Numbering(nodes=len(surface.points), width=6), surface.mesh.mean_cell_size
    restraints = [
        [group_restraint(f"supports[{index}]", support, surface, None, numbering.size, scale)]
        for index, support in enumerate(member.supports)
    ]
    rows = SupportRows.of(numbering, member.supports, restraints)
    case_of = partial(surface_loads, surface)
    return ShellDiscretisation(
        structure=Structure(
            points=surface.points, numbering=numbering, elements=surface.batches, supports=rows.supports, scale=scale
        ),
        case=case_of(keyed_loads(member)),
        case_of=case_of,
        support_rows=rows,
        member=None,
        axis=None,
        mesh=surface.mesh,
        notes=surface.mesh.notes,
        surface=surface,
    )


def _member_shell(member: Member, drawn: Member, surface: MemberSurface, origin: float) -> ShellDiscretisation:
    """A member: each ring with a support or a point load on its section is coupled to a master node."""
    axis, mesh, rings = surface.axis, surface.mesh, coupled_rings(drawn, surface)
    masters, numbering = rings.masters, rings.numbering
    stations, supports = active_stations(drawn, surface), with_merged_points(member.supports, axis)
    restraints = [_restraints(f"supports[{k}]", one, surface, rings, stations) for k, one in enumerate(supports)]
    internal = rigid_load_restraints(drawn, masters) if axis.sections.any_warps else []
    rows = SupportRows.of(numbering, supports, restraints, internal)
    case_of = partial(member_load_case, surface, masters)
    case = case_of(keyed_loads(member))
    structure = Structure(
        points=np.vstack([surface.points, axis.placement(masters.x).centre]),
        numbering=numbering,
        elements=surface.batches,
        supports=rows.supports,
        scale=axis.sections.start.walls.diameter,
        couplings=rings.couplings,
        chain=_chain(surface, rings, rows.supports.unit_loads.node),
    )
    # One discretisation serves every offset of a moving load, so the place where it stands now must leave no mark.
    standing = {key: load for key, load in keyed_loads(member).items() if not is_moving(load)}
    extent = (case if len(standing) == len(keyed_loads(member)) else case_of(standing)).extent
    jumps = result_discontinuities(drawn, surface, [extent, rows.extent])
    return ShellDiscretisation(
        structure=structure,
        case=case,
        case_of=case_of,
        support_rows=rows,
        member=drawn,
        axis=axis,
        recover=partial(
            ShellRecovery, SampledSections(surface, np.union1d(stations, jumps), jumps, section_kinks(drawn)), rows
        ),
        mesh=mesh,
        surface=surface,
        origin=origin,
        axes=mesh.axes,
        notes=(
            *mesh.notes,
            *rings.notes,
            *joint_notes(drawn, is_shell=True, is_plastic=surface.plastic),
            *curve_notes(drawn.radius, drawn.pieces, np.diff(surface.extent), is_shell=True),
        ),
        diaphragms=tuple(rings.diaphragms.tolist()),
    )


def _restraints(
    key: str, support: Support, surface: MemberSurface, rings: CoupledRings, stations: Floats
) -> list[Restraint]:
    """The rows of a support: on nodes, on a wall, on masters, or on the mean motion of the sections at `stations`."""
    axis, size, section = surface.axis, rings.numbering.size, surface.axis.sections.start
    if support.group is not None or isinstance(support, ForkNodal):
        on_nodes = nodal_fork if support.group is None else group_restraint
        return [on_nodes(key, support, surface, axis, size, section.walls.diameter)]
    placed = partial(
        SupportPlacement, key=key, support=support, axis=axis, E=surface.material.E, warps=axis.sections.any_warps
    )
    if is_on_wall(support):
        on_plate = partial(distribute_on_wall, surface, size, key, support)
        placement = placed(distribute=on_plate, stations=surface.stations, shape_kept=rings.diaphragms)
    elif support.span is None:
        placement = placed(distribute=rings.masters.distribute, stations=rings.masters.x)
    else:
        # It holds the rigid motion of Vlasov's theory. With the plates' own twist in that, it would stop local buckles.
        placement = placed(
            distribute=partial(distribute_over_walls, surface, size, plates_twist=False), stations=stations
        )
    return [placement.at_points()] if support.span is None else placement.along_span()


def _chain(surface: MemberSurface, rings: CoupledRings, supported: Ints) -> Chain | None:
    """The mesh as a chain of rings, if some of its cells are copies. `supported` are the nodes of the supports."""
    mesh, couplings = surface.mesh, rings.couplings
    if surface.points is not mesh.points:
        return None
    attached = dict(zip(np.searchsorted(mesh.ring_x, rings.masters.x).tolist(), rings.attached, strict=True))
    if (nodes := mesh.chain or mesh.rings) is not None:
        return Chain(nodes, attached)
    if mesh.unique_index is None or mesh.axes is not None or 2 * mesh.unique_index.max() > len(mesh.cells):
        return None
    coupled = couplings.node[couplings.on_deformations.indices // 6] if couplings else supported
    held = np.union1d(supported[supported < len(mesh.points)], coupled[coupled < len(mesh.points)])
    return Chain.at_planes(mesh.ring_x, mesh.points, surface.batches, held, attached)
