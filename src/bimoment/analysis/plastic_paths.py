"""What the two plastic analyses have in common: the scale of the load, and the notes on what it found."""

import numpy as np

from bimoment.analysis.shared_steps import peak_strain
from bimoment.core.elements import as_plastic, chunks, small_displacements
from bimoment.core.nonlinear.plastic_path import PlasticPath
from bimoment.core.solution import Solution
from bimoment.errors import InputError

STRAIN_LIMIT = 0.05
# The fraction of the elements that may be stressed more highly, as they are at a hole or under a wheel.
_HOT_SPOTS = 0.02


def yield_factor(linear: Solution) -> float:
    """About the factor on a linear solution of a plastic model at which more than its hot spots yield."""
    if not (strain := peak_strain(linear)):
        raise InputError("loads", "there are none that strain the member, so it cannot collapse. Give a load.")
    # At a strain of one, residual stresses count for nothing, and the yield ratio is in proportion to the load.
    ratios = []
    for batch in map(as_plastic, linear.structure.elements):
        displacement = small_displacements(batch, linear.state.nodal) / strain
        trials = (batch.respond(part, displacement[part], None, large=False) for part in chunks(len(displacement)))
        history = np.concatenate([one.history for one in trials if one.history is not None])
        ratios.append(batch.yielding(history).ratio)
    every = np.concatenate(ratios)
    return 1 / strain / float(max(np.quantile(every, 1 - _HOT_SPOTS), 0.2 * every.max()))


def path_notes(path: PlasticPath) -> list[str]:
    """Notes on the branches that a path took, and on those that it could not."""
    notes = []
    highest = path.highest[0].load_factor if path.highest else 0.0
    if path.branches:
        notes.append(
            f"imperfections: the path branches at a factor of {path.branches[0]:.4g}, into a shape that they do "
            "not contain, and that branch was followed. An imperfection of that shape may lower the resistance."
        )
    # A bifurcation within 1% of the peak leaves the resistance as it is.
    if lost := [factor for factor in path.bifurcations if factor < 0.99 * highest]:
        notes.append(
            f"imperfections: the path is unstable from a factor of {lost[0]:.4g} on, and no stable branch was found. "
            "A real member may carry no more than that. Add an imperfection."
        )
    return notes
