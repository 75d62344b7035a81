"""The choice to solve a member as shells, and how finely."""

from dataclasses import KW_ONLY, dataclass

from bimoment import checks
from bimoment.limits import MAX_DOFS
from bimoment.member.member import Member

ELEMENTS = ("mitc4", "kirchhoff")


@dataclass(frozen=True)
class ShellModel:
    """A member as shell elements.

    element: "mitc4" has transverse shear strain, and "kirchhoff" has none.
    size: the largest element across the section, and along the member too unless `size_x` is given.
    graded: use finer strips along free edges.
    refine: split every element of that mesh into refine × refine, as a mesh study does.
    max_dofs: a larger mesh is refused before it is built.
    """

    member: Member
    _: KW_ONLY
    element: str = "mitc4"
    size: float | None = None
    size_x: float | None = None
    graded: bool = True
    refine: int = 1
    max_dofs: int = MAX_DOFS

    def __post_init__(self) -> None:
        checks.settle(
            self,
            member=checks.instance("member", self.member, Member, "Member(section=..., material=..., length=...)"),
            element=checks.choice("element", self.element, ELEMENTS),
            size=checks.optional_positive("size", self.size),
            size_x=checks.optional_positive("size_x", self.size_x),
            graded=checks.flag("graded", self.graded),
            refine=checks.count("refine", self.refine, 1000),
            max_dofs=checks.count("max_dofs", self.max_dofs, 2**31 - 1),
        )
