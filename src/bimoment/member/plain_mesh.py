"""A mesh as a file or a PyVista grid holds it, before it is tidied and checked."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

from bimoment.arrays import Floats, Ints
from bimoment.errors import InputError
from bimoment.member.user_mesh import GROUP_KINDS, shown_position

_log = logging.getLogger("bimoment")

MAX_GROUPS = 10_000
# Tell apart groups of different dimensions that share a name or a number.
DIMENSION_SUFFIXES = (" (point)", " (curve)", " (surface)")


class PlainMesh(NamedTuple):
    """The arrays of a `Mesh`: points (nodes, 3), cells (cells, 4) and groups {name: {kind: members}}."""

    points: Floats
    cells: Ints
    groups: Mapping[str, Mapping[str, Ints]]


def named_groups(groups: Mapping[tuple[str, int], Ints]) -> dict[str, dict[str, Ints]]:
    """Groups by a name of their own, from groups by name and dimension."""
    named = {}
    for (name, dimension), members in groups.items():
        shared = sum((name, other) in groups for other in range(3)) > 1
        named[name + DIMENSION_SUFFIXES[dimension] if shared else name] = {GROUP_KINDS[dimension]: members}
    return named


def solid_error(key: str, position: Floats) -> InputError:
    """The refusal of a solid element."""
    return InputError(
        key, f"it has solid elements, one at {shown_position(position)}. Mesh the mid-surfaces in two dimensions."
    )


def no_shell_error(key: str) -> InputError:
    """The refusal of a mesh of points and lines only."""
    return InputError(
        key, "it has no triangles or quads. Mesh it in two dimensions; in gmsh, put the surfaces in a physical group."
    )


def warn_of_reduction(count: int) -> None:
    """Say that higher-order cells have lost their mid-side nodes."""
    if count:
        _log.warning(
            "mesh: %d cells of second or higher order are reduced to their corner nodes, "
            "so the mesh is coarser than it looks. A finer first-order mesh is better.",
            count,
        )
