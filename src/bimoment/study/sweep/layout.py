"""The layout of a sweep's table: all that it needs but the outcomes, as plain data that a folder can keep."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.job import MODELS
from bimoment.study.sweep.case import Outcome
from bimoment.study.sweep.table import SweepTable

_NOT_RUN = "The sweep was interrupted before this case ended."


class Layout(NamedTuple):
    """`combinations` has the values of the `varied` keys in each case, and `quantities` the unit of each by name."""

    version: str
    title: str
    units: str | None
    varied: Sequence[str]
    combinations: Sequence[Sequence[Any]]
    models: Sequence[str]
    quantities: Mapping[str, str]

    def table(self, outcomes: Mapping[int, Outcome], reused: int) -> SweepTable:
        """The table, in the order of the cases."""
        solved = {column.partition(".")[0] for outcome in outcomes.values() for column in outcome.values}
        models = [model for model in MODELS if model in solved or model in self.models]
        units = {f"{model}.{name}": unit for name, unit in self.quantities.items() for model in models}
        rows = []
        for number, combination in enumerate(self.combinations):
            outcome = outcomes.get(number, Outcome({}, _NOT_RUN))
            row = dict(zip(self.varied, map(_frozen, combination), strict=True))
            row |= {column: outcome.values.get(column) for column in units}
            rows.append(FrozenMapping(row | {"error": outcome.error, "notes": " ".join(outcome.notes) or None}))
        return SweepTable(
            title=self.title,
            units=self.units,
            version=self.version,
            varied=tuple(self.varied),
            columns=(*self.varied, *units, "error", "notes"),
            rows=tuple(rows),
            column_units=FrozenMapping(units),
            reused=reused,
        )


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return FrozenMapping({name: _frozen(item) for name, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
