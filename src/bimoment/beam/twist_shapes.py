"""The exact shapes of twist in an element, and a quadrature that resolves them.

They solve Vlasov's equation G J φ'' - E Iw φ'''' = -m. With s from -1 to 1 along an element of length h, all depends
on μ = (h/2) √(G J / E Iw). For a small μ they are Hermite's cubics. For a large one the twist is straight, and the
nodes' rates of twist die out in layers of width 1/μ. With Iw = 0, μ is infinite and the layers are gone.
"""

import math
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats

# The ends of the quadrature's panels, as μ times the distance from a node.
_PANEL_ENDS = np.array([1.0, 3, 7, 15, 31])
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


class _Bubbles(NamedTuple):
    """Shapes that vanish at both nodes, each with three derivatives by s (..., 4).

    even, odd: unloaded, with a unit slope at s = 1.  loaded: under a uniform torque, with no slope at the nodes.
    """

    even: Floats
    odd: Floats
    loaded: Floats


def decay(length: Floats, GJ: Floats, EIw: Floats) -> Floats:
    """μ."""
    return 0.5 * length * np.sqrt(np.divide(GJ, EIw, out=np.full(np.shape(GJ), np.inf), where=EIw > 0))


def twist_shapes(s: Floats, length: Floats, mu: Floats) -> Floats:
    """φ and three derivatives by x (..., 4, 5) for a unit φ₁, φ₂, φ₁', φ₂' and m / G J."""
    s, length, mu = np.broadcast_arrays(s, length, mu)
    even, odd, loaded = _bubbles(s, mu)
    half, zero = length[..., None] / 2, np.zeros(s.shape)
    mean = np.stack([zero + 0.5, zero, zero, zero], axis=-1)
    rise = 0.5 * (np.stack([s, zero + 1, zero, zero], axis=-1) - odd)
    by_s = [mean - rise, mean + rise, half * (odd - even) / 2, half * (odd + even) / 2, half**2 * loaded]
    return np.stack(by_s, axis=-1) / (half ** np.arange(4))[..., None]


def bimoment_shapes(s: Floats, length: Floats, mu: Floats) -> Floats:
    """B and dB/dx (..., 2, 3) for a unit B₁, B₂ and m. They solve B'' - k² B = -m, for a finite μ."""
    s, length, mu = np.broadcast_arrays(s, length, mu)
    here, end, half = _bubbles(s, mu), _bubbles(np.ones(s.shape), mu), length[..., None] / 2
    even, odd = here.even[..., 2:] / end.even[..., 2:3], here.odd[..., 2:] / end.odd[..., 2:3]
    loaded = -(half**2) * here.even[..., :2] / end.even[..., 2:3]
    return np.stack([(even - odd) / 2, (even + odd) / 2, loaded], axis=-1) / (half ** np.arange(2))[..., None]


def fixed_end_bimoment(length: Floats, mu: Floats) -> Floats:
    """The size of B at the ends of a clamped element under a unit m: h²/12 for a small μ, and nothing for Iw = 0."""
    return (length / 2 / mu) ** 2 * _bubbles(np.ones(mu.shape), mu).loaded[..., 2]


def quadrature(mu: Floats) -> tuple[Floats, Floats]:
    """Points s and weights that sum to one (elements, points), in panels that shrink towards the nodes."""
    layered = np.where(np.isfinite(mu), mu, 0.0)
    inner = _PANEL_ENDS[layered.max() > _PANEL_ENDS]
    even = np.linspace(0, 1, len(inner) + 2)
    ends = np.tile(even, (len(mu), 1))
    ends[:, 1:-1] = np.minimum(even[1:-1], inner / np.maximum(layered, 1)[:, None])
    widths = np.diff(ends)[..., None]
    distance = (ends[:, :-1, None] + widths * (_GAUSS_POINTS + 1) / 2).reshape(len(mu), -1)
    weights = (widths * _GAUSS_WEIGHTS / 4).reshape(len(mu), -1)
    return np.hstack([distance - 1, 1 - distance]), np.hstack([weights, weights])


def _bubbles(s: Floats, mu: Floats) -> _Bubbles:
    shapes = np.zeros((3, *s.shape, 4))
    shapes[2] = _parabola(s)
    for where, form in ((mu < 1, _by_series), ((mu >= 1) & np.isfinite(mu), _by_exponentials)):
        if where.any():
            shapes[:, where] = form(s[where], mu[where])
    return _Bubbles(*shapes)


def _parabola(s: Floats) -> Floats:
    return np.stack([(1 - s**2) / 2, -s, np.full(s.shape, -1.0), np.zeros(s.shape)], axis=-1)


def _by_exponentials(s: Floats, mu: Floats) -> _Bubbles:
    """cosh μs and sinh μs are scaled by exp(-μ), so that they cannot overflow."""
    near, far, across = np.exp(-mu * (1 - s)), np.exp(-mu * (1 + s)), np.exp(-2 * mu)
    cosh, sinh, end_cosh, end_sinh = near + far, near - far, 1 + across, 1 - across
    even = np.array([(cosh - end_cosh) / mu, sinh, mu * cosh, mu**2 * sinh]) / end_sinh
    odd = np.array([sinh - s * end_sinh, mu * cosh - end_sinh, mu**2 * sinh, mu**3 * cosh]) / (mu * end_cosh - end_sinh)
    return _Bubbles(even.T, odd.T, even.T + _parabola(s))


def _by_series(s: Floats, mu: Floats) -> _Bubbles:
    """The same from the repeated integrals of cosh μs, which leave out the terms that would cancel."""
    at, end = ([_integrated_cosh(times, place, mu) for times in range(5)] for place in (s, np.ones(1)))
    even = np.array([at[2] - end[2], at[1], at[0], mu**2 * at[1]]) / end[1]
    odd = np.array([at[3] - s * end[3], at[2] - end[3], at[1], at[0]]) / (end[2] - end[3])
    loaded = (np.array([at[4] - end[4], at[3], at[2], at[1]]) + end[3] * _parabola(s).T) * mu**2 / end[1]
    return _Bubbles(even.T, odd.T, loaded.T)


def _integrated_cosh(times: int, s: Floats, mu: Floats) -> Floats:
    terms = [1 / math.factorial(times + 2 * term) for term in range(10)]
    return s**times * np.polynomial.polynomial.polyval((mu * s) ** 2, terms)
