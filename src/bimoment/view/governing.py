"""What governs a solved job: its largest results and its lowest factors, each with its place and its source."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bimoment.analysis.chosen_case import with_case
from bimoment.analysis.collapse_results import CollapseResult
from bimoment.analysis.envelope import Envelope, utilisation_of
from bimoment.analysis.extremes import Extreme, from_peak
from bimoment.analysis.results import Mode, StaticResult, response_of
from bimoment.analysis.solve import JobResult, has_many_results
from bimoment.analysis.sources import ROOTS, Standing, Summary, summary_over, utilisation_peak
from bimoment.analysis.static import linear
from bimoment.analysis.text_tables import number
from bimoment.axis.sampling import JUST_BEFORE
from bimoment.comparison.rows import FORCES, MOTIONS
from bimoment.io.result_document import any_result, solved_models, static_state
from bimoment.member.contacts import extents_of, is_on_wall
from bimoment.member.loads import is_acting, is_constant, scaled
from bimoment.member.member import cases_of

_MOTIONS = {"twist": "twist", "ux": "displacement ux", "uy": "deflection uy", "uz": "deflection uz"}
FORCE_LABELS = {
    "N": "axial force N",
    "Vz": "shear force Vz",
    "My": "moment My",
    "Mz": "moment Mz",
    "B": "bimoment B",
}
_CRITICAL = {"My": "critical My", "Mz": "critical Mz", "N": "critical N"}
# Beside the largest motion or force, a smaller fraction governs nothing.
_SLIGHT = 1e-3
_ROUNDING = 1e-6
_FREQUENCIES = 5


class Value(NamedTuple):
    """A result of one model at `x`. `where` is its strip, or describes its mode, and `source` its case.

    is_slight: it governs nothing, and is shown only beside another model's value that does.
    """

    value: float | None
    x: float | None = None
    where: str = ""
    source: str = ""
    offset: float | None = None
    is_slight: bool = False


class Row(NamedTuple):
    """The `values` of each model under a `label`. They have the unit of the `quantity`."""

    label: str
    quantity: str
    values: Mapping[str, Value]


_Values = dict[tuple[str, str], Value]


def governing_rows(results: JobResult) -> list[Row]:
    """The factors or frequencies of the analysis, if it has any, and then the peaks of its state in equilibrium."""
    of_models: dict[str, _Values] = {}
    if (example := any_result(results)) is None:
        return []
    size = example.section.walls.diameter if example.section else 1.0
    if has_many_results(results.job):
        for model, summary in governing_summaries(results).items():
            of_models[model] = _peak_values(summary.peaks, size)
            if root := summary.root:
                found = _root_values(_result_of(results, model, root)).items()
                of_models[model] = {key: one._replace(source=root.source, offset=root.offset) for key, one in found}
    for model, result in solved_models(results).items():
        of_models[model] = _root_values(result)
        if (state := static_state(result)) is not None:
            of_models[model] |= _peak_values(_peaks_of(state), size, local_stresses(state))
    keys = dict.fromkeys(key for own in of_models.values() for key in own)
    rows = [Row(*key, {model: own.get(key, Value(None)) for model, own in of_models.items()}) for key in keys]
    return [row for row in rows if any(one.value and not one.is_slight for one in row.values.values())]


def governing_summaries(results: JobResult) -> dict[str, Summary]:
    """What governs each model: over the combinations, or else the cases, and whatever an envelope lists."""
    member = results.job.member
    listed = (name for names in (member.envelopes or {}).values() for name in names)
    names = [member.case] if member.case else [*(cases_of(member).combinations or cases_of(member).cases), *listed]
    standing, parts = {**results.cases, **results.combinations}, dict[str, list[Summary]]()
    for name in dict.fromkeys(names):
        found = standing.get(name) or (results.envelopes.get(name) if name in cases_of(member).moves else None)
        for model, one in solved_models(found).items() if found else ():
            if getattr(one, "complete", True):
                summary = _summary_of(one) if isinstance(one, Envelope) else Standing(name, one).summary
                parts.setdefault(model, []).append(summary)
    return {model: summary_over(parts[model]) for model in results.job.models if model in parts}


def governing_state(results: JobResult) -> JobResult | None:
    """The results themselves, or else both models in the one state that has the lowest factor or the highest stress.

    The shell decides, if there is one.
    """
    if not has_many_results(results.job):
        return results
    summaries = governing_summaries(results)
    extremes = (one.root or one.peaks.get("utilisation") or one.peaks.get("von_mises") for one in summaries.values())
    if (extreme := next(filter(None, extremes), None)) is None:
        return None
    if extreme.offset is None:
        return {**results.cases, **results.combinations}[extreme.source]
    states = {model: _result_of(results, model, extreme) for model in solved_models(results.envelopes[extreme.source])}
    return JobResult(job=with_case(results.job, extreme.source, extreme.offset), **states)


def governing_section(result: StaticResult) -> float:
    """The x of the peak von Mises stress. At a jump, it is on the side where the stress is higher.

    At a collapse many sections have that stress, so it is the x of the largest plastic strain.
    """
    assert result.length is not None
    x = result.peaks["von_mises"].x
    if isinstance(result, CollapseResult) and result.collapse.plastic_strain:
        x = float(np.clip(_x_of(result, result.collapse.position), 0, result.length))
    sides = np.array([x, max(x - JUST_BEFORE * result.length, 0)])
    after, before = (
        max(one.von_mises.max() for one in strips.values()) for strips in response_of(result).strips(sides)
    )
    return float(sides[int(before > 1.001 * after)])


def local_stresses(result: StaticResult) -> dict[str, tuple[Value, Value]]:
    """The stress across each strip of a shell, under the patches on its walls: at the mid-surface, and on a face.

    Each is the one of the largest magnitude, with its sign. A load without a `length` has none that converges.
    """
    member, response = result.member, response_of(result)
    items = [*filter(is_acting, member.loads), *member.supports]
    patches = [item for item in items if is_on_wall(item) and getattr(item, "length", None)]
    if not patches or result.length is None or response.model.mesh is None:
        return {}
    x = np.unique(np.concatenate([extents_of(item, result.length).mean(axis=1) for item in patches]))
    found: dict[str, list[list[Value]]] = {}
    for at, strips in zip(x.tolist(), response.strips(x), strict=True):
        for name, strip in strips.items():
            levels = strip.sigma_s, np.append(strip.sigma_s_plus, strip.sigma_s_minus)
            found.setdefault(name, []).append([Value(float(one[np.abs(one).argmax()]), at, name) for one in levels])
    return {
        name: (_largest([middle for middle, _ in pairs]), _largest([face for _, face in pairs]))
        for name, pairs in found.items()
    }


def _largest(values: list[Value]) -> Value:
    """The first that is the largest but for rounding."""
    sizes = np.abs([one.value or 0.0 for one in values])
    return values[int(np.argmax(sizes >= (1 - 1e-6) * sizes.max()))]


def _peaks_of(state: StaticResult) -> dict[str, Extreme]:
    """Its peaks, and its utilisation. At a collapse that would only say that the member has yielded."""
    peaks = dict(state.peaks)
    if state.utilisation is not None and state.analysis != "collapse":
        peaks["utilisation"] = utilisation_peak(state)
    return {name: from_peak(peak, "", None) for name, peak in peaks.items()}


def _summary_of(envelope: Envelope) -> Summary:
    peaks = {name: one for name, one in {**envelope.peaks, "utilisation": utilisation_of(envelope)}.items() if one}
    lowest = envelope.factor or envelope.frequency
    root = Extreme(name="", value=lowest, x=None, source=envelope.source, offset=envelope.offset) if lowest else None
    return Summary(peaks, {(one.name, one.cause): one for one in envelope.singular_peaks}, root)


def _result_of(results: JobResult, model: str, extreme: Extreme) -> Any:
    """The whole result of one model in the state that gives an extreme."""
    if extreme.offset is None:
        return getattr({**results.cases, **results.combinations}[extreme.source], model)
    return getattr(results.envelopes[extreme.source], model).result(extreme.source, extreme.offset)


def _peak_values(
    peaks: Mapping[str, Extreme], size: float, local: Mapping[str, tuple[Value, Value]] | None = None
) -> _Values:
    """The peaks that an engineer checks. Rounding error is zero."""

    def value(peak: Extreme, is_slight: bool = False) -> Value:
        return Value(peak.value, peak.x, peak.strip or "", peak.source, peak.offset, is_slight)

    values: _Values = {}
    for labels, powers in ((_MOTIONS, MOTIONS), (FORCE_LABELS, FORCES)):
        sizes = {name: peaks[name].value * size ** powers[name] for name in powers if name in peaks}
        for name in (name for name in labels if name in sizes):
            # Any deflection draws an end in, so ux must be more than slight.
            least = (0.2 if name == "ux" else _SLIGHT) * max(sizes.values())
            is_noise = sizes[name] <= _ROUNDING * max(sizes.values())
            values[labels[name], name] = Value(0.0) if is_noise else value(peaks[name], sizes[name] <= least)
    if local:
        values["local sigma_s", "sigma"] = _largest([middle for middle, _ in local.values()])
    for name, label in (("von_mises", "von Mises"), ("utilisation", "utilisation")):
        if name in peaks:
            values[label, name] = value(peaks[name])
    return values


def _root_values(result: Any) -> _Values:
    """The factors or the frequencies of one result. A static analysis has none."""
    if result.analysis not in ROOTS:
        return {}
    if result.analysis == "vibration":
        modes = [(k, mode) for k, mode in enumerate(result.modes, 1) if mode.frequency][:_FREQUENCIES]
        return {(f"frequency {k}", "frequency"): _of_mode(mode, mode.frequency) for k, mode in modes}
    if result.analysis == "collapse":
        found = result.collapse
        where = {"peak": "peak load", "strain": "strain limit"}.get(found.criterion, "")
        return {
            ("collapse factor", "factor"): Value(found.factor, _x_of(result, found.position), where),
            ("first yield factor", "factor"): Value(found.first_yield),
            ("critical factor", "factor"): Value(found.critical_factor),
        }
    if result.analysis == "signature":
        points = {kind: point.factor for kind, point in result.critical.items() if point}
        waves = {kind: f"half-wave {number(point.half_wave)}" for kind, point in result.critical.items() if point}
        values = {
            (f"{kind} factor", "factor"): Value(points.get(kind), result.x, waves.get(kind, ""))
            for kind in result.critical
        }
        return values | (_critical_forces(result.prebuckling, min(points.values()), result.x) if points else {})
    if not result.modes:
        return {}
    lowest = result.modes[0]
    factor = {("critical factor", "factor"): _of_mode(lowest, lowest.factor)}
    return factor | _critical_forces(result.prebuckling, lowest.factor)


def _of_mode(mode: Mode, root: float | None) -> Value:
    """A mode's factor or frequency, with its kind and the place that moves most."""
    from bimoment.view.surfaces.fields import SurfaceFields

    surface = SurfaceFields(mode)
    sizes = surface.scalars("displacement")
    return Value(root, float(surface.x[np.argmax(sizes >= (1 - 1e-6) * sizes.max())]), mode.kind or "")


