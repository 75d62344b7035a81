"""The pictures that suit a solved job. One that fails is logged and left out, and costs no other."""

import io
import logging
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bimoment.analysis.results import ModalResult, NonlinearResult, StaticResult
from bimoment.analysis.solve import JobResult
from bimoment.errors import MissingDependencyError
from bimoment.view.diagrams.along import plot_along, table_along
from bimoment.view.diagrams.path import plot_path
from bimoment.view.diagrams.section import plot_section
from bimoment.view.pictures import still

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_log = logging.getLogger("bimoment")

# Every name that a picture can have, for whoever must check its file before the solve.
NAMES = (
    *("load_path", "torsion", "bending", "section", "mode_along"),
    *("deformed", "warping", "axial_stress", "shear_flow", "von_mises", "modes"),
)
_MODES_SHOWN = 6

_Plan = Iterator[tuple[str, str, Callable[[], Any]]]


class NamedDiagram(NamedTuple):
    """A Matplotlib `figure`, with a `name` for its file and a `caption` for a reader."""

    name: str
    caption: str
    figure: "Figure"


class Picture(NamedTuple):
    """The contents of a PNG file, with a `name` for it and a `caption` for a reader."""

    name: str
    caption: str
    png: bytes


def pictures(results: JobResult) -> Iterator[Picture]:
    """The diagrams and then the 3D views."""
    drawn = ((name, caption, partial(_figure_png, make)) for name, caption, make in _planned_diagrams(results))
    yield from (Picture(*made) for made in _attempted(drawn))
    yield from views(results)


def diagrams(results: JobResult) -> Iterator[NamedDiagram]:
    """Shell over beam theory. These need no OpenGL."""
    return (NamedDiagram(*made) for made in _attempted(_planned_diagrams(results)))


def views(results: JobResult) -> Iterator[Picture]:
    """3D views of the shell, or of the beam if it is alone."""
    return (Picture(*made) for made in _attempted(_planned_views(results.shell or results.beam)))


def _attempted(plan: _Plan) -> Iterator[tuple[str, str, Any]]:
    for name, caption, make in plan:
        try:
            made = make()
        except MissingDependencyError as error:
            _log.warning("The 3D pictures are left out: %s", error)
            return
        except Exception as error:  # whatever a plotting library raises, the numbers and the other pictures stand
            _log.warning("The picture %r is left out: %s", name, error)
        else:
            if made is not None:
                yield name, caption, made


def _planned_diagrams(job: JobResult) -> _Plan:
    results: list[Any] = [result for result in (job.shell, job.beam) if result is not None]
    if results and isinstance(results[0], NonlinearResult):
        yield "load_path", "Load against displacement", partial(plot_path, *results)
    if not results or results[0].length is None:
        return
    if isinstance(results[0], StaticResult):
        yield "torsion", "Twist, bimoment and the parts of the torque", partial(_torsion, results)
        yield "bending", "Deflections, forces and bending moments", partial(_bending, results)
        yield "section", "Shear flow, warping and axial stress on the section", partial(_section, results)
    elif modes := [result.modes[0] for result in results if result.modes]:
        yield "mode_along", "The first mode along the member", partial(plot_along, *modes)


def _planned_views(result: Any) -> _Plan:
    if isinstance(result, StaticResult):
        captions = {
            "displacement": "The deformed shape",
            "warping": "Warping displacement",
            "axial_stress": "Axial stress at the mid-surface",
            "shear_flow": "Shear flow",
            "von_mises": "Von Mises stress, on the face where it is larger",
        }
        for field in captions if result.length is not None else ("displacement", "von_mises"):
            name = "deformed" if field == "displacement" else field
            yield name, captions[field], partial(_view_png, [result], field)
    elif isinstance(result, ModalResult) and result.modes:
        modes = result.modes[:_MODES_SHOWN]
        labels = [f"Mode {number}" for number in range(1, len(modes) + 1)]
        yield "modes", "The lowest modes", partial(_view_png, modes, "displacement", labels)


def _torsion(results: list[StaticResult]) -> "Figure | None":
    return plot_along(*results) if _present(results, ("twist", "B", "Mx")) else None


def _bending(results: list[StaticResult]) -> "Figure | None":
    names = _present(results, ("uz", "Vz", "My", "uy", "Vy", "Mz", "N"))
    return plot_along(*results, quantities=names) if names else None


def _present(results: list[StaticResult], names: tuple[str, ...]) -> list[str]:
    """Those that are not zero throughout. The beam decides, as it has none of a mesh's small asymmetries."""
    table = table_along(results[-1], with_forces=True)
    return [name for name in names if table[name].any()]


def _section(results: list[StaticResult]) -> "Figure":
    """The most stressed of the sections midway between stations, which are clear of supports and loads."""
    stations = results[-1].stations
    wide = np.flatnonzero(np.diff(stations) >= 0.5 * np.diff(stations).max())
    x = (stations[wide] + stations[wide + 1]) / 2
    strips = results[-1].shear_flow(x).values()
    stress = np.max([np.hypot(strip.sigma, np.sqrt(3) * strip.tau).max(axis=1) for strip in strips], axis=0)
    return plot_section(*results, x=float(x[np.argmax(stress >= 0.999 * stress.max())]))


def _figure_png(make: Callable[[], "Figure | None"]) -> bytes | None:
    if (figure := make()) is None:
        return None
    figure.savefig(png := io.BytesIO(), format="png", dpi=figure.dpi)
    return png.getvalue()


def _view_png(shapes: Any, field: str, labels: list[str] | None = None) -> bytes:
    still(shapes, field=field, labels=labels).save(png := io.BytesIO(), format="png")
    return png.getvalue()
