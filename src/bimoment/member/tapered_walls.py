"""The walls of a member's section at any x."""

from dataclasses import replace
from typing import TYPE_CHECKING

from bimoment.section.walls import Walls

if TYPE_CHECKING:
    from bimoment.member.member import Member


def walls_at(member: "Member", x: float) -> Walls:
    """The mid-lines and thicknesses, which vary linearly along a taper."""
    assert member.section is not None and member.length is not None
    start = member.section.walls
    if member.section_end is None:
        return start
    end, share = member.section_end.walls, x / member.length
    return replace(
        start,
        nodes=start.nodes + share * (end.nodes - start.nodes),
        thickness=start.thickness + share * (end.thickness - start.thickness),
    )
