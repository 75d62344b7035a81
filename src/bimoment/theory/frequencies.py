"""Natural frequencies between forks, in cycles per unit of time, where the shear centre lies at the centroid.

The inertia of the section's rotation in bending, and of its warping, is left out.
"""

import math


def bending_frequency(*, EI: float, rho_A: float, length: float, half_waves: int = 1) -> float:
    """Bending, with the mass `rho_A` for each unit of length: ω² = k⁴ E I / ρA, where k = nπ / L."""
    wave_number = half_waves * math.pi / length
    return wave_number**2 * math.sqrt(EI / rho_A) / (2 * math.pi)


def torsion_frequency(*, GJ: float, EIw: float, rho_Ip: float, length: float, half_waves: int = 1) -> float:
    """Torsion, with `rho_Ip` = ρ (Iy + Iz): ω² = (k² G J + k⁴ E Iw) / ρIp, where k = nπ / L."""
    wave_number = half_waves * math.pi / length
    return wave_number * math.sqrt((GJ + wave_number**2 * EIw) / rho_Ip) / (2 * math.pi)
