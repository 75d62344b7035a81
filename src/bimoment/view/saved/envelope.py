"""What is kept of an envelope, and the envelope that answers from it."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from bimoment import checks
from bimoment.analysis.envelope import Envelope, example_of
from bimoment.analysis.extremes import QUANTITIES, REACTIONS, Extreme
from bimoment.analysis.sources import diagram_stations
from bimoment.errors import InputError
from bimoment.member.places import checked_position, resolve_positions
from bimoment.view.saved.response import not_saved

_VALUES = ["sources", "complete", "analysis", "length", "notes", "stations", "peaks", "singular_peaks", "utilisation"]
_VALUES += ["factor", "frequency", "source", "offset"]


def envelope_record(envelope: Envelope) -> dict[str, Any]:
    """Its values; and of a static analysis its extremes, at the x of its diagrams."""
    if isinstance(envelope, SavedEnvelope):
        return dict(envelope.record)
    record = {name: getattr(envelope, name) for name in ("name", "model", *_VALUES)}
    sides = ((envelope.max, envelope.max_reactions), (envelope.min, envelope.min_reactions))
    if envelope.peaks:
        record["reactions"] = [{name: of_reactions(name) for name in REACTIONS} for _, of_reactions in sides]
    if envelope.peaks and envelope.length is not None:
        x = diagram_stations(example_of(envelope))
        record["along"] = [{name: along(name, x) for name in QUANTITIES} for along, _ in sides]
    return record


class SavedEnvelope(Envelope):
    """An envelope has a kink wherever its source changes, so it gives the nearest saved section, with that one's x."""

    def __init__(self, record: dict[str, Any]) -> None:
        checks.settle(self, record=record, **{name: record[name] for name in ("name", "model", *_VALUES)})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        raise not_saved("every state of an envelope")

    def _extreme(self, side: int, name: str, x: Any) -> Extreme:
        table = self._table("along", side, name)
        given = np.array(list(x) if checks.is_list(x) else x, dtype=object)
        wanted = resolve_positions("x", [checked_position("x", one) for one in given.ravel()], table.x[-1])
        return _at_rows(table, np.abs(np.subtract.outer(wanted, table.x)).argmin(axis=1).reshape(given.shape))

    def _of_reactions(self, side: int, name: str) -> tuple[Extreme, ...]:
        return self._table("reactions", side, name)

    def _table(self, kind: str, side: int, name: str) -> Any:
        if kind not in self.record:
            raise InputError("envelope", "it has no such extremes. Read its factor, its frequency or its peaks.")
        return self.record[kind][side][checks.choice("name", name, self.record[kind][side])]


# The saved values take the place of the properties that would work them out.
for _name in _VALUES:
    setattr(SavedEnvelope, _name, None)


def _at_rows(table: Any, rows: np.ndarray) -> Any:
    """A dataclass of arrays at some `rows`. One row gives plain values, with None for NaN."""
    if is_dataclass(table) and not isinstance(table, type):
        return replace(table, **{field.name: _at_rows(getattr(table, field.name), rows) for field in fields(table)})
    if not isinstance(table, np.ndarray):
        return table
    if rows.ndim:
        return table[rows]
    value = table[rows].item()
    return None if value != value else value
