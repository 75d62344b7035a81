"""Quick, linear estimates of the stresses everywhere, which tell at which offsets to seek the true peaks.

An estimator gives seven components (7, k, p) for k states at p points: the shear flow, and then the stress along x, the
stress along s and the shear stress, each on the minus and on the plus face. They add up over load cases. Single
precision is enough, and halves the time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bimoment.analysis.extremes import QUANTITIES
from bimoment.analysis.mode_scale import displaced
from bimoment.arrays import Bools, Floats, Ints, Sparse
from bimoment.axis.protocols import Discretisation
from bimoment.axis.response import Response
from bimoment.axis.section_loads import nearest
from bimoment.beam.recovery import BeamRecovery
from bimoment.core.elements import Elements, Part, chunks
from bimoment.core.solution import Solution
from bimoment.member.material import yield_stress
from bimoment.member.member import Member
from bimoment.shell.discretisation import ShellDiscretisation
from bimoment.shell.elements.batch import ShellBatch
from bimoment.shell.member.surface import MemberSurface
from bimoment.shell.peaks import ShellPeaks
from bimoment.shell.singularities import REACHES_OF_A_FORCE

_CELLS_AT_ONCE = 1024
# From q and the three membrane and the three bending stresses, to the components.
_TO_FACES = np.array([[1, 0, 0, 0, 0, 0, 0], *([0, *np.kron([1, side], row)] for row in np.eye(3) for side in (-1, 1))])
# A beam's stresses are linear in these.
_RESULTANTS = ("N", "Vy", "Vz", "Mx", "My", "Mz", "B", "Mx_w", "twist_rate")


class Points(NamedTuple):
    """The `x` (p,) of the points at which stresses are estimated, and their `inverse_fy`, which is zero without fy.

    regions (r,): the first point of each set that is searched by itself, as the estimates are not equally good in all.
    is_singular (r,): the region is beside singularities.
    reach: the distance from a concentrated load within which the stress is singular. A beam has none.
    across (p, 2): the y and z of a shell's points.
    """

    x: Floats
    inverse_fy: Floats
    regions: Ints
    is_singular: np.ndarray
    reach: float = 0.0
    across: Floats = np.empty((0, 2))

    def is_clear_of(self, singular: Floats) -> Bools:
        """(p,): whether each point is out of reach of all the `singular` points (k, 3)."""
        is_clear = np.ones(len(self.x), dtype=bool)
        for x, *place in singular:
            near = np.flatnonzero(np.abs(self.x - x) < self.reach)
            is_clear[near] &= np.hypot(self.x[near] - x, np.hypot(*(self.across[near] - place).T)) >= self.reach
        return is_clear


def stress_magnitudes(components: Floats, inverse_fy: Floats) -> Floats:
    """q, sigma, tau, von Mises and the utilisation (5, k, p), each on the face where it is larger."""
    sizes = np.empty((5, *components.shape[1:]), components.dtype)
    along, across, shear = components[1:3], components[3:5], components[5:7]
    np.abs(components[0], out=sizes[0])
    np.abs(along).max(axis=0, out=sizes[1])
    np.abs(shear).max(axis=0, out=sizes[2])
    np.sqrt(np.maximum(*(along * (along - across) + across * across + 3 * shear * shear)).clip(0), out=sizes[3])
    np.multiply(sizes[3], inverse_fy, out=sizes[4])
    return sizes


class ShellEstimator:
    """The stresses at the nodes of a shell, each averaged over the cells of one strip."""

    def __init__(self, response: Response, surface: MemberSurface, member: Member) -> None:
        mesh, peaks, numbering = surface.mesh, ShellPeaks(response, surface, member), response.solution.state.numbering
        wall, names, part = peaks.parts(np.arange(len(mesh.cells)))
        is_singular = ~peaks.is_clear(mesh.points)
        # The cells of a stiffener have no common axes, so each keeps its own corners.
        own = np.where(wall < 0, np.arange(len(wall)) + wall.max() + 1, wall)[:, None]
        on_an_edge = np.zeros(len(mesh.points), dtype=bool)
        if mesh.rings is None:  # the edges of openings are searched by themselves
            on_an_edge[mesh.topology.sides.nodes[mesh.topology.is_free]] = True
        region = 4 * part[:, None] + (2 * on_an_edge + is_singular)[mesh.cells]
        keys = (region * (own.max() + 1) + own).astype(np.int64) * len(mesh.points) + mesh.cells
        keys, first, point = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        kinds, starts = np.unique(region.ravel()[first], return_index=True)
        inverse_fy = np.array([1 / (yield_stress(member.material, name) or np.inf) for name in names], np.float32)
        positions, beside = mesh.points[keys % len(mesh.points)], kinds % 2 == 1
        # The hot-spot stresses of the singular sections follow, as one more region.
        on_sections, self._to_hot_spots = _hot_spots(positions, wall[first // 4], *peaks.hot_spot_steps)
        if len(on_sections):
            starts, beside = np.append(starts, len(keys)), np.append(beside, False)
        every = np.append(np.arange(len(keys)), on_sections)
        reach, inverse_fy = REACHES_OF_A_FORCE * peaks.reach, inverse_fy[part[first // 4]]
        self._points = Points(positions[every, 0], inverse_fy[every], starts, beside, reach, positions[every, 1:])

        weight = (1 / np.bincount(point)[point]).astype(np.float32).reshape(-1, 4)
        self._parts = []
        for batch in surface.batches:
            operator = _corner_stresses(surface, batch, response.solution)
            for chunk in chunks(len(batch.cells), _CELLS_AT_ONCE):
                cells = batch.cells[chunk]
                reached, row = np.unique(point.reshape(-1, 4)[cells].ravel(), return_inverse=True)
                averaging = sparse.csr_array((weight[cells].ravel(), (row, np.arange(len(row)))))
                dofs = numbering.dofs(batch.nodes[chunk], 6).reshape(len(cells), -1).astype(np.int32)
                self._parts.append((operator, batch.unique_index[chunk], dofs, reached, averaging))

    def points(self, x: Floats) -> Points:
        """The nodes, whatever the x."""
        return self._points

    def components(self, solutions: Sequence[Solution], x: Floats, quantities: Floats) -> Floats:
        """The stresses (7, k, p) of k solutions, from their displacements."""
        displacements = np.array([one.state.values for one in solutions], np.float32).T.copy()
        at_points = np.zeros((len(self._points.x), 7 * len(solutions)), np.float32)
        for operator, unique_index, dofs, reached, averaging in self._parts:
            at_points[reached] += averaging @ (operator[unique_index] @ displacements[dofs]).reshape(4 * len(dofs), -1)
        nodes = self._to_hot_spots.shape[1]
        at_points[nodes:] = self._to_hot_spots @ at_points[:nodes]
        return np.ascontiguousarray(at_points.T).reshape(7, len(solutions), -1)


class BeamEstimator:
    """The stresses that beam theory gives on the nearest of the sections at `x` (n,)."""

    def __init__(self, response: Response, member: Member, x: Floats) -> None:
        recovery, self._x = response.recovery, x
        assert isinstance(recovery, BeamRecovery)
        units = np.repeat(np.eye(len(_RESULTANTS)), len(x), axis=0)
        sections = recovery.strips_of(np.tile(x, len(_RESULTANTS)), units[:, :6], *units[:, 6:].T)
        width = max(sum(len(strip.s) for strip in strips.values()) for strips in sections)
        stresses, self._inverse_fy = (
            np.zeros((len(sections), 7, width), np.float32),
            np.zeros((len(x), width), np.float32),
        )
        for row, strips in enumerate(sections):
            start = 0
            for name, one in strips.items():
                own, start = slice(start, start + len(one.s)), start + len(one.s)
                faces = one.q, one.sigma_minus, one.sigma_plus, one.tau + one.tau_sv, one.tau - one.tau_sv
                stresses[row, [0, 1, 2, 5, 6], own] = faces
                self._inverse_fy[row % len(x), own] = 1 / (yield_stress(member.material, name) or np.inf)
        self._per_resultant = stresses.reshape(len(_RESULTANTS), len(x), 7 * width).transpose(1, 0, 2)

    def points(self, x: Floats) -> Points:
        """The points of each section at x (n,)."""
        inverse_fy = self._inverse_fy[nearest(self._x, x)]
        return Points(np.repeat(x, inverse_fy.shape[1]), inverse_fy.ravel(), np.zeros(1, np.intp), np.zeros(1, bool))

    def components(self, solutions: Sequence[Solution], x: Floats, quantities: Floats) -> Floats:
        """The stresses (7, k, p) of k solutions, from their `QUANTITIES` (k, n, q) at x (n,)."""
        resultants = (
            quantities[..., [QUANTITIES.index(name) for name in _RESULTANTS]].astype(np.float32).transpose(1, 0, 2)
        )
        stresses = (resultants @ self._per_resultant[nearest(self._x, x)]).reshape(len(x), len(quantities), 7, -1)
        return stresses.transpose(2, 1, 0, 3).reshape(7, len(quantities), -1)


Estimator = ShellEstimator | BeamEstimator


def estimator_of(model: Discretisation, member: Member, x: Floats) -> Estimator:
    """The estimator of a model of the `member`. A beam's takes its sections at x (n,)."""
    response = displaced(model, np.zeros(model.structure.numbering.size))
    if isinstance(model, ShellDiscretisation):
        assert isinstance(model.surface, MemberSurface)
        return ShellEstimator(response, model.surface, member)
    return BeamEstimator(response, member, x)


