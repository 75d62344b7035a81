"""The plates: MITC4, and the discrete Kirchhoff family DKQ, DKT and DKMT.

All start from the shear gap of each edge, ∫ (w,s + β_s) ds with w and β linear along it. MITC4 takes the whole gap as
shear strain. DKQ and DKT close it with a quadratic tilt along the edge. DKMT divides it between the two, as a
Timoshenko beam along the edge would.
"""

import numpy as np

from bimoment.arrays import Bools, Floats
from bimoment.shell.elements.geometry import FlatCells
from bimoment.shell.elements.strains import applied, enhance, incompatible_gradients, symmetric_gradient


def mitc4(cells: FlatCells, bending: Floats) -> tuple[Floats, Floats]:
    """The operators for curvature (e, p, 3, 12) and shear strain (e, p, 2, 12) of Dvorkin and Bathe's quad.

    The tilts have the same incompatible modes as the membrane, which frees bending of a parasitic twist.
    """
    compatible = symmetric_gradient(cells.gradients, extra=4)
    curvatures, _ = enhance(cells, compatible, incompatible_gradients(cells), bending)
    return curvatures, _shear_strains(cells, _shear_gaps(cells))


def discrete_kirchhoff(cells: FlatCells) -> tuple[Floats, Floats]:
    """The operators for curvature (e, p, 3, 3n) and shear strain, which is zero, of Batoz's DKQ and DKT."""
    linear = symmetric_gradient(cells.gradients, extra=cells.node_count)
    curvatures = linear + _closing_curvatures(cells, _shear_gaps(cells))
    return curvatures, np.zeros_like(curvatures[:, :, :2])


def discrete_kirchhoff_mindlin(
    cells: FlatCells, bending: Floats, shear: Floats, beside_quad: Bools | None
) -> tuple[Floats, Floats]:
    """The operators for curvature (e, p, 3, 3n) and shear strain (e, p, 2, 3n) of Katili's DKMT.

    A constant twisting moment does work on the quadratic tilt of an edge, which a MITC4 next door would not cancel.
    So the edges marked in `beside_quad` (e, n) add nothing to the mean curvature, and mixed meshes pass the patch test.
    """
    gaps = _shear_gaps(cells)
    phi = shear_flexibility((cells.edges**2).sum(axis=1), bending, shear)
    closed = gaps / (1 + phi[:, :, None])
    curvatures = symmetric_gradient(cells.gradients, extra=cells.node_count) + _closing_curvatures(cells, closed)
    if beside_quad is not None:
        curvatures -= cells.mean(_closing_curvatures(cells, closed * beside_quad[:, :, None]))[:, None]
    return curvatures, _shear_strains(cells, closed * phi[:, :, None])


def shear_flexibility(squared_lengths: Floats, bending: Floats, shear: Floats) -> Floats:
    """φ = 12 D / (κ G t L²) of each edge (e, n): its flexibility in shear over that in bending."""
    return 12 * (bending[:, 0, 0] / shear[:, 0, 0])[:, None] / squared_lengths


def _shear_gaps(cells: FlatCells) -> Floats:
    """(e, n, 3n): w_end - w_start + edge · (β_start + β_end) / 2 for each edge."""
    start = np.eye(cells.node_count)
    end = np.roll(start, 1, axis=1)
    tilts = cells.edges[:, :, :, None] * ((start + end) / 2)
    return np.concatenate([tilts[:, 0], tilts[:, 1], np.broadcast_to(end - start, tilts[:, 0].shape)], axis=2)


def _shear_strains(cells: FlatCells, gaps: Floats) -> Floats:
    """The shear strain that is constant along each edge, and integrates to `gaps` there."""
    return applied(cells.inverse_jacobians @ cells.parent.edge_fields, gaps)


def _closing_curvatures(cells: FlatCells, closed: Floats) -> Floats:
    """The curvature of the quadratic tilts that close these gaps (e, n, 3n).

    A parabola of height b along an edge of length L closes the gap -2 b L / 3.
    """
    edges = cells.edges
    tilt_1, tilt_2 = (-1.5 * edges / (edges**2).sum(axis=1, keepdims=True)).transpose(1, 0, 2)[..., None]
    bubbles = symmetric_gradient(cells.inverse_jacobians @ cells.parent.bubble_gradients)
    return applied(bubbles, np.concatenate([tilt_1 * closed, tilt_2 * closed], axis=1))
