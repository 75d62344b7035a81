"""The order in which the repeated-slice solver condenses the rings of a chain, and what that costs.

Two neighbouring segments join by condensing the ring between them. Equal pairs round equal rings make equal joins,
which are factorised once. So a run of N equal slices halves again and again, for log2 N factorisations, and what
is left over is swept from the first ring to the last.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bimoment.arrays import Ints

NO_SEGMENT = -1


@dataclass(frozen=True, eq=False)
class Step:
    """One factorisation: it joins segments of the kinds `left` and `right` into one of the kind `result`.

    rings (copies, 3): for each copy, the ring at the left end, the condensed one, and the one at the right end.
    swept: nothing lies beyond the left segment, so the result needs no left end.
    """

    left: int
    right: int
    result: int
    rings: Ints
    swept: bool


def plan(slice_kinds: Ints, ring_kinds: Ints) -> list[Step]:
    """The steps, from the kind (0, 1, ...) of each slice and of each ring."""
    kinds, ends = slice_kinds.tolist(), list(range(len(ring_kinds)))
    ring_kind, next_kind = ring_kinds.tolist(), int(slice_kinds.max()) + 1
    results: dict[tuple[int, int, int], int] = {}
    steps = []
    while True:
        keys = [(kinds[k], ring_kind[ends[k + 1]], kinds[k + 1]) for k in range(len(kinds) - 1)]
        pairs = _repeated_pairs(keys)
        if not pairs:
            break
        for key, places in pairs.items():
            result = results.setdefault(key, next_kind + len(results))
            steps.append(Step(key[0], key[2], result, np.array([ends[k : k + 3] for k in places]), swept=False))
            for k in places:
                kinds[k] = result
        gone = {k + 1 for places in pairs.values() for k in places}
        kinds, ends = ([item for k, item in enumerate(items) if k not in gone] for items in (kinds, ends))

    swept_kind = NO_SEGMENT
    for k, right in enumerate([*kinds, NO_SEGMENT]):
        result = next_kind + len(results) + k
        rings = np.array([[ends[k], ends[k], ends[min(k + 1, len(kinds))]]])
        steps.append(Step(swept_kind, right, result, rings, swept=True))
        swept_kind = result
    return steps


def _repeated_pairs(keys: list[tuple[int, int, int]]) -> dict[tuple[int, int, int], list[int]]:
    """Pairs of segments that do not overlap, by their key, where a key serves often enough to beat sweeping.

    Pairs of equal segments come first, and leave the others for a later round: they are the cheapest to join.
    """
    counts = Counter(keys)
    for equal_only in (True, False):
        pairs: dict[tuple[int, int, int], list[int]] = {}
        k = 0
        while k < len(keys):
            taken = counts[keys[k]] > 1 and (keys[k][0] == keys[k][2] or not equal_only)
            if taken:
                pairs.setdefault(keys[k], []).append(k)
            k += 2 if taken else 1
        if pairs := {key: places for key, places in pairs.items() if len(places) >= (2 if equal_only else 3)}:
            return pairs
    return {}


def flops(steps: list[Step], ring_size: int) -> float:
    """The floating-point operations of the factorisations."""
    per_cube = sum(3.0 if step.swept else 2.2 if step.left == step.right else 7.5 for step in steps)
    return per_cube * float(ring_size) ** 3


def stored_bytes(steps: list[Step], ring_size: int) -> float:
    """The memory of the factors and of the segments that wait to be swept."""
    return 8.0 * ring_size**2 * (sum(3.5 if step.swept else 3 for step in steps) + 10)
