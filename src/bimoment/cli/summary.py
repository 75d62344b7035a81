"""What `solve` prints, in the order in which an engineer reads it."""

from bimoment.analysis.compare import compare, comparison_blocks
from bimoment.analysis.compare_layout import Table, number, position
from bimoment.analysis.job import Job
from bimoment.analysis.results import NonlinearResult, StaticResult
from bimoment.analysis.solve import AnyResult, JobResult
from bimoment.arrays import Floats
from bimoment.cli import result_tables as tables
from bimoment.errors import InputError
from bimoment.io.result_document import output_stations, solved_models, static_state

Blocks = list[Table | str]


def summary(results: JobResult) -> Blocks:
    """The constants, shell beside beam, the reactions, and the checks. At least one model has a result."""
    job, solved = results.job, solved_models(results)
    member, first = job.member, next(iter(solved.values()))
    sections = [section for section in (first.section, member.section_end) if section is not None]
    states = {name: state for name, result in solved.items() if (state := static_state(result)) is not None}
    x = output_stations(job, first)
    blocks: Blocks = [member.title, _analysis_line(job, first)]
    if sections:
        blocks.append(tables.constants_table(sections, member.units))
    if isinstance(first, StaticResult):
        blocks += _static_blocks(job, states, x)
    else:
        blocks += _modal_blocks(solved)
        if states:
            blocks += tables.reactions_table(states)
    return [*blocks, *_run_blocks(solved, states)]


def _analysis_line(job: Job, result: AnyResult) -> str:
    length = f", length {position(result.length)}" if result.length else ""
    return f"Analysis: {job.analysis.type}{length}, units {job.member.units or 'not declared'}."


def _static_blocks(job: Job, states: dict[str, StaticResult], x: Floats) -> Blocks:
    blocks = _station_blocks(states, x) if len(x) else []
    # Two paths that stop at different loads do not belong in one table.
    together = len({round(state.factor, 9) for state in states.values()}) == 1
    for group in [states] if together else [{name: state} for name, state in states.items()]:
        name, state = next(iter(group.items()))
        if not together or (isinstance(state, NonlinearResult) and not state.complete):
            blocks.append(f"The {' and the '.join(group)} at {number(state.factor)} times the loads:")
        blocks += tables.strips_table(group, x) if len(x) else []
        blocks += [*tables.points_table(group, job.output.points), *tables.reactions_table(group)]
    for name, state in states.items():
        if isinstance(state, NonlinearResult):
            blocks += [*tables.path_table(name, state.path, x, job.output.points), _path_remarks(name, state)]
    if not len(x) and not job.output.points:
        blocks.append("For displacements, give points under [output], or write the VTU file with --out.")
    return blocks


def _station_blocks(states: dict[str, StaticResult], x: Floats) -> Blocks:
    if len(states) == 2:
        try:
            return comparison_blocks(compare(states["shell"], states["beam"], x))
        except InputError:  # the paths share no load factor
            pass
    return [table for name, state in states.items() for table in tables.one_model_tables(name, state, x)]


def _modal_blocks(solved: dict[str, AnyResult]) -> Blocks:
    name, first = next(iter(solved.items()))
    modes = getattr(first, "modes", ())
    own = tables.modes_table(name, modes, first.analysis)
    if len(solved) == 1:
        return own
    return [*comparison_blocks(compare(solved["shell"], solved["beam"])), *own]


def _path_remarks(name: str, result: NonlinearResult) -> str:
    critical = {"bifurcations": result.bifurcations, "limit points": result.limit_points}
    remarks = [f"Its {kind}: {', '.join(map(number, factors))}." for kind, factors in critical.items() if factors]
    reach = "reaches the full load" if result.complete else f"STOPS SHORT, at a factor of {number(result.factor)}"
    return " ".join([f"The {name}'s path {reach}.", *remarks])


def _run_blocks(solved: dict[str, AnyResult], states: dict[str, StaticResult]) -> Blocks:
    rows = [
        [name, f"{result.dofs:,}", result.solver, f"{sum(result.seconds.values()):.2f}"]
        + ([f"{states[name].residual:.0e}", f"{states[name].imbalance:.0e}"] if states else [])
        for name, result in solved.items()
    ]
    title = "Solution, and its equilibrium as a share of the loads" if states else "Solution"
    columns = ["model", "unknowns", "solver", "seconds", *(["residual", "imbalance"] if states else [])]
    blocks: Blocks = [Table(title, columns, rows, words=[0, 2])]
    if "shell" in solved and (held := solved["shell"].diaphragms):
        blocks.append(f"The shell's section is held rigid in its plane at x = {', '.join(map(position, held))}.")
    return blocks
