"""The drawing of the axes and the sign conventions, for make_images.py."""

import numpy as np
from matplotlib.figure import Figure

INK, GREY, BLUE, ORANGE, GREEN = "#1f2933", "#7b8794", "#1c64a8", "#d9601a", "#128a6b"
X, Y, Z = np.eye(3)
# Where a unit step along x, y and z goes on the page, seen from beyond the far end.
PAGE = np.array([[0.80, -0.36], [0.66, 0.26], [0.0, 1.0]])
HALF_WIDTH, HALF_HEIGHT = 0.62, 1.0


def draw_axes() -> Figure:
    """Three panels: section forces, the section, and warping."""
    figure = Figure(figsize=(10.5, 4.7), facecolor="white")
    panels = figure.subplots(1, 3, width_ratios=[1.45, 0.95, 1.05])
    figure.subplots_adjust(left=0.01, right=0.99, bottom=0.16, top=0.9, wspace=0.04)
    for axes, draw in zip(panels, (_forces, _section, _warping), strict=True):
        title, note = draw(axes)
        axes.set_axis_off()
        middle = sum(axes.get_position().intervalx) / 2
        axes.set_aspect("equal")
        figure.text(middle, 0.94, title, ha="center", color=INK, fontsize=12, fontweight="bold")
        figure.text(middle, 0.145, note, ha="center", va="top", color=INK, fontsize=9.5, linespacing=1.5)
    return figure


def _forces(axes):
    length = 3.2
    _i_beam(axes, length)
    end = length * X
    for axis, name in ((Y, "$y$"), (Z, "$z$"), (X, "$x$")):
        corner = np.array([-0.6, -2.35])
        _arrow(axes, corner, corner + 0.8 * axis @ PAGE, GREY, name)
    for axis, force, moment, reach in (
        (X, "$N$", "$M_x$", 1.3),
        (Y, "$V_y$", "$M_y$", 1.45),
        (Z, "$V_z$", "$M_z$", 1.5),
    ):
        _arrow(axes, end @ PAGE, (end + reach * axis) @ PAGE, BLUE)
        _arrow(axes, (end + (reach + 0.15) * axis) @ PAGE, (end + (reach + 0.9) * axis) @ PAGE, ORANGE, moment)
        _arrow(axes, (end + (reach + 0.15) * axis) @ PAGE, (end + (reach + 0.7) * axis) @ PAGE, ORANGE)
        beside = [0.3, 0.2] if axis is Z else [-0.1, -0.3] if axis is X else [0.0, -0.32]
        axes.text(*((end + (reach - 0.1) * axis) @ PAGE + beside), force, color=BLUE, size=13, ha="center", va="center")
    axes.text(-0.62, 1.25, "$x = 0$", color=GREY, size=10)
    axes.set(xlim=(-0.8, 4.8), ylim=(-2.75, 1.7))
    return "Section forces", (
        "They act on the face whose normal is $+x$. Moments\n"
        "follow the right-hand rule: $M_y = \\int \\sigma z\\, dA$, $M_z = -\\int \\sigma y\\, dA$.\n"
        "The twist $\\varphi$ turns as $M_x$ does."
    )


def _section(axes):
    line = np.array([[0.9, 1], [0, 1], [0, -1], [0.9, -1]])
    axes.plot(*line.T, color="#c3cad1", linewidth=8, solid_joinstyle="miter", solid_capstyle="butt")
    _arrow(axes, [0.88, 1], [0.25, 1], BLUE)
    axes.text(0.62, 1.15, "$s$, $q$", color=BLUE, size=13, ha="center")
    _arrow(axes, [0, 0.85], [0, 0.3], BLUE)
    _arrow(axes, [0.1, -1], [0.7, -1], BLUE)
    _arrow(axes, [0.05, -0.55], [0.5, -0.55], GREEN)
    axes.text(0.56, -0.55, "$x \\times s$, $p$", color=GREEN, size=12, va="center")
    for y, name, marker in ((0.213, "C", "o"), (-0.33, "S", "X")):
        axes.plot(y, 0, marker, color=INK, markersize=7)
        axes.text(y, -0.1, name, color=INK, size=12, ha="center", va="top")
    angles = np.radians(np.linspace(115, 245, 30))
    arc = np.column_stack([-0.33 + 0.5 * np.cos(angles), 0.5 * np.sin(angles)])
    axes.plot(*arc[:-2].T, color=ORANGE, linewidth=1.8)
    _arrow(axes, arc[-5], arc[-1], ORANGE)
    axes.text(-0.72, 0.62, "$\\varphi$, $M_x$", color=ORANGE, size=13, ha="center")
    _arrow(axes, [-1.1, -1.3], [-0.65, -1.3], GREY, "$y$")
    _arrow(axes, [-1.1, -1.3], [-1.1, -0.85], GREY, "$z$")
    axes.set(xlim=(-1.3, 1.45), ylim=(-1.55, 1.5))
    return "The section, seen from $+x$", (
        "Centroid C: $u_x$, $N$, $M_y$, $M_z$.\nShear centre S: $u_y$, $u_z$, $V_y$, $V_z$, $M_x$.\n"
        "Shear flow $q$ is positive along $s$."
    )


def _warping(axes):
    length = 1.5
    _i_beam(axes, length)
    for y in (-HALF_WIDTH, HALF_WIDTH):
        for z in (-HALF_HEIGHT, HALF_HEIGHT):
            # On an I-section, ω = -y z.
            tip, pulls = np.array([length, y, z]), y * z < 0
            ends = [(tip + 0.05 * X) @ PAGE, (tip + 0.85 * X) @ PAGE]
            _arrow(axes, *(ends if pulls else ends[::-1]), ORANGE if pulls else BLUE)
            look = dict(color=ORANGE if pulls else BLUE, size=11, va="center")
            axes.text(*((tip + 0.92 * X) @ PAGE), "$\\omega > 0$" if pulls else "$\\omega < 0$", **look)
    axes.set(xlim=(-0.6, 3.2), ylim=(-2.45, 1.55))
    return "A positive bimoment", (
        "$B = \\int \\sigma \\omega\\, dA = -E I_w \\varphi''$\n"
        "$d\\omega = (y - y_S)\\, dz - (z - z_S)\\, dy$\nThe warping is $u = -\\omega \\varphi'$."
    )


def _i_beam(axes, length):
    """Its plates, from the back to the front, and its end face."""
    b, h = HALF_WIDTH, HALF_HEIGHT
    plates = (((-b, -h), (b, -h), "#eef1f4"), ((0, -h), (0, h), "#d5dbe1"), ((-b, h), (b, h), "#eef1f4"))
    for start, end, shade in plates:
        corners = np.array([[0, *start], [length, *start], [length, *end], [0, *end]]) @ PAGE
        axes.fill(*corners.T, facecolor=shade, edgecolor=GREY, linewidth=0.8)
        axes.plot(*corners[1:3].T, color=INK, linewidth=2.4)


def _arrow(axes, tail, head, colour, label=""):
    look = dict(arrowstyle="-|>", color=colour, linewidth=1.8, shrinkA=0, shrinkB=0, mutation_scale=14)
    axes.annotate("", head, tail, arrowprops=look, annotation_clip=False)
    step = np.subtract(head, tail)
    place = 12 * step / np.linalg.norm(step)
    axes.annotate(label, head, place, textcoords="offset points", color=colour, size=13, ha="center", va="center")
