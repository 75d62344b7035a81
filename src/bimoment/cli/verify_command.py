"""`bimoment verify`."""

from pathlib import Path
from typing import Annotated

import typer

from bimoment.cli.arguments import AsJson
from bimoment.cli.failures import MISSED
from bimoment.cli.progress import progress_shown
from bimoment.cli.terminal import tell, write_json


def verify(
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", readable=False, help="Also write JSON, CSV and a report.")
    ] = None,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Solve only this sheet, such as VE0053. May repeat.")
    ] = None,
) -> None:
    """Check shell and beam against five published sheets."""
    from bimoment.cli.tables import print_blocks
    from bimoment.study.verify.output import verification_blocks, verification_folder, write_verification
    from bimoment.study.verify.run import verify as solve_sheets

    folder = None if out is None else verification_folder(out)
    with progress_shown("Solving {name}") as progress:
        verification = solve_sheets(sheet or None, progress=progress)
    try:
        if folder:
            write_verification(verification, folder)
            tell(folder.account())
    finally:
        if as_json:
            write_json(verification.to_dict())
        else:
            print_blocks(verification_blocks(verification))
    if not verification.holds:
        raise typer.Exit(MISSED)
