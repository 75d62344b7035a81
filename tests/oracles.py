"""Checks of whole models that need no reference: each solves two models whose answers must agree."""

import copy
import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from mixed_members import ANALYSES, Sizes, mixed_sizes, mixed_tables
from random_members import Table

import bimoment as bm
from bimoment.io.model.tables import job_from_tables
from bimoment.view.headline import headline
from bimoment.view.summary import summary

MODELS = ("shell", "beam")
# Shares of the length that lie on no tenth of it, and are their own mirror image.
PLACES = np.linspace(0.0437, 0.9563, 12)
# The power of the length in each quantity, once displacements are divided by a length and forces by a force.
MOTIONS = {"ux": 0, "uy": 0, "uz": 0, "twist": -1}
FORCES = {"N": 0, "Vy": 0, "Vz": 0, "Mx": 1, "My": 1, "Mz": 1, "B": 2}
REACTIONS = {"Fx": 0, "Fy": 0, "Fz": 0, "Mx": 1, "My": 1, "Mz": 1, "B": 2}
STRESSES = ("sigma", "von_mises")
ROUNDING = 1e-5

Measures = dict[str, dict[str, np.ndarray]]


class Miss(NamedTuple):
    """By what share, `error`, a `quantity` is off, and what share is `allowed`."""

    quantity: str
    error: float
    allowed: float


def solved(tables: Table) -> bm.JobResult:
    """The results, whose reactions carry the vertical loads. With `output` they are printed, compared and written."""
    results = bm.solve(job_from_tables(copy.deepcopy(tables)))
    if "output" in tables:
        json.dumps(results.to_dict(), allow_nan=False)
        assert headline(results) and summary(results)
        if results.shell:
            bm.compare(results)
    # A pressure on a web that is twisted from the start has a vertical part.
    tilts = any(one.get("twist") for one in tables.get("imperfections", ()))
    is_known = not any("g" in load or ("p" in load and tilts) for load in tables["loads"])
    if isinstance(results.shell, bm.StaticResult) and is_known:
        forces = [
            load.get("Fz") or np.mean(load.get("qz", 0)) * np.ptp(load.get("span", 0)) for load in tables["loads"]
        ]
        for result in (results.shell, results.beam):
            left = sum(forces) + sum(reaction.Fz for reaction in result.reactions)
            assert not any(forces) or abs(left) < 1e-4 * np.abs(forces).sum(), f"the reactions leave Fz = {left:.3g}"
    return results


def measures(result, s: Sizes) -> Measures:
    """A result as pure numbers, in groups that share a scale."""
    if result.analysis == "buckling":
        return {"root": {"1/factor": 1 / np.append(result.factors, np.inf)[:1]}}
    if result.analysis == "vibration":
        return {"root": {"frequency": np.array(result.frequencies[:1])}}
    moved, forces = result.displacements(PLACES * s.length), result.forces(PLACES * s.length)
    found = {
        "motion": {name: getattr(moved, name) / s.h ** (power + 1) for name, power in MOTIONS.items()},
        "force": {name: getattr(forces, name) / (s.force * s.h**power) for name, power in FORCES.items()},
        "reaction": {
            name: np.array([getattr(one, name) for one in result.reactions]) / (s.force * s.h**power)
            for name, power in REACTIONS.items()
        },
    }
    if s.with_peaks:
        found["peak"] = {name: np.array([result.peaks[name].value]) / s.modulus for name in STRESSES}
    return found


def differences(label: str, first: Measures, second: Measures, allowed: float | dict[str, float]) -> Iterator[Miss]:
    """Each quantity's difference over its largest value, or over a tenth of the largest in its group."""
    for group, values in first.items():
        limit = allowed.get(group) if isinstance(allowed, dict) else allowed
        floor = max(np.abs(one).max() for one in values.values()) / 10 + 1e-300
        for name, one in values.items() if limit else ():
            error = np.abs(one - second[group][name]).max() / max(np.abs(one).max(), floor)
            yield Miss(f"{label} {group} {name}", float(error), limit)


def soundness(results: bm.JobResult, s: Sizes) -> Iterator[Miss]:
    """A static result is in equilibrium, and has no station above its peak."""
    for model in MODELS:
        if (result := getattr(results, model)).analysis in ("linear", "second_order"):
            yield Miss(f"{model} imbalance", result.imbalance, ROUNDING)
            yield from _above_peaks(model, result) if s.with_peaks else ()


