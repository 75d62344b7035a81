"""The user's own meshes for the tests of the analyses, as plain arrays."""

import numpy as np

import bimoment as bm


def patch(place, along, across, thickness, triangles=False):
    """A grid of quads on the surface `place(u, v)`, with u and v from 0 to 1.

    Its edges are the groups "u0", "u1", "v0" and "v1", its first node is "corner", and its cells are "all".
    """
    u, v = np.meshgrid(np.linspace(0, 1, along + 1), np.linspace(0, 1, across + 1), indexing="ij")
    points = np.stack(np.broadcast_arrays(*place(u, v)), axis=-1).reshape(-1, 3)
    node = np.arange(len(points)).reshape(u.shape)
    cells = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    cells = halved(cells) if triangles else cells
    lines = {"u0": node[0], "u1": node[-1], "v0": node[:, 0], "v1": node[:, -1]}
    groups = {name: {"edges": np.column_stack([line[:-1], line[1:]])} for name, line in lines.items()}
    groups |= {"corner": {"nodes": [0]}, "all": {"cells": np.arange(len(cells))}}
    return bm.Mesh(points=points, cells=cells, thickness=thickness, groups=groups)


def halved(quads):
    """Two triangles for each quad."""
    return np.stack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]], axis=1).reshape(-1, 3)


def prism(section, length, *, across, along, triangles=False, untidy=False, start=0.0):
    """A section of flat strips, swept along x. Its ends are the groups "root" and "tip", and its cells "all".

    An `untidy` mesh has no rings between its ends, random node numbers, and random normals.
    """
    walls, random = section.walls, np.random.default_rng(0)
    outline = walls.position(np.arange(len(walls))[:, None], np.linspace(0, 1, across + 1))
    ring, place = np.unique(outline.reshape(-1, 2).round(9), axis=0, return_inverse=True)
    place = place.reshape(len(walls), -1)
    first, second = place[:, :-1].ravel(), place[:, 1:].ravel()
    x = np.repeat(np.linspace(0, length, along + 1)[:, None], len(ring), axis=1)
    x[1:-1] += untidy * random.uniform(-0.2, 0.2, x[1:-1].shape) * length / along
    points = np.column_stack([start + x.ravel(), np.tile(ring, (along + 1, 1))])
    node = (random.permutation if untidy else np.arange)(len(points)).reshape(x.shape)
    points[node.ravel()] = points.copy()

    cells = np.stack([node[:-1, first], node[1:, first], node[1:, second], node[:-1, second]], axis=-1).reshape(-1, 4)
    thickness = np.tile(np.repeat(walls.thickness, across), along)
    if triangles:
        cells, thickness = halved(cells), np.repeat(thickness, 2)
    cells = np.where(untidy & (random.random((len(cells), 1)) < 0.4), cells[:, ::-1], cells)
    ends = {"root": node[0], "tip": node[-1]}
    groups = {name: {"edges": np.column_stack([end[first], end[second]])} for name, end in ends.items()}
    groups["all"] = {"cells": np.arange(len(cells))}
    return bm.Mesh(points=points, cells=cells, thickness=thickness, groups=groups)


def holding(group, freedoms):
    return bm.Support(group=group, **dict.fromkeys(freedoms.split(), "fixed"))
