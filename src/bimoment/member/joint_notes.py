"""What the user should know of how each model takes the places where a member's section changes."""

from itertools import pairwise

import numpy as np

from bimoment.member.member import Member
from bimoment.member.pieces import is_step
from bimoment.member.weld_notes import weld_notes

_MOST_NAMED = 6


def joint_notes(member: Member, *, is_shell: bool, is_plastic: bool) -> list[str]:
    """The notes on the joints of a member that has a section. A mere kink between two tapers needs none."""
    steps, spliced, ramped = [], [], []
    for behind, ahead in pairwise(member.pieces):
        if not is_step(behind, ahead):
            continue
        before, after = behind.last, ahead.first
        steps.append(ahead.start)
        foot = after.walls.nearest(before.walls.position(np.arange(len(before.walls)), 0.5))
        is_offset = (1e-6 * before.walls.diameter < foot.distance) & (
            foot.distance < after.walls.thickness[foot.wall] / 2
        )
        spliced += [ahead.start] * ahead.is_spliced
        ramped += [ahead.start] * bool(is_offset.any() and not ahead.is_spliced and member.segments)
    key = next((key for key in ("segments", "copes", "plates") if getattr(member, key)), "")
    notes = weld_notes(member)
    if spliced:
        notes.append(
            f"segments: the plates do not meet at x = {_listed(spliced)}. The step is taken as a splice that keeps "
            "both sections' shapes, and hands the section forces over as beam theory spreads them. A real one needs an "
            "end plate and stiffeners for that, and is otherwise softer. A short tapered segment models a transition."
        )
    if is_shell and is_plastic and spliced:
        notes.append(
            f"segments: the splice at x = {_listed(spliced)} passes its forces on as elastic stresses, so in bending "
            "it yields early, and the member may be too weak there. A short tapered segment avoids that."
        )
    if is_shell and ramped:
        notes.append(
            f"segments: mid-lines jump at x = {_listed(ramped)}. They ramp across at 1 in 5, or over one element, as "
            "where a thicker plate is chamfered. The eccentricity bends the plates there."
        )
    if not is_shell and steps:
        notes.append(
            f"{key}: the section changes at x = {_listed(steps)}. The beam joins the shear centres by a rigid arm and "
            "passes warping on in full, and every plate counts from where it starts, so it is stiffer than a shell."
        )
    if not is_shell and member.copes:
        notes.append(
            "copes: the beam takes a cope as a smaller section with a sharp corner. It misses the stress at that "
            "corner, and the bending and buckling of the free web, which often govern. The shell has them."
        )
    return notes


def _listed(positions: list[float]) -> str:
    named = ", ".join(f"{x:g}" for x in positions[:_MOST_NAMED])
    return named if len(positions) <= _MOST_NAMED else f"{named} and {len(positions) - _MOST_NAMED} more places"
