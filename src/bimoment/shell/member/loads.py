"""The load case of a member's shell."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bimoment import checks
from bimoment.arrays import Floats
from bimoment.axis.free_body import pairs_within
from bimoment.axis.loads import Pieces, merged, point_loads, spread_pieces
from bimoment.axis.section_loads import AxisNodes, Distribute, MemberLoadCase, nearest
from bimoment.member.contacts import extents_of, is_on_wall
from bimoment.member.loads import AnyLoad, Gravity, LineLoad, Load, Pressure, is_moving
from bimoment.member.places import resolve_span
from bimoment.shell.loads import on_cells, surface_loads
from bimoment.shell.member.load_distribution import distribute_on_wall, distribute_over_walls
from bimoment.shell.member.surface import MemberSurface


def member_load_case(surface: MemberSurface, masters: AxisNodes, loads: Mapping[str, AnyLoad]) -> MemberLoadCase:
    """The consistent nodal loads of the `loads`, which are given by their keys."""
    axis, warps = surface.axis, surface.axis.sections.any_warps
    parts, alike = [], dict[tuple[Any, ...], dict[str, Any]]()
    for key, load in loads.items():
        alike.setdefault(_way_in(key, load), {})[key] = load
    for same in alike.values():
        key, load = next(iter(same.items()))
        if isinstance(load, Pressure):
            part = _pressures(list(same.values()), surface)
        elif isinstance(load, Gravity):
            part = surface_loads(surface, {key: replace(load, g=np.sum([one.g for one in same.values()], axis=0))})
        elif isinstance(load, Load) and load.x is None:
            part = surface_loads(surface, same)
        elif isinstance(load, Load) and load.length is None:
            part = point_loads(key, load, axis, _distribution(surface, masters, key, load), warps=warps)
        else:
            distribute = _distribution(surface, masters, key, load)
            pieces = merged(
                one for pair in same.items() for one in spread_pieces(*pair, axis, surface.stations, warps=warps)
            )
            part = MemberLoadCase.joined([_spread(one, distribute) for one in pieces])
        parts.append(replace(part, moving_torques=_torques(part, surface)) if is_moving(load) else part)
    return MemberLoadCase.joined(parts)


def _spread(pieces: Pieces, distribute: Distribute) -> MemberLoadCase:
    return replace(MemberLoadCase.of(distribute(pieces.resultant), pieces.extent), spread_warping=pieces.spread_warping)


def _way_in(key: str, load: AnyLoad) -> tuple[Any, ...]:
    """Equal for spread loads that reach the nodes in the same way, and so are summed before they are distributed."""
    if isinstance(load, Pressure | Gravity):
        return type(load), getattr(load, "strip", "").casefold(), is_moving(load)
    if isinstance(load, Load) and load.length is None:
        return (key,)
    return (load.at, load.width, is_moving(load)) if is_on_wall(load) else (is_moving(load),)


def _torques(case: MemberLoadCase, surface: MemberSurface) -> Floats:
    """The start, the end and the torque (m, 3) of each stretch that the loads act on."""
    stretches, part_of = np.unique(case.extent @ [1, 1j], return_inverse=True)
    centre, frame, _ = surface.axis.placement((stretches.real + stretches.imag) / 2)
    force, moment = np.hsplit(case.loads.components(), 2)
    moment = moment + np.cross(surface.points[case.loads.node] - centre[part_of], force)
    torque = np.bincount(part_of, np.vecdot(moment, frame[part_of, :, 0]), len(stretches))
    return np.column_stack([stretches.real, stretches.imag, torque])


def _distribution(surface: MemberSurface, masters: AxisNodes, key: str, load: Load | LineLoad) -> Distribute:
    """How a load reaches the nodes: on its plate, through the masters at its x, or else over all the walls."""
    if is_on_wall(load):
        return partial(distribute_on_wall, surface, masters.size, key, load)
    if isinstance(load, Load) and len(masters.x) and not is_moving(load):
        rings = surface.mesh.ring_x
        x = extents_of(load, surface.axis.length)[:, 0]
        if np.isin(rings[nearest(rings, x)], masters.x).all():
            return masters.distribute
    return partial(distribute_over_walls, surface, masters.size, drills=not isinstance(load, Load))


def _pressures(loads: Sequence[Pressure], surface: MemberSurface) -> MemberLoadCase:
    """Pressures on one strip. Between each two ends of their spans they are one."""
    axis, places = surface.axis, surface.places
    strip = axis.sections.names.index(checks.choice("strip", loads[0].strip, axis.sections.names))
    cells = np.flatnonzero(surface.strips(np.arange(len(places.wall))) == strip)
    ends, place = np.unique([resolve_span("span", load.span, axis.length) for load in loads], return_inverse=True)
    p = np.cumsum(np.bincount(place.ravel(), np.outer([load.p for load in loads], [1, -1]).ravel()))
    # Each cell meets the stretch in which it starts, and one more at each end that lies within it.
    start, end = surface.extent[cells].T
    crossed, own = pairs_within(ends, np.nextafter(start, np.inf), end)
    stretch = np.append(np.searchsorted(ends, start, "right") - 1, crossed)
    cells = np.append(cells, cells[own])
    is_loaded = (stretch >= 0) & (stretch < len(ends) - 1)
    cells, stretch = cells[is_loaded], stretch[is_loaded]
    extent = np.clip(surface.extent[cells], ends[stretch, None], ends[stretch + 1, None])
    fraction = np.diff(extent) / np.diff(surface.extent[cells])
    if not len(cells):
        return MemberLoadCase.joined([])
    traction = p[stretch, None] * fraction * surface.sense(cells)[:, None] * surface.normals(cells)
    return on_cells(surface, cells, extent, traction)
