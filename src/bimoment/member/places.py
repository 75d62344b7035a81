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
            raise InputError(
                key, f'{position:g} is outside the member, whose length is {length:g}. Give 0 to {length:g}, or "end".'
            )
    return tuple(min(max(position, 0.0), length) for position in resolved)


def resolve_span(key: str, span: Span | None, length: float) -> tuple[float, float]:
    """A checked range as numbers; the whole member where there is none."""
    start, end = resolve_positions(key, span or (0.0, "end"), length)
    if end - start <= 1e-9 * length:
        raise InputError(key, f"it runs from {start:g} to {end:g}. Give [from, to], with from below to.")
    return start, end