@dataclass(frozen=True, eq=False)
class _UnitDeformation(Solution):
    """Every element has a unit displacement in one of its own degrees of freedom."""

    dof: int = 0

    def deformation(self, batch: Elements, part: Part) -> Floats:
        count, nodes = batch.nodes[part].shape
        return np.tile(np.eye(6 * nodes)[self.dof].reshape(nodes, 6), (count, 1, 1))


def _corner_stresses(surface: MemberSurface, batch: ShellBatch, solution: Solution) -> Floats:
    """The matrices (unique elements, 4 × 7, dofs) from an element's displacements to the stresses at its corners."""
    _, first = np.unique(batch.unique_index, return_index=True)
    cells, nodes = batch.cells[first], batch.nodes.shape[1]
    thickness, sense = surface.mesh.thickness[cells], surface.sense(cells)
    membrane, bending = 1 / surface.membrane_thickness(cells), 6 / thickness**2
    factors = np.column_stack([sense, membrane, membrane, sense * membrane, sense * bending, sense * bending, bending])
    operator = np.empty((len(cells), 4, 7, 6 * nodes), np.float32)
    directions = surface.axis.placement(surface.extent[cells].mean(axis=1)).frame[:, :, 0]
    for dof in range(6 * nodes):
        unit = _UnitDeformation(solution.structure, solution.case, solution.state, solution.multipliers, dof=dof)
        resultants = batch.corner_resultants(unit, first, directions)[:, np.minimum(np.arange(4), nodes - 1)]
        operator[..., dof] = (resultants[..., [2, 0, 1, 2, 3, 4, 5]] * factors[:, None]) @ _TO_FACES.T
    return operator.reshape(len(cells), 28, -1)


