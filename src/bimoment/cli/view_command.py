"""`bimoment view`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bimoment.cli.arguments import AnalysisType, CaseName, Offset, chosen_job
from bimoment.cli.progress import progress_shown, wait_explained
from bimoment.cli.terminal import tell
from bimoment.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from bimoment.analysis.job import Job
    from bimoment.analysis.solve import JobResult

_FIELD_HELP = (
    "What the colours show: displacement, ux, uy, uz, rotation, warping, axial_stress, shear_flow, von_mises, "
    "von_mises_top, von_mises_middle, von_mises_bottom, plastic_strain, thickness, "
    "n_x, n_s, n_xs, m_x, m_s, m_xs, v_x or v_s."
)


def view(
    files: Annotated[
        list[Path], typer.Argument(metavar="MODEL...", readable=False, help="One model file, or several side by side.")
    ],
    field: Annotated[str, typer.Option(metavar="NAME", help=_FIELD_HELP)] = "displacement",
    mode: Annotated[int | None, typer.Option(metavar="N", help="The buckling or vibration mode, from 1.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="FACTOR", help="Magnify displacements by this.")] = None,
    limit: Annotated[float | None, typer.Option(metavar="VALUE", help="Where the range of colours ends.")] = None,
    model: Annotated[str | None, typer.Option(metavar="shell|beam|both", help="By default the shell.")] = None,
    analysis: AnalysisType = None,
    case: CaseName = None,
    offset: Offset = None,
    edges: Annotated[bool, typer.Option("--edges", help="Draw the cells of the mesh.")] = False,
    thickness: Annotated[bool, typer.Option("--thickness", help="Draw the walls as thick as they are.")] = False,
    camera: Annotated[
        str | None, typer.Option(metavar="AXIS|AZ,EL", help="Look from x, -x, y, -y, z or -z, or from these angles.")
    ] = None,
    size: Annotated[str | None, typer.Option(metavar="WxH", help="The picture's size in pixels: 1600x900.")] = None,
    moving: Annotated[bool, typer.Option("--animate", help="Play the mode or the load path.")] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", readable=False, help="Write a .png or .jpg, or an animated .gif."),
    ] = None,
) -> None:
    """Solve a model, and show its deformed shape."""
    from bimoment import checks
    from bimoment.io.safe_files import refuse_replacing
    from bimoment.view.scenes import graphics, pictures, showing
    from bimoment.view.scenes.look import Look
    from bimoment.view.surfaces.fields import FIELDS

    # Whatever can be refused is refused before the solve.
    field = checks.choice("--field", field, FIELDS)
    scale = None if scale is None else checks.non_negative("--scale", scale)
    limit = checks.optional_positive("--limit", limit)
    look: dict[str, Any] = dict(thickness=thickness, camera=_numbers_or_text(camera), size=_numbers_or_text(size))
    Look(**look)
    showing.check_out(out, (".gif",) if moving else (*showing.STILL_SUFFIXES, ".gif"), "--out")
    refuse_replacing([out] if out else [], files)
    jobs = [_job(chosen_job(file, analysis, None, case, offset), model, mode) for file in files]
    if mode is not None and not any(job.analysis.type in ("buckling", "vibration") for job in jobs):
        raise InputError("--mode", "only buckling and vibration have modes. Remove it, or set [analysis] type.")
    pictures.check_panel_count("MODEL", sum(len(job.models) for job in jobs))
    graphics.require_opengl()

    solved = [_solved(file, job) for file, job in zip(files, jobs, strict=True)]
    named = [
        (result, f"{job.member.title if _titles_differ(jobs) else file.stem} ({name})")
        for file, job, (results, _) in zip(files, jobs, solved, strict=True)
        for name, result in (("shell", results.shell), ("beam theory", results.beam))
        if result is not None
    ]
    if named:
        draw = pictures.animate if moving or (out and out.suffix.lower() == ".gif") else pictures.plot_shapes
        options: dict[str, Any] = dict(field=field, mode=mode, scale=scale, limit=limit, edges=edges, out=out)
        draw(*(result for result, _ in named), labels=[label for _, label in named], **options, **look)
        if out is not None:
            tell(f"Wrote {out}")
    if failures := [failure for _, failure in solved if failure]:
        raise ConvergenceError("\n".join(failures))


def _numbers_or_text(text: str | None) -> Any:
    """The numbers of a flag such as 30,20 or 1600x900, or else its text."""
    try:
        return text and [float(part) for part in re.split("[,xX×]", text)]
    except ValueError:
        return text


def _job(job: "Job", model: str | None, mode: int | None) -> "Job":
    """The file's job, for only the models that are drawn, and with modes enough."""
    from bimoment import checks
    from bimoment.analysis.chosen_case import chosen_name, with_case
    from bimoment.analysis.job import MODELS
    from bimoment.analysis.solve import has_many_results
    from bimoment.limits import MAX_MODES

    if has_many_results(job):
        job = with_case(job, chosen_name(job.member))
    if job.analysis.type == "signature":
        raise InputError(
            "analysis.type", "a signature curve has no shape in space. Use solve --out, or --analysis buckling."
        )
    chosen = job.models[0] if model is None else checks.choice("--model", model, (*MODELS, "both"))
    analysis = replace(job.analysis, models=MODELS if chosen == "both" else [chosen])
    if mode is not None and analysis.type in ("buckling", "vibration"):
        analysis = replace(analysis, modes=max(checks.count("--mode", mode, MAX_MODES), analysis.modes or 1))
    return replace(job, analysis=analysis)


def _solved(file: Path, job: "Job") -> tuple["JobResult", str]:
    """The results, and why they stop short if they do: the converged part is still worth a look."""
    from bimoment.analysis.chosen_case import with_case
    from bimoment.analysis.job import PATH_ANALYSES
    from bimoment.analysis.solve import solve_job
    from bimoment.io.model.file import errors_placed_in

    shown = progress_shown("load factor") if job.analysis.type in PATH_ANALYSES else wait_explained()
    try:
        with errors_placed_in(file), shown as progress:
            results = solve_job(job, progress=progress)
            for name, pair in results.envelopes.items():  # it moves, and no offset is given
                offset = getattr(pair, job.models[0]).offset
                tell(f"{name} is shown at the offset {offset or 0:g}, which governs. --offset picks another.")
                results = solve_job(with_case(job, name, offset or 0.0), progress=progress)
            return results, ""
    except ConvergenceError as failure:
        return failure.result, str(failure)


def _titles_differ(jobs: list["Job"]) -> bool:
    """Whether the titles can name the panels."""
    return len({job.member.title for job in jobs} - {""}) == len(jobs)
