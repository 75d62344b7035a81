"""One plate strip of a section."""

import math
from dataclasses import dataclass

from bimoment import checks
from bimoment.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Strip:
    """A plate of thickness `t` whose mid-line runs from `start` to `end`, each [y, z].

    A `radius` makes it the minor arc between them, positive when it turns from y towards z.
    """

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
    t: float
    radius: float | None = None

    def __post_init__(self) -> None:
        checks.settle(
            self,
            name=checks.text("name", self.name),
            start=checks.vector("start", self.start, ("y", "z")),
            end=checks.vector("end", self.end, ("y", "z")),
            t=checks.positive("t", self.t),
            radius=None if self.radius is None else checks.number("radius", self.radius),
        )
        if not self.name.strip():
            raise InputError("name", "it is empty. Give each strip a name.")
        chord = math.dist(self.start, self.end)
        if chord <= 0.01 * self.t:
            raise InputError("end", f"strip {self.name!r} ends where it starts. Move it; a full circle needs two arcs.")
        if self.radius is not None:
            least = max(chord / 2, self.t / 2)
            # A half circle typed to a few digits must pass.
            if abs(self.radius) < least * (1 - 1e-4):
                raise InputError(
                    "radius",
                    f"{self.radius:g} is too small for strip {self.name!r}. "
                    f"Give at least {least:g}: half its chord, and half its thickness.",
                )
