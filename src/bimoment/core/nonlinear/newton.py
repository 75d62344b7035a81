"""Newton's method for one step of a path: a predictor, then the corrector at a given load or arc length."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.linalg.solver import factorize_stiffness
from bimoment.core.linalg.sparse_solvers import SingularMatrixError, SparseSolver
from bimoment.core.loads import LoadCase
from bimoment.core.nonlinear.residual import Deformations, Residual, Tangent
from bimoment.core.solution import Solution
from bimoment.core.state import State
from bimoment.core.structure import Structure

# On the next correction, as a fraction of the displacement, in the energy norm.
_TOLERANCE = 1e-7
# Where rounding error stops the corrections from shrinking, this much is accepted.
_ROUNDING_TOLERANCE = 1e-5
# A factorisation serves again as long as each correction is at most this fraction of the one before.
_CONTRACTION = 0.2
# Only this near to equilibrium, though. Further out, an old tangent stretches what has turned since.
_NEAR = 1e-3
_MAX_FACTORIZATIONS = 9
# The last tangent of a step stands for that of the converged state if it was formed this near to it.
_SAME_STATE = 1e-3
_MAX_ROTATION = 0.5
# A term of the predictor counts if it is at most this fraction of the larger of the two before it.
_SHRINKING = 0.3
# A prediction whose last term is below this fraction of the step hardly stretches the walls, so its own stresses serve.
_CLOSE = 1e-2
_ENOUGH_POINTS = 4


class Plane(NamedTuple):
    """The corrections of a step keep `on_displacement` · du + `on_load` dλ at zero."""

    on_displacement: Floats
    on_load: float


class StepFailedError(ArithmeticError):
    """The corrector found no equilibrium. The message says why."""


class Passed(NamedTuple):
    """The displacements (size,) at an earlier point of the path."""

    load_factor: float
    values: Floats


@dataclass(frozen=True, eq=False)
class Point:
    """A converged point. The path leaves it along `load_rate` × (`per_load`, 1), a unit vector that points onward.

    solution: it commits the elements' history. A point that is rejected leaves no trace, as the one before is intact.
    reach, height: the size of displacement, and the load factor, that count as one in lengths along the path.
    flow: the `plastic_flow` of the step that led here.  errors: the size of each correction in that step.
    stability_known: if it is not, `unstable_modes` are those of the last point at which it was.
    """

    residual: Residual
    solution: Solution
    per_load: Floats
    load_rate: float
    reach: float
    height: float
    unstable_modes: int = 0
    stability_known: bool = True
    flow: Floats | None = None
    factorizations: int = 0
    errors: tuple[float, ...] = ()

    @property
    def load_factor(self) -> float:
        """The fraction of the full load."""
        return self.residual.load_factor

    @property
    def values(self) -> Floats:
        """The displacements."""
        return self.residual.state.values

    @property
    def rising(self) -> bool:
        """Whether the load grows onward."""
        return self.load_rate > 0


class Stepper:
    """Takes steps on one structure.

    Length along the path combines load and displacement: ds² = (dλ² / height² + |du|² / reach²) / 2. The reach starts
    as the linear response to the height. Both grow with the path, so that a buckled shape takes few steps too.
    """

    def __init__(
        self, structure: Structure, case: LoadCase, reuse_factorizations: bool = True, tolerance: float = _TOLERANCE
    ) -> None:
        self.solver = SparseSolver(definite=False, starts_definite=True)
        self._structure, self._case, self._tolerance = structure, case, tolerance
        self._contraction = _CONTRACTION if reuse_factorizations else 0.0
        self._weights = structure.lengths**2
        # A displacement this small is lost in the rounding of the nodes' positions.
        self._rounding = 1e-14 * float(np.linalg.norm(structure.points - structure.points.mean(axis=0)))

    def start(self, height: float = 1.0, large: bool = True, preloaded: Point | None = None) -> Point:
        """The point at a load factor of zero, on a path with `large` rotations or with small displacements.

        It is the unloaded structure, or else the point that is `preloaded` with the case's constant loads.
        """
        numbering, unstable = self._structure.numbering, 0
        if preloaded is None:
            state = State.at_rest(numbering) if large else State(numbering, np.zeros(numbering.size))
            residual = Residual(self._structure, self._case, state, 0.0)
            per_load = factorize_stiffness(self._structure).solve(residual.load)
        else:
            residual, unstable = self._residual(preloaded, preloaded.residual.state, 0.0), preloaded.unstable_modes
            per_load = Tangent(residual, None, self.solver).solve(residual.load)
        reach = height * self._size(per_load) or 1.0
        load_rate = self._load_rate(per_load, reach, height)
        return Point(residual, self._solution(residual, 0.0), per_load, load_rate, reach, height, unstable)

    def largest_load_step(self, point: Point) -> float:
        """The load step that turns no node by more than half a radian."""
        spins = self._structure.numbering.by_node(point.per_load)[:, 3:6]
        return _MAX_ROTATION / max(float(np.abs(spins).max()), 1e-100) if point.residual.is_large else np.inf

    def largest_arc(self, point: Point) -> float:
        """The same, as a length along the path."""
        return self.largest_load_step(point) / abs(point.load_rate)

    def to_load(self, start: Point, load_factor: float, before: Sequence[Passed] = ()) -> Point:
        """Step to a load. Where the path is gentle, a polynomial through the points `before` predicts the step."""
        straight = (load_factor - start.load_factor) * start.per_load
        terms = _polynomial_terms(start, load_factor, before)
        sizes = np.array([self._size(term) for term in terms])
        # The series is of use only as far as its terms keep shrinking. Symmetry may all but cancel every other one.
        shrinks = sizes[1:] < _SHRINKING * np.maximum(sizes[:-1], np.append(0, sizes)[:-2])
        taken = 1 + int(np.cumprod(shrinks).sum())
        is_close = taken > 2 and sizes[taken - 1] < _CLOSE * sizes[0]
        step = sum(terms[1:taken], terms[0]) if taken > 1 else straight
        return self._corrected(start, step, None if is_close else start.residual.predicted(straight), load_factor, None)

    def between(self, start: Point, end: Point, load_factor: float) -> Point:
        """Step to a load that lies between two points."""
        step = (end.values - start.values) * (load_factor - start.load_factor) / (end.load_factor - start.load_factor)
        return self._corrected(start, step, start.residual.predicted(step), load_factor, None)

    def along_arc(self, start: Point, arc: float, flow: Floats | None = None) -> Point:
        """Step a length along the tangent. Correct in the plane normal to it (Riks), or to a plastic `flow`."""
        increment = arc * start.load_rate
        step = increment * start.per_load
        riks = Plane(start.per_load * self._weights / start.reach**2, 1 / start.height**2)
        plane = riks if flow is None else Plane(flow, 0.0)
        return self._corrected(start, step, start.residual.predicted(step), start.load_factor + increment, plane)

    def onto_branch(self, start: Point, beyond: Point, rotation: float) -> Point:
        """Step into the mode that is unstable at `beyond`, with a given largest `rotation`, and let the load follow."""
        try:
            mode = Tangent(beyond.residual, None, self.solver).unstable_mode(self._structure.lengths)
        except (SingularMatrixError, np.linalg.LinAlgError) as error:
            raise StepFailedError("the unstable mode is not found") from error
        # Any trace of the mode that the path has already says to which side it buckles.
        size = rotation / np.abs(self._structure.numbering.by_node(mode)[:, 3:6]).max()
        step = beyond.values - start.values + np.copysign(size, mode * self._weights @ start.values) * mode
        plane = Plane(mode * self._weights, 0.0)
        return self._corrected(start, step, start.residual.predicted(step), beyond.load_factor, plane)

    def distance(self, start: Point, load_factor: float, values: Floats) -> float:
        """The length of the chord from a point to another load and displacement."""
        chord = (values - start.values, load_factor - start.load_factor)
        return self._dot(start, chord, chord) ** 0.5

    def cosine(self, start: Point, end: Point) -> float:
        """The cosine of the larger angle between the path's direction at the start, and its chord or end direction."""
        first = (start.load_rate * start.per_load, start.load_rate)
        others = (
            (end.load_rate * end.per_load, end.load_rate),
            (end.values - start.values, end.load_factor - start.load_factor),
        )
        return min(self._dot(start, first, other) / self._dot(start, other, other) ** 0.5 for other in others)

    def is_smooth(self, start: Point, end: Point) -> bool:
        """Whether the tangents at both ends account for a load step, which they do not if it jumped a snap."""
        moved = end.values - start.values
        expected = 0.5 * (end.load_factor - start.load_factor) * (start.per_load + end.per_load)
        return end.rising and self._size(moved - expected) <= 0.3 * self._size(moved) + self._rounding

    def _size(self, displacement: Floats) -> float:
        return float(np.sqrt(displacement**2 @ self._weights))

    def _dot(self, at: Point, a: tuple[Floats, float], b: tuple[Floats, float]) -> float:
        return 0.5 * float((a[0] * b[0]) @ self._weights / at.reach**2 + a[1] * b[1] / at.height**2)

    def _load_rate(self, per_load: Floats, reach: float, height: float) -> float:
        return float(np.sqrt(2 / (1 / height**2 + (self._size(per_load) / reach) ** 2)))

    def _corrected(
        self, start: Point, step: Floats, predicted: Deformations | None, load_factor: float, plane: Plane | None
    ) -> Point:
        """The equilibrium near a predicted step: in the `plane`, or else at the predicted load."""
        try:
            with np.errstate(all="ignore"):  # a diverging iteration may overflow before it is caught
                residual = self._residual(start, start.residual.state.advanced(step), load_factor)
                return self._newton(start, residual, predicted, plane)
        except (SingularMatrixError, np.linalg.LinAlgError) as error:
            raise StepFailedError("the tangent stiffness is singular") from error

    def _newton(self, start: Point, residual: Residual, predicted: Deformations | None, plane: Plane | None) -> Point:
        # The work of the load on the way here is the scale of the energy. Where the load passes through zero,
        # the strain energy that the structure still holds is.
        work = abs(residual.load_factor * float(residual.load @ residual.state.values)) + start.residual.internal_work
        tangent, factorizations, formed_at = Tangent(residual, predicted, self.solver), 1, 0
        errors: list[float] = []
        before, last_step = residual, np.zeros_like(residual.load)
        while True:
            step, increment, error = self._correction(tangent, residual, plane, work)
            if errors and error > max(min(self._contraction * errors[-1], _NEAR), self._tolerance):
                if error < _ROUNDING_TOLERANCE and error > 0.5 * errors[-1]:
                    break
                if factorizations == _MAX_FACTORIZATIONS:
                    raise StepFailedError("Newton's iterations do not converge")
                tangent = Tangent(residual, before.predicted(last_step), self.solver)
                factorizations, formed_at = factorizations + 1, len(errors)
                step, increment, error = self._correction(tangent, residual, plane, work)
            if not np.abs(self._structure.numbering.by_node(step)[:, 3:6]).max() < 3 * _MAX_ROTATION:
                raise StepFailedError("Newton's iterations diverge")
            errors.append(error)
            before, last_step = residual, step
            residual = self._residual(start, residual.state.advanced(step), residual.load_factor + increment)
            if error <= self._tolerance:
                break
        if residual.is_overstrained():
            raise StepFailedError("the elements are strained or bent beyond small-strain theory")
        # The tangent at the converged state gives its stability and the direction onward. It is the algorithmic one:
        # from the new history it would be elastic, and hide a limit point.
        if errors[formed_at] > _SAME_STATE or tangent.unstable_modes != start.unstable_modes:
            tangent = Tangent(residual, None, self.solver)
        return self._point(residual, start, tangent, errors, factorizations)

    def _correction(
        self, tangent: Tangent, residual: Residual, plane: Plane | None, work: float
    ) -> tuple[Floats, float, float]:
        """The next step, the change of load factor that goes with it, and its size as a fraction of the `work`."""
        correction = tangent.correction(residual, with_load=plane is not None)
        step, increment = correction.step, 0.0
        if plane is not None:
            increment = -float(
                plane.on_displacement @ step / (plane.on_displacement @ correction.per_load + plane.on_load)
            )
            step = step + increment * correction.per_load
        if self._size(step) < self._rounding:
            return step, increment, 0.0
        energy = abs(step @ correction.force) + abs(increment * (step @ residual.load))
        # Near a critical point a large step does little work, so its length counts too.
        moved = 0.1 * self._size(step) / max(self._size(residual.state.values), 1e-300)
        return step, increment, max(float(np.sqrt(energy / work)) if work else 0.0, moved)

    def _residual(self, start: Point, state: State, load_factor: float) -> Residual:
        """Every iteration starts from the history that was committed with the last point."""
        return Residual(self._structure, self._case, state, load_factor, start.solution.history)

    def _solution(self, residual: Residual, error: float) -> Solution:
        multipliers = residual.forces(residual.elimination)[1]
        history = residual.trial_history
        return Solution(
            self._structure, self._case, residual.state, multipliers, error, residual.load_factor, history=history
        )

    def _point(
        self, residual: Residual, start: Point, tangent: Tangent, errors: list[float], factorizations: int
    ) -> Point:
        per_load, flow = tangent.solve(residual.load), residual.plastic_flow(start.residual)
        reach = max(start.reach, self._size(residual.state.values))
        height = max(start.height, abs(residual.load_factor))
        chord = (residual.state.values - start.values, residual.load_factor - start.load_factor)
        # Onward is where the plastic flow goes on, or else the way that the step came.
        onward = self._dot(start, chord, (per_load, 1.0)) if flow is None else flow @ per_load
        return Point(
            residual,
            self._solution(residual, errors[-1]),
            per_load,
            float(np.copysign(self._load_rate(per_load, reach, height), onward)),
            reach,
            height,
            unstable_modes=start.unstable_modes if tangent.unstable_modes is None else tangent.unstable_modes,
            stability_known=tangent.unstable_modes is not None,
            flow=flow,
            factorizations=factorizations,
            errors=tuple(errors),
        )


def _polynomial_terms(start: Point, load_factor: float, before: Sequence[Passed]) -> list[Floats]:
    """The terms, by rising degree, of a step along Newton's polynomial through the points `before`, latest first.

    The tangent at the start counts only while points are few: its error would grow from one prediction to the next.
    """
    points = [Passed(start.load_factor, start.values), *before]
    at = [point.load_factor for point in points]
    differences: list[Floats]
    differences = [(b.values - a.values) / (b.load_factor - a.load_factor) for a, b in pairwise(points)]
    if len(before) < _ENOUGH_POINTS:
        at, differences = [start.load_factor, *at], [start.per_load, *differences]
    terms = []
    for degree, product in enumerate(np.cumprod(load_factor - np.array(at[:-1])), 1):
        terms.append(product * differences[0])
        spans = np.subtract(at[degree + 1 :], at[: -degree - 1])
        differences = [(b - a) / span for (a, b), span in zip(pairwise(differences), spans, strict=True)]
    return terms
