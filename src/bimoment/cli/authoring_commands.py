"""`bimoment init` and `bimoment schema`, which help in writing a model file."""

import os
from pathlib import Path
from typing import Annotated

import typer

from bimoment.cli.terminal import tell, write
from bimoment.errors import InputError
from bimoment.io.safe_files import whole_file


def init(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", readable=False, help="A new file.")] = Path("model.toml"),
) -> None:
    """Write a commented starter model."""
    from bimoment.io.model.schema import starter_model

    if os.path.lexists(file):
        raise InputError(str(file), "it exists already. Give another name: bimoment init FILE.")
    with whole_file(file) as scratch:
        scratch.write_text(starter_model(), encoding="utf-8")
    tell(f"Wrote {file}. Edit it, and then run: bimoment solve {file}")


def schema() -> None:
    """Print the JSON Schema of the model file, for editors."""
    from bimoment.io.model.schema import schema_text

    write(schema_text())
