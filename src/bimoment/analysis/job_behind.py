"""The job that some results answer. Documents and reports state its input, so it must be the true one."""

from collections.abc import Mapping
from typing import Any

from bimoment import checks
from bimoment.analysis.job import Analysis, Job
from bimoment.analysis.results import ModalResult, Result
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.shell.model import ShellModel

_KINDS = {"shell": ShellModel, "beam": BeamModel}


def job_behind(results: Mapping[str, Any], job: Job | None) -> Job:
    """The `job`, checked against the results of its "shell" and "beam". Without one, the job that they imply."""
    for name, result in results.items():
        if not isinstance(result, Result) or not isinstance(result.model, _KINDS[name]):
            example = f"linear({_KINDS[name].__name__}(member))"
            raise InputError(name, f"it is not the result of a {name}. Give, for example, {example}.")
    if job is None:
        job = _implied_job(results)
    checks.instance("job", job, Job, 'read_model("model.toml")')
    for name, result in results.items():
        if result.analysis != job.analysis.type:
            reason = f"its analysis is {result.analysis}, and the job's is {job.analysis.type}."
            raise InputError(name, f"{reason} Gather the results of one analysis, and leave the job out.")
        if result.model != getattr(job, name):
            raise InputError(name, f"it is the result of another model than the job's {name}. Leave the job out.")
    return job


def _implied_job(results: Mapping[str, Any]) -> Job:
    if not results:
        raise InputError("shell", "there is no result. Give shell=, beam= or both.")
    first = next(iter(results.values()))
    modes = max((len(one.modes) for one in results.values() if isinstance(one, ModalResult)), default=0)
    analysis = Analysis(
        type=first.analysis,
        modes=modes if modes and isinstance(first, ModalResult) else None,
        # On the user's own mesh, a beam is solved only where it is asked for.
        models=None if first.member.mesh is None else list(results),
    )
    return Job(**{name: result.model for name, result in results.items()}, analysis=analysis)
