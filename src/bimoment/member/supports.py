"""Supports, stated as the seven freedoms of a section."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from bimoment import checks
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

FREEDOMS = ("ux", "uy", "uz", "rx", "ry", "rz", "warping")
Fixity: TypeAlias = str | float


@dataclass(frozen=True, kw_only=True)
class Support(MayHaveDiaphragm):
    """Holds only the freedoms that are listed. Each is "fixed", "free" or a spring stiffness.

    It stands at one or more `x`; or runs along a `span`, where springs are per unit length; or holds each node of
    a `group` of the user's own mesh. `at` moves the hold on uy and uz from the shear centre to another point.
    A support at `x` keeps its section rigid in its own plane unless `diaphragm` is false.

    With `on="wall"` it holds the plate nearest to `at`, or the mean motion of a patch of `length` and `width` there,
    and has no diaphragm unless it asks for one. With `rigid` the whole section moves as one body, without warping.
    """

    x: Positions | None = None
    span: Span | None = None
    group: str | None = None
    at: SectionPoint | None = None
    ux: Fixity = "free"
    uy: Fixity = "free"
    uz: Fixity = "free"
    rx: Fixity = "free"
    ry: Fixity = "free"
    rz: Fixity = "free"
    warping: Fixity = "free"
    diaphragm: bool | None = None
    on: str | None = None
    length: float | None = None
    width: float | None = None
    rigid: bool = False

    def __post_init__(self) -> None:
        exactly_one(x=self.x, span=self.span, group=self.group)
        checks.settle(
            self,
            x=None if self.x is None else checked_positions("x", self.x),
            span=checked_span(self.span),
            group=None if self.group is None else checks.text("group", self.group),
            at=checked_point(self.at),
            diaphragm=None if self.diaphragm is None else checks.flag("diaphragm", self.diaphragm),
            **{name: _checked_fixity(name, getattr(self, name)) for name in FREEDOMS},
        )
        checks.settle(self, **checked_target(self))
        checks.settle(self, rigid=checked_rigid(self))
        if self.on == "wall" and self.warping not in ("free", type(self).warping):
            raise InputError("warping", "a point of a wall has no such freedom. Remove it, or support the section.")
        if self.rigid and self.warping not in ("fixed", type(self).warping):
            raise InputError("warping", "a rigid section does not warp. Remove warping or rigid.")
        if self.at is not None and self.on != "wall" and (self.group is not None or self.uy == self.uz == "free"):
            raise InputError("at", "it moves a section's hold on uy or uz, and here there is none. Remove it.")
        if self.diaphragm and self.x is None:
            raise InputError("diaphragm", "only a support at x has one. Remove it, or list the positions in x.")
        if self.group is not None and self.warping != type(self).warping:
            raise InputError("warping", "the nodes of a group have no such freedom. Remove it, or support by x.")
        if not (self.diaphragm or self.rigid) and all(getattr(self, name) == "free" for name in FREEDOMS):
            raise InputError("type", f"the support holds nothing. Give a type, or fix one of {', '.join(FREEDOMS)}.")

    @property
    def stiffness(self) -> tuple[float, ...]:
        """The stiffness in each of the seven freedoms: zero where free, infinite where fixed."""
        named: dict[Fixity, float] = {"free": 0.0, "fixed": math.inf}
        *motions, warping = (named.get(getattr(self, name), getattr(self, name)) for name in FREEDOMS)
        return *motions, math.inf if self.rigid else 0.0 if self.on == "wall" else warping


@dataclass(frozen=True, kw_only=True)
class Fixed(Support):
    """Holds all seven freedoms, which clamps every node. With `warping="free"` it clamps the section in the mean."""

    ux: Fixity = "fixed"
    uy: Fixity = "fixed"
    uz: Fixity = "fixed"
    rx: Fixity = "fixed"
    ry: Fixity = "fixed"
    rz: Fixity = "fixed"
    warping: Fixity = "fixed"


@dataclass(frozen=True, kw_only=True)
class Fork(Support):
    """The exact fork: holds uy, uz and rx, and takes no bimoment and no bending moment."""

    uy: Fixity = "fixed"
    uz: Fixity = "fixed"
    rx: Fixity = "fixed"


@dataclass(frozen=True, kw_only=True)
class ForkNodal(Fixed):
    """The fork of commercial shell models: rx held on every node, and the node at the shear centre fully fixed.

    The beam takes it as `Fixed` with free warping.
    """

    warping: Fixity = "free"

    def __post_init__(self) -> None:
        super().__post_init__()
        extras: dict[str, Any] = {"span": self.span, "group": self.group, "at": self.at, "diaphragm": self.diaphragm}
        extras |= {"rigid": self.rigid}
        for key, given in (extras | {"warping": self.warping != "free", "rx": self.rx != "fixed"}).items():
            if given:
                raise InputError(key, 'a nodal fork cannot change it. Remove it, or use type "fork" or "fixed".')

    @property
    def has_diaphragm(self) -> bool:
        """False: a nodal fork leaves its section free to distort."""
        return False


def _checked_fixity(key: str, value: Any) -> Fixity:
    if isinstance(value, bool):
        raise InputError(key, f'{value} could mean either. Give "fixed", "free" or a spring stiffness.')
    if isinstance(value, str) and not value.strip()[:1].isdigit():
        return checks.choice(key, value, ("fixed", "free"))
    return checks.non_negative(key, value)
