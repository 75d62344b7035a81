"""Torsion at an even rate of twist, in which warping is free."""

from collections.abc import Sequence
from typing import NamedTuple

from bimoment.errors import CriticalLoadError


class Bredt(NamedTuple):
    """The torsion constant of a cell, the shear flow round it, and the twist over the length."""

    J: float
    q: float
    twist: float


class AxialTorsion(NamedTuple):
    """The twist over the length, and the parts of the torque that shear and the axial force carry."""

    twist: float
    Mx_sv: float
    Mx_wagner: float


def bredt(*, Mx: float, length: float, G: float, enclosed_area: float, walls: Sequence[tuple[float, float]]) -> Bredt:
    """One thin cell: q = Mx / 2A and J = 4A² / Σ(b/t), for `walls` of (b, t) round the mid-line's area A.

    A positive q runs from y towards z. The walls' own bt³/3 is left out.
    """
    J = 4 * enclosed_area**2 / sum(b / t for b, t in walls)
    return Bredt(J, Mx / (2 * enclosed_area), Mx * length / (G * J))


def torsion_with_axial_force(*, Mx: float, N: float, length: float, GJ: float, ip_squared: float) -> AxialTorsion:
    """Mx = (G J + N ip²) φ', with tension positive and ip the polar radius of gyration about the shear centre."""
    stiffness = GJ + N * ip_squared
    if stiffness <= 0:
        factor = -GJ / (N * ip_squared)
        raise CriticalLoadError("N", f"the member buckles in torsion at {factor:.4g} times it. Reduce it.", factor)
    rate = Mx / stiffness
    return AxialTorsion(rate * length, GJ * rate, N * ip_squared * rate)
