"""Sections of every topology, and the solid sections that sectionproperties solves for comparison."""

import numpy as np
import shapely
from sectionproperties.analysis import Section as SolidSection
from sectionproperties.pre import Geometry

import bimoment as bm


def drawn(*rows):
    """A section from rows of start, end, t and perhaps a radius."""
    keys = ("start", "end", "t", "radius")
    return bm.strips([bm.Strip(name=f"s{k}", **dict(zip(keys, row, strict=False))) for k, row in enumerate(rows)])


def ring(points, t):
    """The rows of a closed polygon."""
    return [(start, end, t) for start, end in zip(points, [*points[1:], points[0]], strict=True)]


SAMPLES = {
    "i_section": bm.i_section(h=200, b=100, tw=2, tf=3),
    "unequal flanges": bm.i_section(h=200, b=120, tw=2, tf=3, b_bottom=60, tf_bottom=2),
    "channel": bm.channel(h=200, b=80, tw=2, tf=3),
    "lipped channel with bends": bm.channel(h=200, b=70, t=2, lip=20, ri=4),
    "lipped zed": bm.zed(h=200, b=70, t=2, lip=20),
    "tee": bm.tee(h=120, b=100, tw=2, tf=3),
    "angle": bm.angle(h=120, b=80, t=2),
    "box": bm.box(h=200, b=80, t=2),
    "box with corners": bm.box(h=200, b=80, t=2, ro=10),
    "two cells": drawn(*ring([(0, 0), (240, 0), (240, 100), (0, 100)], 2), ((70, 0), (70, 100), 1.5)),
    "cell with wings": drawn(
        ((-130, 80), (100, 80), 2), ((-60, 80), (-40, 0), 1.5), ((-40, 0), (40, 0), 2), ((40, 0), (60, 80), 1.5)
    ),
    "crossing strips": drawn(((-60, 0), (100, 0), 2), ((0, -50), (0, 70), 2), ((50, -40), (70, 60), 2)),
    "arcs joined part-way": drawn(((0, -60), (0, 60), 2, 65), ((0, -90), (0, 120), 2), ((-30, 20), (90, 20), 2)),
}


def solid_of_plates(section):
    """The union of a section's plates, with the corners between them filled."""
    walls, plates = section.walls, []
    for t in np.unique(walls.thickness):
        of_this_thickness = np.flatnonzero(walls.thickness == t)
        lines = [walls.position(k, np.linspace(0, 1, 2 + int(12 * abs(walls.turn[k])))) for k in of_this_thickness]
        merged = shapely.line_merge(shapely.MultiLineString([line.round(9) for line in lines]))
        plates.append(merged.buffer(t / 2, cap_style="flat", join_style="mitre"))
    return Geometry(shapely.union_all(plates).simplify(1e-6))


def solved(geometry, element_area):
    """The constants that sectionproperties finds, under our names."""
    solid = SolidSection(geometry.create_mesh(element_area))
    solid.calculate_geometric_properties()
    solid.calculate_warping_properties()
    Iy, Iz, Iyz = solid.get_ic()
    named = {"A": solid.get_area(), "Iy": Iy, "Iz": Iz, "Iyz": Iyz, "J": solid.get_j(), "Iw": solid.get_gamma()}
    return named | {"centroid": solid.get_c(), "shear_centre": solid.get_sc()}
