"""What the user should know of how loads and supports have been placed."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from bimoment.member.contacts import contacts_of, extents_of, is_on_wall
from bimoment.member.discontinuities import merging_distance
from bimoment.member.member import Member
from bimoment.member.pieces import piece_at
from bimoment.member.places import resolve_positions
from bimoment.member.supports import Support

# Two supports nearer than this fraction of the section's size hold the slope between them as well.
_CLAMPING = 0.25


def placement_notes(member: Member, drawn: Member, *, is_shell: bool) -> list[str]:
    """The notes on the `member` as it is given. `drawn` is the same with a section and a length."""
    notes = [*_close_supports(member, drawn), *_lines_over_patches(member, drawn)]
    notes += _lines_into_clamps(member, drawn)
    for key, item in member.placed():
        if getattr(item, "at", None) in ("top", "bottom"):
            notes += _off_the_walls(key, item, drawn)
        if is_on_wall(item):
            notes += _moved_patch(key, item, drawn)
            notes += _concentrated(key, item, drawn) if is_shell else []
    return notes


def _off_the_walls(key: str, item: Any, drawn: Member) -> Iterator[str]:
    """The named top and bottom lie above and below the shear centre, which on a channel is outside the section."""
    assert drawn.length is not None
    section = piece_at(drawn.pieces, extents_of(item, drawn.length)[0, 0]).first
    point, walls = section.point(item.at), section.walls
    foot = walls.nearest(point)
    # At the outer corner of two plates, the face lies further from the mid-lines than half the thickness.
    if foot.distance > 0.75 * walls.thickness.max():
        y, z = walls.position(foot.wall, foot.along)
        yield (
            f'{key}.at: "{item.at}" is [{point[0]:.4g}, {point[1]:.4g}], in line with the shear centre, and lies in no '
            f"wall. The nearest is at [{y + 0.0:.4g}, {z + 0.0:.4g}]. If it acts on a flange, give its [y, z]."
        )


def _moved_patch(key: str, item: Any, drawn: Member) -> Iterator[str]:
    assert drawn.length is not None
    if getattr(item, "length", None):
        given, extents = np.array(resolve_positions("x", item.x, drawn.length)), extents_of(item, drawn.length)
        for x, (start, end) in zip(given, extents, strict=True):
            if abs((start + end) / 2 - x) > 1e-6 * item.length:
                yield f"{key}.length: at x = {x:g} it would overhang the end, so it lies from {start:g} to {end:g}."
    _, walls, _, contact, _ = next(contacts_of(key, item, drawn))
    if item.width and abs(contact.shift) > walls.thickness.max():
        yield (
            f"{key}.width: the patch would overhang the edge of {walls.names[walls.strip[contact.wall]]!r}, so it lies "
            f"{abs(contact.shift):.3g} further in, with a rigid arm back to the point. Move at to the patch's middle."
        )


def _concentrated(key: str, item: Any, drawn: Member) -> Iterator[str]:
    """What a shell cannot take at a point without its answer depending on the mesh."""
    if getattr(item, "x", None) is not None and item.length is None and not isinstance(item, Support):
        yield (
            f"{key}.length: the load has none, so the stress under it grows as the mesh is refined, and the peaks "
            "leave it out. Give the length, and the width, over which it bears."
        )
    _, walls, _, contact, _ = next(contacts_of(key, item, drawn))
    ends = walls.ends[contact.wall, np.abs(contact.along - np.arange(2)) < 1e-6]
    if walls.is_fold(least_sine=0.3)[ends].any() and not item.width:
        return
    names = ("ry", "rz") if isinstance(item, Support) else ("My", "Mz")
    for name, normal in zip(names, np.abs(walls.normal(contact.wall, contact.along)), strict=True):
        if normal > 0.5 and getattr(item, name, 0) not in (0, "free"):
            yield (
                f"{key}.{name}: it turns the plate in its own plane, where a shell is far too soft at a point. "
                'Give forces or supports at two points apart, or on = "section".'
            )


def _lines_over_patches(member: Member, drawn: Member) -> Iterator[str]:
    """One note if a continuous support and a bearing under it fix the same motion, which statics cannot divide."""
    assert drawn.length is not None
    keyed = list(enumerate(member.supports))
    for index, line in ((index, one) for index, one in keyed if one.span is not None):
        ((start, end),) = extents_of(line, drawn.length)
        for other, patch in ((other, one) for other, one in keyed if one.length is not None):
            extents = extents_of(patch, drawn.length)
            both = (np.isinf(line.stiffness) & np.isinf(patch.stiffness)).any()
            if both and ((extents[:, 0] < end) & (start < extents[:, 1])).any():
                yield (
                    f"supports[{index}].span: it runs over the patch of supports[{other}], and both are fixed. Where "
                    "they hold the same motion, statics cannot divide the reaction, so what acts within the patch "
                    f"counts to supports[{other}]. To share it, make one of them a spring."
                )
                return


def _lines_into_clamps(member: Member, drawn: Member) -> Iterator[str]:
    """One note if a fixed line meets a support that holds a slope, where the line's reaction gathers into a point."""
    assert drawn.length is not None
    keyed, margin = list(enumerate(member.supports)), merging_distance(drawn)
    clamps = [(other, one) for other, one in keyed if one.x is not None and np.isinf(one.stiffness[4:]).any()]
    for index, line in ((index, one) for index, one in keyed if one.span and np.isinf(one.stiffness).any()):
        ((start, end),) = extents_of(line, drawn.length)
        for other, clamp in clamps:
            extents = extents_of(clamp, drawn.length)
            if ((extents[:, 0] <= end + margin) & (start - margin <= extents[:, 1])).any():
                yield (
                    f"supports[{index}].span: it is fixed, and runs into the clamp of supports[{other}]. How the two "
                    "share the reaction there depends on the mesh, so trust only their sum, or make the line a spring."
                )
                return


def _close_supports(member: Member, drawn: Member) -> Iterator[str]:
    """One note for the closest two supports that fix the same translation at different x, if they are close."""
    assert drawn.section is not None and drawn.length is not None
    pairs = []
    for name in ("uy", "uz"):
        held = sorted(
            (x, f"supports[{index}].x")
            for index, support in enumerate(member.supports)
            if support.x is not None and getattr(support, name) == "fixed"
            for x in extents_of(support, drawn.length).mean(axis=1).tolist()
        )
        pairs += [(far[0] - near[0], near[0], *far) for near, far in pairwise(held) if far[0] > near[0]]
    gap, first, second, key = min(pairs, default=(np.inf, 0.0, 0.0, ""))
    where = f"{key}: the supports at {first:.10g} and {second:.10g}"
    if gap <= merging_distance(drawn):
        yield f"{where} are so close that they are taken as one. If you mean a clamp, fix ry or rz."
    elif gap < _CLAMPING * drawn.section.walls.diameter:
        yield f"{where} are so close that they clamp the member between them. If you mean one support, give one x."
