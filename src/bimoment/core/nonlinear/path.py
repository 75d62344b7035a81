"""Follow an equilibrium path from no load to the full load, by load control or by arc length."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.loads import LoadCase
from bimoment.core.nonlinear.newton import Passed, Point, StepFailedError, Stepper
from bimoment.core.solution import Solution
from bimoment.core.structure import Structure

# Lengths along the path are in the measure of `Stepper`, in which the whole of a linear path is about one.
_SHORTEST_ARC = 1e-6
_BIFURCATION_ARC = 5e-4
_SHARPEST_TURN = np.cos(np.radians(30))
_MAX_ARCS_IN_A_SNAP = 200
# The predictor of a load step goes through this many earlier points.
_POINTS_KEPT = 5
# Two limit points are one if their loads are within this fraction, and they are this near along the path.
_SAME_LOAD, _SAME_PLACE = 0.003, 0.05
# Why a path ends that will never carry its load.
COLLAPSED = "the member has collapsed"


class PathLostError(ArithmeticError):
    """No further equilibrium was found. The message says why."""


@dataclass
class Path:
    """What is known of the path so far. It outlives a failure or an interruption.

    points: the output points, each with whether it is stable.  last: the latest converged state, output or not.
    bifurcations, limits: the load factors at which the path branches, and at which the load turns back.
    branches: those at which it took the branch. Only a plastic path does, and its `bifurcations` are the rest.
    stability_unknown: the first load factor at which the tangent could not tell whether the structure is stable.
    """

    points: list[tuple[Solution, bool]] = field(default_factory=list)
    last: tuple[Solution, bool] | None = None
    bifurcations: list[float] = field(default_factory=list)
    limits: list[float] = field(default_factory=list)
    branches: list[float] = field(default_factory=list)
    stability_unknown: float | None = None

    def output_last(self) -> None:
        """Make the latest converged state an output point."""
        assert self.last is not None
        self.points.append(self.last)


@contextmanager
def constant_loads_named() -> Iterator[None]:
    """Say, of a path that is lost within the block, that it is the one up to the constant loads."""
    try:
        yield
    except PathLostError as error:
        raise PathLostError(f"the constant loads alone are not carried, as {error}") from None


class PathFollowing:
    """Adapts the steps, and records them in `path`."""

    def __init__(self, structure: Structure, case: LoadCase, path: Path, progress: Callable[[float], None]) -> None:
        self.stepper = Stepper(structure, case)
        self._path, self._progress = path, progress
        preloaded = None
        if case.constant is not None:
            first = PathFollowing(structure, case.constant, Path(), lambda _: progress(0.0))
            with constant_loads_named():
                first.by_load(1)
            preloaded = first._point
        self._point: Point = self.stepper.start(preloaded=preloaded)
        self._before: list[Passed] = []
        self._turns: list[tuple[float, Floats]] = []
        self._returns = 0

    def by_load(self, steps: int) -> None:
        """Output at equal steps of load. Where load steps fail, arc-length steps carry on to the next output."""
        increment = 1 / steps
        for target in np.arange(1, steps + 1) / steps:
            while (factor := self._point.load_factor) < target:
                increment = min(increment, self.stepper.largest_load_step(self._point))
                goal = float(target if factor + 1.2 * increment >= target else factor + increment)
                try:
                    point = self.stepper.to_load(self._point, goal, self._before)
                except StepFailedError:
                    point = None
                if point and self._is_plain_step(point):
                    self._accept(point)
                    increment = min(increment * (2 if point.factorizations <= 3 else 1), 1 / steps)
                elif (increment := (goal - factor) / 2) < 0.2 * min(1 / steps, factor or 1e-9):
                    self._arcs_to(float(target), increment, 0.2, _MAX_ARCS_IN_A_SNAP, output=False)
                    increment = 1 / steps
            self._path.output_last()

    def by_arc_length(self, steps: int) -> None:
        """Output every step. A straight path takes about `steps`; turns and limit points get more."""
        self._arcs_to(1.0, 1 / steps, 1 / steps, 40 * steps + _MAX_ARCS_IN_A_SNAP, output=True)

    def _is_plain_step(self, point: Point) -> bool:
        """Whether a load step stayed on its branch, with no critical point that is still to be located."""
        start = self._point
        same_stability = point.unstable_modes == start.unstable_modes or (start.unstable_modes and point.unstable_modes)
        return bool(same_stability) and self.stepper.is_smooth(start, point)

    def _arcs_to(self, target: float, arc: float, longest: float, max_arcs: int, output: bool) -> None:
        for _ in range(max_arcs):
            point, arc = self._next_arc(min(arc, self.stepper.largest_arc(self._point)), target)
            self._note_critical_point(point)
            self._accept(point)
            if output:
                self._path.output_last()
            if point.load_factor == target:
                return
            arc = min(arc * (1.6 if point.factorizations <= 4 else 1), longest)
        raise PathLostError(f"the load does not come back to {target:.4g} within {max_arcs} steps along the path")

    def _next_arc(self, arc: float, target: float) -> tuple[Point, float]:
        """The next point, at most `arc` away and not above the `target` load, and the arc that reached it."""
        start, stepper, reason = self._point, self.stepper, "the path turns too sharply to follow"
        while arc > _SHORTEST_ARC:
            try:
                point = stepper.along_arc(start, arc)
                if point.load_factor > target - 1e-3 * arc and point.rising:
                    point = stepper.between(start, point, target)
            except StepFailedError as failure:
                reason, arc = str(failure), arc / 2
                continue
            short = arc <= _BIFURCATION_ARC * max(abs(start.load_factor), 0.01)
            if not short and (stepper.cosine(start, point) < _SHARPEST_TURN or self._branches(point)):
                arc /= 2
            elif (
                not short and point.rising != start.rising and 0.1 < (fraction := _turning_fraction(start, point)) < 0.9
            ):
                arc *= fraction
            else:
                return point, arc
        raise PathLostError(reason)

    def _branches(self, point: Point) -> bool:
        """Whether stability is lost on the way to the point while the load keeps its direction."""
        start = self._point
        return point.rising == start.rising and not start.unstable_modes and point.unstable_modes > 0

    def _note_critical_point(self, point: Point) -> None:
        factors = (self._point.load_factor, point.load_factor)
        if point.rising != self._point.rising:
            self._note_limit_point(self._point if (factors[0] > factors[1]) == self._point.rising else point)
        elif self._branches(point):
            self._path.bifurcations.append(sum(factors) / 2)

    def _note_limit_point(self, point: Point) -> None:
        """A path that comes back to two limit points in a row is a closed loop, whose load will never be higher."""
        self._returns = (self._returns + 1) * any(
            abs(point.load_factor - factor) < _SAME_LOAD * abs(factor)
            and self.stepper.distance(point, factor, values) < _SAME_PLACE
            for factor, values in self._turns[:-1]
        )
        if self._returns == 2:
            raise PathLostError(COLLAPSED)
        self._turns.append((point.load_factor, point.values))
        self._path.limits.append(point.load_factor)

    def _accept(self, point: Point) -> None:
        passed = [Passed(self._point.load_factor, self._point.values), *self._before[: _POINTS_KEPT - 1]]
        self._before, self._point = passed if point.load_factor > self._point.load_factor else [], point
        self._path.last = (point.solution, not point.unstable_modes)
        if not point.stability_known and self._path.stability_unknown is None:
            self._path.stability_unknown = point.load_factor
        self._progress(point.load_factor)


def _turning_fraction(start: Point, end: Point) -> float:
    """How far between two points the load turns, from its rates at both."""
    rates: Floats = np.abs([start.load_rate, end.load_rate])
    return float(rates[0] / rates.sum())
