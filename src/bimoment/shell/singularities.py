"""The places where a shell's stress is singular, and so grows without bound as the mesh is refined.

They follow from the model, and not from its stresses, so they are the same on every mesh:

- a whole section that is clamped, rigid, has a diaphragm or takes a concentrated load or reaction;
- a point of a wall that takes a concentrated load or reaction, and each end of a line along which it is fixed;
- a step in the section, and the end of an added plate;
- a re-entrant corner: of an opening, of a cope, or at the toe of a stiffener.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from bimoment.arrays import Floats, unit_or_zero
from bimoment.member.contacts import contacts_of, extents_of, is_on_wall
from bimoment.member.loads import AnyLoad, Load, is_acting
from bimoment.member.member import Member
from bimoment.member.openings import hexagon_corners
from bimoment.member.pieces import Piece, is_step
from bimoment.member.supports import Support
from bimoment.mesh.arrays import ShellMesh

# A wall that spans more than this angle round a node of a free edge has a corner there, and not the facets of an arc.
_RE_ENTRANT = np.radians(240)
# The stress round a concentrated force, 1 / r, dies out more slowly than that of a corner.
REACHES_OF_A_FORCE = 2.0


class Singularity(NamedTuple):
    """`points` (k, 3), or whole sections at `x` (k,), and the `cause` in words.

    is_strong: the stress there rises steeply, as it does everywhere but at a diaphragm or a load on a whole section.
    reaches: how far it disturbs the stresses round a point, in units of the usual reach.
    """

    cause: str
    points: Floats = np.empty((0, 3))
    x: Floats = np.empty(0)
    is_strong: bool = True
    reaches: float = REACHES_OF_A_FORCE


def singularities(member: Member, drawn: Member | None, mesh: ShellMesh) -> list[Singularity]:
    """Those of a `member` as it is given. `drawn` is the same with a section and a length, if it has them."""
    found = []
    for key, item in member.placed():
        if isinstance(item, Load) and not (is_acting(item) or item.has_diaphragm):
            continue
        if isinstance(item, Support | Load) and item.group is not None:
            found.append(_of_group(key, item, mesh, is_member=drawn is not None))
        elif isinstance(item, Support | Load) and drawn is not None:
            found += _of_item(key, item, drawn)
    if drawn is not None:
        steps = [ahead.start for behind, ahead in pairwise(drawn.pieces) if _is_sharp(behind, ahead)]
        found.append(Singularity("a change of section", x=np.array(steps), is_strong=False))
    if mesh.rings is None:
        # The corners of a hexagon may be as blunt as the facets of a coarse arc.
        blunt = hexagon_corners(drawn) if drawn is not None else np.empty((0, 3))
        found.append(
            Singularity("a re-entrant corner", points=np.vstack([_re_entrant_corners(mesh), blunt]), reaches=1.0)
        )
    return [one for one in found if len(one.points) or len(one.x)]


def points_under(loads: Mapping[str, AnyLoad], drawn: Member) -> Floats:
    """The singular points (k, 3) of those `loads`, by their keys, that are concentrated on a wall."""
    found = [one for key, load in loads.items() if isinstance(load, Load) for one in _of_item(key, load, drawn)]
    return np.vstack([np.empty((0, 3)), *(one.points for one in found)])


def _is_sharp(behind: Piece, ahead: Piece) -> bool:
    """Whether the section steps at a joint, other than at the rounded corner of a cope."""
    is_rounded = any(rounding.x == ahead.start for rounding in (*behind.roundings, *ahead.roundings))
    return is_step(behind, ahead) and not is_rounded


def _of_item(key: str, item: Any, drawn: Member) -> list[Singularity]:
    assert drawn.length is not None
    extents, found = extents_of(item, drawn.length), []
    is_fixed = isinstance(item, Support) and bool(np.isinf(item.stiffness).any())
    if item.x is None:
        inner_ends = extents[(extents > 0) & (extents < drawn.length)]
        if not is_fixed:
            return []
        if not is_on_wall(item):
            return [Singularity(f"the end of {key}", x=inner_ends)]
        _, walls, _, contact, _ = next(contacts_of(key, item, drawn))
        points = np.column_stack([extents[0], np.tile(walls.position(contact.wall, contact.along), (2, 1))])
        return [Singularity(f"the end of {key}", points=points, is_strong=bool(len(inner_ends)))]
    if item.has_diaphragm or not is_on_wall(item):
        clamps = item.rigid or (is_fixed and bool(np.isinf(item.stiffness).all()))
        what = "clamped section" if clamps else "diaphragm" if item.has_diaphragm else "section"
        found.append(Singularity(f"the {what} at {key}", x=extents.mean(axis=1), is_strong=clamps))
    if is_on_wall(item) and item.length is None:
        lines = [
            (extent[0], *point)
            for extent, walls, _, contact, _ in contacts_of(key, item, drawn)
            for point in walls.position(
                contact.walls[:, None], np.linspace(contact.ranges[:, 0], contact.ranges[:, 1], 9).T
            ).reshape(-1, 2)
        ]
        found.append(Singularity(f"{key}, which has no length", points=np.unique(lines, axis=0)))
    return found


def _of_group(key: str, item: Load | Support, mesh: ShellMesh, *, is_member: bool) -> Singularity:
    """A held group in one plane across a member is a section. Otherwise its lone nodes and its lines' ends count."""
    from bimoment.mesh.imported import find_group

    assert item.group is not None
    group = find_group(mesh, f"{key}.group", item.group)
    nodes, cause = mesh.group_nodes(group), f"the group of {key}"
    if isinstance(item, Load):
        return Singularity(cause, points=mesh.points[nodes[: len(nodes) * (group.dimension == 0)]])
    if is_member and len(nodes) > 1 and not np.ptp(mesh.points[nodes, 0]):
        return Singularity(cause, x=mesh.points[nodes[:1], 0])
    sides = mesh.topology.sides
    edges = sides.nodes[np.isin(sides.nodes, nodes).all(axis=1) & (np.diff(sides.edge, prepend=-1) > 0)]
    neighbours = np.bincount(edges.ravel(), minlength=len(mesh.points))[nodes]
    return Singularity(cause, points=mesh.points[nodes[neighbours < 2]], is_strong=bool((neighbours == 0).any()))


def _re_entrant_corners(mesh: ShellMesh) -> Floats:
    """The nodes (k, 3) of free edges round which one smooth wall spans well over half a turn."""
    topology = mesh.topology
    is_on_free_edge = np.zeros(len(mesh.points), dtype=bool)
    is_on_free_edge[topology.sides.nodes[topology.is_free]] = True
    size = np.where(mesh.is_triangle, 3, 4)
    cell, corner = np.nonzero(is_on_free_edge[mesh.cells] & (np.arange(4) < size[:, None]))
    node = mesh.cells[cell, corner]
    before, after = (
        mesh.points[mesh.cells[cell, (corner + step) % size[cell]]] - mesh.points[node] for step in (-1, 1)
    )
    angle = np.arccos(np.clip(np.vecdot(unit_or_zero(before), unit_or_zero(after)), -1, 1))
    pairs, place = np.unique(topology.wall[cell] * len(mesh.points) + node, return_inverse=True)
    return mesh.points[np.unique(pairs[np.bincount(place, angle) > _RE_ENTRANT] % len(mesh.points))]
