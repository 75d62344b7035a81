"""Natural frequencies between forks, in cycles per unit of time, where the shear centre lies at the centroid.

The inertia of the section's rotation in bending, and of its warping, is left out. Given `GAs`, shear strain
divides E I by 1 + k² E I / G As.
"""

import math

from bimoment.theory.critical_loads import euler_load


def bending_frequency(
    *, EI: float, rho_A: float, length: float, half_waves: int = 1, GAs: float | None = None
) -> float:
    """Bending, with the mass `rho_A` for each unit of length: ω² = k⁴ E I / ρA, where k = nπ / L."""
    wave_number = half_waves * math.pi / length
    return wave_number * math.sqrt(euler_load(EI=EI, length=length / half_waves, GAs=GAs) / rho_A) / (2 * math.pi)


def torsion_frequency(*, GJ: float, EIw: float, rho_Ip: float, length: float, half_waves: int = 1) -> float:
    """Torsion, with `rho_Ip` = ρ (Iy + Iz): ω² = (k² G J + k⁴ E Iw) / ρIp, where k = nπ / L."""
    wave_number = half_waves * math.pi / length
    stiffness = GJ + euler_load(EI=EIw, length=length / half_waves)
    return wave_number * math.sqrt(stiffness / rho_Ip) / (2 * math.pi)
