"""The standard linear shell tests, of MacNeal and Harder and others. Each returns its result over the reference.

`triangles` is the share of the quads that are cut in two. Run this file to print the table of docs/elements.md.
"""

from functools import partial

import numpy as np
from harness.shell_patch import Patch, edge_shares, grid, split

X, Y, Z = np.eye(3)


def _tip_deflection(patch, nodes, force):
    """The mean movement along `force`, which is spread over the last row of nodes while the first is clamped."""
    held, loads = patch.blank()
    held[nodes[0]] = True
    shares = edge_shares(nodes.shape[1])
    loads[nodes[-1], :3] = np.outer(shares, force)
    return shares @ patch.solve(held, loads)[nodes[-1], :3] @ force / np.linalg.norm(force)


def _mirror(held, nodes, axis):
    """Symmetry about the plane normal to `axis`."""
    held[np.ix_(nodes, [axis, 3 + (axis + 1) % 3, 3 + (axis + 2) % 3])] = True


def straight_beam(shape, in_plane, element, triangles=0):
    points, cells, nodes = grid(lambda s, t: (6 * s, 0.2 * t, 0), 6, 1)
    lean = {"rectangles": np.zeros(5), "parallelograms": np.ones(5), "trapezoids": (-1.0) ** np.arange(5)}[shape]
    points[nodes[1:-1], 0] += np.outer(lean, [-0.1, 0.1])
    patch = Patch(points, split(cells, triangles)[0], 1e7, 0.3, 0.1, element)
    return _tip_deflection(patch, nodes, Y if in_plane else Z) / (0.1081 if in_plane else 0.4321)


def curved_beam(in_plane, element, triangles=0):
    def place(s, t):
        return (4.12 + 0.2 * t) * np.cos(s * np.pi / 2), (4.12 + 0.2 * t) * np.sin(s * np.pi / 2), 0

    points, cells, nodes = grid(place, 6, 1)
    patch = Patch(points, split(cells, triangles)[0], 1e7, 0.25, 0.1, element)
    return _tip_deflection(patch, nodes, Y if in_plane else Z) / (0.08734 if in_plane else 0.5022)


def twisted_beam(thick, along_width, element, triangles=0):
    def place(s, t):
        return 12 * s, 1.1 * (t - 0.5) * np.cos(s * np.pi / 2), 1.1 * (t - 0.5) * np.sin(s * np.pi / 2)

    thickness, force, along, across = (0.32, 1, 5.424e-3, 1.754e-3) if thick else (0.0032, 1e-6, 5.256e-3, 1.294e-3)
    points, cells, nodes = grid(place, 12, 2)
    patch = Patch(points, split(cells, triangles)[0], 29e6, 0.22, thickness, element)
    return _tip_deflection(patch, nodes, force * (Z if along_width else Y)) / (along if along_width else across)


def _cylinder(radius, half_length, angle, count):
    """A sector from the crown, between a plane of symmetry at x = 0 and a diaphragm: points, cells, nodes, held."""
    points, cells, nodes = grid(
        lambda s, t: (half_length * s, radius * np.sin(angle * t), radius * np.cos(angle * t)), count, count
    )
    held = np.zeros((len(points), 6), dtype=bool)
    _mirror(held, nodes[0], 0)
    _mirror(held, nodes[:, 0], 1)
    held[nodes[-1], 1:4] = True
    return points, cells, nodes, held


def scordelis_lo_roof(count, element, triangles=0):
    points, cells, nodes, held = _cylinder(25, 25, np.radians(40), count)
    patch = Patch(points, split(cells, triangles)[0], 4.32e8, 0.0, 0.25, element)
    _, loads = patch.blank()
    loads[:, 2] = -90 * patch.nodal_areas()
    return -patch.solve(held, loads)[nodes[0, -1], 2] / 0.3024


def pinched_cylinder(count, element, triangles=0):
    points, cells, nodes, held = _cylinder(300, 300, np.pi / 2, count)
    _mirror(held, nodes[:, -1], 2)
    patch = Patch(points, split(cells, triangles)[0], 3e6, 0.3, 3.0, element)
    _, loads = patch.blank()
    loads[nodes[0, 0], 2] = -0.25
    return -patch.solve(held, loads)[nodes[0, 0], 2] / 1.8248e-5


