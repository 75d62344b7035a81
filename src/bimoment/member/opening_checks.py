"""Refuse openings that do not fit. Each must lie within one flat wall, clear of everything else."""

from typing import TYPE_CHECKING

import numpy as np

from bimoment.arrays import Floats
from bimoment.errors import InputError
from bimoment.member.details import CircularOpening
from bimoment.member.holes import Hole, by_wall, least_ligament, placed_holes, post_widths, tee_depths, wall_plane
from bimoment.member.places import resolve_positions
from bimoment.member.tapered_walls import walls_at
from bimoment.section.walls import Walls, cross

if TYPE_CHECKING:
    from bimoment.member.member import Member

# The sine of the smallest angle at which two walls count as meeting, and not as carrying on.
_ASKEW = 0.1


def check_openings(member: "Member") -> None:
    """Refuse an opening that leaves the member or its wall, or that meets a junction, another or a stiffener."""
    for wall, holes in by_wall(placed_holes(member)).items():
        least = least_ligament(member, wall)
        for hole in holes:
            _check_size(member, hole, least)
        _check_within_wall(member, holes, least)
        for hole in holes:
            _check_within_length(member, hole, least)
        _check_apart(holes, least)
        _check_clear_of_stiffeners(member, holes, least)


def _size_key(member: "Member", hole: Hole, side: str) -> str:
    return f"openings[{hole.entry}].{'d' if isinstance(member.openings[hole.entry], CircularOpening) else side}"


def _check_size(member: "Member", hole: Hole, least: float) -> None:
    length, height, _ = member.openings[hole.entry].outline
    for side, size in (("length", length), ("height", height)):
        if size < least:
            raise InputError(
                _size_key(member, hole, side),
                f"{size:g} vanishes beside the wall. Check its units, or leave the opening out.",
            )


def _check_within_length(member: "Member", hole: Hole, least: float) -> None:
    assert member.length is not None
    if hole.length > member.length - 2 * least:
        raise InputError(
            _size_key(member, hole, "length"),
            f"the opening is as long as the member, whose length is {member.length:g}. Make it shorter.",
        )
    if hole.start < least or hole.end > member.length - least:
        reach = hole.length / 2 + least
        raise InputError(
            f"openings[{hole.entry}].x",
            f"the opening at {hole.x:g} leaves the member. Keep its centre more than {reach:g} from each end.",
        )


def _check_within_wall(member: "Member", holes: list[Hole], least: float) -> None:
    assert member.section is not None
    wall, is_rolled = holes[0].wall, member.section.outline is not None
    faces = None
    for hole, depths in zip(holes, tee_depths(wall_plane(member, wall), holes), strict=True):
        walls = walls_at(member, hole.x)
        if faces is None or member.section_end is not None:
            faces = _faces(walls, wall)
        opening, offset_key = member.openings[hole.entry], f"openings[{hole.entry}].offset"
        # A rolled section's walls are cut at the toes of its fillets, so one that ends at a junction is all fillet.
        if is_rolled and faces.any():
            cause = _obstacle(member, walls, wall, int(faces.argmax()))
            raise InputError(offset_key, f"the opening at x = {hole.x:g} cuts {cause}. Move it along the strip.")
        spare = depths - np.maximum(faces, least)
        if spare.min() < -1e-9 * hole.height:
            cause = f"the opening at x = {hole.x:g} cuts {_obstacle(member, walls, wall, int(spare.argmin()))}"
            largest = hole.height + 2 * spare.min()
            if largest < least:
                raise InputError(offset_key, f"{cause}. Move it along the strip.")
            fix = f"Give at most {_rounded_down(largest):g}" + (", or change its offset." if opening.offset else ".")
            raise InputError(_size_key(member, hole, "height"), f"{cause}. {fix}")


def _rounded_down(value: float) -> float:
    """To four figures, so that the advice can be typed in as it stands."""
    unit = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(np.floor(value / unit * (1 + 1e-12)) * unit)


def _neighbours(walls: Walls, wall: int, end: int) -> tuple[np.ndarray, Floats]:
    """The other walls at one end of a wall, and the sine of the angle that each makes with it."""
    others, their_end = np.nonzero((walls.ends == walls.ends[wall, end]) & (np.arange(len(walls)) != wall)[:, None])
    return others, np.abs(cross(walls.tangent(others, their_end), walls.tangent(wall, 0.5)))


def _faces(walls: Walls, wall: int) -> Floats:
    """How much of each end of a wall lies within the plates that it meets (2,)."""
    depths = np.zeros(2)
    for end in range(2):
        others, sine = _neighbours(walls, wall, end)
        depths[end] = np.max(walls.thickness[others] / 2 / np.maximum(sine, 0.5), where=sine > _ASKEW, initial=0.0)
    return depths


def _obstacle(member: "Member", walls: Walls, wall: int, end: int) -> str:
    """What lies at one end of a wall, in words."""
    assert member.section is not None
    others, _ = _neighbours(walls, wall, end)
    name = walls.names[walls.strip[wall]]
    if not others.size:
        return f"the free edge of {name!r}"
    if member.section.outline is not None:
        return f"a root fillet of {name!r}"
    met = [walls.names[strip] for strip in walls.strip[others] if strip != walls.strip[wall]]
    return f"the junction with {met[0]!r}" if met else f"the joint between two parts of {name!r}"


def _check_apart(holes: list[Hole], least: float) -> None:
    close = np.argwhere(post_widths(holes) < least)
    if close.size:
        first, second = sorted((holes[index] for index in close[0]), key=lambda hole: hole.entry)
        other = "the one" if first.entry == second.entry else f"that of openings[{first.entry}]"
        raise InputError(
            f"openings[{second.entry}].x",
            f"the opening at {second.x:g} overlaps or touches {other} at {first.x:g}. "
            "Move them apart, or make them smaller.",
        )


def _check_clear_of_stiffeners(member: "Member", holes: list[Hole], least: float) -> None:
    assert member.length is not None
    start, end = np.array([(hole.start, hole.end) for hole in holes]).T
    for index, stiffener in enumerate(member.stiffeners):
        x = np.array(resolve_positions("x", stiffener.x, member.length))[:, None]
        crossed = np.argwhere(np.maximum(start - x, x - end) < max(stiffener.t / 2, least) * (1 - 1e-9))
        if crossed.size:
            plate, hole = x[crossed[0, 0], 0], holes[crossed[0, 1]]
            raise InputError(
                f"openings[{hole.entry}].x",
                f"the opening at {hole.x:g} is crossed by stiffeners[{index}] at {plate:g}. Move one of them.",
            )
