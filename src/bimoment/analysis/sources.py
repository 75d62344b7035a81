"""The sources of an envelope that are solved whole: a case or a combination that stands, and one that moves.

A source has a `name`, its `notes`, the `summary` of what governs in it, and one `example` of its results, which tells
the section and the supports. It gives its extremes `along` the member, and those of its `reactions`. One that moves
also gives its result `at` an offset, and its `influence` lines. In a linear analysis that is `moving_loads.Moving`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bimoment.analysis.extremes import (
    QUANTITIES,
    Extreme,
    Extremes,
    bounds_between,
    forces_of,
    from_peak,
    largest_of,
    sampled,
    sampled_reactions,
)
from bimoment.analysis.results import Result, StaticResult, peaks_of, response_of
from bimoment.analysis.run import logged, notes_unlogged
from bimoment.arrays import Floats
from bimoment.axis.layout import drawn_member
from bimoment.axis.quantities import Peak, SectionForces
from bimoment.axis.sampling import JUST_BEFORE
from bimoment.errors import BimomentError, ConvergenceError, CriticalLoadError
from bimoment.member.discontinuities import default_stations, discontinuities, standing_loads

# A peak that may be higher than its samples by this fraction is sought between them, and a rest of twice that is noted.
WORTH_A_SEARCH = 2e-3
SEARCHES = 4
_IN_A_DIAGRAM = 101
# The analyses that give a load factor or a frequency, and no state under the loads as they are.
ROOTS = {"buckling": "factor", "collapse": "factor", "signature": "factor", "vibration": "frequency"}


class Summary(NamedTuple):
    """What governs in a source. `peaks` has "utilisation" too; `root` is the lowest factor or frequency, if any."""

    peaks: Mapping[str, Extreme]
    singular: Mapping[tuple[str, str | None], Extreme]
    root: Extreme | None = None

    @property
    def governing(self) -> Extreme | None:
        """The lowest factor or frequency; or else the utilisation, or the peak von Mises stress."""
        return self.root or self.peaks.get("utilisation") or self.peaks.get("von_mises")


class Standing:
    """A source with one result."""

    def __init__(self, name: str, result: Any) -> None:
        self.name, self.example, self.notes = name, result, result.notes

    @cached_property
    def summary(self) -> Summary:
        """What governs in its result."""
        return summary_of(self.example, self.name)

    def along(self, x: Floats) -> Extremes:
        """The extremes of the `QUANTITIES` at x (n,)."""
        return Extremes.of(sampled(response_of(self.example), x)[None])

    def reactions(self) -> Extremes:
        """The extremes of the `REACTIONS` of each support."""
        return Extremes.of(sampled_reactions(self.example.reactions)[None])


class SolvedAtEachOffset:
    """A source that moves, and is solved whole at each of its `offsets`. It keeps their numbers and one result.

    stations: gives, for a result, the x that will be asked for. Any other x takes all the solves again.
    """

    def __init__(
        self,
        name: str,
        key: str,
        solve: Callable[[float], Any],
        offsets: Floats,
        stations: Callable[[Any], Floats],
        progress: Callable[[float], None],
    ) -> None:
        self.name, self._solve = name, solve
        self._summaries: dict[float, Summary] = {}
        self._along: dict[float, Floats] = {}
        self._reactions: dict[float, Floats] = {}
        self._x, self._worst, self._example_offset = np.empty(0), -np.inf, 0.0
        for count, offset in enumerate(offsets.tolist()):
            progress(count / len(offsets))
            self._add(offset, stations)
        for _ in range(SEARCHES if self.example.analysis in ROOTS else 0):
            for offset in self._between(WORTH_A_SEARCH)[0].tolist():
                self._add(offset, stations)
        self.notes = logged(*self.example.notes, *self._notes(key))

    @property
    def summary(self) -> Summary:
        """What governs over all its offsets."""
        return summary_over([self._summaries[offset] for offset in self._offsets])

    def at(self, offset: float) -> Any:
        """The whole result with the moving loads at an offset."""
        return self.example if offset == self._example_offset else self._solve(offset)

    def along(self, x: Floats) -> Extremes:
        """The extremes of the `QUANTITIES` at x (n,)."""
        return Extremes.of(self._values(x), self._offsets)

    def reactions(self) -> Extremes:
        """The extremes of the `REACTIONS` of each support."""
        return Extremes.of(np.array([self._reactions[offset] for offset in self._offsets]), self._offsets)

    def influence(self, x: float) -> tuple[Floats, Floats]:
        """Ascending offsets (k,), and the `QUANTITIES` (k, q) at x."""
        return self._offsets, self._values(np.array([x]))[:, 0]

    @property
    def _offsets(self) -> Floats:
        return np.sort(list(self._summaries))

    def _values(self, x: Floats) -> Floats:
        if np.isin(x, self._x).all():
            return np.array([self._along[offset][np.searchsorted(self._x, x)] for offset in self._offsets])
        return np.array([sampled(response_of(self.at(offset)), x) for offset in self._offsets.tolist()])

    def _add(self, offset: float, stations: Callable[[Any], Floats]) -> None:
        """Solve at one more offset. A refusal at the first is one of the input, unless the loads are too high."""
        try:
            with notes_unlogged():
                result = self._solve(offset)
        except BimomentError as error:
            if not self._summaries and not isinstance(error, ConvergenceError | CriticalLoadError):
                raise
            raise ConvergenceError(f"at the offset {offset:g}: {error}") from None
        self._summaries[offset] = summary = summary_of(result, self.name, offset)
        if result.analysis not in ROOTS:
            self._x = self._x if len(self._x) else np.unique(stations(result))
            self._along[offset] = sampled(response_of(result), self._x)
            self._reactions[offset] = sampled_reactions(result.reactions)
        if (severity := _severities(summary)[-1]) > self._worst:
            self._worst, self._example_offset, self.example = severity, offset, result

    def _between(self, excess: float) -> tuple[Floats, float]:
        """The middle of each interval in which a peak may be higher by more than `excess`, and the largest excess."""
        offsets = self._offsets
        sizes = np.array([_severities(self._summaries[offset]) for offset in offsets])
        largest = sizes.max(axis=0)
        if len(offsets) < 2 or not largest.any():
            return np.empty(0), 0.0
        beyond = (bounds_between(offsets, sizes[:, largest > 0]) / largest[largest > 0] - 1).max(axis=1)
        return (offsets[:-1] + offsets[1:])[beyond > excess] / 2, max(float(beyond.max()), 0.0)

    def _notes(self, key: str) -> list[str]:
        excess = self._between(0.0)[1]
        if self.example.analysis not in ROOTS:
            return [
                f"{key}: a {self.example.analysis} analysis is solved at the steps of the move alone. Between two of "
                f"them a peak may be higher by up to about {excess:.1%}, and a shear force at a station by a whole "
                "step's change. A shorter step finds them."
            ]
        if excess < 2 * WORTH_A_SEARCH:
            return []
        return [f"{key}: between two offsets the {ROOTS[self.example.analysis]} may be lower by up to {excess:.1%}."]


def summary_of(result: Any, source: str, offset: float | None = None) -> Summary:
    """What governs in one result, which is that of the `source` at an `offset`."""
    if result.analysis in ROOTS:
        name, value = ROOTS[result.analysis], _lowest_root(result)
        lowest = None if value is None else Extreme(name=name, value=value, x=None, source=source, offset=offset)
        return Summary({}, {}, lowest)
    peaks = dict(result.peaks) | ({} if result.utilisation is None else {"utilisation": utilisation_peak(result)})
    forces = {} if result.length is None else _forces_at(result, peaks)
    return Summary(
        {name: from_peak(peak, source, offset, forces.get(name)) for name, peak in peaks.items()},
        singular_extremes(result.singular_peaks, source, offset),
    )


def singular_extremes(
    peaks: Iterable[Peak], source: str, offset: float | None
) -> dict[tuple[str, str | None], Extreme]:
    """The singular peaks of one state as values of an envelope, by their name and their cause."""
    return {(one.name, one.cause): from_peak(one, source, offset) for one in peaks}


def summary_over(summaries: list[Summary]) -> Summary:
    """What governs among several."""
    roots = [one.root for one in summaries if one.root is not None]
    lowest = min((root.value for root in roots), default=0.0)
    return Summary(
        largest_of(one.peaks for one in summaries),
        largest_of(one.singular for one in summaries),
        next((root for root in roots if root.value <= (1 + 1e-6) * lowest), None),
    )


def standing_stations(result: Result) -> Floats:
    """The usual stations of a result, without those under its moving loads."""
    member = drawn_member(result.member)
    return default_stations(replace(member, loads=standing_loads(member))) if member else np.empty(0)


def diagram_stations(result: Any) -> Floats:
    """Ascending x for a diagram of an envelope, with its stations and both sides of each jump that does not move."""
    member = drawn_member(result.member)
    assert member is not None
    ends = discontinuities(member, np.inf)
    even, before = np.linspace(0, ends[-1], _IN_A_DIAGRAM), ends[1:-1] - JUST_BEFORE * ends[-1]
    return np.unique(np.concatenate([even, ends, before, standing_stations(result)]))


def utilisation_peak(result: StaticResult) -> Peak:
    """The utilisation of a result, with its place."""
    return peaks_of(result).stress("utilisation")


def _forces_at(result: Any, peaks: Mapping[str, Peak]) -> dict[str, SectionForces]:
    """The section forces on that side of each peak's x which has the peak. A stress takes the +x side."""
    x = np.array([peak.x for peak in peaks.values()])
    sides = sampled(response_of(result), np.append(x, np.maximum(x - JUST_BEFORE * result.length, 0)))
    forces = {}
    for (name, peak), *rows in zip(peaks.items(), *np.split(sides, 2), strict=True):
        after, before = np.abs(rows)[:, QUANTITIES.index(name)] if name in QUANTITIES else (0, 0)
        forces[name] = forces_of(rows[int(before > 1.001 * after)], peak.x)
    return forces


def _severities(summary: Summary) -> list[float]:
    """Numbers that grow as a state gets worse: its stresses, with von Mises last, or the inverse of its root."""
    if summary.peaks:
        return [summary.peaks[name].value for name in ("sigma", "tau", "von_mises")]
    return [1 / summary.root.value if summary.root and summary.root.value else 0.0]


def _lowest_root(result: Any) -> float | None:
    if result.analysis == "collapse":
        return result.collapse.factor
    if result.analysis == "signature":
        return min((one.factor for one in result.critical.values() if one is not None), default=None)
    return next((mode.factor or mode.frequency for mode in result.modes), None)
