"""The steps that the analyses have in common: discretise a model, solve it to first order, find where it buckles."""

from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter

import numpy as np

from bimoment.analysis.mode_kinds import lowest_of_kinds, why_none
from bimoment.analysis.mode_scale import displaced, unit_mode
from bimoment.arrays import Floats
from bimoment.axis.loads import keyed_loads
from bimoment.axis.protocols import Discretisation, ModeShape
from bimoment.axis.section_loads import MemberLoadCase
from bimoment.beam.model import BeamModel
from bimoment.core.eigen import Eigenpairs, Pencil, lowest_eigenpairs
from bimoment.core.linalg.solver import Factorization, check_sparse_memory, factorize_stiffness
from bimoment.core.linalg.sparse_solvers import SingularMatrixError
from bimoment.core.matrix import Matrix
from bimoment.core.mechanisms import refuse_mechanism
from bimoment.core.solution import Solution
from bimoment.core.statics import ILL_CONDITIONED, equilibrium
from bimoment.core.structure import Structure
from bimoment.errors import ConvergenceError, CriticalLoadError, InputError
from bimoment.limits import MAX_MODES_SEARCHED
from bimoment.member.imperfections import ModeImperfection
from bimoment.member.loads import is_acting, is_constant
from bimoment.member.member import Member, without_imperfections
from bimoment.mesh.plastic_sizing import Purpose
from bimoment.shell.model import ShellModel

Model = ShellModel | BeamModel

# No elastic material reaches this strain. A first factor beyond it comes from rounding, or from the slight
# compression that a diaphragm causes in a member in tension.
BUCKLING_STRAIN = 0.2


class Stopwatch:
    """Each lap ends a phase. `seconds` sums the laps of each name."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._last = perf_counter()

    def lap(self, phase: str) -> None:
        """Count the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._last
        self._last = now


def checked_model(model: Model) -> Model:
    """The model itself. Anything else is refused."""
    if not isinstance(model, ShellModel | BeamModel):
        raise InputError("model", f"it is a {type(model).__name__}. Give ShellModel(member) or BeamModel(member).")
    return model


def perfect(model: Model) -> Model:
    """The model without its imperfections."""
    return replace(model, member=without_imperfections(model.member)) if model.member.imperfections else model


def discretised(
    model: Model, clock: Stopwatch, purpose: Purpose = Purpose.ELASTIC, large: bool = False
) -> Discretisation:
    """The model's nodes, elements, supports and loads, in its imperfect shape. `large` says that it will move far."""
    mode, notes = _mode_imperfection(model, clock, purpose)
    discretisation = discretised_with(model, mode, clock, purpose, large)
    return replace(discretisation, notes=discretisation.notes + notes)


def discretised_with(
    model: Model, mode: ModeShape | None, clock: Stopwatch, purpose: Purpose, large: bool = False
) -> Discretisation:
    """The same, where `mode` stands for the model's mode imperfections."""
    discretisation: Discretisation
    if isinstance(model, ShellModel):
        from bimoment.shell.discretisation import discretise as discretise_shell

        discretisation = discretise_shell(model, mode, purpose)
    else:
        from bimoment.beam.discretisation import discretise as discretise_beam

        discretisation = discretise_beam(model, mode, purpose is not Purpose.ELASTIC, large)
    clock.lap("mesh")
    for batch in discretisation.structure.elements:
        _ = batch.stiffness
    clock.lap("form")
    return replace(discretisation, case=_split_case(discretisation, model.member))


def mode_shape(ideal: Discretisation, values: Floats) -> ModeShape:
    """A displacement (size,) of a perfect model, as an imperfection."""
    shape = displaced(ideal, values)
    return ModeShape(shape.solution.state, shape.recovery.motion if ideal.recover else None)


def _split_case(model: Discretisation, member: Member) -> MemberLoadCase:
    """The model's loads, with those of constant cases set apart from the ones that a factor scales."""
    loads = keyed_loads(member)
    if not (constant := {key: load for key, load in loads.items() if is_constant(load) and is_acting(load)}):
        return model.case
    scaled = model.case_of({key: load for key, load in loads.items() if key not in constant})
    return replace(scaled, constant=model.case_of(constant))


def factorized(structure: Structure) -> Factorization:
    """The factorised elastic stiffness of a structure. A mechanism is refused."""
    refuse_mechanism(structure)
    try:
        return factorize_stiffness(structure)
    except SingularMatrixError as error:
        raise ConvergenceError(f"The stiffness is singular to rounding error. {ILL_CONDITIONED}") from error


def first_order(model: Discretisation, clock: Stopwatch) -> tuple[Solution, Factorization]:
    """The linear solution under all the member's loads, and the factorised stiffness."""
    factorization = factorized(model.structure)
    clock.lap("factorize")
    solution = equilibrium(model.structure, model.case.at(1), factorization)
    clock.lap("solve")
    return solution, factorization


