"""Gauges: nodes whose displacement an equation makes equal to something else, such as a twist or a spring's stretch."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from bimoment.analysis.job import Job
from bimoment.arrays import Floats, Sparse
from bimoment.errors import InputError
from bimoment.io import deck_cards as cards
from bimoment.io.deck_model import DeckModel
from bimoment.member.places import resolve_positions
from bimoment.shell.cuts import Cuts
from bimoment.shell.section_fit import fit_rows
from bimoment.shell.surface import Surface
from bimoment.stations.layout import NO_MEMBER
from bimoment.stations.protocols import Discretisation

_EVEN_STATIONS = 11
_TWIST_UY_UZ = [3, 1, 2]


def output_positions(job: Job, model: Discretisation) -> Floats:
    """The x of each station that the deck prints."""
    if model.axis is None:
        if job.output.x is not None:
            raise InputError("output.x", f"there are no sections, as {NO_MEMBER}. Give points instead.")
        return np.empty(0)
    if job.output.x is None:
        return np.linspace(0, model.axis.length, _EVEN_STATIONS)
    return np.array(resolve_positions("output.x", job.output.x, model.axis.length))


def gauge_cards(deck: DeckModel, surface: Surface, x: Floats, origin: Floats) -> Iterator[str]:
    """The stations at x and then the springs, which take the last nodes and elements."""
    first = len(deck.freedoms.positions)
    if len(x):
        cuts = Cuts.of(surface, x)
        yield "** At each node of STATIONS, U1 is the section's twist, and U2 and U3 are uy and uz of its shear centre."
        yield from cards.nodes("STATIONS", first, cuts.placement.centre + origin)
        yield from cards.equations(3 * first + np.arange(3 * len(x)), deck.independent(_station_rows(deck, cuts)))
    yield from _springs(deck, first + len(x), origin)


def _station_rows(deck: DeckModel, cuts: Cuts) -> Sparse:
    """The twist, uy and uz that best fit each section."""
    cut, node, weights = cuts.to_nodes(fit_rows(cuts)[..., _TWIST_UY_UZ].mT)
    weights = weights.reshape(-1, 6, 3) @ cuts.placement.frame[cut].mT
    row = (3 * cut[:, None] + np.arange(3)).ravel()
    return deck.freedoms.on_shell(row, np.repeat(node, 3), weights.reshape(-1, 6), 3 * len(cuts.x))


def _springs(deck: DeckModel, first: int, origin: Floats) -> Iterator[str]:
    """Each spring holds U1 of its own gauge to the ground."""
    freedoms, count = deck.freedoms, np.arange(len(deck.stiffness))
    if not len(count):
        return
    # Scaled so that a gauge moves about as far as the nodes that drive it.
    sizes = abs(deck.springs)
    scale, driver = sizes.max(axis=1).toarray().ravel(), sizes.argmax(axis=1).ravel() // 3
    gauges, labels = first + count, len(freedoms.cells) + len(freedoms.centres) + count
    yield "** Springs: those of the supports, and the torsion of root fillets"
    yield from cards.nodes("SPRINGS", first, freedoms.positions[driver] + origin)
    yield from cards.boundary(np.repeat(gauges, 2), np.tile([1, 2], len(count)))
    yield from cards.equations(3 * gauges, deck.independent(sparse.diags_array(1 / scale) @ deck.springs))
    values, kind = np.unique([cards.number(k) for k in (deck.stiffness * scale**2).tolist()], return_inverse=True)
    for index, stiffness in enumerate(values.tolist()):
        yield from cards.elements("SPRING1", f"SPRING_{index + 1}", labels[kind == index], gauges[kind == index, None])
        yield from (f"*SPRING, ELSET=SPRING_{index + 1}", "1", stiffness)
