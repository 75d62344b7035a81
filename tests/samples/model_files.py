"""Model files that several tests of the reader share."""

CANTILEVER = """\
format = 1
title = "Träger – 5 €"
units = "N-mm"
length = 5000

[material]
E = 210000
G = 81000

[section]
type = "i_section"
h = 400
b = 180
tw = 10
tf = 14

[[supports]]
type = "fixed"
x = 0

[[loads]]
x = "end"
Mx = 1e6
"""

STRIPS = """\
length = 2000
material = { E = 70000, nu = 0.33 }
[section]
type = "strips"
strips = [
  { name = "web", start = [0, -100], end = [0, 100], t = 5 },  # upright
  { name = "hook", start = [0, 100], end = [60, 100], t = 6, radius = -40 },
]
"""

EVERYTHING = """\
title = '''Two
lines # [ "'''
units = "N-mm"
length = 6000
material = { E = 210000, nu = 0.3, rho = 7.85e-9 }
section = { type = "channel", h = 300, b = 80, t = 3, lip = 20, ri = 3 }
section_end = { h = 250, b = 80, t = 3, lip = 20, ri = 3 }
supports = [
  { type = "fork", x = [0, "end"], ux = 1e3 },
  { type = "fork_nodal", x = 3000 },
  { span = [0, 3000], uy = "fixed", at = "top" },
]
loads = [
  { x = 1000, Fz = -1e3, at = [10, 20.5], diaphragm = false },
  { type = "line", qz = -1, span = [0, "end"] },
  { type = "pressure", strip = "web", p = 0.001 },
  { type = "gravity", g = [0, 0, -9810] },
]
imperfections = [{ type = "sway", y = 5 }, { type = "bow", twist = 0.01 }, { type = "mode", amplitude = 2 }]
stiffeners = [{ x = 500, t = 8 }, { type = "transverse", x = 700, t = 8, width = 40, side = "right" }]
openings = [
  { type = "circle", strip = "web", x = [1500, 2000], d = 100 },
  { type = "rectangle", strip = "web", x = 4000, length = 200, height = 80, radius = 10, offset = 5 },
]
shell = { element = "kirchhoff", size = 25, size_x = 50, graded = false, max_dofs = 2e6 }
beam.elements = 40
analysis = { type = "nonlinear", steps = 4, control = "arc_length", models = ["beam"] }
output = { x = [0, 3000], points = [[0, 0, 0]] }
"""
