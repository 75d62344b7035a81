"""Follow the path of a structure that yields: up to a given load, or past its peak.

An arc length cannot tell plastic flow from elastic unloading, and at a sharp peak it may turn back. So once the
structure yields, each step is corrected in the plane that fixes the strain along the last step's plastic flow. By the
normality rule, no elastic unloading can reach that plane: it is a linearised control by dissipation.

Where the path branches, it takes the branch. A resistance found on an unstable path would be too high.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.elements import as_plastic
from bimoment.core.loads import LoadCase
from bimoment.core.nonlinear.newton import Point, StepFailedError, Stepper
from bimoment.core.nonlinear.path import COLLAPSED, Path, PathLostError, constant_loads_named
from bimoment.core.solution import Solution
from bimoment.core.structure import Structure

# Lengths along the path are relative: a straight step of 0.1 adds a tenth to the load and to the displacement.
_LONGEST_ELASTIC_ARC, _LONGEST_PLASTIC_ARC, _FIRST_PLASTIC_ARC, _SHORTEST_ARC = 0.5, 0.2, 0.06, 1e-5
_SHARPEST_TURN = np.cos(np.radians(30))
# The most by which a peak, or a bifurcation, may lie above the point that stands for it.
_PEAK_TOLERANCE, _BIFURCATION_TOLERANCE = 5e-4, 2e-3
# The path is past its peak when the load has fallen by the first fraction; or by the second, if it can go no further.
_CLEAR_FALL, _LEAST_FALL = 0.04, 2e-3
# On the way to a given load, a plastic fall of this much is a collapse and no dip.
_FAR_FALL = 0.2
# A flat peak is past when the displacement has grown by this factor since.
_FLAT_PEAK = 1.5
_MAX_STEPS, _MAX_BRANCHES = 300, 8
# The rotations, in radians, by which a buckling mode is tried on a path that branches.
_BRANCH_ROTATIONS = (0.004, 0.015, 0.001)
_TOLERANCE = 1e-4


class PlasticState(NamedTuple):
    """The largest yield `ratio` and equivalent `plastic_strain` of a structure, and the latter's `position` (3,)."""

    ratio: float
    plastic_strain: float
    position: Floats


def plastic_state(solution: Solution) -> PlasticState:
    """How far a solution has yielded. Before it does, the position is that of the most stressed element."""
    structure = solution.structure
    found = [
        as_plastic(batch).yielding(one)
        for batch, one in zip(structure.elements, solution.history, strict=True)
        if one is not None
    ]
    ratio, strain = (np.concatenate(parts) for parts in zip(*found, strict=True))
    centres = np.vstack([structure.points[batch.nodes].mean(axis=1) for batch in structure.elements])
    return PlasticState(float(ratio.max()), float(strain.max()), centres[np.argmax(strain if strain.any() else ratio)])


@dataclass
class PlasticPath(Path):
    """A path on which the structure yields.

    first_yield: the load factor at which the first point yields.  highest: the point with the highest load.
    criterion: "peak" or "strain", once the path has reached its resistance, which is then at `highest`.
    """

    first_yield: float | None = None
    highest: tuple[Solution, bool] | None = None
    criterion: str | None = None


