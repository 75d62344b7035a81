"""The strain energy of an element in its own frame, with its exact gradient and Hessian.

The frame's x axis is the chord. Nine `ends` describe the element there: the chord's elongation, the rotation vectors
of the two end sections, and their rates of twist. Three steps lead to the strains, each exact to second order:

1. Each end's rotation is split into a slope b of the axis and a twist φ about it.
2. Cubic deflections and `twist_shapes` interpolate those to the fields along the element.
3. The fields give the measures of strain of `rigidity`.

The mean strain of the section is averaged along the element, so that the axial force is constant. Otherwise an
element could not bend or twist without stretching somewhere, and would lock.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.beam import rigidity
from bimoment.beam.twist_shapes import twist_shapes
from bimoment.core.rotations import outer, times

ELONGATION, X1, Y1, Z1, X2, Y2, Z2, RATE1, RATE2 = range(9)
TWIST_ENDS = [X1, X2, RATE1, RATE2]
_STRAIN, _BY, _BZ, _BY_RATE, _BZ_RATE, _TWIST, _TWIST_RATE, _TWIST_CURVATURE = range(8)


class _Quadratic(NamedTuple):
    """The map a → L a + ½ aᵀ Q a, with L (outputs, inputs) and Q (outputs, inputs, inputs)."""

    linear: Floats
    quadratic: Floats

    @classmethod
    def of(cls, linear: Floats, products: list[tuple[int, float, int, int]]) -> "_Quadratic":
        """Each product (output, factor, i, j) adds factor × a[i] × a[j] to that output."""
        quadratic = np.zeros((*linear.shape, linear.shape[1]))
        for output, factor, i, j in products:
            quadratic[output, i, j] += factor
        return cls(linear, quadratic + quadratic.mT)

    def value_and_rate(self, a: Floats) -> tuple[Floats, Floats]:
        growth = np.tensordot(a, self.quadratic, (-1, -1))
        return times(self.linear + 0.5 * growth, a), self.linear + growth

    def curvature(self, weights: Floats) -> Floats:
        return np.tensordot(weights, self.quadratic, 1)


# exp(θ) = exp(b) exp(φ x). An axis that bends in two planes also twists, by ∫½ (bz by' - by bz') dx in all;
# that is handed to the ends, so that φ' is the true rate of twist.
_SLOPES_AND_TWISTS = _Quadratic.of(
    np.eye(9),
    [
        *[(Y1, -0.5, X1, Z1), (Z1, 0.5, X1, Y1), (Y2, -0.5, X2, Z2), (Z2, 0.5, X2, Y2)],
        *[(X1, -0.25, Y1, Z2), (X1, 0.25, Y2, Z1), (X2, 0.25, Y1, Z2), (X2, -0.25, Y2, Z1)],
    ],
)
_MEASURES = _Quadratic.of(
    np.vstack([np.eye(8)[[_STRAIN, _BY_RATE, _BZ_RATE, _TWIST_RATE, _TWIST_CURVATURE]], np.zeros(8)]),
    [
        (rigidity.STRETCH, 0.5, _BY, _BY),
        (rigidity.STRETCH, 0.5, _BZ, _BZ),
        (rigidity.CURVATURE_Y, 1.0, _TWIST, _BZ_RATE),
        (rigidity.CURVATURE_Z, -1.0, _TWIST, _BY_RATE),
        (rigidity.HELIX, 0.5, _TWIST_RATE, _TWIST_RATE),
    ],
)


class Strained(NamedTuple):
    """Elements at given ends.

    measures (elements, points, 6).  per_slope (elements, points, 6, 9): their derivative by the slopes and twists.
    slope_rate (elements, 9, 9): the derivative of those by the ends.
    """

    measures: Floats
    per_slope: Floats
    slope_rate: Floats

    def change(self, ends: Floats) -> Floats:
        """The first-order change of the measures, for a change of the ends."""
        return times(self.per_slope, times(self.slope_rate, ends)[:, None])


@dataclass(frozen=True, eq=False)
class Energy:
    """The energy of some elements: ½ Σ mᵀ `weighted` m + ½ `axial` (Σ `extension`·m)², summed over the points.

    m is the change of the measures of strain from their values at rest.
    fields (elements, points, 8, 9).  weighted (elements, points, 6, 6).  extension (elements, points, 6).
    axial (elements,): E A / h.
    """

    fields: Floats
    weighted: Floats
    extension: Floats
    axial: Floats

    @classmethod
    def of(cls, s: Floats, weights: Floats, length: Floats, mu: Floats, section: rigidity.Rigidity) -> "Energy":
        """From a quadrature (elements, points), and the sections at its points."""
        h = length[:, None]
        fields = np.zeros((*s.shape, 8, 9))
        fields[..., _STRAIN, ELONGATION] = 1 / h
        for slope, rate, ends in ((_BY, _BY_RATE, [Y1, Y2]), (_BZ, _BZ_RATE, [Z1, Z2])):
            fields[..., slope, ends] = np.stack([3 * s**2 - 2 * s - 1, 3 * s**2 + 2 * s - 1], axis=-1) / 4
            fields[..., rate, ends] = np.stack([(3 * s - 1) / h, (3 * s + 1) / h], axis=-1)
        fields[..., _TWIST:, TWIST_ENDS] = twist_shapes(s, h, mu[:, None])[..., :3, :4]
        dx = weights * h
        return cls(
            fields,
            dx[..., None, None] * section.matrix(),
            dx[..., None] * section.centroid_strain(),
            1 / (dx / section.EA).sum(axis=1),
        )

    def take(self, index: Ints) -> "Energy":
        """Some of the elements."""
        return Energy(self.fields[index], self.weighted[index], self.extension[index], self.axial[index])

    def strained(self, ends: Floats) -> Strained:
        """The measures of strain, with their derivatives, for ends (elements, 9)."""
        slopes, slope_rate = _SLOPES_AND_TWISTS.value_and_rate(ends)
        measures, per_field = _MEASURES.value_and_rate(times(self.fields, slopes[:, None]))
        return Strained(measures, per_field @ self.fields, slope_rate)

    def stresses(self, change: Floats) -> Floats:
        """The derivative of the energy by the measures, for a `change` (elements, points, 6) of them."""
        axial_force = self.axial * (self.extension * change).sum(axis=(1, 2))
        return times(self.weighted, change) + axial_force[:, None, None] * self.extension

    def gradient(self, at: Strained, stresses: Floats) -> Floats:
        """The forces on the ends (elements, 9)."""
        return times(at.slope_rate.mT, _on_slopes(at, stresses))

    def material_hessian(self, at: Strained) -> Floats:
        """The part (elements, 9, 9) of the Hessian that comes from the change of the stresses."""
        extension = _on_slopes(at, self.extension)
        on_slopes = _summed(at.per_slope, self.weighted) + self.axial[:, None, None] * outer(extension, extension)
        return at.slope_rate.mT @ on_slopes @ at.slope_rate

    def stress_hessian(self, at: Strained, stresses: Floats) -> Floats:
        """The part that comes from the stresses themselves."""
        on_slopes = _summed(self.fields, _MEASURES.curvature(stresses))
        return at.slope_rate.mT @ on_slopes @ at.slope_rate + _SLOPES_AND_TWISTS.curvature(_on_slopes(at, stresses))


def _on_slopes(at: Strained, stresses: Floats) -> Floats:
    return np.einsum("epmi,epm->ei", at.per_slope, stresses)


def _summed(rows: Floats, matrices: Floats) -> Floats:
    """Σ Bᵀ D B over the points."""
    count, *_, size = rows.shape
    return rows.reshape(count, -1, size).mT @ (matrices @ rows).reshape(count, -1, size)