def _above_peaks(model: str, result: bm.StaticResult) -> Iterator[Miss]:
    x = np.concatenate([result.stations, PLACES * result.length])
    for names, values in ((MOTIONS, result.displacements(x)), (FORCES, result.forces(x))):
        size = result.length / 10
        floor = max(result.peaks[name].value / size**power for name, power in names.items()) / 100
        for name, power in names.items():
            peak = result.peaks[name].value
            excess = (np.abs(getattr(values, name)).max() - peak) / max(peak, floor * size**power)
            yield Miss(f"{model} above the peak {name}", excess, 1e-3)
    largest = max(
        peak.value for peak in [result.peaks["von_mises"], *result.singular_peaks] if peak.name == "von_mises"
    )
    # The strip of a weld has the stiffness of a joint, and no steel's stresses, so the peaks leave it out.
    strips = [one for at in x[::7] for name, one in result.shear_flow(at).items() if not name.startswith("weld_")]
    found = max(strip.von_mises.max() for strip in strips)
    yield Miss(f"{model} above the peak von_mises", found / largest - 1, 0.01)


def _pairs(first, second, s: Sizes, shell, beam, change: Callable[[Measures], Measures] = dict) -> Iterator[Miss]:
    yield from soundness(first, s)
    for model, allowed in zip(MODELS, (shell, beam), strict=True):
        one, other = measures(getattr(first, model), s), change(measures(getattr(second, model), s))
        yield from differences(model, one, other, allowed)


def _mesh_noise(tables: Table) -> dict[str, float]:
    """What two shell meshes of one model may differ by. Only a grid is sure to be the same both times."""
    is_grid = "pattern" not in tables["shell"] and not {"openings", "copes"} & set(tables)
    share = 0.005 if is_grid else 0.05
    return {"root": share, "motion": share, "force": share, "reaction": share, "peak": 4 * share}


