"""`bimoment converge`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bimoment.cli.arguments import AnalysisType, AsJson, CaseName, ModelFile, Offset, QuantityNames, chosen_job
from bimoment.cli.terminal import tell
from bimoment.errors import ConvergenceError, InputError, Interrupted

if TYPE_CHECKING:
    from bimoment.analysis.text_tables import Table
    from bimoment.io.output_folder import OutputFolder
    from bimoment.study.converge.result import Estimate, MeshStudy

_FILES = _JSON, _CSV, _PICTURE = "converge.json", "converge.csv", "converge.png"


def converge(
    file: ModelFile,
    quantity: QuantityNames = None,
    analysis: AnalysisType = None,
    case: CaseName = None,
    offset: Offset = None,
    tolerance: Annotated[str, typer.Option(metavar="FRACTION", help="The error allowed: 0.01, or 1%.")] = "1%",
    element: Annotated[str | None, typer.Option(metavar="mitc4|kirchhoff", help="Use this element.")] = None,
    both: Annotated[bool, typer.Option("--both", help="Use both elements.")] = False,
    max_seconds: Annotated[
        float, typer.Option(metavar="S", help="After three meshes, begin none that would end later.")
    ] = 120,
    against: Annotated[str, typer.Option(metavar="size|unknowns", help="The abscissa of the plot.")] = "size",
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]VALUE",
            help="Plot errors from a number in the input's units, beam or extrapolated. May repeat.",
        ),
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", readable=False, help="Also write JSON, CSV and a plot.")
    ] = None,
) -> None:
    """Refine the mesh until a tolerance is met."""
    from bimoment import checks
    from bimoment.cli.output import deliver
    from bimoment.io.output_folder import Files, OutputFolder
    from bimoment.shell.model import ELEMENTS
    from bimoment.study.converge.run import converge as study_meshes

    if both and element is not None:
        raise InputError("--element", "it cannot go with --both. Give one of them.")
    elements = ELEMENTS if both else None if element is None else checks.choice("--element", element, ELEMENTS)
    if out is None and (reference or against != "size"):
        raise InputError("--reference" if reference else "--against", "it is for the plot. Add --out DIR.")
    against, references = checks.choice("--against", against, ("size", "unknowns")), _references(reference, quantity)
    job = chosen_job(file, analysis, None, case, offset)
    folder = None if out is None else OutputFolder(out, ".bimoment-converge", _FILES, [file])
    files = Files(folder, _write_numbers, partial(_write_picture, against, references)) if folder else None
    try:
        with _model_errors_placed_in(file):
            study = study_meshes(
                job,
                quantities=quantity or None,
                tolerance=_fraction(tolerance),
                elements=elements,
                max_seconds=max_seconds,
                progress=lambda task, done: tell(f"Solving {task}"),
            )
    except Interrupted as interrupt:
        if interrupt.result.estimates:
            deliver(interrupt.result, _blocks, as_json, files, pictures=False)
        raise
    deliver(study, _blocks, as_json, files)
    if not study.met:
        unmet = ", ".join(f"{one.quantity} ({one.element}, {one.status})" for one in study.estimates if not one.met)
        raise ConvergenceError(f"the tolerance of {100 * study.tolerance:g}% is not met for {unmet}.")


def _fraction(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise InputError("--tolerance", f"{text[:40]!r} is not a number. Write it as 0.005 or 0.5%.") from None


def _references(options: list[str] | None, quantities: list[str] | None) -> Any:
    """The `reference` of `MeshStudy.plot`. A number without a name is that of the only quantity."""
    from bimoment import checks

    names = [name.strip() for name in quantities or ()]
    references: dict[str, float | str] = {}
    for option in options or ():
        name, _, text = (part.strip() for part in option.rpartition("="))
        try:
            value: float | str = checks.number("--reference", float(text))
        except ValueError:
            value = checks.choice("--reference", text, ("beam", "extrapolated"))
        if not name and isinstance(value, str) and options == [option]:
            return value
        if (name := name or (names[0] if len(names) == 1 else "")) not in names:
            raise InputError("--reference", "it names none of the quantities. Write -q twist --reference twist=0.07.")
        references[name] = value
    return references or None


@contextmanager
def _model_errors_placed_in(file: Path) -> Iterator[None]:
    """Add the file and the line to an InputError, unless it is about one of the flags."""
    from bimoment.io.model.file import errors_placed_in

    try:
        yield
    except InputError as error:
        if error.key.startswith(("quantit", "tolerance", "--", "max_seconds")):
            raise
        with errors_placed_in(file):
            raise


def _write_numbers(study: "MeshStudy", document: dict[str, Any], folder: "OutputFolder") -> None:
    folder.write_json(_JSON, document)
    with folder.file(_CSV) as path:
        study.to_csv(path)


def _write_picture(against: str, reference: Any, study: "MeshStudy", folder: "OutputFolder") -> None:
    with folder.or_left_out(_PICTURE), folder.file(_PICTURE) as path:
        study.plot(out=path, against=against, reference=reference)


def _blocks(study: "MeshStudy") -> "list[Table | str]":
    from bimoment.analysis.text_tables import Table, number
    from bimoment.cli.output import magnitude_note
    from bimoment.study.converge.result import MEANINGS

    blocks: list[Table | str] = [study.job.member.title]
    estimates = [_as_shown(one, study.job.member.units) for one in study.estimates]
    for element in dict.fromkeys(one.element for one in study.estimates):
        own = [one for one in estimates if one.element == element]
        meshes = zip(own[0].sizes, own[0].dofs, *(one.values for one in own), strict=True)
        rows = [[f"{size:.4g}", f"{dofs:,}", *(number(value, 6) for value in values)] for size, dofs, *values in meshes]
        blocks.append(Table(f"Meshes of {element}", ["size", "unknowns", *map(_heading, own)], rows))
    columns = ["quantity", "element", "finest", "error", "order", "extrapolated", "beam", "status", "tolerance"]
    blocks.append(Table("Estimates", columns, [_row(one) for one in estimates], words=(0, 1, 7, 8)))
    blocks += magnitude_note(one.quantity for one in study.estimates)
    statuses = dict.fromkeys(one.status for one in study.estimates if one.status != "converging")
    blocks += [f"{status.capitalize()}: {MEANINGS[status]}." for status in statuses]
    verdict = f"The tolerance of {100 * study.tolerance:g}% is {'met' if study.met else 'not met'}."
    return [*blocks, f"{verdict} The error is that of the finest mesh, and includes a safety factor."]


def _as_shown(one: "Estimate", units: str | None) -> "Estimate":
    """The estimate in an engineer's unit."""
    from bimoment.units import shown_for

    label, scale = shown_for(one.unit, units)
    numbers: dict[str, Any] = {name: getattr(one, name) for name in ("extrapolated", "error", "beam", "matched_beam")}
    numbers = {name: value and scale * value for name, value in numbers.items()}
    return replace(one, unit=label, values=tuple(scale * value for value in one.values), **numbers)


def _heading(estimate: "Estimate") -> str:
    return estimate.quantity + (f" [{estimate.unit}]" if estimate.unit else "")


def _row(one: "Estimate") -> list[str]:
    from bimoment.analysis.text_tables import NO_VALUE, number

    error = NO_VALUE if one.relative_error is None else f"{100 * one.relative_error:.2g}%"
    order = NO_VALUE if one.order is None else f"{one.order:.2f}"
    value, extrapolated, beam = (number(value, 6) for value in (one.value, one.extrapolated, one.beam))
    verdict = "met" if one.met else "NOT MET"
    return [_heading(one), one.element, value, error, order, extrapolated, beam, one.status, verdict]
