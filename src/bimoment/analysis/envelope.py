"""The envelope of several cases or combinations, or of one that moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bimoment import checks
from bimoment.analysis.extremes import FORCES, MOTIONS, QUANTITIES, REACTIONS, Extreme, Extremes
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.results import StaticResult, positions_on, shaped_like
from bimoment.analysis.sources import ROOTS, SolvedAtEachOffset, Standing, Summary, standing_stations, summary_over
from bimoment.arrays import Floats, read_only
from bimoment.axis.quantities import Reaction, SectionForces
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.member.cases import known_name
from bimoment.member.member import cases_of
from bimoment.shell.model import ShellModel

if TYPE_CHECKING:
    from bimoment.analysis.moving_loads import Moving

Source: TypeAlias = "Standing | SolvedAtEachOffset | Moving"
OneSource = TypeVar("OneSource", bound=Source)


@dataclass(frozen=True, eq=False, kw_only=True)
class Envelope:
    """The extremes of one `model` over its `sources`, which are cases or combinations, and over their offsets.

    A static analysis has `max`, `min` and `peaks`. The others have their lowest `factor` or `frequency`.
    """

    name: str
    model: ShellModel | BeamModel = field(repr=False)
    _sources: Sequence[Source] = field(repr=False)
    _failed: Sequence[str] = field(repr=False)
    # The extremes at the x that were last asked for, which serve every quantity.
    _last: dict[bytes, Extremes] = field(default_factory=dict, repr=False)

    @property
    def sources(self) -> tuple[str, ...]:
        """The names of its cases and combinations."""
        return tuple(source.name for source in self._sources)

    @property
    def complete(self) -> bool:
        """False if a source failed, and so is left out."""
        return not self._failed

    @property
    def analysis(self) -> str:
        """The type of the analysis."""
        return self._sources[0].example.analysis

    @property
    def length(self) -> float | None:
        """The member's length. None for a mesh that is no member."""
        return self._sources[0].example.length

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings of all its sources, and anything else that a checker should read."""
        lacking = [
            f"envelopes.{self.name}: it leaves out {name!r}, which failed and may govern." for name in self._failed
        ]
        return tuple(dict.fromkeys([*lacking, *(note for source in self._sources for note in source.notes)]))

    @property
    def stations(self) -> Floats:
        """Eleven even positions, and those of the supports and the standing loads."""
        return standing_stations(self._sources[0].example)

    @property
    def peaks(self) -> Mapping[str, Extreme]:
        """The largest magnitude of each quantity of a result's `peaks`, anywhere and in any state."""
        return FrozenMapping({name: one for name, one in self._summary.peaks.items() if name != "utilisation"})

    @property
    def singular_peaks(self) -> tuple[Extreme, ...]:
        """The stresses that grow as a shell's mesh is refined. Of moving loads, those in the governing state."""
        return tuple(self._summary.singular.values())

    @property
    def utilisation(self) -> float | None:
        """The peak von Mises stress over the yield stress. None where the material has no `fy`."""
        return self._summary.peaks["utilisation"].value if "utilisation" in self._summary.peaks else None

    @property
    def factor(self) -> float | None:
        """The lowest buckling or collapse factor, if there is one."""
        return self._summary.root.value if self._summary.root and self.analysis != "vibration" else None

    @property
    def frequency(self) -> float | None:
        """The lowest frequency, in Hz, of a vibration under load."""
        return self._summary.root.value if self._summary.root and self.analysis == "vibration" else None

    @property
    def source(self) -> str | None:
        """What gives the lowest factor or frequency; or else the utilisation, or the peak von Mises stress."""
        return governing.source if (governing := self._summary.governing) else None

    @property
    def offset(self) -> float | None:
        """The offset of the moving loads of that `source`."""
        return governing.offset if (governing := self._summary.governing) else None

    def max(self, name: str, x: ArrayLike) -> Extreme:
        """The greatest value of a displacement or a section force at x, with its sign."""
        return self._extreme(0, name, x)

    def min(self, name: str, x: ArrayLike) -> Extreme:
        """The least value of a displacement or a section force at x, with its sign."""
        return self._extreme(1, name, x)

    def max_reactions(self, name: str) -> tuple[Extreme, ...]:
        """The greatest value of one component, such as "Fz", at each support."""
        return self._of_reactions(0, name)

    def min_reactions(self, name: str) -> tuple[Extreme, ...]:
        """The least value of one component at each support."""
        return self._of_reactions(1, name)

    def influence_line(self, name: str, x: float | str, source: str | None = None) -> tuple[Floats, Floats]:
        """Ascending offsets, and a displacement or a section force at one x with the moving loads at each."""
        moves = cases_of(self.model.member).moves
        column, at = _column(name, QUANTITIES), positions_on(self._state, x)
        if at.ndim:
            raise InputError("x", "an influence line is that of one section. Give one position.")
        moving = [one for one in self._sources if not isinstance(one, Standing)]
        if not moving or (source is not None and source not in moves):
            raise InputError("source", f"nothing moves in {source or self.name!r}. Give one of its cases a move.")
        offsets, values = self._source(source, moving).influence(float(at))
        return read_only(offsets.copy()), read_only(values[:, column] + 0.0)

    def result(self, source: str | None = None, offset: float | None = None) -> Any:
        """The whole result of one source, with its moving loads at an offset. By default it is the governing one."""
        if source is None and offset is None and self.source is not None:
            source, offset = self.source, self.offset
        chosen = self._source(source, self._sources)
        if isinstance(chosen, Standing):
            if offset is not None:
                raise InputError("offset", f"nothing moves in {chosen.name!r}. Remove it.")
            return chosen.example
        if offset is None:
            own = chosen.summary.governing
            offset = own.offset if own else cases_of(self.model.member).moves[chosen.name].start
        return chosen.at(checks.number("offset", offset))

    @cached_property
    def _summary(self) -> Summary:
        return summary_over([source.summary for source in self._sources])

    @property
    def _state(self) -> StaticResult:
        if self.analysis in ROOTS:
            root = ROOTS[self.analysis]
            raise InputError("analysis.type", f"a {self.analysis} envelope has only its lowest {root}. Ask for that.")
        state = self._sources[0].example
        assert isinstance(state, StaticResult)
        return state

    def _source(self, name: str | None, among: Sequence[OneSource]) -> OneSource:
        named = {source.name: source for source in among}
        if name is None and len(named) > 1:
            raise InputError("source", f"it is missing. {checks.suggestion('', named)}")
        return among[0] if name is None else named[known_name("source", name, named, "this envelope has none such")]

    def _extreme(self, side: int, name: str, x: ArrayLike) -> Extreme:
        column, positions = _column(name, QUANTITIES), positions_on(self._state, x)
        if (found := self._last.get(positions.tobytes())) is None:
            found = Extremes.over(source.along(positions.ravel()) for source in self._sources)
            self._last.clear()
            self._last[positions.tobytes()] = found
        place = side, slice(None), column
        rows, offset, source = found.rows[place], found.offset[place], found.source[place]
        forces = dict(zip(FORCES, rows[:, len(MOTIONS) :].T, strict=True))
        shaped = shaped_like(positions, {"value": rows[:, column], "offset": offset})
        names = np.array(self.sources, dtype=object)[source].reshape(positions.shape)
        if not positions.ndim:
            shaped["offset"] = _optional(shaped["offset"])
        return Extreme(name=name, **shaped, source=names[()], forces=SectionForces(**shaped_like(positions, forces)))

    @cached_property
    def _reactions(self) -> Extremes:
        return Extremes.over(source.reactions() for source in self._sources)

    def _of_reactions(self, side: int, name: str) -> tuple[Extreme, ...]:
        column, places = _column(name, REACTIONS), [reaction.x for reaction in self._state.reactions]
        rows, offsets, sources = ((part[side, :, column] + 0).tolist() for part in self._reactions)
        return tuple(
            Extreme(
                name=name,
                value=_optional(row[column]),
                x=x,
                source=self.sources[source],
                offset=_optional(offset),
                forces=Reaction(x=x, **dict(zip(REACTIONS, map(_optional, row), strict=True))),
            )
            for x, row, offset, source in zip(places, rows, offsets, sources, strict=True)
        )


def utilisation_of(envelope: Envelope) -> Extreme | None:
    """The envelope's utilisation, with its place and its source."""
    return envelope._summary.peaks.get("utilisation")


def example_of(envelope: Envelope) -> Any:
    """One result of the envelope that is solved already, for its section, its solver and its supports."""
    return envelope._sources[0].example


def _column(name: str, names: Sequence[str]) -> int:
    return names.index(checks.choice("name", name, names))


def _optional(value: float) -> Any:
    return None if np.isnan(value) else value