def hemisphere(count, element, triangles=0):
    def place(s, t):
        ring = 10 * np.cos(np.radians(72) * t)
        return ring * np.cos(s * np.pi / 2), ring * np.sin(s * np.pi / 2), 10 * np.sin(np.radians(72) * t)

    points, cells, nodes = grid(place, count, count)
    patch = Patch(points, split(cells, triangles)[0], 6.825e7, 0.3, 0.04, element)
    held, loads = patch.blank()
    _mirror(held, nodes[0], 1)
    _mirror(held, nodes[-1], 0)
    held[nodes[0, 0], 2] = True
    loads[nodes[0, 0], 0], loads[nodes[-1, 0], 1] = 1, -1
    return patch.solve(held, loads)[nodes[0, 0], 0] / 0.094


def raasch_hook(across, along, element, triangles=0):
    # Cells of nearly even angle, with a row of nodes where the arcs meet.
    joint = round(along * 60 / 210) / along

    def place(s, t):
        first, second = np.interp(s, [0, joint], [0, np.pi / 3]), np.interp(s, [joint, 1], [0, np.radians(150)])
        line = 14j * (1 - np.exp(1j * first)) + 46j * np.exp(1j * np.pi / 3) * (np.exp(-1j * second) - 1)
        return line.real, line.imag, 20 * t

    points, cells, nodes = grid(place, along, across)
    patch = Patch(points, split(cells, triangles)[0], 3300, 0.35, 2.0, element)
    return _tip_deflection(patch, nodes, Z) / (4.71 if element == "kirchhoff" else 5.022)


def cook_membrane(count, element, triangles=0):
    points, cells, nodes = grid(lambda s, t: (48 * s, 44 * s + t * (44 - 28 * s), 0), count, count)
    patch = Patch(points, split(cells, triangles)[0], 1.0, 1 / 3, 1.0, element)
    held, loads = patch.blank()
    held[nodes[0]] = True
    loads[nodes[-1], 1] = edge_shares(count + 1)
    return patch.solve(held, loads)[nodes[-1, count // 2], 1] / 23.97


# Name, test, and the ratio that ASDShellQ4 of OpenSees 3.7 gives, where it was measured. On the twisted beams it gives
# 0.998 to 1.004, and the nearer end stands for all four.
BENCHMARKS = [
    ("Straight beam, in plane, rectangles", partial(straight_beam, "rectangles", True), 0.987),
    ("Straight beam, in plane, parallelograms", partial(straight_beam, "parallelograms", True), 0.629),
    ("Straight beam, in plane, trapezoids", partial(straight_beam, "trapezoids", True), 0.051),
    ("Straight beam, out of plane, rectangles", partial(straight_beam, "rectangles", False), None),
    ("Straight beam, out of plane, parallelograms", partial(straight_beam, "parallelograms", False), None),
    ("Straight beam, out of plane, trapezoids", partial(straight_beam, "trapezoids", False), None),
    ("Curved beam, in plane", partial(curved_beam, True), 0.882),
    ("Curved beam, out of plane", partial(curved_beam, False), 0.942),
    ("Twisted beam, thick, along the width", partial(twisted_beam, True, True), 0.998),
    ("Twisted beam, thick, across the width", partial(twisted_beam, True, False), 0.998),
    ("Twisted beam, thin, along the width", partial(twisted_beam, False, True), 0.998),
    ("Twisted beam, thin, across the width", partial(twisted_beam, False, False), 0.998),
    ("Scordelis-Lo roof, 4 x 4", partial(scordelis_lo_roof, 4), 1.045),
    ("Scordelis-Lo roof, 8 x 8", partial(scordelis_lo_roof, 8), 1.005),
    ("Scordelis-Lo roof, 16 x 16", partial(scordelis_lo_roof, 16), 0.997),
    ("Pinched cylinder, 4 x 4", partial(pinched_cylinder, 4), 0.387),
    ("Pinched cylinder, 8 x 8", partial(pinched_cylinder, 8), 0.753),
    ("Pinched cylinder, 16 x 16", partial(pinched_cylinder, 16), 0.932),
    ("Hemisphere, 4 x 4", partial(hemisphere, 4), 0.975),
    ("Hemisphere, 8 x 8", partial(hemisphere, 8), 0.987),
    ("Hemisphere, 16 x 16", partial(hemisphere, 16), 0.990),
    ("Raasch hook, 5 x 36", partial(raasch_hook, 5, 36), 0.968),
    ("Raasch hook, 10 x 72", partial(raasch_hook, 10, 72), 0.986),
    ("Cook membrane, 4 x 4", partial(cook_membrane, 4), 0.959),
]

if __name__ == "__main__":
    for name, benchmark, peer in BENCHMARKS:
        ratios = [f"{benchmark(element, share):.3f}" for share in (0, 1) for element in ("mitc4", "kirchhoff")]
        print("|", " | ".join([name, f"{peer:.3f}" if peer else "", *ratios]), "|")
