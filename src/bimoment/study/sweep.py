"""Sweeps: solve a model for every combination of the values of some of its keys."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

from bimoment import checks
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.job import ANALYSES, MODELS, Analysis, Job
from bimoment.errors import InputError, Interrupted
from bimoment.io.model_tables import tables_of
from bimoment.io.safe_files import AnyPath
from bimoment.limits import MAX_WORKERS
from bimoment.member.user_mesh import Mesh
from bimoment.stations.layout import drawn_member
from bimoment.study.quantity_names import ROOTS, Quantities, Quantity, parsed_quantities
from bimoment.study.quantity_values import check_place
from bimoment.study.studied_job import Subject, job_of
from bimoment.study.sweep_case import Case, Outcome
from bimoment.study.sweep_keys import KeyPath, checked_variations, with_values
from bimoment.study.sweep_table import SweepTable
from bimoment.units import unit_label
from bimoment.version import __version__

_log = logging.getLogger("bimoment")

NOT_RUN = "The sweep was interrupted before this case ended."


def sweep(
    model: Subject,
    vary: Mapping[str, Iterable[Any]],
    *,
    quantities: Quantities | None = None,
    analysis: Analysis | str | None = None,
    folder: AnyPath | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: Callable[[int, int], None] | None = None,
) -> SweepTable:
    """Solve a model file, `Job`, `Member`, `ShellModel` or `BeamModel` for every combination of the values in `vary`.

    vary: the values of each key of the model file, as in {"section.h": [300, 400], "loads[0].Mx": [1e6, 2e6]}.
    quantities: names such as "twist", "B@0", "q:web@50%" or "factor:2", or functions of a result.
    folder: where each case is saved as it ends, and looked for first, so that a sweep resumes.
    workers: the number of local processes; by default one for each core.  client: a Dask client, to use instead.
    progress: called with the number of cases that have ended, and the number of all.

    A case that fails has its message in the column "error". After Ctrl-C, `Interrupted` holds the table so far.
    """
    from bimoment.study.sweep_dask import run_on_cluster
    from bimoment.study.sweep_folder import SweepFolder
    from bimoment.study.sweep_processes import run_locally, usable_cores

    if client is not None and not (hasattr(client, "submit") and hasattr(client, "loop")):
        raise InputError("client", f"{checks.shown(client)} is not a Dask client. Give distributed.Client(...).")
    if client is not None and workers is not None:
        raise InputError("workers", "a cluster has its own. Give one or the other.")
    count = usable_cores() if workers is None else checks.count("workers", workers, MAX_WORKERS)
    home = Path(model).parent if isinstance(model, str | os.PathLike) else Path()
    plan = _Plan(job_of(model, analysis), vary, quantities, home.absolute())
    saved = None if folder is None else SweepFolder(folder, plan.quantities)
    outcomes: dict[int, Outcome] = {}
    keys: dict[int, str] = {}
    total, reused = len(plan.combinations), 0

    def report() -> None:
        _log.info("%d of %d cases have ended", len(outcomes), total)
        if progress:
            progress(len(outcomes), total)

    try:
        for number in range(total):
            try:
                case = plan.case(number)
            except InputError as error:
                outcomes[number] = Outcome.of_failure(error)
                continue
            if saved and (outcome := saved.load(keys.setdefault(number, saved.key(case)))):
                outcomes[number], reused = outcome, reused + 1
        report()
        waiting = ((number, plan.case(number)) for number in range(total) if number not in outcomes)
        with closing(run_locally(waiting, count) if client is None else run_on_cluster(waiting, client)) as ended:
            for number, outcome in ended:
                outcomes[number] = outcome
                if saved and outcome.final:
                    saved.save(keys[number], outcome)
                report()
    except KeyboardInterrupt:
        resume = " Run it again to go on." if saved else ""
        message = f"Interrupted after {len(outcomes)} of {total} cases.{resume}"
        raise Interrupted(message, plan.table(outcomes, reused)) from None
    table = plan.table(outcomes, reused)
    if table.failed:
        _log.warning("%d of %d cases failed. The first: %s", len(table.failed), total, table.failed[0]["error"])
    return table


class _Plan:
    """The checked input of a sweep, and the table that its outcomes make."""

    def __init__(self, job: Job, vary: Mapping[str, Any], quantities: Quantities | None, home: Path) -> None:
        from bimoment.study.sweep_folder import pickled

        self._job, self._home, self._tables = job, home, tables_of(job)
        self._varied = checked_variations(vary, self._tables)
        self._keys = tuple(key.strip() for key in vary)
        self.combinations = list(product(*self._varied.values()))
        types = self._analysis_types()
        self.quantities = parsed_quantities(_usual(job, types) if quantities is None else quantities, types)
        if job.member.mesh is None:
            for quantity in self.quantities:
                self._check_unvaried_place(quantity)
        if clash := set(self._keys) & {f"{model}.{one.name}" for one in self.quantities for model in MODELS}:
            raise InputError("quantities", f"the column {clash.pop()} is also a key. Give the quantity another name.")
        self._pickled = pickled(self.quantities)
        self._fingerprints: dict[str, str] = {}

    def case(self, number: int) -> Case:
        """The case of one row."""
        tables = with_values(self._tables, dict(zip(self._varied, self.combinations[number], strict=True)))
        return Case(tables, self._home, self._pickled, self._fingerprint(tables.get("mesh")), __version__)

    def table(self, outcomes: Mapping[int, Outcome], reused: int) -> SweepTable:
        """The table, in the order of the cases."""
        solved = {column.partition(".")[0] for outcome in outcomes.values() for column in outcome.values}
        models = [model for model in MODELS if model in solved or model in self._job.models]
        declared = None if ("units",) in self._varied else self._job.member.units
        units = {f"{model}.{one.name}": unit_label(one.field, declared) for one in self.quantities for model in models}
        rows = []
        for number, combination in enumerate(self.combinations):
            outcome = outcomes.get(number, Outcome({}, NOT_RUN))
            row = dict(zip(self._keys, map(_frozen, combination), strict=True))
            row |= {column: outcome.values.get(column) for column in units}
            rows.append(FrozenMapping(row | {"error": outcome.error, "notes": " ".join(outcome.notes) or None}))
        columns = (*self._keys, *units, "error", "notes")
        return SweepTable(
            job=self._job, keys=self._keys, columns=columns, rows=tuple(rows), units=FrozenMapping(units), reused=reused
        )

    def _analysis_types(self) -> list[str]:
        whole = [one.get("type", "linear") for one in self._varied.get(("analysis",), []) if isinstance(one, dict)]
        given = self._varied.get(("analysis", "type"), whole) or [self._job.analysis.type]
        return list(dict.fromkeys(checks.choice("analysis.type", name, ANALYSES) for name in given))

    def _check_unvaried_place(self, quantity: Quantity) -> None:
        """A strip or a position that no case has is refused at once. Otherwise each case checks its own."""
        reshaping: list[KeyPath] = [("section",), ("section", "type"), ("section", "name"), ("section", "strips")]
        strip_varies = any(path[:2] in reshaping or path[-1] in ("lip", "ri", "ro", "r") for path in self._varied)
        x = None if ("length",) in self._varied else quantity.x
        strip = None if strip_varies else quantity.strip
        check_place(Quantity(quantity.name, x=x, relative=quantity.relative, strip=strip), self._job.member)

    def _fingerprint(self, mesh: Any) -> str | None:
        """That of a case's mesh. Each file is read once, and again by the worker, which checks that it is the same."""
        if isinstance(mesh, Mesh):
            return mesh.fingerprint()
        if not isinstance(mesh, dict) or not isinstance(mesh.get("file"), str) or "thickness" not in mesh:
            return None
        if (name := repr(mesh)) not in self._fingerprints:
            file = self._home / mesh["file"].replace("\\", "/")
            self._fingerprints[name] = Mesh(file=file, thickness=mesh["thickness"]).fingerprint()
        return self._fingerprints[name]


def _usual(job: Job, types: list[str]) -> list[str]:
    """The lowest root of a modal analysis, and the largest displacements and bimoment of any other."""
    roots = [name for name, analysis in ROOTS.items() if analysis in types]
    if len(roots) == len(types):
        return roots
    if drawn_member(job.member) is not None:
        return ["twist", "uy", "uz", "B", *roots]
    places = ["@" + ",".join(f"{value:.12g}" for value in point) for point in job.output.points] or [""]
    return [*(field + place for place in dict.fromkeys(places) for field in ("ux", "uy", "uz")), *roots]


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return FrozenMapping({name: _frozen(item) for name, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
