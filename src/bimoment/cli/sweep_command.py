"""`bimoment sweep`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bimoment.cli.arguments import (
    AnalysisType,
    AsJson,
    CaseName,
    ModelFile,
    Offset,
    OneModel,
    QuantityNames,
    chosen_job,
)
from bimoment.cli.failures import NOT_CONVERGED
from bimoment.cli.progress import progress_shown
from bimoment.cli.terminal import tell
from bimoment.errors import Interrupted

if TYPE_CHECKING:
    from bimoment.analysis.text_tables import Table
    from bimoment.io.output_folder import OutputFolder
    from bimoment.study.sweep.table import SweepTable

_FILES = _JSON, _CSV = "sweep.json", "sweep.csv"
_MOST_ROWS, _MOST_MESSAGES = 500, 10


def sweep(
    file: ModelFile,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2", help="Such as section.h=300,400, or length=2000:6000:500. May repeat."),
    ],
    zipped: Annotated[
        bool, typer.Option("--zip", help="Case n takes the n-th value of each key, instead of all combinations.")
    ] = False,
    quantity: QuantityNames = None,
    model: OneModel = None,
    analysis: AnalysisType = None,
    case: CaseName = None,
    offset: Offset = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", readable=False, help="Save each case here, to resume from; also write CSV and JSON."
        ),
    ] = None,
) -> None:
    """Solve a model for many values of its keys."""
    from bimoment.cli.output import deliver
    from bimoment.cli.vary_option import listed_cases, variations
    from bimoment.io.output_folder import Files, OutputFolder
    from bimoment.study.sweep.cluster import connected
    from bimoment.study.sweep.run import sweep as solve_cases

    values = listed_cases(variations(vary)) if zipped else variations(vary)
    chosen = None if analysis is None and model is None else chosen_job(file, analysis, model).analysis
    files = None if out is None else Files(OutputFolder(out, ".bimoment-sweep", _FILES, [file]), _write_numbers)
    try:
        with nullcontext() if scheduler is None else connected(scheduler) as client, progress_shown("{name}") as show:
            table = solve_cases(
                file,
                values,
                quantities=quantity or None,
                analysis=chosen,
                folder=out,
                workers=workers,
                client=client,
                progress=show,
                case=case,
                offset=offset,
            )
    except Interrupted as interrupt:
        deliver(interrupt.result, _blocks, as_json, files)
        raise
    deliver(table, _blocks, as_json, files)
    tell(f"Cases: {len(table)}, of which {table.reused} were saved before and {len(table.failed)} failed.")
    if table.failed:
        raise typer.Exit(NOT_CONVERGED)


def _write_numbers(table: "SweepTable", document: dict[str, Any], folder: "OutputFolder") -> None:
    folder.write_json(_JSON, document)
    with folder.file(_CSV) as path:
        table.to_csv(path)


def _blocks(table: "SweepTable") -> "list[Table | str]":
    from itertools import groupby

    from bimoment.analysis.text_tables import Table, number
    from bimoment.cli.output import magnitude_note
    from bimoment.study.sweep.table import shown_cell
    from bimoment.units import shown_for

    units = {name: shown_for(label, table.units) for name, label in table.column_units.items()}
    rows = [
        [
            str(case),
            *(shown_cell(row[key]) for key in table.varied),
            *(number(row[name] and row[name] * unit.scale, 5) for name, unit in units.items()),
        ]
        for case, row in enumerate(table.rows[:_MOST_ROWS], 1)
    ]
    headings = [unit.heading(name.partition(".")[2]) for name, unit in units.items()]
    groups = [("", 1 + len(table.varied)), *((heading, len(list(same))) for heading, same in groupby(headings))]
    columns = ["case", *table.varied, *(name.partition(".")[0] for name in table.column_units)]
    blocks: list[Table | str] = [Table(table.title, columns, rows, groups)]
    if len(table) > _MOST_ROWS:
        blocks.append(f"There are {len(table) - _MOST_ROWS} more rows, which --out and --json give.")
    blocks += magnitude_note(headings)
    return [*blocks, *_messages(table, "error", "Failed"), *_messages(table, "notes", "Note")]


def _messages(table: "SweepTable", column: str, label: str) -> list[str]:
    """Each distinct message once, with its cases."""
    cases: dict[str, list[str]] = {}
    for case, message in enumerate(table[column], 1):
        if message:
            cases.setdefault(message, []).append(str(case))
    lines = []
    for message, own in list(cases.items())[:_MOST_MESSAGES]:
        more = f" and {len(own) - _MOST_MESSAGES} more" if len(own) > _MOST_MESSAGES else ""
        lines.append(f"{label}, case {', '.join(own[:_MOST_MESSAGES])}{more}: {message}")
    return lines + ["--out and --json give the other messages."] * (len(cases) > _MOST_MESSAGES)
