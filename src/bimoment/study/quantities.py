"""The quantities of a study, such as `twist`, `q:web@2500` or `factor:2`: parse them, solve for them, read them."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from bimoment import checks
from bimoment.analysis.chosen_case import single_job
from bimoment.analysis.collapse_results import CollapseResult
from bimoment.analysis.job import ANALYSES, Analysis, Job
from bimoment.analysis.results import BucklingResult, Result, StaticResult, response_of
from bimoment.analysis.run import notes_unlogged
from bimoment.analysis.signature_results import SignatureResult
from bimoment.analysis.solve import AnyResult, solve_job
from bimoment.arrays import Floats
from bimoment.axis.layout import NO_MEMBER, drawn_member
from bimoment.axis.quantities import Displacements, SectionForces
from bimoment.errors import InputError
from bimoment.limits import MAX_MODES, MAX_QUANTITIES, check_count
from bimoment.member.geometry import strip_named
from bimoment.member.imperfections import MODE_KINDS
from bimoment.member.member import Member
from bimoment.member.places import resolve_positions

Function: TypeAlias = Callable[..., float | str]
Quantities: TypeAlias = str | Function | Iterable[str | Function] | Mapping[str, str | Function]

DISPLACEMENTS = tuple(entry.name for entry in fields(Displacements) if entry.name != "x")
FORCES = tuple(entry.name for entry in fields(SectionForces) if entry.name != "x")
STRESSES = ("q", "tau", "tau_sv", "sigma", "von_mises")
POINT_MOTIONS = ("ux", "uy", "uz", "rx", "ry", "rz")
# The analyses that have each root.
ROOTS = {"factor": ("buckling", "signature", "collapse"), "frequency": ("vibration",)}
_FIELDS = (*DISPLACEMENTS, "rx", *FORCES, *STRESSES, *ROOTS)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Quantity:
    """A `field` of a result and where to read it, or else a `function` of the result. `name` heads its column.

    x: a position, or with `relative` a fraction of the length.  along: a fraction of the `strip`, from its start.
    kind: which critical factor of a signature curve.
    """

    name: str
    field: str = ""
    x: float | None = None
    relative: bool = False
    point: tuple[float, ...] | None = None
    strip: str | None = None
    along: float | None = None
    mode: int | None = None
    function: Function | None = None
    kind: str | None = None

    @property
    def analyses(self) -> tuple[str, ...]:
        """The analyses that give it."""
        if self.field in ROOTS:
            return ("signature",) if self.kind else ROOTS[self.field][:1] if self.mode else ROOTS[self.field]
        return tuple(name for name in ANALYSES if self.function or name != "vibration")

    @property
    def is_joint(self) -> bool:
        """Whether it is a function of two results, the shell's and the beam's."""
        try:
            parameters = inspect.signature(self.function).parameters.values() if self.function else ()
        except (TypeError, ValueError):  # a built-in function may have no signature
            return False
        return sum(one.default is one.empty and one.kind <= one.POSITIONAL_OR_KEYWORD for one in parameters) == 2

    def evaluated(self, *results: AnyResult) -> float | str:
        """What its function returns, checked to be one finite number or text."""
        assert self.function is not None
        value: Any = self.function(*results)
        value = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
        if isinstance(value, str):
            return str(value)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise self.refusal(f"the function gave {checks.shown(value)}. Return one finite number, or text.")
        return float(value)

    def refusal(self, reason: str) -> InputError:
        """An error that names the quantity."""
        return InputError(f"quantity {checks.shown(self.name)}", reason)


def parsed_quantities(given: Quantities, analyses: Iterable[str]) -> tuple[Quantity, ...]:
    """One quantity, a list of them, or a mapping from headings to them. One of the `analyses` must give each."""
    listed: Any = given.values() if isinstance(given, Mapping) else given if checks.is_list(given) else [given]
    quantities = [_quantity(item) for item in listed]
    if isinstance(given, Mapping):
        names = [checks.text("quantities", name) for name in given]
        quantities = [replace(quantity, name=name) for name, quantity in zip(names, quantities, strict=True)]
    if not quantities:
        raise InputError("quantities", 'the list is empty. Give at least one, such as "twist".')
    check_count("quantities", len(quantities), MAX_QUANTITIES, "Ask for fewer.")
    names, types = [quantity.name for quantity in quantities], list(analyses)
    for quantity in quantities:
        if names.count(quantity.name) > 1:
            raise quantity.refusal("it is given twice. Give each once, and functions as {name: function}.")
        if not set(types) & set(quantity.analyses):
            needed = quantity.analyses[0]
            raise quantity.refusal(f"a {types[0]} analysis has none. Set the analysis type to {needed!r}.")
    return tuple(quantities)


def point_motions(job: Job) -> list[str]:
    """The usual quantities of a mesh that is no member: the translations at its output points, or else the largest."""
    places = ["@" + ",".join(f"{value:.12g}" for value in point) for point in job.output.points] or [""]
    return [field + place for place in dict.fromkeys(places) for field in ("ux", "uy", "uz")]


def _quantity(item: Any) -> Quantity:
    if callable(item):
        return Quantity(getattr(item, "__name__", "function").strip("<>"), function=item)
    if not isinstance(item, str):
        raise InputError("quantities", f'{checks.shown(item)} is none. Give a name such as "twist", or a function.')
    name = item.strip()
    what, at, where = name.rpartition("@") if "@" in name else (name, "", "")
    field, colon, part = what.partition(":")
    quantity = Quantity(name, field.strip())
    if quantity.field not in _FIELDS:
        raise quantity.refusal(f"it is not known. {checks.suggestion(quantity.field, _FIELDS)}")
    if colon:
        quantity = _with_part(quantity, part.strip())
    if at:
        quantity = _with_place(quantity, where.strip())
    if quantity.field == "rx" and quantity.point is None:
        raise quantity.refusal("only a point has rx. Ask for twist, or for rx@x,y,z.")
    return quantity


def _with_part(quantity: Quantity, part: str) -> Quantity:
    """Read what follows the colon: the number of a mode, or a strip and perhaps a place on it."""
    if quantity.field == "factor" and part in MODE_KINDS:
        return replace(quantity, kind=part)
    if quantity.field in ROOTS:
        if not re.fullmatch(r"[0-9]{1,6}", part) or not 1 <= int(part) <= MAX_MODES:
            raise quantity.refusal(f"there is no such mode. Give its number, from 1 to {MAX_MODES}.")
        return replace(quantity, mode=int(part))
    if quantity.field not in STRESSES:
        raise quantity.refusal(f"only stresses and modes take a colon. For a position, write {quantity.field}@X.")
    strip, _, along = part.rpartition(":")
    if not (strip and re.fullmatch(_NUMBER, along)):
        return replace(quantity, strip=part)
    if not 0 <= float(along) <= 1:
        raise quantity.refusal(f"{along} is not on the strip. Give a fraction of its length, from 0 to 1.")
    return replace(quantity, strip=strip, along=float(along))


def _with_place(quantity: Quantity, where: str) -> Quantity:
    """Read what follows the @: a position along the member, or a point."""
    if quantity.field in ROOTS:
        raise quantity.refusal(f"it has no position. For another mode, write {quantity.field}:2.")
    if where.casefold() == "end":
        return replace(quantity, x=1.0, relative=True)
    if re.fullmatch(_NUMBER, where):
        return replace(quantity, x=float(where))
    if re.fullmatch(_NUMBER + "%", where) and 0 <= float(where[:-1]) <= 100:
        return replace(quantity, x=float(where[:-1]) / 100, relative=True)
    point = [coordinate.strip() for coordinate in where.strip("[]").split(",")]
    if len(point) != 3 or not all(re.fullmatch(_NUMBER, coordinate) for coordinate in point):
        raise quantity.refusal('that is no position. After @, give a number, "end", 0% to 100%, or a point x,y,z.')
    if quantity.field not in POINT_MOTIONS:
        raise quantity.refusal(f"a point has only {', '.join(POINT_MOTIONS)}. Give one x instead.")
    return replace(quantity, point=tuple(map(float, point)))


# The power of length that turns each field into a translation, or into a force. Other forces are moments.
_LENGTH_POWERS = {"ux": 0, "uy": 0, "uz": 0, "twist": 1, "rx": 1, "ry": 1, "rz": 1, "twist_rate": 2, "warping": 2}
_LENGTH_POWERS |= {"N": 0, "Vy": 0, "Vz": 0, "B": -2, "q": 1}
_ROUNDING = 1e-7


def check_place(quantity: Quantity, drawn: Member | Result) -> None:
    """Refuse a position or a strip that a member, or the member of a result, lacks."""
    assert drawn.section is not None and drawn.length is not None
    key = quantity.refusal("").key
    if quantity.x is not None and not quantity.relative:
        resolve_positions(key, quantity.x, drawn.length)
    if quantity.strip is not None:
        member = drawn if isinstance(drawn, Member) else drawn_member(drawn.member)
        assert member is not None
        strip_named(member, key, quantity.strip)


class Reading:
    """The quantities of one result. A buckling result gives those of its linear state too."""

    def __init__(self, result: AnyResult) -> None:
        self._result = result
        self._along: dict[str, object] = {}

    def value(self, quantity: Quantity) -> float | str:
        """The signed value where the place is given in full, and otherwise the largest magnitude."""
        if quantity.function is not None:
            return quantity.evaluated(self._result)
        if quantity.field in ROOTS:
            return self._root(quantity)
        if quantity.point is not None:
            return getattr(self._state.points([quantity.point])[0], quantity.field) + 0.0
        if self._result.length is None:
            return self._peak_of_nodes(quantity)
        check_place(quantity, self._result)
        x = None if quantity.x is None else quantity.x * (self._result.length if quantity.relative else 1)
        if quantity.field not in (*DISPLACEMENTS, *FORCES):
            return self._stress(quantity, x)
        if x is None:
            return self._peak(quantity.field)
        return getattr(getattr(self._state, _method(quantity.field))(x), quantity.field)

    def denoised(self, quantity: Quantity) -> float | str:
        """The value, or zero if it is mere rounding error."""
        value = self.value(quantity)
        return 0.0 if not isinstance(value, str) and abs(value) <= _ROUNDING * self.natural_size(quantity) else value

    def natural_size(self, quantity: Quantity) -> float:
        """The field's characteristic size: the result's largest motion or force, converted by the section's depth."""
        section = self._result.section
        if quantity.function is not None or quantity.field in ROOTS or section is None:
            return 0.0
        depth, field = section.walls.diameter, quantity.field
        family = DISPLACEMENTS[:-1] if field in (*DISPLACEMENTS, *POINT_MOTIONS) else FORCES
        largest = max(self._peak(name) * depth ** _LENGTH_POWERS.get(name, -1) for name in family)
        is_stress = field in STRESSES and field != "q"
        return largest / section.A if is_stress else largest / depth ** _LENGTH_POWERS.get(field, -1)

    @property
    def _state(self) -> StaticResult:
        state = self._result.prebuckling if isinstance(self._result, BucklingResult | SignatureResult) else self._result
        assert isinstance(state, StaticResult)
        return state

    def _positions(self) -> Floats:
        """Every hundredth of the length, and both sides of each support and load. They are the same on every mesh."""
        stations, length = self._result.stations, self._result.length
        assert length is not None
        return np.unique([*np.linspace(0, length, 101), *stations, *(stations[1:] - 1e-6 * length).clip(0)])

    def _peak(self, field: str) -> float:
        if (method := _method(field)) not in self._along:
            self._along[method] = getattr(self._state, method)(self._positions())
        return float(np.abs(getattr(self._along[method], field)).max())

    def _peak_of_nodes(self, quantity: Quantity) -> float:
        if quantity.x is not None or quantity.field not in POINT_MOTIONS[:3]:
            raise quantity.refusal(f"it needs sections, and {NO_MEMBER}. Ask for ux, uy or uz, or for uz@x,y,z.")
        response = response_of(self._state)
        assert response.model.mesh is not None
        nodal = response.solution.state.nodal[: len(response.model.mesh.points)]
        return float(np.abs(nodal[:, POINT_MOTIONS.index(quantity.field)]).max())

    def _root(self, quantity: Quantity) -> float:
        if isinstance(self._result, CollapseResult):
            return self._result.factor
        if isinstance(self._result, SignatureResult):
            points = [one for kind, one in self._result.critical.items() if one and quantity.kind in (None, kind)]
            if not points:
                raise quantity.refusal(
                    "the signature curve has no such point. Check the loads, or ask for another kind."
                )
            return min(point.factor for point in points)
        roots = [getattr(mode, quantity.field) for mode in getattr(self._result, "modes", ())]
        wanted = [root for root in roots if root] if quantity.mode is None else roots[quantity.mode - 1 :]
        if not wanted:
            raise quantity.refusal(f"the analysis found {len(roots)} modes. Check the loads, or ask for a lower mode.")
        return float(wanted[0])

    def _stress(self, quantity: Quantity, x: float | None) -> float:
        strips = self._state.shear_flow(self._positions() if x is None else [x])
        names = list(strips) if quantity.strip is None else [checks.choice("strip", quantity.strip, strips)]
        if quantity.along is None:
            return max(float(np.abs(getattr(strips[name], quantity.field)).max()) for name in names)
        rows = zip(strips[names[0]].s, getattr(strips[names[0]], quantity.field), strict=True)
        values = [np.interp(quantity.along * s[-1], s, row) for s, row in rows]
        return float(np.abs(values).max() if x is None else values[0])


def _method(field: str) -> str:
    return "displacements" if field in DISPLACEMENTS else "forces"


_USUAL_MODES = 5
_RIGID_MODES = 6


def solved(job: Job, model: str, quantities: Sequence[Quantity]) -> AnyResult:
    """The result of the job's "shell" or "beam", with the modes that the quantities need. Its notes are not logged."""
    analysis = replace(job.analysis, models=[model])
    if analysis.type in ("buckling", "vibration"):
        analysis = replace(analysis, modes=max((_modes_for(one, analysis) for one in quantities), default=1))
    with notes_unlogged():
        return getattr(solve_job(single_job(replace(job, analysis=analysis))), model)


def _modes_for(quantity: Quantity, analysis: Analysis) -> int:
    if quantity.function is not None:
        return analysis.modes or _USUAL_MODES
    return quantity.mode or (_RIGID_MODES + 1 if quantity.field == "frequency" else 1)
