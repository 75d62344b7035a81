"""The answer in at most twenty lines: what failed, the values that govern, and the warnings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bimoment.analysis.job import Job
from bimoment.analysis.results import NonlinearResult, StaticResult
from bimoment.analysis.solve import JobResult, has_many_results
from bimoment.analysis.sources import ROOTS
from bimoment.analysis.text_tables import Table, as_text, labelled, number, position, ratio, shown, shown_heading
from bimoment.io.result_document import any_result, solved_models
from bimoment.io.safe_files import one_line
from bimoment.member.member import cases_of
from bimoment.units import shown_unit, unit_label
from bimoment.view.governing import FORCE_LABELS, Row, Value, governing_rows, governing_summaries

MOST_LINES = 20
_MOST_NAMED = 3
_LONGEST_TITLE = 100
_LEFT_OUT = "Left out as singular: von Mises {} on this mesh, at {}."
_MEANINGS = {
    "buckling": "A factor scales the loads{}. The rows below the critical values are of first order, at a factor of 1.",
    "collapse": "A factor scales the loads{}, and has no safety factor. The other rows are at the collapse.",
}


def headline(results: JobResult, *, every_warning: bool = False) -> list[Table | str]:
    """What `solve` prints first. Warnings displace the section forces, and any that still do not fit are counted."""
    title = one_line(results.job.member.title)
    title = title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 3] + "..."
    top, rows = [" ".join(alarms(results))], governing_rows(results)
    table, notes = governing_table(results, rows), [f"Warning: {note}" for note in warnings(results)]

    def blocks(table: Table, remarks: Sequence[str]) -> list[Table | str]:
        titles = "\n".join(filter(None, [title, table.title]))
        return [*filter(None, top), replace(table, title=titles, remarks=[*table.remarks, *remarks])]

    def fits(candidate: list[Table | str]) -> bool:
        return as_text(candidate).count("\n") < MOST_LINES

    if every_warning:
        return blocks(table, notes)
    if fits(whole := blocks(table, [*notes, _hint(results.job, 0)])):
        return whole
    table = governing_table(results, [row for row in rows if row.label not in FORCE_LABELS.values()])
    for count in reversed(range(min(len(notes), MOST_LINES) + 1)):
        if fits(shorter := blocks(table, [*notes[:count], _hint(results.job, len(notes) - count)])):
            break
    return shorter


def alarms(results: JobResult) -> list[str]:
    """What makes the numbers other than those asked for: a failure, a path that stopped, an unstable state."""
    if has_many_results(results.job):
        named = {**results.cases, **results.combinations}
        unstable = [name for name, one in named.items() if _unstable(one) and name not in results.failures]
        said = [f"FAILED, and left out below: {_listed(list(results.failures))}."] if results.failures else []
        return said + [f"UNSTABLE: a real member would not stay in the last state of {_listed(unstable)}."] * bool(
            unstable
        )
    solved = solved_models(results)
    said = [f"The {name} has no result." for name in results.job.models if name not in solved]
    for name, result in solved.items():
        if isinstance(result, NonlinearResult) and not result.complete:
            bound = ", a lower bound on its resistance" * (result.analysis == "collapse")
            said.append(f"NOT COMPLETE: the {name}'s values are at {number(result.factor)} times the loads{bound}.")
    if unstable := _unstable(results):
        said.append(f"UNSTABLE: a real member would not stay in the last state of the {' and the '.join(unstable)}.")
    return said


def warnings(results: JobResult) -> list[str]:
    """Each distinct note. Where the models differ in it, it ends with the name of the one that has it."""
    parts: list[Any] = [results, *results.cases.values(), *results.combinations.values(), *results.envelopes.values()]
    models_of: dict[str, dict[str, None]] = {}
    for part in parts:
        for model, result in solved_models(part).items():
            for note in result.notes:
                models_of.setdefault(note, {})[model] = None
    every = len(results.job.models)
    return [note if len(own) == every else f"{note} ({', '.join(own)})" for note, own in models_of.items()]


def governing_table(results: JobResult, rows: Sequence[Row]) -> Table:
    """The rows, shell beside beam. Where the loads have cases, the source of each value replaces the ratio."""
    job, example = results.job, any_result(results)
    units, length = job.member.units, example.length if example else None
    if not rows:
        return Table(_analysis_line(job, length), [], [], remarks=[_nothing(results)] * (example is not None))
    models, every = list(rows[0].values), [one for row in rows for one in row.values.values()]
    heads = {"value": "value", "x": labelled("x", units)}
    heads |= {name: name for name in ("where", "source") if any(getattr(one, name) for one in every)}
    has_ratio = len(models) == 2 and "source" not in heads and job.analysis.type != "vibration"
    lines = [
        [
            shown_heading(row.quantity, units, row.label),
            *(_cells(one, row.quantity, units, length)[name] for one in row.values.values() for name in heads),
            *[_ratio(*row.values.values()) if has_ratio else ""] * has_ratio,
        ]
        for row in rows
    ]
    columns = ["", *list(heads.values()) * len(models), *["ratio"] * has_ratio]
    groups = [("", 1), *((model, len(heads)) for model in models), *[("", 1)] * has_ratio]
    words = [k for k, name in enumerate(columns) if name in ("", "where", "source")]
    return Table(_analysis_line(job, length), columns, lines, groups, words, _remarks(results))


def source_name(source: str, offset: float | None) -> str:
    """A case or a combination, with the offset of its moving loads."""
    return source if offset is None else f"{source} at {position(offset)}"


def _cells(one: Value, quantity: str, units: str | None, length: float | None) -> dict[str, str]:
    if not one.value:
        return {"value": number(one.value), "x": "", "where": "", "source": ""}
    return {
        "value": f"{one.value:.3f}" if quantity == "utilisation" else shown(one.value, quantity, units),
        "x": "" if one.x is None else position(one.x, length or abs(one.x)),
        "where": one.where,
        "source": source_name(one.source, one.offset),
    }


def _ratio(shell: Value, beam: Value) -> str:
    return ratio(shell.value / beam.value if shell.value is not None and beam.value else None)


def _analysis_line(job: Job, length: float | None) -> str:
    member = job.member
    line = f"{job.analysis.type.replace('_', '-').capitalize()} analysis"
    line += f" of {source_name(member.case, member.offset)}" if member.case else ""
    line += f", length {position(length)} {unit_label('x', member.units)}".rstrip() if length else ""
    line += f", radius {position(member.radius)} {unit_label('x', member.units)}".rstrip() if member.radius else ""
    over = f" over the {'combinations' if cases_of(member).combinations else 'cases'}"
    over *= has_many_results(job) and not member.case
    return f"{line}: the governing values{over}" + ("" if member.units else ", in the units of the input")


def _remarks(results: JobResult) -> list[str]:
    job, remarks = results.job, []
    is_many, kind = has_many_results(job), job.analysis.type.replace("signature", "buckling")
    if kind in _MEANINGS:
        meaning = _MEANINGS[kind].format(" that are not constant" * bool(job.analysis.constant))
        remarks.append(meaning.partition(". ")[0] + "." if is_many else meaning)
    if job.analysis.type in ROOTS:
        return remarks
    if (example := any_result(results)) is not None and example.length is None:
        remarks.append("The mesh is not read as a member. For twist and section forces, give it an axis in [mesh].")
    if is_many:
        singular = [peak for one in governing_summaries(results).values() for peak in one.singular.values()]
    else:
        singular = [peak for one in solved_models(results).values() for peak in one.singular_peaks]
    if peak := max((one for one in singular if one.name == "von_mises"), key=lambda one: one.value, default=None):
        units = job.member.units
        size = f"{shown(peak.value, 'sigma', units)} {shown_unit('sigma', units).label}".rstrip()
        remarks.append(_LEFT_OUT.format(size, peak.cause))
    return remarks


def _nothing(results: JobResult) -> str:
    if results.failures:
        return "Nothing else was solved."
    if results.job.analysis.type in ("buckling", "signature"):
        return "These loads do not buckle the member."
    return "Every mode found is a rigid motion." if results.job.analysis.type in ROOTS else "All results are zero."


def _hint(job: Job, more: int) -> str:
    left = f"{more} more warning{'s are' if more > 1 else ' is'} on standard error. " if more else ""
    return f"{left}--full prints every table" + (", and --case picks one case." if has_many_results(job) else ".")


def _unstable(results: JobResult) -> list[str]:
    """The models whose last state is unstable. That at a collapse is at the limit by definition."""
    solved = solved_models(results).items() if results.job.analysis.type != "collapse" else ()
    return [name for name, one in solved if isinstance(one, StaticResult) and not one.stable]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
