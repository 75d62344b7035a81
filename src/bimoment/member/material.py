"""The isotropic elastic material."""

from dataclasses import dataclass

from bimoment import checks
from bimoment.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Material:
    """Young's modulus `E` and exactly one of `nu` or `G`. The density `rho` serves self-weight and vibration."""

    E: float
    nu: float | None = None
    G: float | None = None
    rho: float | None = None

    def __post_init__(self) -> None:
        checks.settle(
            self,
            E=checks.positive("E", self.E),
            nu=None if self.nu is None else checks.number("nu", self.nu),
            G=checks.optional_positive("G", self.G),
            rho=checks.optional_positive("rho", self.rho),
        )
        if (self.nu is None) == (self.G is None):
            cause = "neither nu nor G is given" if self.G is None else "both nu and G are given"
            raise InputError("nu", f"{cause}. Give exactly one of them.")
        if not -1 < self.poisson_ratio < 0.5:
            if self.G is None:
                raise InputError("nu", f"{self.nu:g} is impossible. Give a value above -1 and below 0.5.")
            raise InputError(
                "G", f"{self.G:g} makes nu = {self.poisson_ratio:.3g}. Give more than E/3, in the units of E."
            )

    @property
    def poisson_ratio(self) -> float:
        """nu, given or derived."""
        return self.E / (2 * self.G) - 1 if self.G else self.nu or 0.0

    @property
    def shear_modulus(self) -> float:
        """G, given or derived."""
        return self.G or self.E / (2 * (1 + self.poisson_ratio))
