"""`bimoment solve`."""

from dataclasses import replace
from typing import Annotated

import typer

from bimoment.cli.arguments import AsJson, ModelFile
from bimoment.cli.terminal import write_json
from bimoment.errors import ConvergenceError, Interrupted


def solve(
    file: ModelFile,
    as_json: AsJson = False,
    model: Annotated[str | None, typer.Option(metavar="shell|beam", help="Solve only this model.")] = None,
) -> None:
    """Solve a model, and print the shell beside beam theory."""
    from bimoment.analysis.solve import solve as solve_job
    from bimoment.io.model_file import errors_placed_in, read_model

    job = read_model(file)
    if model is not None:
        job = replace(job, analysis=replace(job.analysis, models=model))
    try:
        with errors_placed_in(file):
            results = solve_job(job)
    except (ConvergenceError, Interrupted) as stop:
        write_json(stop.result.to_dict())
        raise
    write_json(results.to_dict())
