"""The parent square and triangle: their interpolation functions, tabulated at the integration points.

Each has as many points as nodes. Edge k runs from node k to node k + 1.
"""

from dataclasses import dataclass

import numpy as np

from bimoment.arrays import Floats


@dataclass(frozen=True, eq=False)
class Parent:
    """A parent cell with n nodes and p = n points. An axis of length 2 runs over the natural coordinates ξ, η."""

    points: Floats  # (p, 2)
    weight: float  # of every point
    shapes: Floats  # (p, n) the shape functions N
    gradients: Floats  # (p, 2, n) of N
    centre_gradients: Floats  # (2, n) of N
    bubble_gradients: Floats  # (p, 2, n) of the quadratic that is 1 at the middle of edge k and 0 on the others
    edge_fields: Floats  # (p, 2, n) the vector field whose line integral is 1 along edge k and 0 along the others

    @property
    def to_corners(self) -> Floats:
        """(n, p): extrapolates values at the points to the corners."""
        return np.linalg.inv(self.shapes)


def _by_point(along_xi: list[Floats], along_eta: list[Floats]) -> Floats:
    """(p, 2, n) from two lists of n arrays (p,)."""
    return np.array([along_xi, along_eta]).transpose(2, 0, 1).copy()


def _square() -> Parent:
    """-1 ≤ ξ, η ≤ 1, with the 2 × 2 Gauss rule."""
    nodes = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
    points = nodes / np.sqrt(3)
    xi, eta = points.T
    zero = np.zeros(4)
    factors = (1 + points[:, :, None] * nodes.T) / 2
    return Parent(
        points=points,
        weight=1.0,
        shapes=factors.prod(axis=1),
        gradients=nodes.T / 2 * factors[:, ::-1],
        centre_gradients=nodes.T / 4,
        bubble_gradients=_by_point(
            [-xi * (1 - eta), (1 - eta**2) / 2, -xi * (1 + eta), -(1 - eta**2) / 2],
            [-(1 - xi**2) / 2, -eta * (1 + xi), (1 - xi**2) / 2, -eta * (1 - xi)],
        ),
        edge_fields=_by_point([1 - eta, zero, -1 - eta, zero], [zero, 1 + xi, zero, xi - 1]) / 4,
    )


def _triangle() -> Parent:
    """N = (1 - ξ - η, ξ, η), with the three-point rule that is exact for quadratics."""
    shapes = (1 + 3 * np.eye(3)) / 6
    gradients = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])
    start_by_end = shapes[:, None] * np.roll(gradients, -1, axis=1)
    end_by_start = np.roll(shapes, -1, axis=1)[:, None] * gradients
    return Parent(
        points=shapes[:, 1:],
        weight=1 / 6,
        shapes=shapes,
        gradients=np.tile(gradients, (3, 1, 1)),
        centre_gradients=gradients,
        bubble_gradients=4 * (start_by_end + end_by_start),
        edge_fields=start_by_end - end_by_start,
    )


PARENTS = {3: _triangle(), 4: _square()}
