"""Point loads, patches and line loads as loads on sections."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Axis
from bimoment.axis.section_loads import Distribute, MemberLoadCase, SectionLoads, overlap, spread_totals
from bimoment.axis.sections import PieceSections
from bimoment.errors import InputError
from bimoment.member.contacts import Contact, contact, extents_of, is_on_wall
from bimoment.member.loads import AnyLoad, LineLoad, Load, intensities
from bimoment.member.member import Member
from bimoment.section.thin_wall import ThinWall
from bimoment.section.walls import cross

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_PIECES_AT_ONCE = 20_000


class Pieces(NamedTuple):
    """A spread load, cut at the stations: the `element` (n,), `extent` (n, 2) and `resultant` of each piece."""

    element: Ints
    extent: Floats
    resultant: SectionLoads

    @property
    def spread_warping(self) -> Floats:
        """See `MemberLoadCase`."""
        return spread_totals(self.extent, self.resultant.warping)


def keyed_loads(member: Member) -> dict[str, AnyLoad]:
    """The member's loads, by the keys that name them in messages."""
    return {f"loads[{index}]": load for index, load in enumerate(member.loads)}


def point_loads(key: str, load: Load, axis: Axis, distribute: Distribute, *, warps: bool) -> MemberLoadCase:
    """A load with no length, at one or more x. Without `warps`, the model's sections have no warping stiffness."""
    extents = extents_of(load, axis.length)
    if load.B and not (axis.sections.warps(extents).all() if axis.sections.varies else warps):
        raise InputError(f"{key}.B", "a section with Iw = 0 cannot carry a bimoment. Remove it.")
    on_sections = _acting_at(key, load, axis, extents[:, 0], np.tile(_totals(load), (len(extents), 1)), warps)
    return MemberLoadCase.of(distribute(on_sections), extents)


def spread_pieces(key: str, load: Load | LineLoad, axis: Axis, stations: Floats, *, warps: bool) -> Iterator[Pieces]:
    """A line load, or each patch of a point load that has a length, between each two of the `stations`.

    An even load is gathered at the middle of each piece, and one that varies at a Gauss point for each half.
    """
    if isinstance(load, LineLoad):
        at_ends = np.pad(intensities(load), ((0, 0), (0, 3)))
    else:
        assert load.length is not None
        at_ends = np.tile(_totals(load) / load.length, (2, 1))
    points = _GAUSS_POINTS if np.diff(at_ends, axis=0).any() else np.array([0.5])
    for start, end in extents_of(load, axis.length):
        element, extent = overlap(np.column_stack([stations[:-1], stations[1:]]), (start, end))
        x = (extent[:, :1] + np.diff(extent) * points).ravel()
        edges = np.linspace(extent[:, 0], extent[:, 1], len(points) + 1).T
        element, extent = (
            np.repeat(element, len(points)),
            np.column_stack([edges[:, :-1].ravel(), edges[:, 1:].ravel()]),
        )
        values = at_ends[0] + np.outer((x - start) / (end - start), at_ends[1] - at_ends[0])
        yield Pieces(element, extent, _acting_at(key, load, axis, x, values * np.diff(extent), warps))


def merged(every: Iterable[Pieces]) -> list[Pieces]:
    """All the pieces as one, in which those at the same place are summed; or none, if there are none.

    They are summed as they come, so that a thousand loads over each other take no more memory than a few.
    """
    tables: list[Floats] = []
    waiting = 0
    for element, extent, load in every:
        columns = [element, extent, load.x, load.force, load.moment, load.dipole.reshape(-1, 9), load.warping]
        tables.append(np.column_stack(columns))
        if (waiting := waiting + len(element)) > max(_PIECES_AT_ONCE, len(tables[0])):
            tables, waiting = [_summed_rows(tables)], 0
    if not sum(map(len, tables)):
        return []
    number, extent, x, force, moment, dipole, warping = np.hsplit(_summed_rows(tables), [1, 3, 4, 7, 10, 19])
    load = SectionLoads(x[:, 0], force, moment, dipole.reshape(-1, 3, 3), warping[:, 0])
    return [Pieces(number[:, 0].astype(np.intp), extent, load)]


def _summed_rows(tables: list[Floats]) -> Floats:
    """One table, with the rows summed that agree in their first four columns."""
    table = np.vstack(tables)
    table = table[np.lexsort(table.T[1:4])]
    first = np.flatnonzero(np.diff(table[:, :4], axis=0, prepend=np.inf).any(axis=1))
    return np.hstack([table[first, :4], np.add.reduceat(table[:, 4:], first)])


def contacts_along(key: str, item: Any, axis: Axis, x: Floats) -> tuple[list[Contact], Ints]:
    """The unique contacts of a load or a support on a wall, and which of them holds at each x (n,)."""
    sections = axis.sections
    unique, place = np.unique(sections.gathered(x, _standing_for), return_inverse=True)
    points = sections.point(item.at, unique)
    return [
        contact(key, sections.walls_at(at), point, item.width) for at, point in zip(unique, points, strict=True)
    ], place


def on_wall(key: str, item: Any, axis: Axis, x: Floats, values: Floats, warps: bool) -> SectionLoads:
    """Fx Fy Fz Mx My Mz (n, 6 or more) at the point `item.at`, which a rigid arm joins to the nearest plate.

    Warping moves the plate by u = -ω and tilts it by θ = -r, with r from the shear centre. So both an axial force and a
    moment on the plate work on the warping.
    """
    sections, arm = axis.sections, axis.arm(item.at, x)
    warping = np.zeros(len(x))
    if warps and values[:, [0, 4, 5]].any():
        contacts, place = contacts_along(key, item, axis, x)
        wall, along = np.array([one.wall for one in contacts])[place], np.array([one.along for one in contacts])[place]
        foot = sections.field(x, lambda section, *place: section.walls.position(*place), wall, along)
        radius = foot - sections.constant("shear_centre", x)
        omega = sections.field(x, ThinWall.omega, wall, along)
        omega += cross(radius, sections.point(item.at, x) - foot)
        warping = -values[:, 0] * omega - np.vecdot(values[:, 4:6], radius)
    return SectionLoads.of(x, np.column_stack([values[:, :6], warping]), arm, arm, axis.own_axes(x))


def _standing_for(piece: PieceSections, x: Floats) -> Floats:
    """An x with the same section as each x: the start of a prismatic piece stands for all of it."""
    return x if piece.tapers else np.full(len(x), piece.piece.start)


def _totals(load: Load) -> Floats:
    """Fx Fy Fz Mx My Mz and the warping force (7,). The work of a bimoment is -B φ', as B = -E Iw φ''."""
    return np.array([load.Fx, load.Fy, load.Fz, load.Mx, load.My, load.Mz, -load.B])


def _acting_at(key: str, load: Load | LineLoad, axis: Axis, x: Floats, values: Floats, warps: bool) -> SectionLoads:
    if is_on_wall(load):
        return on_wall(key, load, axis, x, values, warps)
    if warps and isinstance(load.at, tuple) and values[:, 0].any():
        # A point in a wall warps with it, u = -ω φ', so an axial force there works on φ'.
        values[:, 6] -= values[:, 0] * axis.sections.omega_at(axis.sections.point(load.at, x), x)
    arms = axis.arm(load.at or "centroid", x), axis.arm(load.at or "shear_centre", x)
    return SectionLoads.of(x, values, *arms, axis.own_axes(x))
