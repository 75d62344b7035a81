"""The plain model that an analysis solves, where a member has load cases."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from bimoment import checks
from bimoment.analysis.job import MODELS, Job
from bimoment.axis.layout import NO_MEMBER, drawn_member
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.member.cases import checked_names, known_name
from bimoment.member.member import Member, cases_of, under
from bimoment.shell.model import ShellModel

AnyModel = TypeVar("AnyModel", bound=ShellModel | BeamModel)


def acting_model(model: AnyModel, constant: Sequence[str] = ()) -> AnyModel:
    """The model under its chosen case or combination, or its only one. The `constant` cases are marked as such."""
    member, found = model.member, cases_of(model.member)
    constant = checked_constant(constant, found.cases)
    if not found.cases:
        return model
    name = chosen_name(member)
    if name in found.moves and member.offset is None:
        start, end, _ = found.moves[name]
        raise InputError(
            "offset",
            f"it is missing, and {name!r} moves. Give one from {start:g} to {end:g}, as --offset or as a key of the "
            "model. The peaks of its envelope name the offsets that govern.",
        )
    return factored(model, found.factors[name], member.offset or 0.0, constant)


def factored(
    model: AnyModel, factors: Mapping[str, float], offset: float = 0.0, constant: Collection[str] = ()
) -> AnyModel:
    """The model under these factors on its cases. With none it has no load, but the mesh that all of them share."""
    member = model.member
    if not cases_of(member).cases:
        return model
    length = member_length(member) if factors and cases_of(member).moves else float("inf")
    return replace(model, member=under(member, factors, offset, length, constant))


def chosen_name(member: Member) -> str:
    """The member's `case`, or else the only combination, or the only case, that it has."""
    found = cases_of(member)
    names = [member.case] if member.case else found.combinations or found.cases
    if len(names) > 1:
        listed = checks.suggestion("", [*found.combinations, *found.cases])
        raise InputError(
            "case",
            f"it is missing, and this takes one case or combination: give --case, or the model's case. {listed} "
            "Only solve takes them all.",
        )
    return names[0]


def with_case(job: Job, case: str | None, offset: float | None = None) -> Job:
    """The job, for one case or combination and one `offset`. What is None stays as the job has it."""
    member = job.member
    if case is None and offset is None:
        return job
    if case is None and cases_of(member).cases:
        case = chosen_name(member)
    kept = member.offset if case == member.case else None
    return _with_member(job, replace(member, case=case, offset=kept if offset is None else offset))


def acting_job(job: Job) -> Job:
    """The job of `acting_model`, for whatever takes one set of loads. It has no cases, and so none that is constant."""
    model = job.shell or job.beam
    assert model is not None
    plain = factored(model, {}) if ignores_loads(job) else acting_model(model, job.analysis.constant or ())
    return job if plain is model else _with_member(job, plain.member, analysis=replace(job.analysis, constant=None))


def single_job(job: Job) -> Job:
    """The job, for the one state that it picks or has. One that leaves a choice is refused."""
    if not cases_of(job.member).cases or ignores_loads(job):
        return job
    acting_job(job)  # it refuses a missing case or offset
    return with_case(job, chosen_name(job.member))


def ignores_loads(job: Job) -> bool:
    """Whether the job is vibration of the unloaded member."""
    return job.analysis.type == "vibration" and not job.analysis.preload


def member_length(member: Member) -> float:
    """The length of a member whose loads move, be it given or found in the user's mesh."""
    drawn = drawn_member(under(member, {}))
    if drawn is None or drawn.length is None:
        raise InputError("cases", f"loads move along a member, and {NO_MEMBER}. Remove move.")
    return drawn.length


def checked_constant(constant: Any, cases: Sequence[str]) -> list[str]:
    """The names of the cases that a load factor does not scale."""
    names = checked_names("analysis.constant", constant)
    return [
        known_name("analysis.constant", name, cases, f"no load has the case {checks.shown(name)}") for name in names
    ]


def _with_member(job: Job, member: Member, **changes: Any) -> Job:
    models = {name: replace(model, member=member) for name in MODELS if (model := getattr(job, name)) is not None}
    return replace(job, **models, **changes)
