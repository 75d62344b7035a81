"""The greatest and least of sampled results, each with the state that gives it, and what may lie between samples."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.quantities import Displacements, Peak, Reaction, SectionForces
from bimoment.axis.response import Response

MOTIONS, FORCES, REACTIONS = (
    tuple(field.name for field in fields(kind) if field.name != "x")
    for kind in (Displacements, SectionForces, Reaction)
)
QUANTITIES = (*MOTIONS, *FORCES)
# Of values that are equal within this fraction, as symmetry makes them, the first counts.
EQUAL = 1e-7
# Samples this close, as a fraction of their range, are the two sides of a jump.
_ACROSS_A_JUMP = 1e-5


@dataclass(frozen=True, kw_only=True)
class Extreme(Peak):
    """A value of an envelope, with the case or combination that is its `source` and the `offset` of its moving loads.

    forces: the `SectionForces` that go with it, or the whole `Reaction`. Among `peaks`, the value is a magnitude.
    For an array of x, each of the fields is an array, and the offset is NaN where nothing moves.
    """

    value: Any
    x: Any
    source: Any
    offset: Any = None
    forces: Any = None


class Extremes(NamedTuple):
    """The greatest [0] and the least [1] of q quantities at n places.

    rows (2, n, q, q): all the quantities, in the state in which each is extreme.
    offset (2, n, q): of the moving loads in that state, or NaN.  source (2, n, q): the index of its source.
    """

    rows: Floats
    offset: Floats
    source: Ints

    @classmethod
    def of(cls, values: Floats, offsets: Floats | float = np.nan) -> "Extremes":
        """The extremes over k states with the `values` (k, n, q), and the `offsets` (k,) or (k, n)."""
        signed = np.array([values, -values])
        top = signed.max(axis=1, keepdims=True)
        state = np.argmax(signed >= top - EQUAL * np.abs(top), axis=1)
        place = np.arange(values.shape[1])[:, None]
        offset = np.broadcast_to(np.transpose(offsets), values.shape[1::-1])[place, state]
        return cls(values[state, place], offset, np.zeros(state.shape, dtype=np.intp))

    @classmethod
    def over(cls, parts: Iterable["Extremes"]) -> "Extremes":
        """The extremes over those of several sources, at the same places."""
        numbered = (part._replace(source=part.source + number) for number, part in enumerate(parts))
        return reduce(cls._merged, numbered)

    @property
    def values(self) -> Floats:
        """The extremes themselves (2, n, q)."""
        return np.einsum("snqq->snq", self.rows)

    def _merged(self, other: "Extremes") -> "Extremes":
        is_beyond = (other.values - self.values) * np.array([1, -1])[:, None, None] > EQUAL * np.abs(self.values)
        return Extremes(
            np.where(is_beyond[..., None], other.rows, self.rows),
            np.where(is_beyond, other.offset, self.offset),
            np.where(is_beyond, other.source, self.source),
        )


def sampled(response: Response, x: Floats) -> Floats:
    """The `QUANTITIES` (n, q) at x (n,)."""
    named = response.displacements(x) | response.forces(x)
    return np.column_stack([named[name] for name in QUANTITIES])


def sampled_reactions(reactions: Iterable[Reaction]) -> Floats:
    """The `REACTIONS` (n, 7) of n reactions. What is unknown is NaN."""
    rows = [[getattr(one, name) for name in REACTIONS] for one in reactions]
    return np.array(rows, dtype=float).reshape(-1, len(REACTIONS))


def forces_of(row: Floats, x: float) -> SectionForces:
    """The section forces among the `QUANTITIES` (q,) at one x."""
    return SectionForces(x=x, **dict(zip(FORCES, (row[len(MOTIONS) :] + 0.0).tolist(), strict=True)))


def from_peak(peak: Peak, source: str, offset: float | None, forces: SectionForces | None = None) -> Extreme:
    """The peak of one state, as a value of an envelope."""
    own = {field.name: getattr(peak, field.name) for field in fields(Peak)}
    return Extreme(**own, source=source, offset=offset, forces=forces)


def largest_of(candidates: Iterable[Mapping[Any, Extreme]]) -> dict[Any, Extreme]:
    """The largest under each name."""
    largest: dict[Any, Extreme] = {}
    for named in candidates:
        for name, one in named.items():
            if name not in largest or one.value > (1 + EQUAL) * largest[name].value:
                largest[name] = one
    return largest


def bounds_between(offsets: Floats, sizes: Floats) -> Floats:
    """How high (k - 1, q) each quantity may rise between its samples (k, q) at ascending `offsets`.

    Near a peak a function is concave, so it lies below the chords of the two neighbouring intervals, carried on. Beside
    an end or a jump there is only one.
    """
    step = np.diff(offsets)[:, None]
    slope = np.where(step > _ACROSS_A_JUMP * np.ptp(offsets), np.diff(sizes, axis=0) / step, np.nan)
    unknown = np.full((1, sizes.shape[1]), np.nan)
    before, after = np.vstack([unknown, slope])[:-1], np.vstack([slope, unknown])[1:]
    # How far each chord overshoots the sample at the far end of the interval.
    ahead, back = (before - slope) * step, (slope - after) * step
    fraction = np.divide(back, ahead + back, out=np.zeros(back.shape), where=(ahead > 0) & (back > 0))
    one_sided = np.fmax(sizes[1:] + ahead, sizes[:-1] + back)
    bound = np.where(np.isnan(ahead + back), one_sided, sizes[:-1] + before * step * fraction)
    return np.fmax(bound, np.maximum(sizes[:-1], sizes[1:]))
