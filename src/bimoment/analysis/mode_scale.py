"""Give a mode its size and its sign, by one rule for shell and beam."""

from functools import partial

import numpy as np

from bimoment.arrays import Floats
from bimoment.axis.protocols import Discretisation
from bimoment.axis.response import Response
from bimoment.core.solution import Solution
from bimoment.core.state import State
from bimoment.section.thin_wall import ThinWall

# Peaks within this fraction of the largest are equal but for the mesh, so their place decides which one sets the sign.
_EQUAL_PEAKS = 0.01


def unit_mode(model: Discretisation, vector: Floats) -> Response:
    """The mode whose largest translation is one, with the largest component of that translation positive.

    Of equal peaks, the highest counts, then the one furthest along y, then the first along x.
    """
    points, translation = wall_translations(displaced(model, vector))
    size = np.linalg.norm(translation, axis=1)
    peaks = np.flatnonzero(size >= (1 - _EQUAL_PEAKS) * size.max())
    x, y, z = np.round(points[peaks] / (_EQUAL_PEAKS * model.structure.scale)).T
    peak = translation[peaks[np.lexsort((x, -y, -z))[0]]]
    component = peak[np.argmax(np.abs(peak) >= (1 - _EQUAL_PEAKS) * np.abs(peak).max())]
    return displaced(model, vector * np.sign(component) / size.max())


def displaced(model: Discretisation, vector: Floats) -> Response:
    """The model with a displacement (size,), and with no loads and no reactions."""
    structure = model.structure
    return Response(model, Solution.unloaded(structure, State(structure.numbering, vector)))


def wall_translations(response: Response) -> tuple[Floats, Floats]:
    """Points of the walls as drawn, and their translations in their sections' own axes.

    A beam's points are the folds and edges of its sections.
    """
    model = response.model
    if model.mesh is not None:
        drawn, translation = model.mesh.points, response.solution.state.nodal[: len(model.mesh.points), :3]
        return drawn, model.axis.in_own_axes(drawn[:, 0], translation) if model.axis else translation
    x = np.clip(response.axis.unrolled(model.structure.points)[:, 0], 0, response.axis.length)
    points, omega, along = [], [], np.linspace(0, 1, 5)
    for piece, rows in response.axis.sections.by_piece(x):
        every = np.arange(len(piece.walls))[:, None]
        in_plane = piece.piece.blend(x[rows], *(end.walls.position(every, along) for end in (piece.start, piece.end)))
        points.append(np.column_stack([np.repeat(x[rows], every.size * len(along)), in_plane.reshape(-1, 2)]))
        omega.append(piece.value(x[rows], partial(ThinWall.omega, wall=every, along=along)).ravel())
    drawn = np.vstack(points)
    return drawn, response.axis.in_own_axes(drawn[:, 0], response.carried(drawn, np.concatenate(omega))[0])
