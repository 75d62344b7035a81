"""How supports, loads and details say where they are: along the member, and on the section."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

from bimoment import checks
from bimoment.errors import InputError
from bimoment.limits import MAX_POSITIONS, check_count

Position: TypeAlias = float | Literal["end"]
Positions: TypeAlias = Position | Sequence[Position]
Span: TypeAlias = Sequence[Position]
SectionPoint: TypeAlias = str | tuple[float, float]

NAMED_POINTS = ("centroid", "shear_centre", "top", "bottom")
TARGETS = ("wall", "section")


def checked_position(key: str, value: Any) -> Position:
    """A number, or "end"."""
    if isinstance(value, str) and value.strip().casefold() == "end":
        return "end"
    if isinstance(value, str) and value.strip()[:1].isalpha():
        raise InputError(key, f'{checks.shown(value)} is not a position. Give a number or "end".')
    return checks.number(key, value)


def checked_positions(key: str, value: Any, limit: int = MAX_POSITIONS) -> Positions:
    """One position, or a tuple of them."""
    if not checks.is_list(value):
        return checked_position(key, value)
    listed = list(value)
    if not listed:
        raise InputError(key, "the list is empty. Give at least one position.")
    check_count(key, len(listed), limit, "Give fewer positions.")
    return tuple(checked_position(key, item) for item in listed)


def checked_span(value: Any) -> Span | None:
    """A range [from, to], or nothing."""
    if value is None:
        return None
    ends = list(value) if checks.is_list(value) else []
    if len(ends) != 2:
        raise InputError("span", f"{checks.shown(value)} is not a range. Write it as [from, to].")
    return tuple(checked_position("span", end) for end in ends)


def checked_point(value: Any) -> SectionPoint | None:
    """A point [y, z] of the section or its name, or nothing."""
    if value is None:
        return None
    if isinstance(value, str):
        spelling = value.casefold().replace("center", "centre").replace("shear centre", "shear_centre")
        return checks.choice("at", spelling, NAMED_POINTS)
    y, z = checks.vector("at", value, ("y", "z"))
    return y, z


def checked_target(item: Any) -> dict[str, Any]:
    """The checked `on`, and the `length` and `width` of a patch, of a load or a support that has been placed."""
    on = None if item.on is None else checks.choice("on", item.on, TARGETS)
    patch = {
        key: checks.optional_positive(key, getattr(item, key)) for key in ("length", "width") if hasattr(item, key)
    }
    if on is not None and getattr(item, "group", None) is not None:
        raise InputError("on", "a group is a part of the walls already. Remove it, or give x in place of group.")
    if on == "wall" and item.at is None:
        raise InputError("at", 'it is missing, and on = "wall" needs a point. Give at = [y, z], "top" or "bottom".')
    for key, size in patch.items():
        if size is not None and on != "wall":
            raise InputError(key, 'a patch lies on a wall. Add on = "wall" and at, or remove it.')
    if patch.get("length") is not None and item.x is None:
        raise InputError("length", "the span gives the length. Remove it, or give x in place of span.")
    return {"on": on, **patch}


def checked_rigid(item: Any) -> bool:
    """The checked `rigid` of a point load or a support, whose other keys are checked already."""
    if not checks.flag("rigid", item.rigid):
        return False
    if item.x is None:
        raise InputError("rigid", "only a section at one x can be rigid. Remove it, or list the positions in x.")
    if item.on == "wall" or item.diaphragm is False:
        other = 'on = "wall"' if item.on == "wall" else "diaphragm = false"
        raise InputError("rigid", f"it moves the whole section as one body, and {other} does not. Remove one of them.")
    return True


class MayHaveDiaphragm:
    """A point load or a support, by its keys `x`, `on` and `diaphragm`."""

    @property
    def has_diaphragm(self: Any) -> bool:
        """Whether it keeps its section rigid in its own plane."""
        return self.x is not None and (self.on != "wall" if self.diaphragm is None else self.diaphragm)


def exactly_one(**places: Any) -> None:
    """Refuse an item that gives none, or more than one, of its ways to say where it is."""
    given = [key for key, value in places.items() if value is not None]
    if len(given) != 1:
        cause = f"{' and '.join(given)} are both given" if given else "it is missing"
        raise InputError(next(iter(given or places)), f"{cause}. Give exactly one of {', '.join(places)}.")


def resolve_positions(key: str, x: Positions | None, length: float) -> tuple[float, ...]:
    """Checked positions as numbers on a member of the given length."""
    listed = () if x is None else x if isinstance(x, tuple | list) else (x,)
    resolved = tuple(length if position == "end" else position for position in listed)
    for position in resolved:
        if not -1e-9 <= position / length <= 1 + 1e-9:
            given, end = checks.told_apart(position, length)
            raise InputError(key, f'{given} is outside the member, whose length is {end}. Give 0 to {end}, or "end".')
    return tuple(min(max(position, 0.0), length) for position in resolved)


def resolve_span(key: str, span: Span | None, length: float) -> tuple[float, float]:
    """A checked range as numbers; the whole member where there is none."""
    start, end = resolve_positions(key, span or (0.0, "end"), length)
    if end - start <= 1e-9 * length:
        first, last = checks.told_apart(start, end)
        raise InputError(key, f"it runs from {first} to {last}. Give [from, to], with from below to.")
    return start, end
