"""A general shell: a mesh with its elements, in its imperfect shape. `shell.member.surface` reads one as a member."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, unit
from bimoment.core.rotations import IDENTITY
from bimoment.core.solution import Solution
from bimoment.errors import InputError
from bimoment.member.hardening import Hardening
from bimoment.member.material import Material, hardening_of, required_law
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.topology import Topology
from bimoment.shell.elements import edges
from bimoment.shell.elements.batch import ShellBatch
from bimoment.shell.elements.joints import tie_areas
from bimoment.shell.elements.plastic_section import PlasticSection
from bimoment.shell.elements.section import ElasticSection, ShellSection


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface:
    """The perfect `mesh`, whose nodes stand at `points` (nodes, 3). It yields if it is `plastic`.

    Values at the corners of cells are (cells, 4, ...), where a triangle repeats its last corner.
    """

    mesh: ShellMesh
    points: Floats
    material: Material
    element: str
    plastic: bool = False

    @cached_property
    def batches(self) -> tuple[ShellBatch, ...]:
        """The quads and then the triangles, where there are any."""
        kinds = ((4, ~self.mesh.is_triangle), (3, self.mesh.is_triangle))
        return tuple(self._batch(np.flatnonzero(chosen), nodes) for nodes, chosen in kinds if chosen.any())

    @cached_property
    def extent(self) -> Floats:
        """The least and the largest x of each cell (cells, 2), at which its loads enter the member."""
        corner_x = np.ascontiguousarray(self.mesh.axial_position[self.mesh.cells.T])
        return np.stack([corner_x.min(axis=0), corner_x.max(axis=0)]).T

    def frames(self, cells: Ints) -> Floats:
        """The x, y and z (cells, 3, 3) that stresses refer to, as columns: the global ones."""
        return np.broadcast_to(IDENTITY, (len(cells), 3, 3))

    def directions(self, cells: Ints) -> Floats:
        """The x (cells, 3) of those frames."""
        return self.frames(cells)[:, :, 0]

    def membrane_thickness(self, cells: Ints) -> Floats:
        """The thickness (cells,) that carries membrane force and mass."""
        return self.mesh.thickness[cells]

    def edge_torsion(self, cells: Ints, node_count: int) -> Floats:
        """The torsion constant (cells, n) of a bar along each edge. Plain plates have none."""
        return np.zeros((len(cells), node_count))

    def initial_stress(self, cells: Ints, corners: Floats) -> Floats:
        """σ11 σ22 σ12 (cells, n, 3) at rest, at the integration points of cells with n `corners`."""
        return np.zeros(corners.shape)

    @cached_property
    def steel(self) -> tuple[tuple[Hardening | None, ...], Ints]:
        """The material's own hardening law and then those of its strips or groups, and each cell's place among them."""
        names, place = list(self.material.strips or ()), np.zeros(len(self.mesh.cells), dtype=np.intp)
        for number, name in enumerate(names, 1):
            from bimoment.mesh.imported import find_group

            group = find_group(self.mesh, key := f"material.strips.{name}", name)
            if group.dimension != 2:
                raise InputError(key, "this group has no cells. Name a group of surfaces.")
            if place[group.members].any():
                other = names[place[group.members].max() - 1]
                raise InputError(key, f"it shares cells with {other}, which has its own steel too. Give each cell one.")
            place[group.members] = number
        return tuple(hardening_of(self.material, name) for name in (None, *names)), place

    def plastic_strain(self, solution: Solution, cells: Ints) -> Floats:
        """The largest equivalent plastic strain (cells, 4) through the thickness, beside each corner."""
        return self.at_corners(cells, lambda batch, part, _: batch.plastic_strain(solution, part), sums=False)

    def at_corners(self, cells: Ints, of_batch: Callable[[ShellBatch, Ints, Ints], Floats], *, sums: bool) -> Floats:
        """Gather values (e, n, ...) from `of_batch(batch, its elements, their rows in cells)`.

        A triangle's fourth corner gets zero if the values are to be summed, and otherwise a copy of its third.
        """
        gathered = None
        for batch in self.batches:
            triangles = batch.nodes.shape[1] == 3
            rows = np.flatnonzero(self.mesh.is_triangle[cells] == triangles)
            if len(rows):
                values = of_batch(batch, np.searchsorted(batch.cells, cells[rows]), rows)
                gathered = np.empty((len(cells), 4, *values.shape[2:])) if gathered is None else gathered
                gathered[rows] = np.concatenate([values, values[:, 2:] * (not sums)], axis=1) if triangles else values
        assert gathered is not None
        return gathered

    def corner_areas(self, cells: Ints) -> Floats:
        """The area (cells, 4) whose load goes to each corner."""
        return self.at_corners(cells, lambda batch, part, _: batch.corner_areas[batch.unique_index[part]], sums=True)

    def normals(self, cells: Ints) -> Floats:
        """The unit normals (cells, 3) of the imperfect shape."""
        corners = self.points[self.mesh.cells[cells]]
        return unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))

    def nodal_forces(self, solution: Solution, cells: Ints) -> Floats:
        """The internal forces and moments (cells, 4, 6): those that the nodes put on the cells."""
        return self.at_corners(cells, lambda batch, part, _: solution.element_forces(batch, part), sums=True)

    def resultants(self, solution: Solution, cells: Ints, direction: Floats | None = None) -> Floats:
        """n11 n22 n12 m11 m22 m12 q1 q2 (cells, 4, 8). Axis 1 follows `direction` (cells, 3), or x; 3 is the normal."""
        along = self.directions(cells) if direction is None else direction
        return self.at_corners(
            cells, lambda batch, part, rows: batch.corner_resultants(solution, part, along[rows]), sums=False
        )

    def face_stresses(self, solution: Solution, cells: Ints, resultants: Floats | None = None) -> Floats:
        """σ11 σ22 σ12 (cells, 4, 2, 3) on the minus and the plus face, in the axes of the `resultants`."""
        if self.has_yielding(solution):
            along = self.directions(cells)
            return self.at_corners(
                cells, lambda batch, part, rows: batch.face_stresses(solution, part, along[rows]), sums=False
            )
        resultants = self.resultants(solution, cells) if resultants is None else resultants
        membrane = resultants[..., :3] / self.membrane_thickness(cells)[:, None, None]
        bending = resultants[..., 3:6] * (6 / self.mesh.thickness[cells] ** 2)[:, None, None]
        return np.stack([membrane - bending, membrane + bending], axis=2)

    def has_yielding(self, solution: Solution) -> bool:
        """Whether a solution is one of a plastic path, whose stresses are the stored ones."""
        return self.plastic and bool(solution.history)

    def _batch(self, cells: Ints, node_count: int) -> ShellBatch:
        mesh, material = self.mesh, self.material
        marks = self._edge_marks(cells, node_count)
        first = unique_index = np.arange(len(cells))
        if mesh.unique_index is not None and self.points is mesh.points:
            # Copies of a cell may have different neighbours.
            first, unique_index = _first_and_place(512 * mesh.unique_index[cells] + marks)
        unique = cells[first]
        flags = (marks[first, None] >> np.arange(node_count + 6) & 1).astype(bool)
        tied, bulging, beside_quad = np.hsplit(flags, [node_count, node_count + 3])
        corners = self.points[mesh.cells[unique, :node_count]]
        section = self._section(unique, corners)
        return ShellBatch(
            cells=cells,
            nodes=mesh.cells[:, :node_count] if len(cells) == len(mesh.cells) else mesh.cells[cells, :node_count],
            unique_index=unique_index,
            corners=corners - corners.mean(axis=1, keepdims=True),
            section=section,
            bulging=bulging,
            beside_quad=beside_quad,
            edge_torsion=material.shear_modulus * self.edge_torsion(unique, node_count),
            edge_shear=material.shear_modulus * tie_areas(corners, section.elastic) * tied,
            element=self.element,
            rho=material.rho or 0.0,
        )

    def _section(self, cells: Ints, corners: Floats) -> ShellSection:
        material = self.material
        elastic = ElasticSection(
            material.E, material.poisson_ratio, self.mesh.thickness[cells], self.membrane_thickness(cells)
        )
        if not self.plastic:
            return elastic
        laws, place = self.steel
        used, law = np.unique(place[cells], return_inverse=True)
        return PlasticSection(
            elastic, tuple(required_law(laws[k]) for k in used), law, self.initial_stress(cells, corners)
        )

    def _edge_marks(self, cells: Ints, node_count: int) -> Ints:
        """The flags of `edges` as the bits of one number (cells,): the tied edges, and then a triangle's other six."""
        mesh = self.mesh
        marks = _bits(self._tied_edges[:, edges.TRIANGLE_SIDES] if node_count == 3 else self._tied_edges)
        marks = np.tile(marks, len(mesh.cells) // len(marks))[cells]
        if node_count == 3:
            flags = np.hstack([edges.bulging_edges(mesh.topology, mesh.areas), edges.edges_beside_quads(mesh.topology)])
            marks |= _bits(flags[cells]) << 3
        return marks

    @cached_property
    def _tied_edges(self) -> Bools:
        """The flags (k, 4) of the first k cells, which the others repeat."""
        mesh = self.mesh
        if self.element != "mitc4":  # only a Mindlin plate forms an edge layer at a fold
            return np.zeros((1, 4), dtype=bool)
        if mesh.rings is not None:  # every slice is like the first
            return edges.tied_edges(Topology(mesh.points, mesh.cells[: len(mesh.cells) // (len(mesh.rings) - 1)]))
        return edges.tied_edges(mesh.topology)


def _bits(flags: Bools) -> Ints:
    """Flags (k, n) as numbers (k,), in which the first is the lowest bit."""
    return flags @ (1 << np.arange(flags.shape[1]))


def _first_and_place(keys: Ints) -> tuple[Ints, Ints]:
    """The first place of each distinct key, and each key's number among those: `np.unique`, without its sort."""
    first = np.full(keys.max() + 1, -1)
    first[keys[::-1]] = np.arange(len(keys))[::-1]
    return first[first >= 0], (np.cumsum(first >= 0) - 1)[keys]
