"""Solve all the cases and combinations of one model, and gather their envelopes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from bimoment.analysis.chosen_case import checked_constant
from bimoment.analysis.envelope import Envelope, Source
from bimoment.analysis.job import Job
from bimoment.analysis.moving_loads import moving_sources
from bimoment.analysis.results import Result
from bimoment.analysis.run import analysis, each_note_once, logged
from bimoment.analysis.shared_steps import Model
from bimoment.analysis.sources import SolvedAtEachOffset, Standing, diagram_stations, standing_stations
from bimoment.analysis.superposition import Superposition
from bimoment.arrays import Floats
from bimoment.errors import ConvergenceError, InputError, LimitError, MechanismError
from bimoment.member.cases import LoadCases
from bimoment.member.discontinuities import default_stations
from bimoment.member.imperfections import ModeImperfection
from bimoment.member.member import Member, cases_of
from bimoment.member.places import resolve_positions


@dataclass
class ModelCases:
    """What is solved so far of one model. It outlives an interruption.

    results: by name, of each case or combination that does not move. One that failed may have its converged part.
    sources: those that are solved, for the envelopes.  failures: the error of each that is not.
    """

    results: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    failures: dict[str, Exception] = field(default_factory=dict)

    def envelopes(self, model: Model) -> dict[str, Envelope]:
        """The envelope of everything that moves, and then those that the member lists, if any source is solved."""
        member = model.member
        listed: dict[str, Sequence[str]] = {name: (name,) for name in cases_of(member).moves}
        listed |= _listed_envelopes(member)
        return {
            name: Envelope(
                name=name, model=model, _sources=sources, _failed=[one for one in names if one not in self.sources]
            )
            for name, names in listed.items()
            if (sources := [self.sources[one] for one in names if one in self.sources])
        }


def _listed_envelopes(member: Member) -> list[tuple[str, Sequence[str]]]:
    """The member's envelopes, unless it picks one case."""
    return [] if member.case else list((member.envelopes or {}).items())


def _names_to_solve(job: Job) -> list[str]:
    """A linear analysis solves everything. The others solve the combinations, and what an envelope lists."""
    member, found = job.member, cases_of(job.member)
    if member.case:
        return [member.case]
    if job.analysis.type == "linear":
        return list(found.factors)
    wanted = {*(found.combinations or found.cases), *(one for _, names in _listed_envelopes(member) for one in names)}
    return [name for name in found.factors if name in wanted]


@analysis
def solve_cases(
    model: Model, job: Job, analyse: Callable[[Model], Any], solved: ModelCases, progress: Callable[[str, float], None]
) -> None:
    """Fill `solved` with the job's cases on one of its models. `analyse` solves a model that picks one of them."""
    member, found, names = model.member, cases_of(model.member), _names_to_solve(job)
    checked_constant(job.analysis.constant or (), found.cases)
    with each_note_once():
        notes = tuple(dict.fromkeys(_notes(found, names)))
        # A mode among the imperfections comes from the loads, so each combination then has its own structure.
        if job.analysis.type == "linear" and not any(isinstance(one, ModeImperfection) for one in member.imperfections):
            superposed = Superposition(model, names, notes)
            solved.results |= {name: superposed.result(name) for name in names if name not in found.moves}
            solved.sources |= {name: Standing(name, result) for name, result in solved.results.items()}
            solved.sources |= moving_sources(superposed, names, _output_stations(job, superposed), progress)
            return
        logged(*notes)
        for name in names:
            whole = partial(_solved_whole, analyse, model, notes, name)
            with _failure_kept(solved, name):
                if name in found.moves:
                    offsets, key = found.moves[name].offsets, found.key(name)
                    stations = partial(_stations_to_keep, job)
                    solved.sources[name] = SolvedAtEachOffset(
                        name, key, whole, offsets, stations, partial(progress, name)
                    )
                else:
                    solved.results[name] = whole(None)
                    solved.sources[name] = Standing(name, solved.results[name])
    errors = list(solved.failures.values())
    if len(errors) == len(names) and all(isinstance(one, InputError) and str(one) == str(errors[0]) for one in errors):
        raise errors[0]


@contextmanager
def _failure_kept(solved: ModelCases, name: str) -> Iterator[None]:
    """One case that fails costs only its own result. What no case could mend stops them all."""
    try:
        yield
    except (MechanismError, LimitError):
        raise
    except (ConvergenceError, InputError) as error:
        solved.failures[name] = error
        if (converged := getattr(error, "result", None)) is not None:
            solved.results[name] = converged


def _solved_whole(
    analyse: Callable[[Model], Any], model: Model, notes: Sequence[str], name: str, offset: float | None
) -> Any:
    result = analyse(replace(model, member=replace(model.member, case=name, offset=offset)))
    return replace(result, notes=(*notes, *result.notes))


def _output_stations(job: Job, superposed: Superposition) -> Floats:
    """The stations of the job's output."""
    member = superposed.discretisation.member
    if job.output.x is None or member is None:
        return default_stations(member) if member else np.empty(0)
    return np.array(resolve_positions("output.x", job.output.x, member.length or 0.0))


def _stations_to_keep(job: Job, result: Result) -> Floats:
    """Every x that the document, the tables and the diagrams will ask an envelope for."""
    assert result.length is not None
    given = resolve_positions("output.x", job.output.x, result.length)
    return np.concatenate([given, standing_stations(result), diagram_stations(result)])


def _notes(found: LoadCases, names: Sequence[str]) -> Iterator[str]:
    used = {case for name in found.combinations for case in found.factors[name]}
    for case in found.cases if found.combinations else ():
        if case not in used:
            fate = "it is solved only by itself" if case in names else "it is not solved"
            yield f"combinations: the case {case!r} is in none of them, so {fate}. Add it to one, or remove its loads."
    for name in (name for name in names if name in found.moves and name not in found.cases):
        moving = [case for case, factor in found.factors[name].items() if factor and case in found.moves]
        if moving[1:]:
            yield f"combinations: the cases {' and '.join(map(repr, moving))} move together, with one offset."
