"""The walls of a member's section at any x."""

from typing import TYPE_CHECKING

from bimoment.section.walls import Walls

if TYPE_CHECKING:
    from bimoment.member.member import Member


def walls_at(member: "Member", x: float) -> Walls:
    """The mid-lines and thicknesses, which vary linearly along a taper."""
    assert member.section is not None and member.length is not None
    start, end = member.section, member.section_end
    return start.walls if end is None else start.walls.towards(end.walls, x / member.length)
