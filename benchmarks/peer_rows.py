"""The work that `peers.py` times: the cantilever of sheet VE0053 in three analyses, and the collapse of a beam."""

from dataclasses import dataclass
from typing import Any

LENGTH = 5000.0
TORQUE, AXIAL_FORCE, LATERAL_FORCE = 1e6, -100e3, 72e3
MODES, STEPS = 5, 10

_CANTILEVER = f"""format = 1
units = "N-mm"
length = {LENGTH}
material = {{ E = 210000, G = 81000 }}
section = {{ type = "i_section", h = 400, b = 180, tw = 10, tf = 14 }}
supports = [{{ type = "fixed", x = 0 }}]
output = {{ x = [{LENGTH / 2}, {LENGTH}] }}
"""
_WORK = {
    "linear": f'loads = [{{ x = "end", Mx = {TORQUE} }}]',
    "buckling": f'loads = [{{ x = "end", Fx = {AXIAL_FORCE} }}]\nanalysis = {{ type = "buckling", modes = {MODES} }}',
    "nonlinear": f'loads = [{{ x = "end", Fy = {LATERAL_FORCE} }}]\n'
    f'analysis = {{ type = "nonlinear", steps = {STEPS} }}',
}
_OPENINGS = f'openings = [{{ strip = "web", type = "circle", d = 250, x = {list(range(300, 5000, 400))} }}]'
# A bowed beam on forks, in uniform bending. It fails by lateral-torsional buckling, just after it starts to yield.
_BEAM = """format = 1
units = "N-mm"
length = 4000
material = { E = 210000, nu = 0.3, fy = 235 }
section = { type = "i_section", h = 300, b = 150, tw = 7.1, tf = 10.7 }
supports = [{ type = "fork", x = 0, ux = "fixed" }, { type = "fork", x = "end" }]
loads = [{ x = 0, My = 1e6 }, { x = "end", My = -1e6 }]
imperfections = [{ type = "bow", y = 4 }]
analysis = { type = "collapse" }
"""


@dataclass(frozen=True)
class Row:
    """`must` and `aim` are the targets, in words. A row without `peers` is beyond their memory.

    A collapse has our default mesh, and no `size`. With `same_mesh` false, CalculiX has the least mesh that it needs.
    """

    work: str
    size: float | None
    must: str
    aim: str
    analysis: str = "linear"
    cellular: bool = False
    peers: bool = True
    same_mesh: bool = True

    @property
    def model_text(self) -> str:
        """The model file."""
        if self.analysis == "collapse":
            return _BEAM
        shell = f"shell = {{ size = {self.size}, graded = false }}"
        return "\n".join([_CANTILEVER, _WORK[self.analysis], shell, _OPENINGS * self.cellular, ""])

    def answer(self, shell: dict[str, Any]) -> list[float]:
        """What is compared, from our JSON: the twist at mid-length, the load factors, or the tip's deflection."""
        if self.analysis == "collapse":
            return [shell["collapse"]["factor"]]
        if self.analysis == "buckling":
            return [mode["factor"] for mode in shell["modes"]]
        middle, end = shell["stations"]
        return [middle["twist"] if self.analysis == "linear" else end["uy"]]


ROWS = {
    "25mm": Row("Linear, 25 mm", 25, "1.5×", "3×"),
    "12.5mm": Row("Linear, 12.5 mm", 12.5, "7×", "12×"),
    "5mm": Row("Linear, 5 mm", 5, "42×", "60×"),
    "2.5mm": Row("Linear, 2.5 mm", 2.5, "under 5 GB, at most 8 × our 5 mm time", "", peers=False),
    "cellular": Row("Cellular beam, 8.25 mm", 8.25, "8×", "15×", cellular=True),
    "buckling": Row("Five buckling modes, 25 mm", 25, "7×", "12×", analysis="buckling"),
    "large": Row("Large deformation, 25 mm, ten steps", 25, "9×", "20×", analysis="nonlinear"),
    "collapse": Row("Collapse, on the same mesh", None, "10×", "30×", analysis="collapse"),
    "tuned": Row("Collapse, against a tuned half model", None, "1×", "3×", analysis="collapse", same_mesh=False),
}
ON_REQUEST = {"10M": Row("Linear, 1.48 mm", 1.48, "", "10 million unknowns in a minute", peers=False)}
