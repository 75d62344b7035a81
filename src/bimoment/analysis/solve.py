"""Run a job: one analysis, on the shell, the beam or both."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from bimoment import checks
from bimoment.analysis.job import Job
from bimoment.analysis.job_behind import job_behind
from bimoment.analysis.large_rotation import nonlinear
from bimoment.analysis.modal import buckling, vibration
from bimoment.analysis.results import BucklingResult, StaticResult, VibrationResult
from bimoment.analysis.static import linear, second_order
from bimoment.errors import ConvergenceError, InputError, Interrupted
from bimoment.member.places import resolve_positions
from bimoment.stations.layout import NO_MEMBER, drawn_member

AnyResult: TypeAlias = StaticResult | BucklingResult | VibrationResult
# Called with the task in hand, in words, and the share of the work that is done.
Progress: TypeAlias = Callable[[str, float], None]
_ANALYSES: dict[str, Callable[..., AnyResult]] = {
    analysis.__name__: analysis for analysis in (linear, second_order, buckling, vibration, nonlinear)
}


@dataclass(frozen=True, eq=False, init=False)
class JobResult:
    """The results of a `job`. A model that was not solved has None.

    `JobResult(shell=..., beam=...)` gathers results that you solved yourself. A `job`, if given, must be theirs.
    """

    job: Job
    shell: AnyResult | None
    beam: AnyResult | None

    def __init__(
        self, *, job: Job | None = None, shell: AnyResult | None = None, beam: AnyResult | None = None
    ) -> None:
        results = {name: result for name, result in (("shell", shell), ("beam", beam)) if result is not None}
        checks.settle(self, job=job_behind(results, job), shell=shell, beam=beam)

    def to_dict(self) -> dict[str, Any]:
        """The results as plain data: the document that `bimoment solve --json` prints."""
        from bimoment.io.result_document import job_document

        return job_document(self)

    def save(self, folder: str | PathLike[str], *, pictures: bool = True) -> tuple[Path, ...]:
        """Write what `bimoment solve --out` does: JSON, CSV and VTU, then pictures and the report. Returns the files.

        The files of an earlier run in the folder are removed. A picture that fails is logged, and left out.
        """
        from bimoment.view.result_files import result_folder, write_numbers, write_pictures

        pictures, target = checks.flag("pictures", pictures), result_folder(self.job, folder)
        write_numbers(self, self.to_dict(), target)
        if pictures:
            write_pictures(self, target)
        return tuple(target.written)

    def write_report(self, file: str | PathLike[str]) -> Path:
        """Write the report alone: one HTML file that opens offline, and prints for a checker to sign."""
        from bimoment.view.report.job_report import write_report

        return write_report(self, file)


def solve_job(job: Job, *, progress: Progress | None = None) -> JobResult:
    """Run the job's analysis on each of its models. `ConvergenceError` and `Interrupted` hold what had converged."""
    _check_output(job)
    given = {key: getattr(job.analysis, key) for key in ("modes", "steps", "control")}
    results: dict[str, Any] = {}
    failures = []
    # The beam is quick, so it goes first: it refuses bad input at once, and Ctrl-C in the shell does not lose it.
    for name in sorted(job.models):
        options = {key: value for key, value in given.items() if value is not None}
        if progress and job.analysis.type == "nonlinear":
            options["progress"] = partial(progress, name)
        try:
            results[name] = _ANALYSES[job.analysis.type](getattr(job, name), **options)
        except ConvergenceError as error:
            results[name] = error.result
            failures.append(f"{name}: {error}")
        except KeyboardInterrupt as interrupt:
            results[name] = getattr(interrupt, "result", None)
            message = f"{name}: {str(interrupt) or 'Interrupted.'}"
            raise Interrupted(message, JobResult(job=job, **results)) from None
    if failures:
        raise ConvergenceError("\n".join(failures), JobResult(job=job, **results))
    return JobResult(job=job, **results)


def _check_output(job: Job) -> None:
    """Stations on the user's own mesh can only be checked once it is read, but still before it is solved."""
    if job.output.x is not None:
        drawn = drawn_member(job.member)
        if drawn is None or drawn.length is None:
            raise InputError("output.x", f"there are no sections, as {NO_MEMBER}. Give points instead.")
        resolve_positions("output.x", job.output.x, drawn.length)
