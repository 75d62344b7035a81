"""An envelope as plain data, for the JSON document."""

from dataclasses import fields
from typing import Any

import numpy as np

from bimoment.analysis.envelope import Envelope
from bimoment.analysis.extremes import FORCES, QUANTITIES, REACTIONS, Extreme
from bimoment.analysis.sources import ROOTS
from bimoment.arrays import Floats
from bimoment.axis.quantities import Peak

SIDES = ("max", "min")


def envelope_entry(envelope: Envelope, x: Floats) -> dict[str, Any]:
    """With stations at x (n,). An envelope of factors or frequencies has none."""
    is_static = envelope.analysis not in ROOTS
    return {
        "sources": list(envelope.sources),
        "notes": list(envelope.notes),
        "complete": envelope.complete,
        **({} if is_static else {ROOTS[envelope.analysis]: getattr(envelope, ROOTS[envelope.analysis])}),
        "source": envelope.source,
        "offset": envelope.offset,
        "stations": _stations(envelope, x) if is_static and len(x) else [],
        "reactions": _reactions(envelope) if is_static else [],
        "peaks": {name: _peak(peak) for name, peak in envelope.peaks.items()},
        "utilisation": envelope.utilisation,
        "singular_peaks": [{"name": one.name, **_peak(one)} for one in envelope.singular_peaks],
    }


def _stations(envelope: Envelope, x: Floats) -> list[dict[str, Any]]:
    stations: list[dict[str, Any]] = [{"x": at} for at in x.tolist()]
    for side in SIDES:
        for name in QUANTITIES:
            extreme = getattr(envelope, side)(name, x)
            forces = np.transpose([getattr(extreme.forces, force) for force in FORCES]).tolist()
            states = zip(stations, extreme.value.tolist(), extreme.source, extreme.offset.tolist(), forces, strict=True)
            for station, value, source, offset, row in states:
                station.setdefault(side, {})[name] = value
                station.setdefault(f"at_{side}", {})[name] = {
                    "source": source,
                    "offset": None if np.isnan(offset) else offset,
                    "forces": dict(zip(FORCES, row, strict=True)),
                }
    return stations


def _reactions(envelope: Envelope) -> list[dict[str, Any]]:
    reactions: list[dict[str, Any]] = [{"x": one.x} for one in envelope.max_reactions(REACTIONS[0])]
    for side in SIDES:
        for name in REACTIONS:
            for reaction, extreme in zip(reactions, getattr(envelope, f"{side}_reactions")(name), strict=True):
                reaction.setdefault(side, {})[name] = extreme.value
                reaction.setdefault(f"at_{side}", {})[name] = _state(extreme)
    return reactions


def _peak(peak: Extreme) -> dict[str, Any]:
    return peak_entry(peak) | _state(peak)


def _state(extreme: Extreme) -> dict[str, Any]:
    forces = extreme.forces and {one.name: getattr(extreme.forces, one.name) for one in fields(extreme.forces)[1:]}
    return {"source": extreme.source, "offset": extreme.offset, "forces": forces}


def peak_entry(peak: Peak) -> dict[str, Any]:
    """Only a stress, and a translation of a mesh that is no member, has a position."""
    place = {} if peak.position is None else {"position": list(peak.position), "strip": peak.strip}
    return {"value": peak.value, "x": peak.x, **place, **({"cause": peak.cause} if peak.cause else {})}
