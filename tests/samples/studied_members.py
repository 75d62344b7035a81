"""Small members for the tests of mesh studies and sweeps."""

import bimoment as bm
from samples.members import I400, STEEL

# The mid-line plates: Σ b t³ / 3.
J_THIN = (2 * 180 * 14**3 + 386 * 10**3) / 3


def cantilever(section=I400, *, length=2000, warping="fixed", material=STEEL):
    return bm.Member(
        section=section,
        material=material,
        length=length,
        supports=[bm.Fixed(x=0, warping=warping)],
        loads=[bm.Load(x="end", Mx=1e6)],
        units="N-mm",
    )


def coarse(member=None, **options):
    return bm.ShellModel(member or cantilever(), **{"size": 100, "size_x": 200, "graded": False} | options)


# Free to warp, so that the beam's twist is Mx L / G J.
MODEL_FILE = """\
units = "N-mm"
length = 2000
material = { E = 210000, G = 81000 }
section = { type = "i_section", h = 400, b = 180, tw = 10, tf = 14 }
supports = [{ type = "fixed", x = 0, warping = "free" }]
loads = [{ x = "end", Mx = 1e6 }]
shell = { element = "kirchhoff", size = 100, size_x = 200, graded = false }
"""
