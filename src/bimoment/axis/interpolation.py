"""Values and slopes between samples, by cubics that never reach across a discontinuity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bimoment.arrays import Bools, Floats, Ints
from bimoment.member.pieces import SAME_POSITION

_POINTS = 4


@dataclass(frozen=True, eq=False)
class Stencil:
    """How to get results at n positions from the values at the `needed` samples.

    place (n, 4): rows of those values.  weights, slope_weights (n, 4).
    """

    needed: Ints
    place: Ints
    weights: Floats
    slope_weights: Floats

    def value(self, sampled: Floats) -> Floats:
        """From values (needed, ...) to (n, ...)."""
        return np.einsum("nk,nk...->n...", self.weights, sampled[self.place])

    def slope(self, sampled: Floats) -> Floats:
        """The derivative along x."""
        return np.einsum("nk,nk...->n...", self.slope_weights, sampled[self.place])


@dataclass(frozen=True, eq=False)
class Samples:
    """Ascending positions `x`, each in a `stretch` between two `discontinuities`, which may be sampled twice."""

    x: Floats
    stretch: Ints
    discontinuities: Floats

    @classmethod
    def at_stations(cls, stations: Floats, discontinuities: Floats) -> "Samples":
        """Every station, and each inner break twice. The discontinuities must be among the stations."""
        x = np.sort(np.concatenate([stations, discontinuities[1:-1]]))
        return cls(x, np.cumsum(np.diff(x, prepend=-np.inf) == 0), discontinuities)

    @classmethod
    def between_stations(cls, stations: Floats, discontinuities: Floats) -> "Samples":
        """The middle between each two stations."""
        x = (stations[:-1] + stations[1:]) / 2
        return cls(x, np.searchsorted(discontinuities, x) - 1, discontinuities)

    @property
    def ends_stretch(self) -> Bools:
        """Whether each sample is the last of its stretch."""
        return np.diff(self.stretch, append=-1) != 0

    def stencil(self, x: Floats, stretch: Ints | None = None) -> Stencil:
        """The stencil for positions (n,). Unless its `stretch` is given, a discontinuity counts to the next."""
        if stretch is None:
            stretch = np.searchsorted(self.discontinuities[1:-1], x + SAME_POSITION * self.discontinuities[-1], "right")
        first, end = np.searchsorted(self.stretch, stretch), np.searchsorted(self.stretch, stretch, "right")
        start = np.maximum(np.minimum(np.searchsorted(self.x, x, "right") - _POINTS // 2, end - _POINTS), first)
        index = start[:, None] + np.arange(_POINTS)
        used = index < end[:, None]
        # Beyond the last sample, a cubic would magnify a ripple sixfold, so a straight line goes on from there.
        margin = SAME_POSITION * self.discontinuities[-1]
        used &= (x >= self.x[first] - margin)[:, None] | (index < first[:, None] + 2)
        used &= (x <= self.x[end - 1] + margin)[:, None] | (index >= end[:, None] - 2)
        index = np.minimum(index, end[:, None] - 1)
        needed, place = np.unique(index, return_inverse=True)
        return Stencil(needed, place.reshape(index.shape), *lagrange(self.x[index], x, used))


class SampledValues:
    """Some arrays with a row for each sample, of which only those that have been asked for are known."""

    def __init__(self) -> None:
        self._known: tuple[Ints, tuple[Floats, ...]] = (np.empty(0, dtype=np.intp), ())

    def at(self, needed: Ints, of_samples: Callable[[Ints], tuple[Floats, ...]]) -> tuple[Floats, ...]:
        """The rows of the `needed` samples, ascending. `of_samples` works out those that are not known yet."""
        samples, arrays = self._known
        missing = np.setdiff1d(needed, samples, assume_unique=True)
        if not arrays:
            samples, arrays = self._known = missing, of_samples(missing)
        elif len(missing):
            order = np.argsort(samples := np.append(samples, missing))
            pairs = zip(arrays, of_samples(missing), strict=True)
            samples, arrays = self._known = samples[order], tuple(np.concatenate(pair)[order] for pair in pairs)
        return tuple(array[np.searchsorted(samples, needed)] for array in arrays)


def lagrange(nodes: Floats, x: Floats, used: Bools | None = None) -> tuple[Floats, Floats]:
    """The weights (n, k) of values at `nodes` (n, k) in the polynomial through them at x (n,), and in its slope."""
    used = np.ones(nodes.shape, dtype=bool) if used is None else used
    weights, slopes = used.astype(float), np.zeros(nodes.shape)
    for other in range(nodes.shape[1]):
        counts = used & used[:, other, None] & (np.arange(nodes.shape[1]) != other)
        gap = np.where(counts, nodes - nodes[:, other, None], 1.0)
        factor = np.where(counts, (x - nodes[:, other])[:, None] / gap, 1.0)
        slopes = slopes * factor + weights * counts / gap
        weights = weights * factor
    return weights, slopes
