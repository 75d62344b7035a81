"""Where a beam's nodes stand, and how their sections are turned."""

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.core import rotations
from bimoment.limits import MAX_BEAM_ELEMENTS, check_count
from bimoment.member.breaks import breaks, longest_span, positions_of
from bimoment.member.member import Member
from bimoment.stations.axis import Axis
from bimoment.stations.section_actions import nearest

# Rounding error grows with the fourth power of the number of elements in a span, so a very short span gets fewer.
_MOST_IN_LONGEST_SPAN = 2000


def node_positions(member: Member, elements: int) -> tuple[Floats, Ints]:
    """The x of the nodes, with `elements` in the longest span; and each element's stretch between two breaks."""
    longest = longest_span(member)
    ends = breaks(member, longest / elements)
    held = np.unique([0, len(ends) - 1, *nearest(ends, np.array(positions_of(member, member.supports)))])
    spans = np.repeat(np.diff(ends[held]), np.diff(held))
    size = np.clip(spans / np.ceil(elements / 4), longest / _MOST_IN_LONGEST_SPAN, longest / elements)
    counts = np.maximum(np.ceil(np.diff(ends) / size - 1e-6), 1).astype(np.intp)
    check_count("beam.elements", int(counts.sum()), MAX_BEAM_ELEMENTS, "Give fewer elements for each span.")

    stretch = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(stretch)) - np.searchsorted(stretch, stretch)
    return np.append(ends[stretch] + step * (np.diff(ends) / counts)[stretch], ends[-1]), stretch


def axis_slope(axis: Axis, x: Floats) -> Floats:
    """The slope (n, 2) in y and z of the line of shear centres, which a taper may tilt against the sections."""
    return axis.sections.slope(x, lambda section: section.constants.shear_centre)


def axis_frames(axis: Axis, x: Floats) -> Floats:
    """The frames (n, 3, 3) of the sections, turned so that their x follows the line of shear centres."""
    y, z = np.arctan(axis_slope(axis, x)).T
    return axis.placement(x).frame @ rotations.exp(np.column_stack([np.zeros(len(x)), -z, y]))
