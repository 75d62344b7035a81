"""The simplest study: solve a model once."""

from bimoment.analysis.job import Analysis
from bimoment.analysis.solve import JobResult, Progress, solve_job
from bimoment.io.any_model import AnyModel, errors_placed_if_file, job_of


def solve(model: AnyModel, *, analysis: Analysis | str | None = None, progress: Progress | None = None) -> JobResult:
    """Solve a model file, `Job`, `Member`, `ShellModel` or `BeamModel`. A member is solved as a shell and as a beam.

    analysis: an `Analysis`, or just its type, in place of the job's own.
    progress: a nonlinear analysis calls it with "shell" or "beam", and each converged load factor.

    `ConvergenceError` and `Interrupted` hold a `JobResult` of all that had converged.
    """
    job = job_of(model, analysis)
    with errors_placed_if_file(model):
        return solve_job(job, progress=progress)
