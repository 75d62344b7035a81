"""Refuse stiffeners that take one another's place."""

from collections.abc import Sequence
from itertools import pairwise

from bimoment.errors import InputError
from bimoment.member.details import Stiffener
from bimoment.member.places import resolve_positions


def check_stiffeners(stiffeners: Sequence[Stiffener], length: float) -> None:
    """Refuse two plates that overlap on the same side of the web."""
    for other_side in ("left", "right"):
        plates = sorted(
            (x, index)
            for index, stiffener in enumerate(stiffeners)
            if stiffener.side != other_side
            for x in resolve_positions("x", stiffener.x, length)
        )
        for (x, index), (next_x, next_index) in pairwise(plates):
            if next_x - x < (stiffeners[index].t + stiffeners[next_index].t) / 2 * (1 - 1e-9):
                raise InputError(
                    f"stiffeners[{max(index, next_index)}].x",
                    f"the plates at {x:g} and {next_x:g} overlap on the same side. Remove one, or give a thicker one.",
                )
