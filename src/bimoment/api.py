"""The public names. Everything else in the package may change."""

from bimoment.analysis.job import Analysis, Job, Output
from bimoment.beam.model import BeamModel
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
from bimoment.io.model_file import read_model
from bimoment.member.details import CircularOpening, RectangularOpening, Stiffener
from bimoment.member.imperfections import Bow, ModeImperfection, Sway
from bimoment.member.loads import Gravity, LineLoad, Load, Pressure
from bimoment.member.material import Material
from bimoment.member.member import Member
from bimoment.member.supports import Fixed, Fork, ForkNodal, Support
from bimoment.member.user_mesh import Mesh
from bimoment.section.catalogue import catalogue
from bimoment.section.section import Section
from bimoment.section.shapes import angle, box, channel, i_section, strips, tee, tube, zed
from bimoment.section.strip import Strip
from bimoment.shell.model import ShellModel

__all__ = [
    "Analysis",
    "BeamModel",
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
    "Job",
    "LimitError",
    "LineLoad",
    "Load",
    "Material",
    "MechanismError",
    "Member",
    "Mesh",
    "MissingDependencyError",
    "ModeImperfection",
    "Output",
    "Pressure",
    "RectangularOpening",
    "Section",
    "ShellModel",
    "Stiffener",
    "Strip",
    "Support",
    "Sway",
    "angle",
    "box",
    "catalogue",
    "channel",
    "i_section",
    "read_model",
    "strips",
    "tee",
    "tube",
    "zed",
]