def _hot_spots(positions: Floats, wall: Ints, x: Floats, steps: Floats) -> tuple[Ints, Sparse]:
    """The points (m,) on the sections at x, and the rows (m, p) of their stresses as `ShellPeaks` extrapolates them.

    The stress at once and at twice a step is interpolated between the two nearest points, along the same wall.
    """
    points, columns, weights = [np.empty(0, np.intp)], [np.empty((0, 4), np.intp)], [np.empty((0, 4))]
    for at, step in zip(x, steps, strict=True):
        ahead = (positions[:, 0] - at) * np.sign(step)
        own = np.flatnonzero((ahead == 0) & (wall >= 0))
        side = np.flatnonzero((ahead >= 0) & (ahead <= 3 * abs(step) + 2 * ahead[ahead > 0].min()))
        across = np.linalg.norm(positions[own, None, 1:] - positions[side, 1:], axis=2)
        across[wall[own, None] != wall[side]] = np.inf
        pairs, pair_weights = [], []
        for distance, factor in ((abs(step), 2), (2 * abs(step), -1)):
            pairs.append(side[np.argsort(10 * across + np.abs(ahead[side] - distance), axis=1)[:, :2]])
            first, second = ahead[pairs[-1]].T
            towards = np.divide(distance - first, second - first, out=np.zeros(len(own)), where=second != first)
            pair_weights.append(factor * np.column_stack([1 - towards.clip(0, 1), towards.clip(0, 1)]))
        points, columns, weights = [*points, own], [*columns, np.hstack(pairs)], [*weights, np.hstack(pair_weights)]
    own, values = np.concatenate(points), np.concatenate(weights).astype(np.float32).ravel()
    rows = np.repeat(np.arange(len(own)), 4)
    return own, sparse.csr_array((values, (rows, np.concatenate(columns).ravel())), (len(own), len(positions)))
