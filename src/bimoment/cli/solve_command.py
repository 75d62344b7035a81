"""`bimoment solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bimoment.cli.arguments import AnalysisType, AsJson, ModelFile, OneModel
from bimoment.cli.progress import progress_shown, wait_explained
from bimoment.cli.terminal import tell, write_json
from bimoment.errors import BimomentError, ConvergenceError, Interrupted

if TYPE_CHECKING:
    from bimoment.analysis.solve import JobResult
    from bimoment.io.output_folder import OutputFolder


def solve(
    file: ModelFile,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", readable=False, help="Also write JSON, CSV, VTU, pictures and a report."),
    ] = None,
    model: OneModel = None,
    analysis: AnalysisType = None,
) -> None:
    """Solve a model, and print the shell beside beam theory."""
    from bimoment.analysis.solve import solve_job
    from bimoment.cli.chosen_job import chosen_job
    from bimoment.io.model.file import errors_placed_in

    job, folder = chosen_job(file, analysis, model), None
    if out is not None:
        from bimoment.view.result_files import result_folder

        folder = result_folder(job, out, [file])
    shown = progress_shown("{name}: load factor {done:.3f}") if job.analysis.type == "nonlinear" else wait_explained()
    try:
        with errors_placed_in(file), shown as progress:
            results = solve_job(job, progress=progress)
    except ConvergenceError as failure:
        _hand_over(failure.result, as_json, folder)
        raise
    except Interrupted as interrupt:
        # Whoever presses Ctrl-C wants no wait for pictures, and no earlier results replaced by nothing.
        if interrupt.result.shell or interrupt.result.beam:
            _hand_over(interrupt.result, as_json, folder, pictures=False)
        raise
    _hand_over(results, as_json, folder)


def _hand_over(results: "JobResult", as_json: bool, folder: "OutputFolder | None", pictures: bool = True) -> None:
    """Print the results and write their files. A full disk does not cost the one, nor a closed pipe the other."""
    if folder is None:
        _print(results, results.to_dict() if as_json else None)
        return
    from bimoment.view.result_files import write_numbers, write_pictures

    document = results.to_dict()
    try:
        write_numbers(results, document, folder)
    except BimomentError:
        _print(results, document if as_json else None)
        raise
    try:
        _print(results, document if as_json else None)
    finally:
        if pictures:
            write_pictures(results, folder)
        tell(folder.account())


def _print(results: "JobResult", document: dict | None) -> None:
    if document is not None:
        write_json(document)
    elif results.shell or results.beam:
        from bimoment.cli.tables import print_blocks
        from bimoment.view.summary import summary

        print_blocks(summary(results))
