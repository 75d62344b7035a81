"""Loads. A force keeps its direction, and the point where it acts moves with the section."""

from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from bimoment import checks
from bimoment.arrays import Floats
from bimoment.errors import InputError
from bimoment.member.places import (
    MayHaveDiaphragm,
    Positions,
    SectionPoint,
    Span,
    checked_point,
    checked_positions,
    checked_rigid,
    checked_span,
    checked_target,
    exactly_one,
)

Intensity: TypeAlias = float | tuple[float, float]
INTENSITIES = ("qx", "qy", "qz", "mx")
_VALUES = ("Fx", "Fy", "Fz", "Mx", "My", "Mz", "B", "p", *INTENSITIES, "g")
_LONGEST_NAME = 100


@dataclass(frozen=True, kw_only=True)
class _InACase:
    """What every load has: the name of its `case`. The rest is set where `member.cases` factors and places it."""

    case: str | None = None
    _moves: bool = field(default=False, repr=False)
    _constant: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        checks.settle(self, case=None if self.case is None else checked_name("case", self.case))


@dataclass(frozen=True, kw_only=True)
class Load(_InACase, MayHaveDiaphragm):
    """Forces, moments and a bimoment at each `x`, in global axes.

    Fx acts at the centroid, and Fy and Fz at the shear centre, unless `at` names one point for all three. An axial
    force at a point in a wall brings the bimoment Fx ω. The section stays rigid in its own plane unless `diaphragm`
    is false. On a `group` of the user's own mesh the values are totals, and `p` is a pressure.

    With `on="wall"` it acts on the plate nearest to `at`, evenly over a patch of `length` and `width` if those are
    given, and has no diaphragm unless it asks for one. With `rigid` the whole section moves as one body.
    """

    x: Positions | None = None
    group: str | None = None
    at: SectionPoint | None = None
    Fx: float = 0.0
    Fy: float = 0.0
    Fz: float = 0.0
    Mx: float = 0.0
    My: float = 0.0
    Mz: float = 0.0
    B: float = 0.0
    p: float = 0.0
    diaphragm: bool | None = None
    on: str | None = None
    length: float | None = None
    width: float | None = None
    rigid: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        exactly_one(x=self.x, group=self.group)
        checks.settle(
            self,
            x=None if self.x is None else checked_positions("x", self.x),
            group=None if self.group is None else checks.text("group", self.group),
            at=checked_point(self.at),
            diaphragm=None if self.diaphragm is None else checks.flag("diaphragm", self.diaphragm),
            **_numbers(self, "Fx Fy Fz Mx My Mz B p"),
        )
        checks.settle(self, **checked_target(self))
        checks.settle(self, rigid=checked_rigid(self))
        if self.B and (self.rigid or self.on == "wall"):
            cause = "a rigid section does not warp" if self.rigid else "a wall takes forces and moments only"
            raise InputError("B", f"{cause}. Remove it, or give it as a load of its own on the section.")
        if self.group is None and self.p:
            raise InputError("p", 'a point load has no pressure. Use type = "pressure" with a strip.')
        for key in ("at", "B", "diaphragm") if self.group is not None else ():
            if getattr(self, key):
                raise InputError(key, "it belongs to a section, and a group is none. Remove it, or load by x.")


@dataclass(frozen=True, kw_only=True)
class LineLoad(_InACase):
    """Forces and a torque per unit length, over `span` or the whole member. `at`, `on` and `width` are as for `Load`.

    Each is one number, or a pair [start, end] between which it varies linearly over the span.
    """

    qx: Intensity = 0.0
    qy: Intensity = 0.0
    qz: Intensity = 0.0
    mx: Intensity = 0.0
    at: SectionPoint | None = None
    span: Span | None = None
    on: str | None = None
    width: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(
            self,
            at=checked_point(self.at),
            span=checked_span(self.span),
            **{name: _checked_intensity(name, getattr(self, name)) for name in INTENSITIES},
        )
        checks.settle(self, **checked_target(self))


@dataclass(frozen=True, kw_only=True)
class Pressure(_InACase):
    """A pressure on one strip, positive along x × s of the unloaded shape."""

    strip: str
    p: float
    span: Span | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, strip=checks.text("strip", self.strip), span=checked_span(self.span), **_numbers(self, "p"))


@dataclass(frozen=True, kw_only=True)
class Gravity(_InACase):
    """Self-weight, from the acceleration `g` = [gx, gy, gz] and the material's `rho`."""

    g: tuple[float, float, float]

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, g=checks.vector("g", self.g, ("gx", "gy", "gz")))


AnyLoad = Load | LineLoad | Pressure | Gravity
OneLoad = TypeVar("OneLoad", bound=AnyLoad)


def scaled(load: OneLoad, factor: float, **changes: Any) -> OneLoad:
    """The load times a factor, with other `changes` to its keys."""
    names = [name for name in _VALUES if hasattr(load, name)]
    values = {name: (factor * np.array(getattr(load, name)) + 0.0).tolist() for name in names}
    return replace(load, **values, **changes)


def is_acting(load: object) -> bool:
    """Whether a load has any value but zero."""
    return any(np.any(getattr(load, name, 0.0)) for name in _VALUES)


def is_moving(item: object) -> bool:
    """Whether it is a moving load at one of its offsets. A shell's mesh has no ring for it, and no master node."""
    return getattr(item, "_moves", False)


def is_constant(load: AnyLoad) -> bool:
    """Whether the load factor of an analysis leaves this load as it is."""
    return load._constant


def checked_name(key: str, name: Any) -> str:
    """The name of a case, a combination or an envelope: a short line of text."""
    if not checks.text(key, name).strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(key, f"{checks.shown(name)} is no name. Give 1 to {_LONGEST_NAME} characters on one line.")
    return str(name)


def intensities(load: LineLoad) -> Floats:
    """qx qy qz mx (2, 4) at the start and at the end of a line load's span."""
    return np.column_stack([np.broadcast_to(getattr(load, name), 2) for name in INTENSITIES])


def _checked_intensity(key: str, value: Any) -> Intensity:
    if not checks.is_list(value):
        return checks.number(key, value)
    start, end = checks.vector(key, value, ("start", "end"))
    return start, end


def _numbers(load: object, names: str) -> dict[str, float]:
    return {name: checks.number(name, getattr(load, name)) for name in names.split()}
