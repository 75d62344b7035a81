"""Mesh a member: divide it, check the size of the job, repeat one slice along it, and add the details."""

from dataclasses import replace

import numpy as np

from bimoment import limits
from bimoment.errors import InputError, LimitError
from bimoment.member.breaks import breaks, positions_of
from bimoment.member.member import Member
from bimoment.member.supports import ForkNodal
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.divisions import even_stations, slice_counts, wall_segments
from bimoment.mesh.groups import member_groups
from bimoment.mesh.ring import mesh_ring
from bimoment.mesh.sizing import element_sizes
from bimoment.mesh.sweep import sweep

_BYTES_PER_NODE = 200


def mesh_member(
    member: Member, *, size: float | None, size_x: float | None, graded: bool, refine: int, max_dofs: int
) -> ShellMesh:
    """The mesh of a member in its perfect shape. The arguments are those of `ShellModel`."""
    assert member.section is not None
    if member.stiffeners or member.openings:
        raise NotImplementedError
    walls = member.section.walls
    _, size_x = element_sizes(member, size, size_x)
    segments = wall_segments(member, size, graded, _fork_pins(member))
    segments = segments._replace(elements=segments.elements * refine)
    fixed = breaks(member, size_x)
    slices = slice_counts(np.diff(fixed), size_x) * refine
    _check_size((segments.elements.sum() - len(walls) + len(walls.nodes)) * (slices.sum() + 1), max_dofs)
    mesh = sweep(member, mesh_ring(walls, segments), even_stations(fixed, slices.astype(np.intp)))
    return replace(mesh, groups=member_groups(member, mesh, []))


def _fork_pins(member: Member) -> list[tuple[int, float]]:
    """The place (wall, along) of the shear centre at each nodal fork."""
    assert member.section is not None
    pins = []
    for index, support in enumerate(member.supports):
        for _ in positions_of(member, [support]) if isinstance(support, ForkNodal) else ():
            walls = member.section.walls
            along, distance = walls.feet(member.section.shear_centre)
            wall = int(np.argmin(distance / walls.thickness))
            if distance[wall] > 0.5 * walls.thickness[wall]:
                raise InputError(
                    f"supports[{index}].type",
                    'a nodal fork fixes the node at the shear centre, and no wall lies there. Use type "fork".',
                )
            pins.append((wall, float(along[wall])))
    return pins


def _check_size(nodes: float, max_dofs: int) -> None:
    dofs = 6 * nodes
    if dofs > max_dofs:
        shown = f"{dofs:,.0f}" if dofs < 1e15 else f"{dofs:.2g}"
        raise LimitError(
            "shell.size",
            f"the mesh would have {shown} unknowns, and max_dofs is {max_dofs:,}. "
            "Give a larger size or size_x, or raise max_dofs.",
        )
    limits.check_memory("shell.size", _BYTES_PER_NODE * nodes, "Give a larger size or size_x.")
