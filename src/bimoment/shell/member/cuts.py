"""Cut a member's mesh by planes across it. A cut at a ring of nodes is only the simplest case."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from bimoment.arrays import Bools, Floats, Ints
from bimoment.axis.axis import Axis, Placement
from bimoment.axis.free_body import pairs_within
from bimoment.core.loads import sum_by
from bimoment.section.thin_wall import ThinWall
from bimoment.shell.member.surface import MemberSurface

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Cuts:
    """Planes at x (n,), and the p straight segments in which they cut the cells, in the order of the walls and of s.

    at (n,): the x at which each finds its section. That is just before x where it comes from behind onto a joint.
    cut, cell (p,): the plane and the cell of each segment.  behind (p, 4): the cell's corners on the -x side.
    shape (p, 2, 4): the weights of those corners at the two ends of the segment.
    """

    surface: MemberSurface
    x: Floats
    at: Floats
    cut: Ints
    cell: Ints
    behind: Bools
    shape: Floats

    @classmethod
    def of(cls, surface: MemberSurface, x: Floats, from_behind: Bools | None = None) -> "Cuts":
        """At a ring, a plane cuts the cells ahead of it, unless it comes `from_behind` or ends the member."""
        mesh = surface.mesh
        sections, at_end = surface.axis.sections, x >= surface.stations[-1]
        is_behind = at_end if from_behind is None else at_end | from_behind
        # A plane that is a rounding error before a joint counts to the piece ahead.
        plane = np.where(
            is_behind, np.nextafter(x, -np.inf), np.maximum(x, np.append(0, sections.joints)[sections.numbers(x)])
        )
        at = np.where(is_behind, sections.before(x), x)
        pairs = np.array(pairs_within(plane, *surface.extent.T))
        cut, cell = pairs[:, surface.places.wall[pairs[1]] >= 0]
        corner_x, rows = mesh.points[mesh.cells[cell], 0], np.arange(len(cell))
        behind = corner_x <= plane[cut, None]
        next_behind = np.roll(behind, -1, axis=1)

        shape = np.zeros((len(cell), 2, 4))
        for end, crossing in enumerate((behind & ~next_behind, next_behind & ~behind)):
            start = crossing.argmax(axis=1)
            first, second = corner_x[rows, start], corner_x[rows, (start + 1) % 4]
            fraction = (x[cut] - first) / (second - first)
            shape[rows, end, start], shape[rows, end, (start + 1) % 4] = 1 - fraction, fraction
        along = np.einsum("pec,pc->pe", shape, surface.places.along[cell])
        shape = np.where((along[:, 0] > along[:, 1])[:, None, None], shape[:, ::-1], shape)
        order = np.lexsort((along.sum(axis=1), surface.places.wall[cell], cut))
        return cls(surface, x, at, cut[order], cell[order], behind[order], shape[order])

    @property
    def axis(self) -> Axis:
        """The member's axis."""
        return self.surface.axis

    @cached_property
    def placement(self) -> Placement:
        """The unloaded section in each plane."""
        return self.axis.placement(self.at)

    @cached_property
    def nodes(self) -> Ints:
        """The nodes (p, 4) of each segment's cell."""
        return self.surface.mesh.cells[self.cell]

    @cached_property
    def wall(self) -> Ints:
        """(p,)."""
        return self.surface.places.wall[self.cell]

    @cached_property
    def along(self) -> Floats:
        """The fraction along the wall at both ends (p, 2)."""
        return self.at_ends(self.surface.places.along[self.cell])

    @cached_property
    def arms(self) -> Floats:
        """From the shear centre to both ends (p, 2, 3), in the section's own axes."""
        arms = self.in_section_axes(
            self.at_ends(self.surface.points[self.nodes]) - self.placement.centre[self.cut, None]
        )
        if self.axis.is_straight:
            arms[..., 0] = 0
        return arms

    @cached_property
    def width(self) -> Floats:
        """The length of each segment (p,). It is zero where a plane only touches a cell."""
        return np.linalg.norm(self.arms[:, 1, 1:] - self.arms[:, 0, 1:], axis=1)

    @cached_property
    def tangent(self) -> Floats:
        """The unit vector along s (p, 3), in the section's own axes."""
        return (self.arms[:, 1] - self.arms[:, 0]) * [0, 1, 1] / np.maximum(self.width, 1e-300)[:, None]

    @property
    def normal(self) -> Floats:
        """x × s (p, 3)."""
        return self.tangent[:, [0, 2, 1]] * [0, -1, 1]

    def omega(self, along: Floats) -> Floats:
        """The sectorial coordinate at places (p, k) on each segment's wall."""
        return self.field(ThinWall.omega, self.wall[:, None], along)

    def field(self, of_section: Callable[..., ArrayLike], *rows: np.ndarray) -> Floats:
        """Values (p, ...) from `of_section(section, *rows)`, each on its segment's own section."""
        return self.axis.sections.field(self.at[self.cut], of_section, *rows)

    @cached_property
    def warps(self) -> Bools:
        """Whether each section (n,) has a warping constant."""
        return self.axis.sections.warps(self.at)

    def at_ends(self, at_corners: Floats) -> Floats:
        """Values (p, 4, ...) at the two ends (p, 2, ...)."""
        return (self.shape @ at_corners.reshape(len(self.cell), 4, -1)).reshape(-1, 2, *at_corners.shape[2:])

    def to_nodes(self, at_ends: Floats) -> tuple[Ints, Ints, Floats]:
        """Share out loads (p, 2, ...) at the ends. Returns the plane, the node and the load of each part."""
        segment, end, corner = np.nonzero(self.shape)
        node_count = len(self.surface.points)
        pairs, place = np.unique(self.cut[segment] * node_count + self.nodes[segment, corner], return_inverse=True)
        parts = (at_ends[segment, end].T * self.shape[segment, end, corner]).T
        return *np.divmod(pairs, node_count), sum_by(place, parts, len(pairs))

    def total(self, values: Floats) -> Floats:
        """Sum values (p, ...) over each plane."""
        return sum_by(self.cut, values, len(self.x))

    def in_section_axes(self, vectors: Floats) -> Floats:
        """Global vectors (p, k, 3) in the axes of each segment's unloaded section."""
        return vectors if self.axis.is_straight else vectors @ self.placement.frame[self.cut]

    def free_edges(self) -> Ints:
        """How many edges each plane crosses that belong to only one cell (n,)."""
        segment, corner = np.nonzero(self.behind != np.roll(self.behind, -1, axis=1))
        ends = np.sort(self.nodes[segment[:, None], (corner[:, None] + np.arange(2)) % 4], axis=1)
        edges, cells = np.unique(np.column_stack([self.cut[segment], ends]), axis=0, return_counts=True)
        return np.bincount(edges[cells == 1, 0], minlength=len(self.x))

    def middles(self) -> Floats:
        """The mean x (n,) of the cells that each plane cuts, weighted by their areas in it."""
        area = self.width * self.surface.mesh.thickness[self.cell]
        return self.total(area * self.surface.extent[self.cell].mean(axis=1)) / self.total(area)

    def share_behind(self) -> Floats:
        """The share (p,) of each cell's area on the -x side of the plane, by Green's theorem."""
        along = self.surface.places.along[self.cell]
        start = self.surface.mesh.points[self.nodes, 0] - self.x[self.cut, None]
        end, rise = np.roll(start, -1, axis=1), np.roll(along, -1, axis=1) - along
        low, high = np.minimum(start, end), np.maximum(start, end)
        crosses = (low < 0) & (high > 0)
        mean_behind = np.where(crosses, -(low**2) / np.where(crosses, high - low, 1), np.minimum(start + end, 0))
        return np.vecdot(mean_behind, rise) / np.vecdot(start + end, rise)


def once_per_cuts(function: Callable[[Cuts], T]) -> Callable[[Cuts], T]:
    """Keep the value of a function for as long as its cuts live. Nobody may change that value in place."""
    values: WeakKeyDictionary[Cuts, T] = WeakKeyDictionary()

    @wraps(function)
    def kept(cuts: Cuts) -> T:
        if cuts not in values:
            values[cuts] = function(cuts)
        return values[cuts]

    return kept