def stability_pencil(solution: Solution, clock: Stopwatch, prestress: Matrix | None = None) -> Pencil:
    """K + λ Kg, for the stresses of a first-order solution. `prestress` is the Kg of any constant loads."""
    structure = solution.structure
    check_sparse_memory(structure.numbering.size, matrices=2)
    pencil = Pencil(
        structure, structure.geometric_stiffness(solution.case, solution.state, solution.multipliers), prestress
    )
    clock.lap("assemble")
    return pencil


def prestressed(
    solution: Solution, stiffness: Factorization, key: str, clock: Stopwatch
) -> tuple[Matrix, Factorization]:
    """The Kg of a first-order solution, and the factorised K + Kg. Loads that buckle the member are refused."""
    pencil = stability_pencil(solution, clock)
    factorization = pencil.factorize(1.0)
    clock.lap("factorize")
    if factorization.negative:
        factor = min(buckling_eigenpairs(pencil, solution, stiffness, 1, clock).values.tolist(), default=1.0)
        raise CriticalLoadError(
            key, f"these loads alone buckle the member, at a factor of {factor:.4g}. Lower them.", factor
        )
    return pencil.other, factorization


def scaled_part(model: Discretisation, solution: Solution, stiffness: Factorization) -> Solution:
    """The part of the model's first-order solution that a load factor scales."""
    return equilibrium(model.structure, model.case.scaled(1), stiffness) if model.case.constant else solution


def buckling_eigenpairs(
    pencil: Pencil, solution: Solution, stiffness: Factorization, count: int, clock: Stopwatch
) -> Eigenpairs:
    """The lowest `count` eigenpairs of K + λ Kg, or as many as there are at an elastic strain."""
    strain = peak_strain(solution)
    if not strain:
        return Eigenpairs(np.empty(0), np.empty((pencil.structure.numbering.size, 0)))
    eigenpairs = lowest_eigenpairs(pencil, count, BUCKLING_STRAIN / strain, stiffness)
    if 0 < len(eigenpairs.values) < count:
        eigenpairs = lowest_eigenpairs(pencil, count, 10 * BUCKLING_STRAIN / strain, stiffness)
    clock.lap("modes")
    return eigenpairs


def buckling_modes(
    model: Discretisation,
    solution: Solution,
    stiffness: Factorization,
    wanted: Mapping[str | None, int],
    clock: Stopwatch,
) -> dict[str | None, Eigenpairs]:
    """The lowest eigenpairs of each kind, where None is any kind: as many as are `wanted`, or as are found."""
    solution, prestress = scaled_part(model, solution, stiffness), None
    if model.case.constant:
        constant = equilibrium(model.structure, model.case.constant, stiffness)
        prestress, stiffness = prestressed(constant, stiffness, "analysis.constant", clock)
    pencil = stability_pencil(solution, clock, prestress)
    lowest = buckling_eigenpairs(pencil, solution, stiffness, max(wanted.values()), clock)
    found: dict[str | None, Eigenpairs] = {None: lowest}
    if kinds := {kind: count for kind, count in wanted.items() if kind is not None}:
        limit = BUCKLING_STRAIN / (peak_strain(solution) or 1.0)
        found.update(lowest_of_kinds(model, pencil, lowest, limit, kinds).items())
        clock.lap("modes")
    return found


def peak_strain(solution: Solution) -> float:
    """An estimate of the largest strain in a solution."""
    return max(batch.peak_strain(solution.deformation(batch, slice(None))) for batch in solution.structure.elements)


def _mode_imperfection(model: Model, clock: Stopwatch, purpose: Purpose) -> tuple[ModeShape | None, tuple[str, ...]]:
    """The sum of the scaled buckling modes that the member lists among its imperfections, and notes on any left out."""
    listed = enumerate(model.member.imperfections)
    wanted = {f"imperfections[{k}]": item for k, item in listed if isinstance(item, ModeImperfection)}
    if not wanted:
        return None, ()
    ideal, notes, counts = discretised(perfect(model), clock, purpose), [], dict[str | None, int]()
    for key, item in list(wanted.items()):
        if not (reason := why_none(f"{key}.kind", ideal, item.kind)):
            counts[item.kind] = max(counts.get(item.kind, 0), item.number)
        elif isinstance(model, ShellModel):
            raise InputError(f"{key}.kind", f'{reason}. Use "local" or "global".')
        else:
            notes.append(f"{key}: {reason}, and leaves this imperfection out.")
            del wanted[key]
    if not wanted:
        return None, tuple(notes)
    found = buckling_modes(ideal, *first_order(ideal, clock), counts, clock)
    values = np.zeros(ideal.structure.numbering.size)
    for key, item in wanted.items():
        modes = found[item.kind].modes
        if item.number > modes.shape[1]:
            among = f"{item.kind} modes among their lowest {MAX_MODES_SEARCHED}" if item.kind else "buckling modes"
            raise InputError(
                f"{key}.number",
                f"these loads give {modes.shape[1]} {among}, so there is no mode {item.number}. "
                'Check the signs of the loads, or use type = "bow".',
            )
        values += item.amplitude * unit_mode(ideal, modes[:, item.number - 1]).solution.state.values
    return mode_shape(ideal, values), tuple(notes)
