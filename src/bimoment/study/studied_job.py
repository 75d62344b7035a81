"""What both studies do with a model: take it in any form, and solve it for some quantities."""

import logging
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

from bimoment.analysis.job import Analysis, Job
from bimoment.analysis.solve import AnyResult, solve
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.io.model_file import read_model
from bimoment.member.member import Member
from bimoment.shell.model import ShellModel
from bimoment.study.quantity_names import ROOTS, Quantity

Subject: TypeAlias = Job | Member | ShellModel | BeamModel | str | os.PathLike[str]

_USUAL_MODES = 5
_RIGID_MODES = 6


def job_of(model: Subject, analysis: Analysis | str | None) -> Job:
    """The job of a model file, a member or one model of it. `analysis`, or just its type, replaces the job's own."""
    if isinstance(model, str | os.PathLike):
        job = read_model(model)
    elif isinstance(model, Member):
        job = Job(shell=ShellModel(model), beam=BeamModel(model))
    elif isinstance(model, ShellModel):
        job = Job(shell=model, beam=BeamModel(model.member), analysis=Analysis(models=["shell"]))
    elif isinstance(model, BeamModel):
        job = Job(shell=ShellModel(model.member), beam=model, analysis=Analysis(models=["beam"]))
    elif isinstance(model, Job):
        job = model
    else:
        raise InputError("model", f"it is a {type(model).__name__}. Give a file, a Job, a Member or a ShellModel.")
    if analysis is None:
        return job
    chosen = analysis if isinstance(analysis, Analysis) else Analysis(type=analysis)
    if chosen.type == job.analysis.type and not isinstance(analysis, Analysis):
        return job
    return replace(job, analysis=replace(chosen, models=chosen.models or job.analysis.models))


def solved(job: Job, model: str, quantities: Sequence[Quantity]) -> AnyResult:
    """The result of the job's "shell" or "beam", with the modes that the quantities need. Its notes are not logged."""
    analysis = replace(job.analysis, models=[model])
    if analysis.type in ROOTS.values():
        analysis = replace(analysis, modes=max((_modes_for(one, analysis) for one in quantities), default=1))
    with _notes_unlogged():
        return getattr(solve(replace(job, analysis=analysis)), model)


def _modes_for(quantity: Quantity, analysis: Analysis) -> int:
    if quantity.function is not None:
        return analysis.modes or _USUAL_MODES
    return quantity.mode or (_RIGID_MODES + 1 if quantity.field == "frequency" else 1)


@contextmanager
def _notes_unlogged() -> Iterator[None]:
    """A study would repeat each warning for every solve, and warn of the coarse meshes that it chose itself."""
    log, thread = logging.getLogger("bimoment"), threading.get_ident()

    def is_of_another_thread(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    log.addFilter(is_of_another_thread)
    try:
        yield
    finally:
        log.removeFilter(is_of_another_thread)
