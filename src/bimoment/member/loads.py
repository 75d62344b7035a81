"""Loads. A force keeps its direction, and the point where it acts moves with the section."""

from dataclasses import dataclass

from bimoment import checks
from bimoment.errors import InputError
from bimoment.member.places import (
    Positions,
    SectionPoint,
    Span,
    checked_point,
    checked_positions,
    checked_span,
    exactly_one,
)


@dataclass(frozen=True, kw_only=True)
class Load:
    """Forces, moments and a bimoment at each `x`, in global axes.

    Fx acts at the centroid, and Fy and Fz at the shear centre, unless `at` names one point for all three. An axial
    force at a point in a wall brings the bimoment Fx ω. The section stays rigid in its own plane unless `diaphragm`
    is false. On a `group` of the user's own mesh the values are totals, and `p` is a pressure.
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

    def __post_init__(self) -> None:
        exactly_one(x=self.x, group=self.group)
        checks.settle(
            self,
            x=None if self.x is None else checked_positions("x", self.x),
            group=None if self.group is None else checks.text("group", self.group),
            at=checked_point(self.at),
            diaphragm=None if self.diaphragm is None else checks.flag("diaphragm", self.diaphragm),
            **_numbers(self, "Fx Fy Fz Mx My Mz B p"),
        )
        if self.group is None and self.p:
            raise InputError("p", 'a point load has no pressure. Use type = "pressure" with a strip.')
        for key in ("at", "B", "diaphragm") if self.group is not None else ():
            if getattr(self, key):
                raise InputError(key, "it belongs to a section, and a group is none. Remove it, or load by x.")

    @property
    def has_diaphragm(self) -> bool:
        """Whether the load keeps its section rigid in its own plane."""
        return self.x is not None and self.diaphragm is not False


@dataclass(frozen=True, kw_only=True)
class LineLoad:
    """Forces and a torque per unit length, over `span` or the whole member. `at` is as for `Load`."""

    qx: float = 0.0
    qy: float = 0.0
    qz: float = 0.0
    mx: float = 0.0
    at: SectionPoint | None = None
    span: Span | None = None

    def __post_init__(self) -> None:
        checks.settle(self, at=checked_point(self.at), span=checked_span(self.span), **_numbers(self, "qx qy qz mx"))


@dataclass(frozen=True, kw_only=True)
class Pressure:
    """A pressure on one strip, positive along x × s of the unloaded shape."""

    strip: str
    p: float
    span: Span | None = None

    def __post_init__(self) -> None:
        checks.settle(self, strip=checks.text("strip", self.strip), span=checked_span(self.span), **_numbers(self, "p"))


@dataclass(frozen=True, kw_only=True)
class Gravity:
    """Self-weight, from the acceleration `g` = [gx, gy, gz] and the material's `rho`."""

    g: tuple[float, float, float]

    def __post_init__(self) -> None:
        checks.settle(self, g=checks.vector("g", self.g, ("gx", "gy", "gz")))


AnyLoad = Load | LineLoad | Pressure | Gravity


def _numbers(load: object, names: str) -> dict[str, float]:
    return {name: checks.number(name, getattr(load, name)) for name in names.split()}
