"""The unit sets that a model may declare, and the engineer's units in which tables and pictures show its results.

The input, the results in Python and the files of numbers all stay in the model's own units.
"""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Units:
    """The labels of a unit set, and the size of its units in newtons and millimetres."""

    force: str
    length: str
    newtons: float
    millimetres: float

    def label(self, force: int = 0, length: int = 0) -> str:
        """The label of force**force times length**length, such as N/mm² or kN·m."""
        power = self.length + {1: "", 2: "²", 3: "³", 4: "⁴", 6: "⁶"}[abs(length)] if length else ""
        if not force:
            return power
        return self.force + ("·" if length > 0 else "/" if length < 0 else "") + power


UNITS = {
    "N-mm": Units("N", "mm", 1.0, 1.0),
    "N-m": Units("N", "m", 1.0, 1000.0),
    "kN-m": Units("kN", "m", 1000.0, 1000.0),
    "kN-cm": Units("kN", "cm", 1000.0, 10.0),
    "lbf-in": Units("lbf", "in", 4.4482216152605, 25.4),
    "kip-in": Units("kip", "in", 4448.2216152605, 25.4),
}

# The powers of force and length in each named quantity.
_DIMENSIONS = {
    name: powers
    for powers, names in {
        (0, 1): "x s t ux uy uz centroid shear_centre beta_y beta_z",
        (0, 2): "A Asy Asz omega",
        (0, 3): "Wel_y Wel_z Wel_1 Wel_2 Wpl_y Wpl_z Wpl_1 Wpl_2",
        (0, 4): "Iy Iz Iyz I1 I2 J J_thin Js",
        (0, 6): "Iw",
        (1, 0): "N Vy Vz Fx Fy Fz mx",
        (1, 1): "Mx My Mz Mx_sv Mx_w Mx_wagner Mx_global",
        (1, 2): "B",
        (1, -1): "q",
        (1, -2): "E G sigma tau tau_sv von_mises",
    }.items()
    for name in names.split()
}
_FIXED_LABELS = {"twist": "rad", "rx": "rad", "ry": "rad", "rz": "rad", "principal_angle": "rad", "frequency": "Hz"}


def unit_label(quantity: str, units: str | None) -> str:
    """The unit of a quantity, named as in the JSON. It is empty where the model declares no units."""
    if quantity in _FIXED_LABELS:
        return _FIXED_LABELS[quantity]
    return UNITS[units].label(*_DIMENSIONS[quantity]) if units and quantity in _DIMENSIONS else ""


class Unit(NamedTuple):
    """A unit for display: its `label`, and the `scale` that takes a value to it from the model's own units."""

    label: str
    scale: float = 1.0

    def heading(self, name: str) -> str:
        """The name of a column or an axis, with the unit in brackets if there is one."""
        return f"{name} [{self.label}]" if self.label else name


# By the powers of force and length: the label of each unit, and its size in newtons and millimetres.
_METRIC = {
    (0, 1): ("mm", 1.0),
    (1, 0): ("kN", 1e3),
    (1, 1): ("kNm", 1e6),
    (1, 2): ("kNm²", 1e9),
    (1, -1): ("kN/m", 1.0),
    (1, -2): ("MPa", 1.0),
}
_US = {
    (force, length): (label, UNITS["kip-in"].newtons ** force * UNITS["kip-in"].millimetres ** length)
    for (force, length), label in zip(_METRIC, ("in", "kip", "kip·in", "kip·in²", "kip/in", "ksi"), strict=True)
}
_ROTATIONS = ("twist", "rx", "ry", "rz")
_DISPLACEMENTS = ("ux", "uy", "uz")


def shown_for(label: str, units: str | None) -> Unit:
    """The engineer's unit of a result whose own unit has this `label`."""
    results = ("twist", "ux", "N", "Mx", "B", "q", "sigma") if label else ()
    return next((shown_unit(name, units) for name in results if unit_label(name, units) == label), Unit(label))


def shown_unit(quantity: str, units: str | None) -> Unit:
    """The engineer's unit of a quantity. Geometry keeps the model's own, so that it can be typed back."""
    if units is None:
        return Unit(unit_label(quantity, None))
    if quantity in _ROTATIONS:
        return Unit("mrad", 1e3)
    own, (force, length) = UNITS[units], _DIMENSIONS.get(quantity, (0, 0))
    if quantity in ("twist_rate", "warping"):
        return Unit("mrad/in", 1e3) if own.length == "in" else Unit("mrad/m", 1e6 / own.millimetres)
    if not force and quantity not in _DISPLACEMENTS:
        return Unit(unit_label(quantity, units))
    label, size = (_US if own.length == "in" else _METRIC)[force, length]
    if quantity == "mx":  # a moment per length
        label = "kip·in/in" if own.length == "in" else "kNm/m"
    return Unit(label, own.newtons**force * own.millimetres**length / size)
