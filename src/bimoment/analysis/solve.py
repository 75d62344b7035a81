"""Run a job: one analysis, on the shell, the beam or both."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from bimoment import checks
from bimoment.analysis.chosen_case import acting_job, factored, ignores_loads, with_case
from bimoment.analysis.envelope import Envelope
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.job import PATH_ANALYSES, Analysis, Job, shell_of
from bimoment.analysis.results import BucklingResult, ModalResult, Result, StaticResult, VibrationResult
from bimoment.analysis.signature_results import SignatureResult
from bimoment.axis.layout import NO_MEMBER, drawn_member
from bimoment.beam.model import BeamModel
from bimoment.errors import ConvergenceError, InputError, Interrupted
from bimoment.member.member import cases_of
from bimoment.member.places import resolve_positions
from bimoment.shell.model import ShellModel

if TYPE_CHECKING:
    from bimoment.analysis.load_cases import ModelCases

AnyResult: TypeAlias = StaticResult | BucklingResult | VibrationResult | SignatureResult
# Called with the task in hand, in words, and the fraction of the work that is done.
Progress: TypeAlias = Callable[[str, float], None]
# The module of each analysis function. A job imports only its own, which shortens the start of the command.
_MODULES = {
    "linear": "static",
    "second_order": "static",
    "buckling": "modal",
    "vibration": "modal",
    "nonlinear": "nonlinear",
    "collapse": "collapse",
    "signature": "signature",
}
_KINDS = {"shell": ShellModel, "beam": BeamModel}


@dataclass(frozen=True, eq=False, kw_only=True)
class JobEnvelope:
    """One envelope of a job, for each model. A model that was not solved has None."""

    shell: Envelope | None = None
    beam: Envelope | None = None


@dataclass(frozen=True, eq=False, init=False)
class JobResult:
    """The results of a `job`. A model that was not solved has None.

    `JobResult(shell=..., beam=...)` gathers results that you solved yourself. A `job`, if given, must be theirs.

    Where the loads have cases, `shell` and `beam` are None. `cases` and `combinations` then hold a `JobResult` by each
    name, and `envelopes` a `JobEnvelope`, also for whatever moves. `failures` has a message for each that failed.
    """

    job: Job
    shell: AnyResult | None
    beam: AnyResult | None
    cases: Mapping[str, "JobResult"] = field(init=False)
    combinations: Mapping[str, "JobResult"] = field(init=False)
    envelopes: Mapping[str, JobEnvelope] = field(init=False)
    failures: Mapping[str, str] = field(init=False)

    def __init__(
        self, *, job: Job | None = None, shell: AnyResult | None = None, beam: AnyResult | None = None
    ) -> None:
        results = {name: result for name, result in (("shell", shell), ("beam", beam)) if result is not None}
        checks.settle(self, job=_inferred_job(results, job), shell=shell, beam=beam)
        checks.settle(self, **dict.fromkeys(("cases", "combinations", "envelopes", "failures"), FrozenMapping({})))

    def to_dict(self) -> dict[str, Any]:
        """The results as plain data: the document that `bimoment solve --json` prints."""
        from bimoment.io.result_document import job_document

        return job_document(self)

    def save(self, folder: str | PathLike[str], *, pictures: bool = True) -> tuple[Path, ...]:
        """Write what `bimoment solve --out` does: JSON, CSV and VTU, then pictures and the report. Returns the files.

        They replace an earlier run's files, all or none. A picture that fails is logged, and left out.
        """
        from bimoment.view.result_files import result_files

        pictures = checks.flag("pictures", pictures)
        return result_files(self.job, folder).save(self, self.to_dict(), pictures=pictures)

    def write_report(self, file: str | PathLike[str]) -> Path:
        """Write the report alone: one HTML file that opens offline, and prints for a checker to sign."""
        from bimoment.view.report.job_report import write_report

        return write_report(self, file)


def solve_job(job: Job, *, progress: Progress | None = None) -> JobResult:
    """Run the job's analysis on each of its models. `ConvergenceError` and `Interrupted` hold what had converged."""
    _check_output(job)
    if has_many_results(job):
        return _solve_every_case(job, progress)
    results: dict[str, Any] = {}
    failures = []
    # The beam is quick, so it goes first: it refuses bad input at once, and Ctrl-C in the shell does not lose it.
    for name in sorted(job.models):
        try:
            results[name] = _analysis_of(job, name, progress)(getattr(job, name))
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


def _analysis_of(job: Job, name: str, progress: Progress | None) -> Callable[..., AnyResult]:
    """The job's analysis with its options, as a function of the model that has the `name`."""
    given = {key: value for key, value in vars(job.analysis).items() if key not in ("type", "models")}
    options = {key: value for key, value in given.items() if value is not None}
    if progress and job.analysis.type in PATH_ANALYSES:
        options["progress"] = partial(progress, name)
    module = import_module(f"bimoment.analysis.{_MODULES[job.analysis.type]}")
    return partial(getattr(module, job.analysis.type), **options)


def has_many_results(job: Job) -> bool:
    """Whether its results go by the names of cases, combinations and envelopes."""
    member, found = job.member, cases_of(job.member)
    picks_one = member.case is not None and (member.offset is not None or member.case not in found.moves)
    return bool(found.cases) and not picks_one and not ignores_loads(job)


def _solve_every_case(job: Job, progress: Progress | None) -> JobResult:
    from bimoment.analysis.load_cases import ModelCases, solve_cases

    solved = {name: ModelCases() for name in sorted(job.models)}
    try:
        for name, own in solved.items():
            solve_cases(getattr(job, name), job, _analysis_of(job, name, progress), own, progress or (lambda *_: None))
    except KeyboardInterrupt:
        raise Interrupted(f"{name}: Interrupted.", _gathered(job, solved)) from None
    results = _gathered(job, solved)
    if results.failures:
        raise ConvergenceError("\n".join(f"{name}: {text}" for name, text in results.failures.items()), results)
    return results


def _gathered(job: Job, solved: Mapping[str, "ModelCases"]) -> JobResult:
    """The results of each model, by case."""
    found, results = cases_of(job.member), JobResult(job=job)
    named, failures = {}, {}
    for name in found.factors:
        if own := {model: one.results[name] for model, one in solved.items() if name in one.results}:
            named[name] = copy(results)
            checks.settle(named[name], job=with_case(job, name), **own)
        if failed := [f"{model}: {one.failures[name]}" for model, one in solved.items() if name in one.failures]:
            failures[name] = " ".join(failed)
    envelopes: dict[str, dict[str, Envelope]] = {}
    for model, one in solved.items():
        for name, envelope in one.envelopes(getattr(job, model)).items():
            envelopes.setdefault(name, {})[model] = envelope
    checks.settle(
        results,
        cases=FrozenMapping({name: one for name, one in named.items() if name in found.cases}),
        combinations=FrozenMapping({name: one for name, one in named.items() if name not in found.cases}),
        envelopes=FrozenMapping({name: JobEnvelope(**own) for name, own in envelopes.items()}),
        failures=FrozenMapping(failures),
    )
    return results


def _check_output(job: Job) -> None:
    """Stations on the user's own mesh can only be checked once it is read, but still before it is solved."""
    if job.output.x is not None:
        drawn = drawn_member(factored(shell_of(job), {}).member)
        if drawn is None or drawn.length is None:
            raise InputError("output.x", f"there are no sections, as {NO_MEMBER}. Give points instead.")
        resolve_positions("output.x", job.output.x, drawn.length)


def _inferred_job(results: Mapping[str, Any], job: Job | None) -> Job:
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
        if result.model != getattr(acting_job(job), name):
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
