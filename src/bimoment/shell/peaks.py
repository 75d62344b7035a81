"""The peak stresses of a shell, with those at its singularities set apart.

A pass over the cells finds where stresses are high. A member's walls are then read by their strips there, which is
more accurate; stiffeners, the edges of openings and general shells are read at their nodes.

Within a fixed reach of a singularity nothing counts, so what is left converges. Beside a singular section the hot-spot
stress stands in: the straight line through the stresses at once and at twice the reach, carried on to the section.
"""

from dataclasses import fields
from functools import cached_property

import numpy as np

from bimoment.arrays import Bools, Floats, Ints
from bimoment.axis.peaks import SAMPLED, StressSamples, strip_samples
from bimoment.axis.quantities import Peak, StripStresses
from bimoment.axis.response import Response
from bimoment.axis.sampling import JUST_BEFORE, jumps
from bimoment.axis.section_loads import nearest
from bimoment.axis.stresses import STRESSES, von_mises, with_faces
from bimoment.core.elements import chunks
from bimoment.core.loads import sum_by
from bimoment.core.threads import in_parallel
from bimoment.member.material import yield_stress
from bimoment.member.member import Member
from bimoment.member.pieces import weld_names
from bimoment.shell.member.recovery import ShellRecovery
from bimoment.shell.member.surface import MemberSurface
from bimoment.shell.singularities import Singularity, singularities
from bimoment.shell.surface import Surface

# The reach of a singularity, as a fraction of the section's diameter. A general shell has none, and takes a fraction of
# its overall size. Neither is less than twice the thickness, within which shell theory says nothing anyway.
_REACH, _GENERAL_REACH = 1 / 8, 1 / 50
# A repeated slice is searched coarsely first, if there are more cells than this.
_CELLS_IN_A_PASS = 20_000
# For each stress, the strips are read at the nodes of this many of the highest cells.
_CANDIDATES = 3
# Sections through the reach of a point, in units of that reach.
_ROUND_A_POINT = np.array([-1.001, -0.7, 0, 0.7, 1.001])
# A weak singularity is reported once its stress exceeds the regular peak by this factor.
_NOTABLE = 1.02


