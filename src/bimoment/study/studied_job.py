"""What mesh studies and sweeps do with a job: solve one of its models for some quantities."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from bimoment.analysis.job import Analysis, Job
from bimoment.analysis.solve import AnyResult, solve_job
from bimoment.study.quantity_names import ROOTS, Quantity

_USUAL_MODES = 5
_RIGID_MODES = 6


def solved(job: Job, model: str, quantities: Sequence[Quantity]) -> AnyResult:
    """The result of the job's "shell" or "beam", with the modes that the quantities need. Its notes are not logged."""
    analysis = replace(job.analysis, models=[model])
    if analysis.type in ROOTS.values():
        analysis = replace(analysis, modes=max((_modes_for(one, analysis) for one in quantities), default=1))
    with _notes_unlogged():
        return getattr(solve_job(replace(job, analysis=analysis)), model)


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
