"""The public names. Everything else in the package may change."""

from bimoment.errors import (
    BimomentError,
    ConvergenceError,
    CriticalLoadError,
    InputError,
    Interrupted,
    LimitError,
    MechanismError,
    MissingDependencyError,
)
from bimoment.member.details import CircularOpening, RectangularOpening, Stiffener
from bimoment.member.imperfections import Bow, ModeImperfection, Sway
from bimoment.member.loads import Gravity, LineLoad, Load, Pressure
from bimoment.member.material import Material
from bimoment.member.member import Member
from bimoment.member.supports import Fixed, Fork, ForkNodal, Support
from bimoment.member.user_mesh import Mesh
from bimoment.section.section import Section
from bimoment.section.shapes import angle, box, channel, i_section, strips, tee, tube, zed
from bimoment.section.strip import Strip

__all__ = [
    "BimomentError",
    "Bow",
    "CircularOpening",
    "ConvergenceError",
    "CriticalLoadError",
    "Fixed",
    "Fork",
    "ForkNodal",
    "Gravity",
    "InputError",
    "Interrupted",
    "LimitError",
    "LineLoad",
    "Load",
    "Material",
    "MechanismError",
    "Member",
    "Mesh",
    "MissingDependencyError",
    "ModeImperfection",
    "Pressure",
    "RectangularOpening",
    "Section",
    "Stiffener",
    "Strip",
    "Support",
    "Sway",
    "angle",
    "box",
    "channel",
    "i_section",
    "strips",
    "tee",
    "tube",
    "zed",
]
