"""What an OpenSees user would run: `python opensees_script.py MODEL.pickle SYSTEM` prints the answer."""

import pickle
import sys
from pathlib import Path

import openseespy.opensees as ops


def build(model: dict) -> None:
    """Nodes, shells, the clamp and the loads."""
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for tag, point in enumerate(model["points"]):
        ops.node(tag, *point)
    sections = {thickness: tag for tag, thickness in enumerate(set(model["thickness"]), 1)}
    for thickness, tag in sections.items():
        ops.section("ElasticMembranePlateSection", tag, model["E"], model["nu"], thickness, 0.0)
    for tag, (cell, thickness) in enumerate(zip(model["cells"], model["thickness"], strict=True)):
        if model["analysis"] == "nonlinear":
            # ShellNLDKGQ does not converge here in a few steps, and is much slower.
            ops.element("ASDShellQ4", tag, *cell, sections[thickness], "-corotational")
        elif cell[2] == cell[3]:
            ops.element("ShellDKGT", tag, *cell[:3], sections[thickness])
        else:
            ops.element("ShellMITC4", tag, *cell, sections[thickness])
    for node in model["clamped"]:
        ops.fix(node, 1, 1, 1, 1, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, force in zip(model["loaded"], model["forces"], strict=True):
        ops.load(node, *force, 0.0, 0.0, 0.0)


def solve(steps: int, system: str) -> bool:
    """Whether the full load was reached. One step is a linear analysis."""
    ops.constraints("Plain")
    # The sparse solvers order the unknowns themselves.
    ops.numberer("RCM" if system in ("BandSPD", "ProfileSPD") else "Plain")
    ops.system(*(("Mumps", "-matrixType", 1) if system == "MumpsSPD" else (system,)))
    ops.test("RelativeNormDispIncr", 1e-3, 30)
    ops.algorithm("Newton" if steps > 1 else "Linear")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    return ops.analyze(steps) == 0


if __name__ == "__main__":
    given = pickle.loads(Path(sys.argv[1]).read_bytes())
    build(given)
    if not solve(given["steps"], sys.argv[2]):
        sys.exit("the analysis failed")
    gauge = zip(given["gauge_nodes"], given["gauge_weights"], strict=True)
    print(sum(weight * ops.nodeDisp(node, 2) for node, weight in gauge))
