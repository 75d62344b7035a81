"""`bimoment solve`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bimoment.cli.arguments import AnalysisType, AsJson, CaseName, ModelFile, Offset, OneModel, chosen_job
from bimoment.cli.progress import progress_shown, wait_explained
from bimoment.cli.terminal import warnings_after_the_answer
from bimoment.errors import ConvergenceError, Interrupted

if TYPE_CHECKING:
    from bimoment.analysis.solve import JobResult
    from bimoment.analysis.text_tables import Table


def solve(
    file: ModelFile,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", readable=False, help="Also write JSON, CSV, VTU, pictures and a report."),
    ] = None,
    model: OneModel = None,
    analysis: AnalysisType = None,
    case: CaseName = None,
    offset: Offset = None,
    full: Annotated[bool, typer.Option("--full", help="Print every table, after the governing values.")] = False,
) -> None:
    """Solve a model, and print what governs, for the shell beside beam theory."""
    from bimoment.analysis.job import PATH_ANALYSES
    from bimoment.analysis.solve import solve_job
    from bimoment.cli.output import deliver
    from bimoment.io.model.file import errors_placed_in
    from bimoment.io.result_document import any_result

    job = chosen_job(file, analysis, model, case, offset)
    files = None
    if out is not None:
        from bimoment.view.result_files import result_files

        files = result_files(job, out, [file])
    shown = progress_shown("{name}: load factor {done:.3f}") if job.analysis.type in PATH_ANALYSES else wait_explained()
    with warnings_after_the_answer() as printed:
        blocks = partial(_blocks, full=full, printed=printed)
        try:
            with errors_placed_in(file), shown as progress:
                results = solve_job(job, progress=progress)
        except ConvergenceError as failure:
            deliver(failure.result, blocks, as_json, files)
            raise
        except Interrupted as interrupt:
            # Whoever presses Ctrl-C wants no wait for pictures, and no earlier results replaced by nothing.
            if any_result(interrupt.result):
                deliver(interrupt.result, blocks, as_json, files, pictures=False)
            raise
        deliver(results, blocks, as_json, files)


def _blocks(results: "JobResult", *, full: bool, printed: list[str]) -> "list[Table | str]":
    """The headline, and with `full` every table. The headline's warnings are added to `printed`."""
    from bimoment.view.headline import headline

    blocks = headline(results, every_warning=full)
    printed += [remark for block in blocks if not isinstance(block, str) for remark in block.remarks]
    if not full:
        return blocks
    from bimoment.view.summary import summary

    return [*blocks, *summary(results)]
