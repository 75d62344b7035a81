"""Join strips into a graph of walls, wherever they touch."""

import logging
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bimoment.arrays import Floats
from bimoment.errors import InputError
from bimoment.section.strip import Strip
from bimoment.section.walls import Walls, cross

_log = logging.getLogger("bimoment")

# Mid-lines nearer than this share of the thinnest wall touch: it forgives rounded coordinates, but not a slit.
_TOUCHING = 2e-3


def join_strips(strips: Sequence[Strip], splits: Sequence[tuple[float, float]] = ()) -> Walls:
    """Cut the strips at every junction, crossing and point of `splits`, and check that they form one section."""
    whole = _unjoined(strips)
    tolerance = _TOUCHING * whole.thickness.min()
    nodes = _distinct(np.vstack([whole.nodes, _crossings(whole), np.reshape(splits, (-1, 2))]), tolerance)
    along, distance = whole.feet(nodes)

    ends, turn, strip = [], [], []
    for index in range(len(strips)):
        on_strip = np.flatnonzero(distance[:, index] <= tolerance)
        for start, end in pairwise(on_strip[np.argsort(along[on_strip, index])]):
            ends.append((start, end))
            turn.append(whole.turn[index] * (along[end, index] - along[start, index]))
            strip.append(index)
    walls = Walls(nodes, np.array(ends), whole.thickness[strip], np.array(turn), whole.strip[strip], whole.names)

    _refuse_overlaps(walls, tolerance)
    _refuse_loose_strips(walls)
    _warn_of_near_misses(walls)
    return walls


def _unjoined(strips: Sequence[Strip]) -> Walls:
    nodes = np.array([point for strip in strips for point in (strip.start, strip.end)])
    chord = np.linalg.norm(nodes[1::2] - nodes[::2], axis=1)
    radius = np.array([strip.radius or np.inf for strip in strips])
    turn = 2 * np.arcsin(np.clip(chord / (2 * radius), -1, 1))
    thickness = np.array([strip.t for strip in strips])
    names = tuple(dict.fromkeys(strip.name for strip in strips))
    named = np.array([names.index(strip.name) for strip in strips])
    return Walls(nodes, np.arange(len(nodes)).reshape(-1, 2), thickness, turn, named, names)


def _distinct(points: Floats, tolerance: float) -> Floats:
    """The points, without those that repeat an earlier one."""
    kept = np.ones(len(points), dtype=bool)
    for index in range(len(points)):
        if kept[index]:
            kept[index + 1 :] &= np.linalg.norm(points[index + 1 :] - points[index], axis=1) > tolerance
    return points[kept]


def _crossings(strips: Walls) -> Floats:
    """Points (k, 2) where two mid-lines cross away from their ends: found on chords, then refined on the arcs."""
    pieces = np.where(strips.turn == 0, 1, np.ceil(np.abs(strips.turn) / 0.4).astype(int))
    strip = np.repeat(np.arange(len(strips)), pieces)
    step = 1 / pieces[strip]
    begin = (np.arange(len(strip)) - np.searchsorted(strip, strip)) * step
    start = strips.position(strip, begin)
    chord = strips.position(strip, begin + step) - start

    found = []
    for piece in range(len(strip)):
        others = np.flatnonzero(strip > strip[piece])
        with np.errstate(divide="ignore", invalid="ignore"):
            gap, area = start[others] - start[piece], cross(chord[piece], chord[others])
            here, there = cross(gap, chord[others]) / area, cross(gap, chord[piece]) / area
        for hit in np.flatnonzero((np.abs(here - 0.5) < 0.501) & (np.abs(there - 0.5) < 0.501)):
            pair = np.array([piece, others[hit]])
            found += _refined_crossing(strips, strip[pair], begin[pair] + step[pair] * [here[hit], there[hit]])
        if len(found) > 2000:
            raise InputError("strips", "they cross one another more than 2,000 times. Check their coordinates.")
    return np.reshape(found, (-1, 2))


def _refined_crossing(strips: Walls, pair: np.ndarray, along: Floats) -> list[Floats]:
    """Newton's method on two mid-lines; nothing where they only touch, or meet at an end."""
    for _ in range(6):
        point, tangent = strips.position(pair, along), strips.tangent(pair, along)
        sine = cross(tangent[0], tangent[1])
        if abs(sine) < 1e-3 or not ((along > 1e-6) & (along < 1 - 1e-6)).all():
            return []
        along = along + cross(point[1] - point[0], tangent[::-1]) / sine / strips.length[pair]
    return [point[0]]


def _refuse_overlaps(walls: Walls, tolerance: float) -> None:
    middle = walls.position(np.arange(len(walls)), 0.5)
    seen: dict[frozenset[int], list[int]] = {}
    for wall, ends in enumerate(walls.ends.tolist()):
        for other in seen.setdefault(frozenset(ends), []):
            if np.linalg.norm(middle[wall] - middle[other]) <= 2 * tolerance:
                raise InputError(
                    "strips",
                    f"{walls.names[walls.strip[other]]!r} and {walls.names[walls.strip[wall]]!r} lie on top of each other. "
                    "Give that stretch once, with the whole thickness.",
                )
        seen[frozenset(ends)].append(wall)


def _refuse_loose_strips(walls: Walls) -> None:
    part = np.arange(len(walls.nodes))
    for start, end in walls.ends:
        part[part == part[end]] = part[start]
    part_of_wall = part[walls.ends[:, 0]]
    loose = np.unique(walls.strip[part_of_wall != np.bincount(part_of_wall, walls.length).argmax()])
    if loose.size:
        listed = ", ".join(repr(walls.names[strip]) for strip in loose[:5])
        raise InputError(
            "strips",
            f"nothing joins {listed} to the rest of the section. Strips are mid-lines: "
            "move an end onto another strip's mid-line.",
        )


def _warn_of_near_misses(walls: Walls) -> None:
    """A free edge inside another plate is a slit, which leaves a cell open and J many times smaller."""
    tips = np.flatnonzero(walls.degree == 1)
    distance = walls.feet(walls.nodes[tips])[1]
    for tip, gaps in zip(tips, distance, strict=True):
        own = int(np.flatnonzero((walls.ends == tip).any(axis=1))[0])
        # A short wall's tip may lie within the plate that it is joined to.
        near = (gaps <= 0.501 * walls.thickness) & (gaps < 0.5 * walls.length[own]) & (np.arange(len(walls)) != own)
        if near.any():
            other = int(np.flatnonzero(near)[0])
            _log.warning(
                "strips: %r stops %.3g short of the mid-line of %r, so they are not joined. "
                "Unless you mean a slit, move the end onto that mid-line.",
                walls.names[walls.strip[own]],
                gaps[other],
                walls.names[walls.strip[other]],
            )
            return
