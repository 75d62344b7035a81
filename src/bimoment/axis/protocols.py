"""What a shell or a beam hands to the analyses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from bimoment.arrays import Floats
from bimoment.axis.axis import Axis, Motion
from bimoment.axis.quantities import StripStresses
from bimoment.axis.section_loads import MemberLoadCase
from bimoment.axis.supports import SupportRows
from bimoment.core.solution import Solution
from bimoment.core.state import State
from bimoment.core.structure import Structure
from bimoment.member.loads import AnyLoad
from bimoment.member.member import Member
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.member_axes import MemberAxes


class Recovery(Protocol):
    """The results along a member that depend on its elements. The rest follows from statics, in `Response`.

    Every x is an array (n,) within the member. At a discontinuity, take the +x side, but the -x side at the end.
    """

    def motion(self, x: Floats) -> Motion:
        """How the sections have moved."""

    def bimoment(self, x: Floats) -> tuple[Floats, Floats]:
        """B, and the warping torque: dB/dx, less any warping force that is spread along x."""

    def drilling_bimoment(self, x: Floats) -> Floats:
        """The part of the reaction B of a clamp at x that the elements' drilling moments make, which is no bimoment."""

    def polar_stress(self, x: Floats) -> Floats:
        """∫σ r² dA, with r from the shear centre."""

    def strips(self, x: Floats, forces: Floats) -> list[dict[str, StripStresses]]:
        """The stresses in each strip at each x, where the section forces (n, 6) are N Vy Vz Mx My Mz."""


class ModeShape(NamedTuple):
    """The scaled buckling modes of the perfect model, as an imperfection: at its nodes, and along its axis."""

    state: State
    motion: Callable[[Floats], Motion] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Discretisation:
    """A model, ready to solve. Its functions are classes or partials, so that results can be pickled.

    case: all the member's loads.  case_of: makes a case of any loads, by their keys, on the same structure. That has
    the rings and diaphragms of the member's own loads, and no others.
    member: with a section and a length, be they given or found in the user's mesh.
    axis, recover: like `member`, None for a mesh that is no prismatic member.
    mesh: the shell's, in its perfect shape; its nodes are the structure's first. None for a beam.
    origin: the x, in the user's own mesh, at which the member starts. Everything here is measured from it.
    axes: for a mesh with an axis, those of the member. Everything here is in them, and `origin` is zero.
    notes: what the user should know about this model, such as that a beam ignores openings.
    hidden: the keys of the loads and supports without `on` whose spreading over the section hides something.
    """

    structure: Structure
    case: MemberLoadCase
    case_of: Callable[[Mapping[str, AnyLoad]], MemberLoadCase]
    support_rows: SupportRows
    member: Member | None
    axis: Axis | None
    recover: Callable[[Solution], Recovery] | None = None
    mesh: ShellMesh | None = None
    origin: float = 0.0
    axes: MemberAxes | None = None
    diaphragms: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