class ShellPeaks:
    """The stress peaks of one `response` of a `surface`, for the `member` as it is given.

    near: where it is known at which x (n,) the stresses are highest, they are sought only there.
    """

    def __init__(self, response: Response, surface: Surface, member: Member, near: Floats | None = None) -> None:
        self._response, self._surface, self._material = response, surface, member.material
        self._mesh, axis = surface.mesh, response.model.axis
        # Yielding bounds every stress.
        self._singularities = (
            [] if surface.has_yielding(response.solution) else singularities(member, response.model.member, self._mesh)
        )
        if axis is None:
            reach = _GENERAL_REACH * float(np.linalg.norm(np.ptp(self._mesh.points, axis=0)))
        else:
            reach = _REACH * axis.sections.start.walls.diameter
        self.reach = max(reach, 2 * float(self._mesh.thickness.max()))
        self._points = np.vstack([np.empty((0, 4)), *map(self._spheres, self._singularities)])
        x = np.concatenate([np.empty(0), *(one.x for one in self._singularities)])
        self._sections = np.unique(self._on_rings(x))
        # The reach (sections, 2) before and beyond each: at most a quarter of the way to the next, a joint or the end.
        ends = np.union1d(self._sections, [0, *axis.sections.joints, axis.length] if axis else [0])
        room, place = (
            np.minimum(np.diff(ends, prepend=0, append=ends[-1]) / 4, self.reach),
            np.searchsorted(ends, self._sections),
        )
        self._zones = np.column_stack([room[place], room[place + 1]])
        self._near_x = near
        if near is not None:
            is_near = np.abs(self._sections[:, None] - near).min(axis=1) < 2 * self.reach
            self._sections, self._zones = self._sections[is_near], self._zones[is_near]

    @cached_property
    def regular(self) -> StressSamples:
        """Samples among which are the largest stresses away from the singularities."""
        at_nodes, is_read_at_nodes = self._at_nodes
        is_clear = self.is_clear(at_nodes.position)
        # On a mesh so coarse that every node is beside a singularity, they all count.
        is_clear |= not is_clear.any()
        parts = [at_nodes.take(is_clear & is_read_at_nodes)]
        if isinstance(self._surface, MemberSurface):
            x = self._highest(at_nodes.take(is_clear)) if self._near_x is None else self._round(self._near_x)
            # The edge of a singular point's reach is read on sections of its own, so that the mesh does not move it.
            spheres = np.unique(self._points[:, [0, 3]], axis=0)
            spheres = spheres[(np.abs(spheres[:, :1] - x) < 2 * spheres[:, 1:]).any(axis=1)]
            round_points = (spheres[:, :1] + spheres[:, 1:] * _ROUND_A_POINT).ravel()
            x = np.unique(np.append(x, round_points).clip(0, self._surface.axis.length))
            x = x[~self._in_a_zone(x)]
            # Each side of the edge of a patch or a span has its own stresses, as they are not averaged across it.
            recovery = self._response.recovery
            assert isinstance(recovery, ShellRecovery)
            x = np.union1d(x, self._both_sides(np.intersect1d(x, recovery.discontinuities[:-1])))
            parts += [self._up_to_the_reach(self._at_strips(x)), self._hot_spots()]
        samples = StressSamples.joined(parts)
        samples = samples.take(self._beyond(self._points, samples.position))
        return samples if len(samples.values) else at_nodes

    @cached_property
    def singular(self) -> tuple[Peak, ...]:
        """The largest stresses on this mesh at each singularity: any above the regular peak, and the strong ones'."""
        at_nodes, origin, peaks = self._at_nodes[0], self._response.model.origin, []
        regular = self.regular.values.max(axis=0)[: len(STRESSES)]
        on_sections = self._at_strips(self._both_sides(self._sections))
        for one in self._singularities:
            own = self._near(one, at_nodes, on_sections)
            largest = own.values.max(axis=0, initial=0.0)[: len(STRESSES)]
            is_listed = (largest > _NOTABLE * regular) & (largest > 1e-3 * regular[-1] * self._unit_of_each)
            is_listed[-1] |= one.is_strong and largest[-1] > 0
            peaks += [
                own.peak(name, origin, one.cause) for name, listed in zip(STRESSES, is_listed, strict=True) if listed
            ]
        return tuple(sorted(peaks, key=lambda peak: (-STRESSES.index(peak.name), -peak.value)))

    @property
    def _unit_of_each(self) -> Floats:
        """What turns a stress into the unit of each of `STRESSES`."""
        return np.array([self._mesh.thickness.min(), 1, 1, 1])

    def _near(self, one: Singularity, at_nodes: StressSamples, on_sections: StressSamples) -> StressSamples:
        on_it = np.isin(self._on_rings(on_sections.position[:, 0]), self._on_rings(one.x))
        return StressSamples.joined(
            [at_nodes.take(~self._beyond(self._spheres(one), at_nodes.position)), on_sections.take(on_it)]
        )

    @cached_property
    def _at_nodes(self) -> tuple[StressSamples, Bools]:
        """The stresses at nodes, and whether each (k,) is final, or only tells where to read the strips."""
        mesh = self._mesh
        if self._near_x is not None:
            near = self._near_x[nearest(self._near_x, self._surface.extent.mean(axis=1)), None]
            beyond = ((self._surface.extent - near) * [1, -1]).max(axis=1)
            return self._of_cells(np.flatnonzero(beyond < 3 * self.reach))
        if mesh.rings is None or len(mesh.cells) <= _CELLS_IN_A_PASS:
            return self._of_cells(np.arange(len(mesh.cells)))
        x, count = mesh.ring_x, len(mesh.rings) - 1
        cells = np.arange(len(mesh.cells)).reshape(count, -1)
        stride = -(-len(mesh.cells) // _CELLS_IN_A_PASS)
        # Between two discontinuities stresses vary smoothly, so each stretch needs a few slices, however short it is.
        assert self._response.model.member is not None
        ends = np.unique(nearest(x, jumps(self._response, self._response.model.member)))
        within = np.linspace(ends[:-1], ends[1:] - 1, 3).astype(np.intp).ravel()
        beside = nearest(x, np.append(self._sections[:, None] + self._zones * [-1.2, 1.2], self._points[:, 0]))
        slices = np.unique(np.concatenate([np.arange(0, count, stride), within, np.minimum(beside, count - 1)]))
        coarse = self._of_cells(cells[slices].ravel())[0]
        best = nearest(x, self._highest(coarse.take(self.is_clear(coarse.position)), 1))
        slices = np.setdiff1d(np.clip(best[:, None] + np.arange(-stride, stride + 1), 0, count - 1), slices)
        samples = StressSamples.joined([coarse, self._of_cells(cells[slices].ravel())[0]] if len(slices) else [coarse])
        return samples, np.zeros(len(samples.values), dtype=bool)

    def _of_cells(self, cells: Ints) -> tuple[StressSamples, Bools]:
        """The stresses at the cells' nodes, each averaged over the cells of one wall and one material."""
        mesh = self._mesh
        wall, names, part = self.parts(cells)
        sizes = np.concatenate(
            in_parallel(lambda chunk: self._at_corners(cells[chunk], wall[chunk] >= 0), chunks(len(cells), 8192))
        )
        group = (
            part * (wall.max() + 2) + wall + 1 if mesh.places else part * len(mesh.cells) + mesh.topology.wall[cells]
        )
        keys = (group[:, None].astype(np.int64) * len(mesh.points) + mesh.cells[cells]).ravel()
        keys, first, place = np.unique(keys, return_index=True, return_inverse=True)
        sizes = sum_by(place, sizes.reshape(-1, len(STRESSES)), len(keys)) / np.bincount(place)[:, None]
        node, cell = keys % len(mesh.points), first // 4
        strength = np.array([yield_stress(self._material, name) or np.inf for name in names])[part[cell]]
        member = self._response.model.member
        welds = weld_names(member.pieces) if member is not None else set()
        sizes[np.array([name in welds for name in names])[part[cell]]] = 0
        values = np.column_stack([sizes, sizes[:, -1] / strength])
        return StressSamples(values, mesh.points[node], names[part[cell]]), (wall[cell] < 0) | self._on_an_opening[node]

    def parts(self, cells: Ints) -> tuple[Ints, np.ndarray, Ints]:
        """Each cell's wall, or -1 if it has none; the names of strips and groups; and each cell's place in those."""
        mesh, axis = self._mesh, self._response.model.axis
        wall = np.full(len(cells), -1) if mesh.places is None else mesh.places.wall[cells]
        names: list[str | None] = [None, *(axis.sections.names if axis else ())]
        surface = self._surface
        part = surface.strips(cells) + 1 if isinstance(surface, MemberSurface) else np.zeros(len(cells), dtype=np.intp)
        # A group with a material of its own comes last, and otherwise the smallest, so that it names the cell.
        own = {name.casefold() for name in self._material.strips or ()}
        groups = [
            (name, group.members) for name, group in mesh.groups.items() if group.dimension == 2 and wall.min() < 0
        ]
        for name, members in sorted(groups, key=lambda group: (group[0].casefold() in own, -len(group[1]))):
            part[(wall < 0) & np.isin(cells, members)] = len(names)
            names.append(name)
        return wall, np.array(names, dtype=object), part

    def _at_corners(self, cells: Ints, in_wall: Bools) -> Floats:
        """The sizes (cells, 4, 4) of `STRESSES`. Off a member's walls, q, sigma and tau are the principal values."""
        surface = self._surface
        resultants = surface.resultants(self._response.solution, cells)
        along, across, shear = surface.face_stresses(self._response.solution, cells, resultants).transpose(3, 2, 0, 1)
        sigma, tau, mises = np.abs(along), np.abs(shear), von_mises(along, across, shear)
        tau[:, ~in_wall] = np.hypot((along - across)[:, ~in_wall] / 2, shear[:, ~in_wall])
        sigma[:, ~in_wall] = np.abs(along + across)[:, ~in_wall] / 2 + tau[:, ~in_wall]
        flow = np.hypot((resultants[..., 0] - resultants[..., 1]) / 2 * ~in_wall[:, None], resultants[..., 2])
        return np.stack([flow, *(np.maximum(*faces) for faces in (sigma, tau, mises))], axis=-1)

    @cached_property
    def _on_an_opening(self) -> Bools:
        """Whether each node (nodes,) lies on a free edge inside a wall of a member."""
        mesh = self._mesh
        marked = np.zeros(len(mesh.points), dtype=bool)
        if mesh.places is not None and mesh.rings is None:
            sides = mesh.topology.sides
            along, x = mesh.places.along.flat[sides.place], mesh.points[sides.nodes[:, 0], 0]
            inside = (np.abs(along - 0.5) < 0.5 - 1e-6) & (x > 0) & (x < mesh.ring_x[-1])
            marked[sides.nodes[mesh.topology.is_free & inside & (mesh.places.wall[sides.cell] >= 0), 0]] = True
        return marked

    def _highest(self, samples: StressSamples, count: int = _CANDIDATES) -> Floats:
        """The x of the `count` sections with the highest samples of each stress."""
        x, place = np.unique(samples.position[:, 0], return_inverse=True)
        largest = np.zeros((len(x), len(SAMPLED)))
        np.maximum.at(largest, place, samples.values)
        # Rounded, so that of equal sections the first are taken.
        ranks = np.argsort(
            -np.round(largest / np.maximum(largest.max(axis=0, initial=0), 1e-300), 7), axis=0, kind="stable"
        )
        return np.unique(x[ranks[:count, largest.any(axis=0)]])

    def _round(self, x: Floats) -> Floats:
        """The nearest of the mesh's stations to each x, and the two beside it."""
        assert isinstance(self._surface, MemberSurface)
        stations = self._surface.stations
        return np.unique(stations[np.clip(nearest(stations, x)[:, None] + [-1, 0, 1], 0, len(stations) - 1)])

    def _strips(self, x: Floats) -> list[dict[str, StripStresses]]:
        """The stresses at each x. The section forces would only tell their distortion, which has no peak."""
        return self._response.recovery.strips(x, np.zeros((len(x), 6)))

    def _at_strips(self, x: Floats) -> StressSamples:
        if not len(x):
            return StressSamples.joined([])
        return strip_samples(self._response, self._material, x, self._strips(x))

    def _up_to_the_reach(self, samples: StressSamples) -> StressSamples:
        """The samples along some strips, and those interpolated to where a strip comes within reach of a point."""
        is_beyond, (values, position, strip) = self._beyond(self._points, samples.position), samples
        crosses = np.flatnonzero(np.diff(is_beyond) & (strip[:-1] == strip[1:]) & (np.diff(position[:, 0]) == 0))
        outer, inner = crosses + ~is_beyond[crosses], crosses + is_beyond[crosses]
        fraction = np.zeros((len(crosses), 1))
        for step in 0.5 ** np.arange(1, 7):  # bisection
            trial = position[outer] + (fraction + step) * (position[inner] - position[outer])
            fraction[self._beyond(self._points, trial)] += step
        values, position = (field[outer] + fraction * (field[inner] - field[outer]) for field in (values, position))
        return StressSamples.joined([samples, StressSamples(values, position, strip[outer])])

    @property
    def hot_spot_steps(self) -> tuple[Floats, Floats]:
        """The x (k,) of a singular section for each of its sides, and the step from there to the edge of its reach."""
        x, step = np.repeat(self._sections, 2), (self._zones * [-1, 1]).ravel()
        return x[step != 0], step[step != 0]

    def _hot_spots(self) -> StressSamples:
        """The stresses at the edge of each singular section's reach, and their straight line carried on to it."""
        x, step = self.hot_spot_steps
        if not len(x):
            return StressSamples.joined([])
        strips = self._strips(np.concatenate([x + step, x + 2 * step]))
        near, far = strips[: len(x)], strips[len(x) :]
        carried = [
            {name: _extrapolated(one[name], other[name]) for name in one} for one, other in zip(near, far, strict=True)
        ]
        on_its_side = np.where(step < 0, self._response.axis.sections.before(x), x)
        return strip_samples(self._response, self._material, np.append(on_its_side, x + step), carried + near)

    def _both_sides(self, x: Floats) -> Floats:
        return np.append(x[x > 0] - JUST_BEFORE * self._response.axis.length, x) if len(x) else x

    def _on_rings(self, x: Floats) -> Floats:
        return self._mesh.ring_x[nearest(self._mesh.ring_x, x)] if len(x) else x

    def _in_a_zone(self, x: Floats) -> Bools:
        """Whether each x (k,) is within reach of a singular section."""
        if not len(self._sections):
            return np.zeros(len(x), dtype=bool)
        section = nearest(self._sections, x)
        distance, (before, beyond) = x - self._sections[section], self._zones[section].T
        return (distance == 0) | ((-before < distance) & (distance < beyond))

    def is_clear(self, positions: Floats) -> Bools:
        """Whether each of the `positions` (k, 3) is out of reach of every singularity."""
        return ~self._in_a_zone(positions[:, 0]) & self._beyond(self._points, positions)

    def _spheres(self, one: Singularity) -> Floats:
        """The centre and the radius (k, 4) of the reach of each of a singularity's points."""
        return np.column_stack([one.points, np.full(len(one.points), one.reaches * self.reach)])

    def _beyond(self, spheres: Floats, positions: Floats) -> Bools:
        """Whether each of the `positions` (k, 3) lies outside all the `spheres`."""
        is_beyond, order = np.ones(len(positions), dtype=bool), np.argsort(positions[:, 0], kind="stable")
        x = positions[order, 0]
        for *centre, radius in spheres:
            near = order[np.searchsorted(x, centre[0] - radius) : np.searchsorted(x, centre[0] + radius)]
            is_beyond[near] &= np.linalg.norm(positions[near] - centre, axis=1) >= radius
        return is_beyond


def _extrapolated(near: StripStresses, far: StripStresses) -> StripStresses:
    """2 near - far. Where an opening gives the two sections other points, it is `near` itself."""
    if len(near.s) != len(far.s):
        return near
    line = {field.name: 2 * getattr(near, field.name) - getattr(far, field.name) for field in fields(StripStresses)}
    along, across = (
        np.array([line[f"{name}{face}"] for face in ("_minus", "", "_plus")]) for name in ("sigma", "sigma_s")
    )
    return with_faces(line["t"], line["s"], line["q"], line["tau_sv"], along, across, line["sigma_distortion"])
