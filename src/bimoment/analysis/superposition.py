"""Linear load cases on one structure with one factorisation, and their combinations as sums of their solutions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bimoment.analysis.chosen_case import factored, member_length
from bimoment.analysis.extremes import sampled, sampled_reactions
from bimoment.analysis.mode_scale import displaced
from bimoment.analysis.results import StaticResult
from bimoment.analysis.run import Run, notes_unlogged
from bimoment.analysis.shared_steps import Model, Stopwatch, discretised, factorized
from bimoment.arrays import Floats
from bimoment.axis.loads import keyed_loads
from bimoment.axis.protocols import Discretisation
from bimoment.axis.response import Response
from bimoment.core.linalg.solver import Factorization
from bimoment.core.solution import Solution
from bimoment.core.statics import equilibria, equilibrium
from bimoment.limits import require_memory
from bimoment.member.cases import acting_loads, travelling_points
from bimoment.member.discontinuities import is_placed
from bimoment.member.loads import AnyLoad, Load
from bimoment.member.member import cases_of, under
from bimoment.shell.member.recovery import ShellRecovery
from bimoment.shell.member.section_operator import SectionOperator
from bimoment.shell.model import ShellModel

# Right-hand sides are solved in blocks of about this many numbers, and of no more than so many offsets.
_NUMBERS_IN_A_BLOCK, _OFFSETS_IN_A_BLOCK = 900_000, 24
_MOST_NODES_UNDER_LOADS = 400


class Superposition:
    """The cases and combinations of a `model` that have these `names`. Each result gets the `notes`.

    standing: the solution of each case that does not move.
    """

    def __init__(self, model: Model, names: Sequence[str], notes: Sequence[str]) -> None:
        self.model, self.cases, self._notes = model, cases_of(model.member), notes
        self.is_shell = isinstance(model, ShellModel)
        self.length = member_length(model.member) if self.cases.moves else float("inf")
        self._keyed: dict[str, dict[str, AnyLoad]] = {case: {} for case in self.cases.cases}
        for key, load in keyed_loads(model.member).items():
            self._keyed[load.case or ""][key] = load
        # What is noted of the structure and its loads is noted once, with every case acting.
        used = {case: 1.0 for name in names for case in self.cases.factors[name]}
        middle = next(((move.start + move.end) / 2 for move in self.cases.moves.values()), 0.0)
        self._run = Run("linear", factored(model, used, middle))
        self._run.note(*notes)
        self.discretisation, self.stiffness = self._run.discretisation, self._run.linear[1]
        del self._run.linear
        require_memory(8 * self._run.structure.numbering.size * (len(used) + len(names)))
        self.standing = {case: self._solution(case) for case in used if case not in self.cases.moves}
        self._run.clock.lap("solve")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "stiffness"}

    @cached_property
    def stiffness(self) -> Factorization:
        """The factorised stiffness. It cannot be pickled, so a copy forms it again."""
        return factorized(self.discretisation.structure)

    def loads(self, case: str, offset: float = 0.0) -> dict[str, AnyLoad]:
        """The loads of one case that are on the member at an offset, by their keys."""
        given = self._keyed[case]
        placed = acting_loads(list(given.values()), {case: 1.0}, self.cases.moves, offset, self.length)
        keys = [*given, *(f"cases.{case}[{index}]" for index in range(len(placed) - len(given)))]
        return {key: load for key, load in zip(keys, placed, strict=True) if is_placed(load)}

    def result(self, name: str, offset: float = 0.0) -> StaticResult:
        """The result of a case or a combination, with its moving loads at an offset."""
        run, solution = self.state(name, offset, {})
        run.note_doubts(solution)
        return self.result_of(run, solution)

    def state(self, name: str, offset: float, moving: Mapping[str, Solution]) -> tuple[Run, Solution]:
        """The run and the solution of a case or a combination. `moving` has any known solutions at that offset."""
        factors, known = self.cases.factors[name], {**self.standing, **moving}
        model = factored(self.model, factors, offset)
        if name in self.cases.moves and not self.is_shell:  # a beam needs nodes under its loads
            with notes_unlogged():
                run = Run("linear", model)
                run.note(*self._notes)
            return run, run.linear[0]
        parts = [known.get(case) or self._solution(case, offset) for case in factors]
        solution = Solution.superposed(parts, list(factors.values()))
        return self._run.under(model, solution.case), solution

    def result_of(self, run: Run, solution: Solution) -> StaticResult:
        """The result of a `state`."""
        return StaticResult(**run.fields(self.stiffness.solver.name), _response=Response(run.discretisation, solution))

    def _solution(self, case: str, offset: float = 0.0) -> Solution:
        model = self.discretisation
        return equilibrium(model.structure, model.case_of(self.loads(case, offset)), self.stiffness)


class Block(NamedTuple):
    """Some `offsets` (k,), and the k `solutions` of each moving case."""

    offsets: Floats
    solutions: Mapping[str, Sequence[Solution]]


class MovingCases:
    """The solutions of the `cases`, which move together, at any offsets. Of each it keeps the results along x.

    A shell has one structure and one factorisation for all offsets. A beam is exact only with a node under each load,
    and costs little, so each block of offsets gets its own.

    points: the x of the loads, and of the ends of their patches and spans, at an offset of zero.
    concentrated: those of the point loads that have no length.
    """

    def __init__(self, superposed: Superposition, cases: Sequence[str]) -> None:
        self._superposed, self._cases = superposed, cases
        loads = [load for load in superposed.model.member.loads if load.case in cases]
        self.points = self._points_of(loads)
        self.concentrated = self._points_of([one for one in loads if isinstance(one, Load) and one.length is None])
        self._standing = {
            case: self._response(superposed.discretisation, solution) for case, solution in superposed.standing.items()
        }
        self._moving: dict[float, dict[str, Response]] = {}

    def blocks(self, offsets: Floats) -> Iterator[Block]:
        """Solve at the offsets, a block at a time."""
        superposed = self._superposed
        size = superposed.discretisation.structure.numbering.size
        count = min(_NUMBERS_IN_A_BLOCK // size, _OFFSETS_IN_A_BLOCK)
        count = max(count if superposed.is_shell else min(count, _MOST_NODES_UNDER_LOADS // len(self.points)), 2)
        for start in range(0, len(offsets), count):
            own = offsets[start : start + count]
            loads = {case: [superposed.loads(case, offset) for offset in own.tolist()] for case in self._cases}
            model, stiffness = self._structure(
                [one for every in loads.values() for keyed in every for one in keyed.values()]
            )
            solutions = {
                case: equilibria(model.structure, [model.case_of(keyed) for keyed in every], stiffness)
                for case, every in loads.items()
            }
            for place, offset in enumerate(own.tolist()):
                if offset not in self._moving:
                    self._moving[offset] = {case: self._response(model, solutions[case][place]) for case in self._cases}
            yield Block(own, solutions)

    def quantities(self, offsets: Floats, x: Floats, cases: Sequence[str]) -> dict[str, Floats]:
        """The `QUANTITIES` at x (n,) of each case: (k, n, q) at k offsets, or (1, n, q) if it stands."""
        return {case: np.array([sampled(one, x) for one in self._responses(case, offsets)]) for case in cases}

    def reactions(self, offsets: Floats, cases: Sequence[str]) -> dict[str, Floats]:
        """The `REACTIONS` of each case: (k, supports, 7) at k offsets, or (1, supports, 7) if it stands."""
        return {
            case: np.array([sampled_reactions(one.reactions()) for one in self._responses(case, offsets)])
            for case in cases
        }

    def _points_of(self, loads: Sequence[AnyLoad]) -> Floats:
        return np.unique([x for load in loads for x in travelling_points(load, self._superposed.length)])

    def _responses(self, case: str, offsets: Floats) -> list[Response]:
        """One for each offset, which is solved if it is new; or the only one of a standing case."""
        if case not in self._cases:
            return [self._standing[case]]
        for _ in self.blocks(np.setdiff1d(offsets, list(self._moving))):
            pass
        return [self._moving[offset][case] for offset in offsets.tolist()]

    def _structure(self, loads: Sequence[AnyLoad]) -> tuple[Discretisation, Factorization]:
        superposed = self._superposed
        if superposed.is_shell:
            return superposed.discretisation, superposed.stiffness
        member = under(superposed.model.member, {})
        member = replace(member, loads=[*member.loads, *(replace(load, _moves=False) for load in loads)])
        model = discretised(replace(superposed.model, member=member), Stopwatch())
        return model, factorized(model.structure)

    def _response(self, model: Discretisation, solution: Solution) -> Response:
        return Response(model, solution) if self._operator is None else _compact(self._operator, model, solution)

    @cached_property
    def _operator(self) -> SectionOperator | None:
        """None for a beam, and for a shell whose recovery the operator does not reproduce, as in cells of triangles."""
        model = self._superposed.discretisation
        noise = np.random.default_rng(0).normal(size=model.structure.numbering.size) / model.structure.lengths
        response = displaced(model, noise)
        if not isinstance(recovery := response.recovery, ShellRecovery):
            return None
        operator, x = SectionOperator(recovery), np.linspace(0, self._superposed.length, 5)
        expected, found = sampled(response, x), sampled(_compact(operator, model, response.solution), x)
        return operator if (np.abs(found - expected) <= 1e-6 * np.abs(expected).max(axis=0)).all() else None


def _compact(operator: SectionOperator, model: Discretisation, solution: Solution) -> Response:
    """A shell's response that keeps the results of its sections, and not the displacements of its nodes."""
    recovery = operator.stored(solution)
    response = Response(model, recovery.solution)
    response.recovery = recovery
    return response