class PlasticPathFollowing:
    """Adapts the steps, and records them in `path`.

    load_scale: about the load factor at which the structure yields or buckles.  large: whether geometry is nonlinear.
    """

    def __init__(
        self,
        structure: Structure,
        case: LoadCase,
        path: PlasticPath,
        progress: Callable[[float], None],
        *,
        load_scale: float,
        strain_limit: float,
        large: bool = True,
    ) -> None:
        self._stepper = Stepper(structure, case, tolerance=_TOLERANCE)
        self._path, self._progress, self._strain_limit = path, progress, strain_limit
        preloaded = None
        if case.constant is not None:
            limits = dict(load_scale=1.0, strain_limit=strain_limit)
            first = PlasticPathFollowing(
                structure, case.constant, PlasticPath(), lambda _: progress(0.0), **limits, large=large
            )
            with constant_loads_named():
                first.to_loads(np.ones(1), every_step=False)
                if first._state.plastic_strain > strain_limit:
                    raise PathLostError("they pass the strain limit")
            preloaded = first._point
        self._point: Point = self._stepper.start(load_scale, large, preloaded)
        self._highest = self._point
        self._state: PlasticState = plastic_state(self._point.solution)
        self._arc = _LONGEST_ELASTIC_ARC

    def to_collapse(self) -> None:
        """Output every step, until the load is past its peak or the plastic strain is at its limit."""
        try:
            for _ in range(_MAX_STEPS):
                self._step(np.inf, self._strain_limit)
                self._path.output_last()
                if self._is_past_peak():
                    self._path.criterion = "peak"
                elif self._state.plastic_strain >= 0.99 * self._strain_limit:
                    # A level path falls by rounding error, which is no peak.
                    is_level = self._fall < _TOLERANCE
                    self._path.criterion = "strain" if is_level else "peak"
                    self._path.highest = self._path.last if is_level else self._path.highest
                if self._path.criterion:
                    return
            raise PathLostError(f"the load has no peak within {_MAX_STEPS} steps")
        except PathLostError:
            if self._fall < _LEAST_FALL:
                raise
            self._path.criterion = "peak"

    def to_loads(self, targets: Floats, every_step: bool) -> None:
        """Output at each of the rising load factors, and between them too for `every_step`."""
        for target in targets.tolist():
            for _ in range(_MAX_STEPS):
                self._step(target, np.inf)
                if self._point.load_factor == target:
                    break
                if every_step:
                    self._path.output_last()
                if self._has_collapsed(snaps=every_step):
                    raise PathLostError(COLLAPSED)
            else:
                raise PathLostError(f"the load does not reach {target:.4g} within {_MAX_STEPS} steps along the path")
            self._path.output_last()

    @property
    def _fall(self) -> float:
        """How far the load is below the highest so far, as a fraction of that."""
        return 1 - self._point.load_factor / self._highest.load_factor if self._highest.load_factor else 0.0

    def _has_collapsed(self, snaps: bool) -> bool:
        """Whether the load has stopped rising at a large plastic strain; or has fallen far, unless it `snaps`."""
        stopped = self._fall > 0 or abs(self._point.load_rate) < 1e-3 * self._point.height
        fallen = not snaps and self._point.flow is not None and self._fall > _FAR_FALL
        return fallen or (stopped and self._state.plastic_strain > self._strain_limit)

    def _is_past_peak(self) -> bool:
        flat = self._fall > _LEAST_FALL and self._point.reach > _FLAT_PEAK * self._highest.reach
        return not self._point.rising and (flat or self._fall > _CLEAR_FALL)

    def _step(self, target: float, strain_limit: float) -> None:
        """Go on to the next point, at a load no higher than `target`."""
        start, stepper, reason = self._point, self._stepper, "the path turns too sharply to follow"
        arc, failures = min(self._arc, stepper.largest_arc(start)), 0
        while arc > _SHORTEST_ARC:
            try:
                # Where the plastic zone changes abruptly, the last step's flow is no guide, and the arc length is.
                point = stepper.along_arc(start, arc, None if failures % 3 == 2 else start.flow)
                if point.load_factor > target * (1 - 0.02 * arc):
                    point = stepper.between(start, point, target)
                state = plastic_state(point.solution)
                fraction = self._allowed_fraction(point, state, arc, strain_limit)
            except StepFailedError as failure:
                reason, failures, arc = str(failure), failures + 1, arc / 2
                continue
            if fraction < 1:
                arc *= fraction
                continue
            if self._branches(point):
                point = self._on_branch(point, target)
                state = plastic_state(point.solution)
            self._accept(point, state, arc)
            return
        raise PathLostError(reason)

    def _allowed_fraction(self, point: Point, state: PlasticState, arc: float, strain_limit: float) -> float:
        """One if the step to `point` stands. If it has passed something that must be located, the fraction to try."""
        start, before, stepper = self._point, self._state, self._stepper
        rise = point.load_factor - start.load_factor
        if start.flow is not None and point.flow is None and rise < 0:
            raise StepFailedError("the path turns back into elastic unloading")
        if stepper.distance(start, point.load_factor, point.values) > 3 * arc and arc > 1e-3:
            return 0.4
        if self._path.first_yield is None and before.ratio < 0.97 and state.ratio > 1.03:
            return max((1 - before.ratio) / (state.ratio - before.ratio), 0.2)
        if state.plastic_strain > 1.01 * strain_limit:
            return (strain_limit - before.plastic_strain) / (state.plastic_strain - before.plastic_strain)
        if self._branches(point):
            return 0.4 if abs(rise) > _BIFURCATION_TOLERANCE * start.load_factor else 1.0
        if start.flow is None and arc > 1e-3 and stepper.cosine(start, point) < _SHARPEST_TURN:
            return 0.5
        if start.rising and (not point.rising or rise < 0):
            where, peak = _peak_between(start, point, stepper.distance(start, point.load_factor, point.values))
            if peak > (1 + _PEAK_TOLERANCE) * max(point.load_factor, self._highest.load_factor):
                return min(max(where, 0.15), 0.8)
        return 1.0

    def _branches(self, point: Point) -> bool:
        """Whether the load rises on to a point that is less stable, and the path may still take a branch."""
        start, path = self._point, self._path
        tried = len(path.branches) + len(path.bifurcations)
        return (
            point.rising
            and point.load_factor > start.load_factor
            and point.unstable_modes > 0
            and tried < _MAX_BRANCHES
        )

    def _on_branch(self, beyond: Point, target: float) -> Point:
        """A point on the branch that leaves the path just before the unstable point `beyond`; failing that, itself."""
        start, path = self._point, self._path
        for rotation in _BRANCH_ROTATIONS:
            try:
                point = self._stepper.onto_branch(start, beyond, rotation)
            except StepFailedError:
                continue
            if point.load_factor < target and (point.unstable_modes < beyond.unstable_modes or not point.rising):
                path.branches.append(start.load_factor)
                return point
        path.bifurcations.append(start.load_factor)
        return beyond

    def _accept(self, point: Point, state: PlasticState, arc: float) -> None:
        start, before, path = self._point, self._state, self._path
        if path.first_yield is None and state.ratio > 1 + 1e-6:
            fraction = max(1 - before.ratio, 0) / (state.ratio - before.ratio)
            path.first_yield = start.load_factor + fraction * (point.load_factor - start.load_factor)
        if point.rising != start.rising:
            path.limits.append((max if start.rising else min)(start.load_factor, point.load_factor))
        self._point, self._state = point, state
        path.last = (point.solution, not point.unstable_modes and point.rising)
        if point.load_factor > self._highest.load_factor:
            self._highest, path.highest = point, path.last

        growth = 2.0 if point.factorizations <= 3 else 1.4 if point.factorizations <= 5 else 0.8
        self._arc = min(arc * growth, _LONGEST_PLASTIC_ARC)
        if path.first_yield is None:
            # Aim at first yield, so that the step to it need not be taken twice.
            ahead = arc * (1.01 - state.ratio) / max(state.ratio - before.ratio, 1e-9) * start.reach / point.reach
            self._arc = min(arc * 2, _LONGEST_ELASTIC_ARC, max(ahead, _FIRST_PLASTIC_ARC))
        elif before.ratio <= 1:
            self._arc = _FIRST_PLASTIC_ARC
        self._progress(point.load_factor)


def _peak_between(start: Point, end: Point, length: float) -> tuple[float, float]:
    """The fraction of the way at which the tangents at two points meet, and that load: no concave path is higher."""
    rise, first, last = end.load_factor - start.load_factor, start.load_rate * length, min(end.load_rate, 0) * length
    where = (rise - last) / (first - last)
    where = where if 0 < where < 1 else 0.5
    return where, start.load_factor + where * first