def units(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """Other units change no pure number."""
    other = mixed_sizes(seed, mm=1e-3 if seed % 2 else 1 / 25.4, newton=1e-3)
    scaled = mixed_tables(other, tables["analysis"]["type"]) | {"beam": tables["beam"]}
    scaled["shell"]["refine"] = tables["shell"]["refine"]
    first, second = solved(tables), solved(scaled)
    yield from soundness(first, s)
    for model, allowed in zip(MODELS, (_mesh_noise(tables), 1e-4), strict=True):
        yield from differences(
            model, measures(getattr(first, model), s), measures(getattr(second, model), other), allowed
        )


def mirrored(tables: Table) -> Table:
    """The mirror image of a model in the section at its middle."""
    image, length = copy.deepcopy(tables), tables["length"]
    for name in ("supports", "loads", "stiffeners", "openings", "segments", "plates", "copes"):
        for entry in image.get(name, ()):
            if "x" in entry:
                entry["x"] = (length - np.array(entry["x"])).tolist()
            if "span" in entry:
                entry["span"] = [length - x for x in reversed(entry["span"])]
            if "section_end" in entry:
                entry["section"], entry["section_end"] = entry["section_end"], entry["section"]
            for key in {"qx", "qy", "qz", "mx"} & set(entry):
                entry[key] = entry[key][::-1] if isinstance(entry[key], list) else entry[key]
            for key in {"Fx", "My", "Mz", "B", "qx"} & set(entry):
                entry[key] = (-np.array(entry[key])).tolist()
    return image


def mirroring(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """A member that is turned end for end in a mirror gives the mirror image of the answer."""
    odd = {"motion": ("ux",), "force": ("Vy", "Vz", "Mx"), "reaction": ("Fx", "My", "Mz", "B")}

    def reflect(found: Measures) -> Measures:
        return {
            group: {
                name: (-1 if name in odd.get(group, ()) else 1) * (one if group == "reaction" else one[::-1])
                for name, one in values.items()
            }
            for group, values in found.items()
        }

    yield from _pairs(solved(tables), solved(mirrored(tables)), s, _mesh_noise(tables), 2e-3, reflect)


def _scaled(load: Table, factor: float) -> Table:
    values = {"Fx", "Fy", "Fz", "Mx", "My", "Mz", "B", "qx", "qy", "qz", "mx", "p", "g"} & set(load)
    return load | {key: (factor * np.array(load[key])).tolist() for key in values}


def superposition(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """A combination of cases is the member under their factored loads."""
    factors, cases = {"dead": 1.35, "wind": -0.6}, ["dead", "wind"] * 2
    if tables["analysis"]["type"] == "vibration":
        tables["analysis"]["preload"] = True
    loads = list(zip(tables["loads"], cases, strict=False))
    whole = solved(tables | {"loads": [_scaled(load, factors[case]) for load, case in loads]})
    named = {"loads": [load | {"case": case} for load, case in loads], "combinations": {"sum": factors}}
    results = solved(tables | named)
    yield from _pairs(results.combinations["sum"], whole, s, ROUNDING, ROUNDING)


def moving(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """The envelope of a moving load bounds its results at each offset, and each is that of a load that stands there."""
    wheel = {"x": 0, "Fz": -2 * s.force, "Fy": s.force / 5, "at": "top", "diaphragm": False}
    wheel |= s.draw.choice([{"on": "section"}, {"on": "wall", "length": s.h / 2}])
    offsets = s.length * np.array([0.2, 0.5, 0.8])
    if tables["analysis"]["type"] == "vibration":
        tables["analysis"]["preload"] = True
    cases = {
        "loads": [*(load | {"case": "dead"} for load in tables["loads"]), wheel | {"case": "wheel"}],
        "cases": {"wheel": {"move": {"span": [offsets[0], offsets[-1]], "step": 0.3 * s.length}}},
        "combinations": {"sum": {"dead": 1, "wheel": 1}},
    }
    results = solved(tables | cases)
    standing = solved(tables | {"loads": [*tables["loads"], wheel | {"x": offsets[1]}]})
    for model, allowed in zip(
        MODELS, ({"root": 0.05, "motion": 0.05, "force": 0.05, "reaction": 0.05}, 5e-3), strict=True
    ):
        envelope = getattr(results.envelopes["sum"], model)
        each = [envelope.result("sum", offset) for offset in offsets]
        found = [measures(one, s) for one in each]
        yield from differences(f"{model} standing", found[1], measures(getattr(standing, model), s), allowed)
        if "root" in found[0]:
            lowest = min(map(_root, each))
            yield Miss(f"{model} envelope above its lowest root", _root(envelope.result()) / lowest - 1, ROUNDING)
        else:
            yield from _outside_the_envelope(model, envelope, found, s)


def _root(result) -> float:
    return min(result.frequencies if result.analysis == "vibration" else result.factors, default=1e300)


def _outside_the_envelope(model: str, envelope: bm.Envelope, found: list[Measures], s: Sizes) -> Iterator[Miss]:
    """An envelope searches between the offsets too, so it may exceed what is `found`. Its peak must occur."""
    x = PLACES * s.length
    bound = {
        "motion": {name: envelope.max(name, x).value / s.h ** (power + 1) for name, power in MOTIONS.items()},
        "force": {name: envelope.max(name, x).value / (s.force * s.h**power) for name, power in FORCES.items()},
        "peak": {name: np.array([envelope.peaks[name].value / s.modulus]) for name in STRESSES},
    }
    reached = {
        group: {name: np.max([own, *(one[group][name] for one in found)], axis=0) for name, own in values.items()}
        for group, values in bound.items()
        if group in found[0]
    }
    yield from differences(f"{model} envelope", reached, bound, {"motion": 5e-3, "force": 5e-3, "peak": 0.02})
    if s.with_peaks:
        peak = envelope.peaks["von_mises"]
        occurs = envelope.result(peak.source, peak.offset).peaks["von_mises"].value
        yield Miss(f"{model} envelope's own von_mises", abs(peak.value / occurs - 1), 0.02)


def reciprocity(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """Maxwell's theorem: a force does the same work on the motion under another as that does on its own."""
    x, pairs = [s.x(0.15, 0.45), s.x(0.55, 0.85)], {"Fy": "uy", "Fz": "uz", "Mx": "twist"}
    keys = [s.draw.choice(list(pairs)) for _ in x]
    loads = [{"x": x[k], keys[k]: s.force, "case": f"case{k}"} for k in range(2)]
    results = solved(tables | {"loads": loads, "analysis": {"type": "linear"}})
    yield from soundness(results.cases["case0"], s)
    for model, allowed in zip(MODELS, (5e-3, 1e-3), strict=True):
        states = [getattr(results.cases[f"case{k}"], model) for k in range(2)]
        work = np.array([[getattr(one.displacements(x[k]), pairs[keys[k]]) for k in range(2)] for one in states])
        # A load on a support does no work. This is a thousandth of its work on a solid block of the section's size.
        least = [1e-3 * s.force / (s.modulus * s.h ** (3 if key == "Mx" else 1)) for key in keys]
        scale = np.sqrt(np.maximum(work.diagonal(), least).prod())
        yield Miss(f"{model} reciprocity", abs(work[0, 1] - work[1, 0]) / scale, allowed)


def continuity(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """A change of next to nothing changes next to nothing, though it takes another way through the program."""
    near, section = copy.deepcopy(tables), tables["section"]
    changes = ["nudge", "nudge", "spring", "bow"]
    if "h" in section and "segments" not in tables:
        changes += ["step", "step", "taper"]
    if "radius" not in tables:
        changes += ["curve", "curve"]
    if tables["analysis"]["type"] == "linear":
        changes += ["order"]
    change, wall = s.draw.choice(changes), "tf" if "tf" in section else "t"
    if change == "nudge":
        for entry in (entry for name in ("loads", "supports", "stiffeners") for entry in near.get(name, ())):
            for key in {"x", "span"} & set(entry):
                x = np.array(entry[key])
                entry[key] = (x + s.draw.uniform(-1e-5, 1e-5) * x * (1 - x / s.length)).tolist()
    elif change == "spring":
        tables["supports"].append({"span": s.span(), "uz": 1e-12 * s.modulus})
        near["supports"].append(tables["supports"][-1] | {"uz": 1e-15 * s.modulus, "uy": 1e-15 * s.modulus})
    elif change == "curve":
        near["radius"] = 1e6 * s.length
    elif change == "bow":
        near["imperfections"] = [*tables.get("imperfections", ()), {"type": "bow", "z": 1e-8 * s.length}]
    elif change == "step":
        near["segments"] = [{"span": s.span(), "section": {wall: section[wall] * (1 + 1e-5)}}]
    elif change == "taper":
        near["segments"] = [{"span": [0, s.length], "section_end": {"b": section["b"] * (1 + 1e-5)}}]
    else:
        tables["loads"] = near["loads"] = [_scaled(load, 1e-4) for load in tables["loads"]]
        near["analysis"] = {"type": "second_order"}
    noise = _mesh_noise(tables | ({"copes": ()} if change == "step" else {}))
    for miss in _pairs(solved(tables), solved(near), s, noise, 5e-3):
        yield miss._replace(quantity=f"{miss.quantity} ({change})")


def refinement(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """Twice as many elements change the beam a little, and the coarse shell by no more than its own error."""
    finer = copy.deepcopy(tables)
    finer["shell"]["refine"] *= 2
    finer["beam"]["elements"] *= 2
    yield from _pairs(solved(finer), solved(tables), s, {"motion": 0.25, "force": 0.25, "root": 0.25}, 0.01)


def beam_theory(seed: int, s: Sizes, tables: Table) -> Iterator[Miss]:
    """A slender member with stocky walls is a beam with shear strain."""
    results = solved(tables)
    yield from soundness(results, s)
    if any(mode.shares["global"] < 0.95 for mode in getattr(results.shell, "modes", ())[:1]):
        return
    allowed = {"root": 0.06, "motion": 0.08, "force": 0.08, "reaction": 0.08}
    yield from differences("shell to beam", measures(results.beam, s), measures(results.shell, s), allowed)


# The quick ones stand twice.
ORACLES = (
    units,
    mirroring,
    superposition,
    reciprocity,
    continuity,
    beam_theory,
    moving,
    mirroring,
    continuity,
    refinement,
    units,
)


def drawn(seed: int) -> tuple[Callable[[int, Sizes, Table], Iterator[Miss]], Sizes, Table]:
    """The oracle of a seed, and its model. Fifty-five seeds in a row hold every oracle in every analysis."""
    oracle = ORACLES[seed % len(ORACLES)]
    sizes = mixed_sizes(seed, plain=oracle is beam_theory)
    tables = mixed_tables(sizes, ANALYSES[seed % len(ANALYSES)])
    return oracle, sizes, tables | ({"output": {"x": [0, 0.4 * sizes.length, "end"]}} if seed % 9 == 0 else {})


def outliers(seed: int, refine: int = 1) -> list[Miss]:
    """What the oracle of a seed finds out of bounds, the worst first. `refine` makes both meshes finer."""
    oracle, sizes, tables = drawn(seed)
    tables["shell"]["refine"] = refine
    tables["beam"]["elements"] *= refine**2
    found = [miss for miss in oracle(seed, sizes, tables) if not miss.error <= miss.allowed]
    return sorted(found, key=lambda miss: -miss.error / miss.allowed)
