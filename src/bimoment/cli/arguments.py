"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", readable=False, help="The model file, in TOML.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of tables.")]