def _x_of(shape: Any, point: Any) -> float:
    """The position along the member of a point [x, y, z] of its drawing."""
    return float(point[0] - response_of(shape).model.origin)


def _critical_forces(state: StaticResult, factor: float, x: float | None = None) -> _Values:
    """The moments and the axial force at which the member buckles: their peaks, or else their sizes at `x`."""
    if state.section is None:
        return {}
    member = state.member
    if any(map(is_constant, member.loads)):
        loads = [scaled(load, 1.0 if is_constant(load) else factor, _constant=False) for load in member.loads]
        with _unlogged():
            state, factor = linear(replace(state.model, member=replace(member, loads=loads))), 1.0
    if x is None:
        found = {name: Value(factor * state.peaks[name].value, state.peaks[name].x) for name in _CRITICAL}
    else:
        found = {name: Value(factor * abs(getattr(state.forces(x), name)), x) for name in _CRITICAL}
    size = response_of(state).axis.sections.start.walls.diameter
    sizes = {name: (one.value or 0.0) * size ** FORCES[name] for name, one in found.items()}
    least = _SLIGHT * max(*sizes.values(), factor * state.peaks["Mx"].value / size)
    return {(_CRITICAL[name], name): one if sizes[name] > least else Value(0.0) for name, one in found.items()}


@contextmanager
def _unlogged() -> Iterator[None]:
    """Drop the warnings of a solve that the user did not ask for."""
    log = logging.getLogger("bimoment")
    log.addFilter(drop := lambda _: False)
    try:
        yield
    finally:
        log.removeFilter(drop)
