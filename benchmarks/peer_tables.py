"""The records of `peers.py` as Markdown."""

from typing import Any

from measuring import THREADS, markdown_table

PEERS = ("CalculiX", "OpenSees")
Record = dict[str, Any]


def report(run: Record) -> str:
    """The comparison, our phases, and what was skipped."""
    rows = run["rows"]
    phases = list(dict.fromkeys(phase for row in rows.values() for phase in row["phases"]))
    comparison = markdown_table(
        ["Work", "Unknowns", "bimoment", *PEERS, "Reached", "Must reach", "Aim", "Answers differ by"],
        [
            [
                row["work"],
                f"{row['dofs']:,}",
                *(_cost(row["programs"].get(name)) for name in ("bimoment", *PEERS)),
                _reached(name, rows),
                row["must"],
                row["aim"],
                ", ".join(f"{row['programs'][peer]['gap']:.1%}" for peer in PEERS if peer in row["programs"]),
            ]
            for name, row in rows.items()
        ],
    )
    profile = markdown_table(
        ["Seconds", "Solver", *phases, "Factorisation, GFLOP/s"],
        [
            [
                row["work"],
                row["solver"],
                *(f"{row['phases'][phase]:.2f}" if phase in row["phases"] else "" for phase in phases),
                f"{row['gflops']:.1f} ({row['gflops'] / run['dense_gflops']:.0%} of dense)" if row["gflops"] else "",
            ]
            for row in rows.values()
        ],
    )
    method = (
        f"{run['hardware']}. {run['versions']}. Whole processes with {THREADS} threads, the best of {run['repeats']}. "
        f"Speed is against the faster peer. A dense product runs at {run['dense_gflops']:.0f} GFLOP/s, "
        f"and `bimoment --help` takes {run['help_seconds']:.2f} s."
    )
    skipped = [
        f"- {row['work']}: no {peer}, as {why}." for row in rows.values() for peer, why in row["skipped"].items()
    ]
    return "\n\n".join(filter(None, [method, comparison, profile, "\n".join(skipped)]))


def _cost(program: Record | None) -> str:
    if program is None:
        return "skipped"
    system = f" ({program['system']})" if "system" in program else ""
    return f"{program['seconds']:.2f} s, {program['peak_bytes'] / 1e9:.2f} GB{system}"


def _reached(name: str, rows: dict[str, Record]) -> str:
    programs = rows[name]["programs"]
    ours, parts = programs["bimoment"], []
    if times := [programs[peer]["seconds"] for peer in PEERS if peer in programs]:
        parts.append(f"**{min(times) / ours['seconds']:.1f}×**")
    if "CalculiX" in programs:
        parts.append(f"1/{programs['CalculiX']['peak_bytes'] / ours['peak_bytes']:.1f} of CalculiX's memory")
    if name == "2.5mm" and "5mm" in rows:
        parts.append(f"{ours['seconds'] / rows['5mm']['programs']['bimoment']['seconds']:.1f} × our 5 mm time")
    return ", ".join(parts)
