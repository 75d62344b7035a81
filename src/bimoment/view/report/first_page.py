"""The drawings on the first page of a report: the section with its sizes, and the elevation."""

from dataclasses import replace

import numpy as np

from bimoment.analysis.chosen_case import ignores_loads
from bimoment.analysis.job import Job
from bimoment.analysis.results import StaticResult, VibrationResult, response_of
from bimoment.analysis.solve import AnyResult
from bimoment.analysis.text_tables import position
from bimoment.axis.layout import drawn_member
from bimoment.io.result_document import static_state
from bimoment.member.cases import acting_loads
from bimoment.member.loads import AnyLoad, Gravity, is_acting
from bimoment.member.member import cases_of
from bimoment.member.pieces import piece_at
from bimoment.mesh.member_axes import MemberAxes
from bimoment.view.diagrams.drawing import draw_sizes
from bimoment.view.diagrams.elevation import MOST_LOADS, draw_elevation
from bimoment.view.governing import governing_section
from bimoment.view.report.page import figure


def drawings(job: Job, result: AnyResult) -> str:
    """Both side by side, as HTML, for one `result` of a `job` that picks its state. A general shell has neither."""
    member = drawn_member(result.member)
    if member is None or member.length is None:
        return ""
    x = governing_section(result) if isinstance(result, StaticResult) else 0.0
    piece = piece_at(member.pieces, x)
    section = piece.first
    if piece.tapers:
        x, section = (piece.end, piece.last) if piece.fraction(x) > 0.5 else (piece.start, piece.first)
    of_section = f"The section at x = {position(x, member.length)}" if member.varies else "The section"
    of_section += f", {section.name}." if section.name else "."

    state = result.modes[0] if isinstance(result, VibrationResult) else static_state(result)
    loads = _given_loads(job, member.length, response_of(state).model.axes if state else None)
    caption = [f"Elevation{', unrolled' * bool(member.radius)}, with its depth not to scale."]
    if cases_of(job.member).cases and loads:
        moved = f", and those that move are at the offset {position(job.member.offset)}"
        caption.append(f"The loads are unfactored{moved * (job.member.offset is not None)}.")
    if (count := len(loads) - MOST_LOADS) > 0:
        caption.append(f"The input has {count} more load{'s' * (count > 1)}.")
    if any(getattr(item, "group", None) is not None for _, item in job.member.placed()):
        caption.append("What acts on a group is not drawn.")
    both = figure(draw_sizes(section, member.units), of_section) + figure(
        draw_elevation(member, loads), " ".join(caption)
    )
    return f'<div class="drawings">{both}</div>'


def _given_loads(job: Job, length: float, axes: MemberAxes | None) -> list[tuple[str, AnyLoad]]:
    """Each load that acts on the member, unfactored, with the name of its case. `axes` are those of a user's mesh."""
    member, found = job.member, cases_of(job.member)
    given = [load for load in member.loads if getattr(load, "group", None) is None and not ignores_loads(job)]
    if member.case:
        given = [load for load in given if found.factors[member.case].get(load.case or "")]
    if axes is not None:  # gravity is given in the mesh's axes
        given = [
            replace(one, g=tuple(np.round(axes.rotation @ one.g, 9))) if isinstance(one, Gravity) else one
            for one in given
        ]
    return [
        (load.case or "", placed)
        for load in given
        for placed in acting_loads([load], {load.case or "": 1.0}, found.moves, member.offset or 0.0, length)
        if is_acting(placed)
    ]
