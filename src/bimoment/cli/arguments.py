"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", readable=False, help="The model file, in TOML.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of tables.")]
AnalysisType = Annotated[
    str | None,
    typer.Option(
        "--analysis",
        metavar="TYPE",
        help="Instead of the file's: linear, second_order, buckling, vibration or nonlinear.",
    ),
]
OneModel = Annotated[str | None, typer.Option("--model", metavar="shell|beam", help="Solve only this model.")]
QuantityNames = Annotated[
    list[str] | None,
    typer.Option("--quantity", "-q", metavar="NAME", help="Such as twist, B@0, q:web@2500 or factor:2. May repeat."),
]
