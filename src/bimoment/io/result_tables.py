"""The JSON document of a job as flat tables, one for each CSV file. The columns have the names of its keys."""

from collections.abc import Iterator
from typing import Any

from bimoment.analysis.job import MODELS
from bimoment.io.envelope_document import SIDES
from bimoment.io.safe_files import csv_text

Row = dict[str, Any]
TABLES = (
    "stations",
    "strips",
    "points",
    "reactions",
    "peaks",
    "modes",
    "path",
    "path_points",
    "envelopes",
    "envelope_reactions",
    "envelope_peaks",
    "curve",
    "critical",
)


def csv_tables(document: dict[str, Any]) -> dict[str, str]:
    """The text of each table that has any rows. A row starts with its model, "shell" or "beam", and any case."""
    tables: dict[str, list[Row]] = {name: [] for name in TABLES}
    cases = document.get("cases", {}) | document.get("combinations", {})
    for label, entries, rows_of in (
        ({}, document, _rows),
        *(({"case": name}, entries, _rows) for name, entries in cases.items()),
        *(({"envelope": name}, entries, _envelope_rows) for name, entries in document.get("envelopes", {}).items()),
    ):
        for model in (name for name in MODELS if name in entries):
            for table, row in rows_of(entries[model]):
                tables[table].append({"model": model} | label | row)
    return {name: csv_of_rows(rows) for name, rows in tables.items() if rows}


def csv_of_rows(rows: list[Row]) -> str:
    """CSV with a column for each key of any row."""
    columns = list({key: None for row in rows for key in row})
    return csv_text([columns, *([row.get(column) for column in columns] for row in rows)])


def _rows(entry: dict[str, Any]) -> Iterator[tuple[str, Row]]:
    for station in entry["stations"]:
        yield "stations", _without(station, "strips")
        for name, strip in station["strips"].items():
            along = _without(strip, "t")
            for values in zip(*along.values(), strict=True):
                yield (
                    "strips",
                    {"x": station["x"], "strip": name, "t": strip["t"]} | dict(zip(along, values, strict=True)),
                )
    for point in entry["points"]:
        yield "points", _flat_point(point)
    for reaction in entry["reactions"]:
        yield "reactions", reaction
    for peak in _peak_rows(entry):
        yield "peaks", peak
    for number, mode in enumerate(entry["modes"], 1):
        yield "modes", {"mode": number} | _without(mode, "shares") | mode["shares"]
    for point in entry.get("curve", ()):
        yield "curve", _without(point, "shares") | point["shares"]
    for kind, point in entry.get("critical", {}).items():
        if point is not None:
            yield "critical", _without(point, "shares") | {"kind": kind} | point["shares"]
    for number, state in enumerate(entry["path"], 1):
        step = {"step": number, "factor": state["factor"], "stable": state["stable"]}
        for station in state["stations"] or [{}]:
            yield "path", step | _without(station, "strips")
        for point in state["points"]:
            yield "path_points", step | _flat_point(point)


def _envelope_rows(entry: dict[str, Any]) -> Iterator[tuple[str, Row]]:
    """A row for each extreme, with its source, its offset and the forces that go with it."""
    for table, places in (("envelopes", entry["stations"]), ("envelope_reactions", entry["reactions"])):
        for place in places:
            for side in SIDES:
                for name, value in place[side].items():
                    row = {"x": place["x"], "name": name, "extreme": side, "value": value}
                    yield table, _flat_forces(row | place[f"at_{side}"][name])
    for peak in _peak_rows(entry):
        yield "envelope_peaks", _flat_forces(peak)
    for name in ("factor", "frequency", "utilisation"):
        if entry.get(name) is not None:
            yield "envelope_peaks", {"name": name, "value": entry[name]} | {k: entry[k] for k in ("source", "offset")}


def _peak_rows(entry: dict[str, Any]) -> Iterator[Row]:
    regular = [{"name": name} | peak for name, peak in entry["peaks"].items()]
    for peak in (*regular, *entry["singular_peaks"]):
        place = dict(zip("yz", peak["position"][1:], strict=True)) if "position" in peak else {}
        yield _without(peak, "position") | place | {"singular": "cause" in peak}


def _flat_forces(row: Row) -> Row:
    return _without(row, "forces") | (row["forces"] or {})


def _flat_point(point: Row) -> Row:
    return dict(zip("xyz", point["position"], strict=True)) | _without(point, "position")


def _without(row: Row, unwanted: str) -> Row:
    return {key: value for key, value in row.items() if key != unwanted}
