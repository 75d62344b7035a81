"""`bimoment mesh`."""

from pathlib import Path
from typing import Annotated

import typer

from bimoment.cli.arguments import ModelFile
from bimoment.cli.terminal import tell
from bimoment.io.safe_files import refuse_replacing


def mesh(
    file: ModelFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", readable=False, help="Ends in .msh, .vtu or .inp.")
    ],
) -> None:
    """Write the shell mesh, or a complete CalculiX deck."""
    from bimoment.io.mesh_export import check_mesh_path, export_mesh
    from bimoment.io.model_file import errors_placed_in, read_model

    job = read_model(file)
    refuse_replacing([output], [file])
    check_mesh_path(job.shell, output)
    with errors_placed_in(file):
        export_mesh(job, output)
    tell(f"Wrote {output}")
