"""The envelopes of moving loads in a linear analysis.

Each moving case is solved once at each offset, and every combination is a sum of what is sampled from those solutions.
The offsets are the steps of the move, made finer if they are long, and those that put a load on a support or an end,
where influence lines jump. Where a peak may still lie between two offsets, that interval is halved. Stresses are only
estimated on the way, and their true peaks are then read in the few states that can govern.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from bimoment.analysis.extremes import (
    EQUAL,
    MOTIONS,
    QUANTITIES,
    Extreme,
    Extremes,
    bounds_between,
    forces_of,
    from_peak,
    largest_of,
)
from bimoment.analysis.peaks import Peaks
from bimoment.analysis.results import StaticResult
from bimoment.analysis.run import logged, notes_unlogged
from bimoment.analysis.sources import SEARCHES, WORTH_A_SEARCH, Summary, singular_extremes
from bimoment.analysis.stress_estimates import Estimator, Points, estimator_of, stress_magnitudes
from bimoment.analysis.superposition import Block, MovingCases, Superposition
from bimoment.arrays import Floats
from bimoment.axis.peaks import SAMPLED, on_jump
from bimoment.axis.response import Response
from bimoment.axis.sampling import JUST_BEFORE
from bimoment.axis.section_loads import nearest
from bimoment.core.threads import serial_blas
from bimoment.member.cases import Move
from bimoment.member.discontinuities import discontinuities, longest_span, positions_of, standing_loads
from bimoment.member.member import Member, under
from bimoment.shell.discretisation import ShellDiscretisation
from bimoment.shell.member.surface import MemberSurface
from bimoment.shell.singularities import points_under

# Offsets, and samples along x, in the longest span. A half sine wave then peaks within 0.05% of a sample.
_IN_A_SPAN = 48
_MOST_SAMPLES, _MOST_FINER_STEPS = 600, 1000
# The most offsets that are added to bring the loads onto the supports, and as many for the stations.
_MOST_ADDED = 2000
# A state is read for its true stress if its estimate reaches this fraction of the highest. Where the mesh is not one
# slice repeated, as round an opening, the estimates are rougher, and such a state is searched all over.
_MAY_GOVERN, _MAY_GOVERN_AT_DETAILS = 0.9, 0.7
# A quantity below this fraction of the others of its kind is rounding error.
_NEGLIGIBLE = 1e-5
# A peak that may be higher by this fraction between two offsets gets a note.
_NOTABLE = 0.01
_STATIONS_AT_ONCE = 128
# The extremes at this many sets of x are kept, as the tables, the diagrams and the files ask for theirs in turn.
_KEPT = 4
# The places of a point load at a jump, in steps of `JUST_BEFORE`. On a station, it counts as before the cut.
_ON_AND_AFTER, _ON_AND_BESIDE = (0, 2), (-2, 0, 2)
# By offset and then by name, the x near which to seek the stresses.
_States = dict[float, dict[str, list[float]]]


def moving_sources(
    superposed: Superposition, names: Sequence[str], stations: Floats, progress: Callable[[str, float], None]
) -> dict[str, "Moving"]:
    """Each of the named cases and combinations that moves. They will be read at the `stations`."""
    moves = {name: move for name, move in superposed.cases.moves.items() if name in names}
    passages = {
        move: Passage(superposed, move, [name for name in moves if moves[name] == move], progress)
        for move in dict.fromkeys(moves.values())
    }
    return {name: Moving(name, passages[move], stations) for name, move in moves.items()}


class _RunningPeaks:
    """The peaks of one case or combination, over the offsets that are sampled so far.

    offset, x (q,): where each of the `QUANTITIES` peaks.  rows (q, q): all the quantities there.
    stress (5, regions): the highest estimate of each of `SAMPLED` in each region, at `stress_offset` and `stress_x`.
    """

    def __init__(self, regions: int) -> None:
        self.offset, self.x = np.zeros((2, len(QUANTITIES)))
        self.rows = np.zeros((len(QUANTITIES), len(QUANTITIES)))
        self.stress, self.stress_offset, self.stress_x = np.full((3, len(SAMPLED), regions), -1.0)
        # By offset, the largest magnitude along the member of each quantity and each stress.
        self._sizes: dict[float, Floats] = {}

    def add(self, offsets: Floats, x: Floats, quantities: Floats, points: Points, estimates: Floats) -> None:
        """Take in the quantities (k, n, q) at x (n,), and the `estimates` (5, k, p) at the points, of k offsets."""
        sizes = np.abs(quantities).reshape(-1, len(QUANTITIES))
        state, place = np.divmod(np.argmax(sizes >= (1 - EQUAL) * sizes.max(axis=0), axis=0), len(x))
        higher = (sizes.max(axis=0) > (1 + EQUAL) * np.abs(self.rows.diagonal())) | (not self._sizes)
        state, place = state[higher], place[higher]
        self.offset[higher], self.x[higher], self.rows[higher] = offsets[state], x[place], quantities[state, place]

        highest, ends = np.maximum.reduceat(estimates, points.regions, axis=2), [*points.regions[1:], len(points.x)]
        # Single precision tells symmetric states apart by its rounding error.
        for stress, region in np.argwhere(highest.max(axis=1) > (1 + 1e-4) * self.stress):
            best, own = highest[stress, :, region].argmax(), slice(points.regions[region], ends[region])
            self.stress[stress, region] = highest[stress, best, region]
            self.stress_offset[stress, region] = offsets[best]
            self.stress_x[stress, region] = points.x[own][estimates[stress, best, own].argmax()]
        regular = highest[..., ~points.is_singular | points.is_singular.all()].max(axis=2).T
        self._sizes |= zip(offsets.tolist(), np.hstack([np.abs(quantities).max(axis=1), regular]), strict=True)

    def excess(self, scales: Floats) -> tuple[Floats, Floats]:
        """By what fraction each peak may be higher between two offsets, and the middle of those two.

        It leaves out what is negligible in its kind, once the `scales` have made them comparable.
        """
        offsets = np.sort(list(self._sizes))
        sizes = np.array([self._sizes[offset] for offset in offsets.tolist()])
        kinds = np.split(sizes.max(axis=0) * scales, [len(MOTIONS), len(QUANTITIES)])
        sizes = sizes[:, np.concatenate([kind > _NEGLIGIBLE * kind.max() for kind in kinds])]
        if len(offsets) < 2:
            return np.empty(0), np.empty(0)
        bounds = bounds_between(offsets, sizes)
        return bounds.max(axis=0) / sizes.max(axis=0) - 1, ((offsets[:-1] + offsets[1:]) / 2)[bounds.argmax(axis=0)]


class Passage:
    """The passage of the loads along one `move`, for all the cases and combinations, by their `names`, that make it.

    offsets: those that the search has solved.  summaries: the peaks of each name.  example: one whole result.
    """

    def __init__(
        self, superposed: Superposition, move: Move, names: Sequence[str], progress: Callable[[str, float], None]
    ) -> None:
        self.superposed, self._move, self._length = superposed, move, superposed.length
        self.factors = {
            name: {case: factor for case, factor in superposed.cases.factors[name].items() if factor} for name in names
        }
        self._cases = list({case: None for factors in self.factors.values() for case in factors})
        self._moving = MovingCases(superposed, [case for case in self._cases if case in superposed.cases.moves])
        model = superposed.discretisation
        assert model.member is not None and model.axis is not None
        self._member, self._diameter = replace(model.member, loads=standing_loads(model.member)), model.structure.scale
        self._span = longest_span(self._member)
        self._notes: dict[str, tuple[str, ...]] = {}
        self._peaks_beside_a_load: set[str] = set()
        self._last: dict[bytes, dict[str, Extremes]] = {}
        self._lines: dict[tuple[str, float], tuple[Floats, Floats]] = {}

        self._grid = _even_stations(self._member, min(_IN_A_SPAN * self._length / self._span, _MOST_SAMPLES))
        standing = under(superposed.model.member, dict.fromkeys(superposed.standing, 1.0))
        estimator = estimator_of(model, standing, self._grid)
        self._peaks = {name: _RunningPeaks(len(estimator.points(self._grid).regions)) for name in names}
        supports = np.unique([0, self._length, *positions_of(self._member, self._member.supports)])
        self._onto_supports = self._offsets_onto(supports, _ON_AND_BESIDE)
        offsets = np.union1d(self._steps(), self._onto_supports if _is_affordable(self._onto_supports) else [])
        self.offsets = np.empty(0)
        for _ in range(1 + SEARCHES):
            offsets = np.setdiff1d(offsets[~np.isnan(offsets)], self.offsets)
            for block in self._moving.blocks(offsets):
                progress(names[0], len(self.offsets) / (len(self.offsets) + np.sum(offsets >= block.offsets[0])))
                self._sample(block, estimator)
                self.offsets = np.union1d(self.offsets, block.offsets)
            bounds = [peaks.excess(self._scales) for peaks in self._peaks.values()]
            offsets = np.concatenate([middles[excess > WORTH_A_SEARCH] for excess, middles in bounds])
        stresses = self._true_stresses(estimator.points(self._grid))
        self.summaries = {name: self._summary(name, stresses[name]) for name in names}

    def notes(self, name: str, stations: Floats) -> tuple[str, ...]:
        """The notes of a name's most stressed state, and a bound on what the search has left between two offsets."""
        excess = self._peaks[name].excess(self._scales)[0].max(initial=0.0)
        key = self.superposed.cases.key(name)
        bound = f"{key}: between two offsets a peak may be higher by up to {excess:.0%}."
        places = {"supports": self._onto_supports, "stations": self._offsets_onto(stations)}
        missed = [self._too_many(kind) for kind, onto in places.items() if not _is_affordable(onto)]
        beside = (
            f"{key}: a peak stress lies beside a moving point load, where it varies by a few per cent with the load's "
            "place in its element. The envelope has it on the rings and half way between. Give the load a length."
        )
        is_beside = name in self._peaks_beside_a_load
        return logged(*self._notes[name], *[bound] * bool(excess > _NOTABLE), *[beside] * is_beside, *missed)

    def along(self, x: Floats) -> dict[str, Extremes]:
        """Each name's extremes at x (n,). They take in the offsets that bring a load onto each x, from both sides."""
        if x.tobytes() not in self._last:
            onto = self._offsets_onto(x)
            if not _is_affordable(onto):
                logged(self._too_many("stations"))
                onto = onto[:, :0]
            parts = np.array_split(np.arange(len(x)), 1 + len(x) // _STATIONS_AT_ONCE)
            with serial_blas():
                found = [self._along(x[part], onto[part]) for part in parts]
            joined = {
                name: Extremes(
                    *(np.concatenate(fields, axis=1) for fields in zip(*(one[name] for one in found), strict=True))
                )
                for name in self.factors
            }
            self._last = dict([*self._last.items(), (x.tobytes(), joined)][-_KEPT:])
        return self._last[x.tobytes()]

    def influence(self, name: str, x: float) -> tuple[Floats, Floats]:
        """Ascending offsets (k,), and the `QUANTITIES` (k, q) at x."""
        if (name, x) not in self._lines:
            onto = self._offsets_onto(np.array([x]))
            offsets = np.union1d(self.offsets, onto[np.isfinite(onto)])
            self._lines = {(name, x): (offsets, self._quantities(name, offsets, np.array([x]))[:, 0])}
        return self._lines[name, x]

    @cached_property
    def reactions(self) -> dict[str, Extremes]:
        """Each name's extremes at the supports."""
        of_cases = self._moving.reactions(self.offsets, self._cases)
        return {name: Extremes.of(_summed(factors, of_cases), self.offsets) for name, factors in self.factors.items()}

    def _quantities(self, name: str, offsets: Floats, x: Floats) -> Floats:
        """The `QUANTITIES` (k, n, q) of one name, at offsets (k,) and at x (n,)."""
        return _summed(self.factors[name], self._moving.quantities(offsets, x, list(self.factors[name])))

    def _too_many(self, places: str) -> str:
        return (
            f"cases: it would take over {_MOST_ADDED:,} more offsets to bring each load onto each of the {places}. So "
            f"a section force there may be higher by its change over a step of {np.diff(self.offsets).max():.3g}."
        )

    def _along(self, x: Floats, onto: Floats) -> dict[str, Extremes]:
        offsets = np.append(self.offsets, np.setdiff1d(onto[np.isfinite(onto)], self.offsets))
        of_cases = self._moving.quantities(offsets, x, self._cases)
        # An added offset counts only at its own station, so that no value depends on what else is asked for.
        counts = np.isin(offsets, self.offsets)[:, None] | (offsets[:, None, None] == onto).any(axis=2)
        state = np.where(counts, np.arange(len(offsets))[:, None], 0)
        return {
            name: Extremes.of(_summed(factors, of_cases)[state, np.arange(len(x))], offsets[state])
            for name, factors in self.factors.items()
        }

    def _steps(self) -> Floats:
        """The steps of the move, each divided evenly where it is long beside the span, or beside a shell's section."""
        given = self._move.offsets
        longest = min(self._span / _IN_A_SPAN, self._diameter / 3 if self.superposed.is_shell else np.inf)
        parts = np.ceil(np.diff(given) / max(longest, float(np.ptp(given)) / _MOST_FINER_STEPS) - 1e-9).astype(int)
        place = np.repeat(np.arange(len(parts)), parts)
        fraction = (np.arange(len(place)) - np.searchsorted(place, place)) / parts[place]
        return np.append(given[place] + fraction * np.diff(given)[place], given[-1])

    def _offsets_onto(self, x: Floats, sides: Sequence[int] = _ON_AND_AFTER) -> Floats:
        """The offsets (n, m) that bring a load onto each x, and a point load to its `sides`. NaN is beyond the move."""
        shifts = (self._moving.concentrated[:, None] - JUST_BEFORE * self._length * np.array(sides)).ravel()
        offsets = self._rounded(x[:, None] - np.union1d(self._moving.points, shifts))
        return np.where((offsets >= self._move.start) & (offsets <= self._move.end), offsets + 0.0, np.nan)

    def _rounded(self, offsets: Floats) -> Floats:
        return np.round(offsets, 11 - int(np.log10(self._length)))

    @cached_property
    def _scales(self) -> Floats:
        """The factors that give one unit to all displacements, one to all section forces, and one to all stresses."""
        size = self._diameter
        powers = dict(ux=0, uy=0, uz=0, twist_rate=2, warping=2, N=0, Vy=0, Vz=0, B=-2)
        of_quantities = [size ** powers.get(name, 1 if name in MOTIONS else -1) for name in QUANTITIES]
        return np.array([*of_quantities, 20 / size, 1, 1, 1, 0])

    def _sample(self, block: Block, estimator: Estimator) -> None:
        """Add a block to the running peaks: on the grid, and under the loads, on both sides of a point load."""
        loads = np.append(self._moving.points, self._moving.concentrated - JUST_BEFORE * self._length)
        x = np.union1d(self._grid, np.clip(block.offsets[:, None] + loads, 0, self._length))
        quantities, points = self._moving.quantities(block.offsets, x, self._cases), estimator.points(x)
        solutions = {case: [one] for case, one in self.superposed.standing.items()} | dict(block.solutions)
        stresses = {case: estimator.components(solutions[case], x, quantities[case]) for case in self._cases}
        # A point load on a wall takes its singularity with it. The rest of the section under it still counts.
        is_clear = {
            case: np.array([points.is_clear_of(self._points_under(case, offset)) for offset in block.offsets.tolist()])
            for case in (block.solutions if len(self._singular_loads) else ())
        }
        for name, factors in self.factors.items():
            estimates = stress_magnitudes(_summed(factors, stresses), points.inverse_fy)
            for case in is_clear.keys() & factors.keys():
                estimates *= is_clear[case]
            self._peaks[name].add(block.offsets, x, _summed(factors, quantities), points, estimates)

    def _points_under(self, case: str, offset: float) -> Floats:
        return points_under(self.superposed.loads(case, offset), self._member)

    @property
    def _singular_loads(self) -> Floats:
        """The x, at an offset of zero, of the loads under which the stress is singular. A beam has none."""
        return self._moving.concentrated if self.superposed.is_shell else np.empty(0)

    def _true_stresses(self, points: Points) -> dict[str, list[Summary]]:
        """Each name's peak stresses in each state whose estimates may govern, sought near the x of those estimates.

        An estimate that proves too high may have hidden the true peak. So the others are then measured against the
        stress that was read, and their states are searched all over.
        """
        mesh = self.superposed.discretisation.mesh
        is_plain = mesh is None or mesh.rings is not None
        fraction = _MAY_GOVERN if is_plain else _MAY_GOVERN_AT_DETAILS
        is_regular = ~points.is_singular | points.is_singular.all()
        highest = {name: running.stress[:, is_regular].max(axis=1) for name, running in self._peaks.items()}
        # A singular stress is reported only where it exceeds the regular peak.
        share = np.where(points.is_singular, 1, fraction)
        found: dict[str, list[Summary]] = {name: [] for name in self.factors}
        likely = self._reaching({name: np.outer(highest[name], share) for name in found})
        self._read(likely, found, is_near=is_plain)
        doubted = {}
        for name, own in found.items():
            peaks = largest_of(one.peaks for one in own)
            read = np.array([peaks[stress].value if stress in peaks else 0.0 for stress in SAMPLED])
            sizes = highest[name] * self._scales[-len(SAMPLED) :]  # zero for the utilisation, which always counts
            is_doubted = (read < fraction * highest[name]) & ((sizes > _NOTABLE * sizes.max()) | (sizes == 0))
            if is_doubted.any():
                doubted[name] = np.outer(np.where(is_doubted, read, np.inf), share)
        self._read(self._reaching(doubted), found, is_near=False)
        for _ in range(SEARCHES if len(self._singular_loads) else 0):
            self._read(self._beside_the_peaks(found, 2 * points.reach), found, is_near=is_plain)
        return found

    def _beside_the_peaks(self, found: Mapping[str, Sequence[Summary]], reach: float) -> _States:
        """The unread states that move a point load by up to an element, where it is within `reach` of a peak.

        The stress beside such a load depends on where in its element it stands, which the estimates do not tell. So
        it is put on the rings, and half way between them.
        """
        model, near = self.superposed.discretisation, _States()
        assert isinstance(model, ShellDiscretisation) and isinstance(model.surface, MemberSurface)
        stations = model.surface.stations
        places = np.union1d(stations, (stations[:-1] + stations[1:]) / 2)
        for name, own in found.items():
            read = [one.peaks["von_mises"].offset for one in own]
            for peak in largest_of(one.peaks for one in own).values():
                loads = self._singular_loads + peak.offset
                load = np.abs(loads - peak.x).argmin()
                if abs(loads[load] - peak.x) > reach + np.diff(stations).max():
                    continue
                self._peaks_beside_a_load.add(name)
                beside = places[np.clip(nearest(places, loads[[load]]) + np.arange(-2, 3), 0, len(places) - 1)]
                offsets = np.clip(beside - self._singular_loads[load], self._move.start, self._move.end)
                for offset in np.setdiff1d(self._rounded(offsets), read).tolist():
                    near.setdefault(offset, {}).setdefault(name, []).append(peak.x)
        return near

    def _reaching(self, least: Mapping[str, Floats]) -> _States:
        """The states whose estimates reach the `least` (5, regions) of their name."""
        near = _States()
        for name, own in least.items():
            running = self._peaks[name]
            may_govern = (running.stress >= own) & (running.stress > 0)
            may_govern[SAMPLED.index("von_mises"), 0] |= not may_govern.any()
            for offset, x in np.stack([running.stress_offset, running.stress_x], axis=2)[may_govern].tolist():
                near.setdefault(offset, {}).setdefault(name, []).append(x)
        return near

    def _read(self, near: _States, found: dict[str, list[Summary]], *, is_near: bool) -> None:
        """Add the true stresses of some states to what is `found`. A point load's surroundings are always searched."""
        for block in self._moving.blocks(np.sort(list(near))):
            for place, offset in enumerate(block.offsets.tolist()):
                moving = {case: solutions[place] for case, solutions in block.solutions.items()}
                under_loads = np.clip(self._singular_loads + offset, 0, self._length)
                for name, x in near[offset].items():
                    run, solution = self.superposed.state(name, offset, moving)
                    response = Response(run.discretisation, solution)
                    peaks = Peaks(response, run.model.member, near=np.union1d(x, under_loads) if is_near else None)
                    found[name].append(_stresses(peaks, name, offset))
                    if peaks.stress("von_mises").value >= max(one.peaks["von_mises"].value for one in found[name]):
                        with notes_unlogged():
                            run.note_doubts(solution, peaks)
                        self.example = self.superposed.result_of(run, solution)
                        self._notes[name] = self.example.notes

    def _summary(self, name: str, of_states: Sequence[Summary]) -> Summary:
        """The running peaks of a name, and the highest of its states' stresses, each with its section forces."""
        ends, running, peaks = discontinuities(self._member, np.inf), self._peaks[name], {}
        for column, (quantity, offset) in enumerate(zip(QUANTITIES, running.offset.tolist(), strict=True)):
            jumps = np.union1d(ends, np.clip(self._moving.concentrated + offset, 0, self._length))
            row, x = running.rows[column], float(on_jump(np.array(running.x[column]), jumps))
            peaks[quantity] = Extreme(
                name=quantity, value=abs(row[column].item()), x=x, source=name, offset=offset, forces=forces_of(row, x)
            )
        stresses = largest_of(one.peaks for one in of_states)
        for offset in {one.offset for one in stresses.values()}:
            own = [one for one in stresses.values() if one.offset == offset]
            (rows,) = self._quantities(name, np.array([offset]), np.array([one.x for one in own]))
            stresses |= {
                one.name: replace(one, forces=forces_of(row, one.x)) for one, row in zip(own, rows, strict=True)
            }
        singular = largest_of(one.singular for one in of_states)
        return Summary(
            peaks | stresses,
            {
                key: one
                for key, one in singular.items()
                if one.name == "von_mises" or one.value > stresses[one.name].value
            },
        )


class Moving:
    """One case or combination of a `passage`, as a source of an envelope."""

    def __init__(self, name: str, passage: Passage, stations: Floats) -> None:
        self.name, self.summary, self._passage = name, passage.summaries[name], passage
        self.example, self.notes = passage.example, passage.notes(name, stations)

    def at(self, offset: float) -> StaticResult:
        """The whole result with the moving loads at an offset."""
        with serial_blas():
            return self._passage.superposed.result(self.name, offset)

    def along(self, x: Floats) -> Extremes:
        """The extremes of the `QUANTITIES` at x (n,)."""
        return self._passage.along(x)[self.name]

    def reactions(self) -> Extremes:
        """The extremes of the `REACTIONS` of each support."""
        return self._passage.reactions[self.name]

    def influence(self, x: float) -> tuple[Floats, Floats]:
        """Ascending offsets (k,), and the `QUANTITIES` (k, q) at x."""
        return self._passage.influence(self.name, x)


def _is_affordable(offsets: Floats) -> bool:
    return len(np.unique(offsets[np.isfinite(offsets)])) <= _MOST_ADDED


def _even_stations(member: Member, count: float) -> Floats:
    """About `count` even x, with each discontinuity that does not move, and a place just before it."""
    ends = discontinuities(member, np.inf)
    counts = np.ceil(count * np.diff(ends) / ends[-1]).astype(int)
    even = [np.linspace(*pair, steps + 1) for pair, steps in zip(pairwise(ends), counts, strict=True)]
    return np.unique(np.concatenate([*even, ends[1:-1] - JUST_BEFORE * ends[-1]]))


def _stresses(peaks: Peaks, name: str, offset: float) -> Summary:
    stresses = SAMPLED if peaks.utilisation is not None else SAMPLED[:-1]
    return Summary(
        {stress: from_peak(peaks.stress(stress), name, offset) for stress in stresses},
        singular_extremes(peaks.singular, name, offset),
    )


def _summed(factors: Mapping[str, float], of_cases: Mapping[str, Floats]) -> Floats:
    """The sum of the cases' values, each times its factor. The small arrays of standing cases are added first."""
    terms = sorted((factor * of_cases[case] for case, factor in factors.items()), key=np.size)
    return sum(terms[1:], terms[0])
