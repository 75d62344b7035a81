"""Processor time and peak memory at a tenth of each stated limit on input, and at the limit, on coarse meshes.

    python benchmarks/stated_limits.py [ROW[:COUNT:COUNT...] ...]

Each run is the whole command, on one thread, for both shell and beam. Counts that are given replace those two.
Linux and macOS only.
"""

import json
import math
import os
import resource
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bimoment import limits

Tables = dict[str, Any]
_MOST_SECONDS, _MOST_BYTES = 600, 12e9
_LENGTH, _BAY = 6000, 600
_FORKS = [{"type": "fork", "x": 0, "ux": "fixed"}, {"type": "fork", "x": "end"}]
_BEAM = {
    "length": _LENGTH,
    "material": {"E": 210000, "nu": 0.3, "rho": 7.85e-9},
    "section": {"type": "i_section", "h": 400, "b": 180, "tw": 10, "tf": 14},
    "supports": _FORKS,
    "loads": [{"type": "line", "qz": -1e-6, "mx": 1e-6}],
    "shell": {"size": 200, "size_x": 300, "graded": False},
    "output": {"x": [0, "end"]},
    "beam": {"elements": 8},
}


def _spread(count: int, length: float = _LENGTH) -> list[float]:
    """The middles of equal parts of the length."""
    return [round(length * (k + 0.5) / count, 4) for k in range(count)]


def _in_bays(count: int, key: str, entry: Tables) -> Tables:
    """A member that grows with the count. Each bay has the entry as a table of its own, and each tenth a fork."""
    tables = {
        "length": count * _BAY,
        "supports": [_FORKS[0], {"type": "fork", "x": list(range(0, count * _BAY + 1, 10 * _BAY))[1:]}],
    }
    return tables | {key: [entry | {"x": x} for x in _spread(count, count * _BAY)]}


def _supports(count: int, entry: Tables) -> Tables:
    return {"length": count * _BAY, "supports": [_FORKS[0], *(entry | {"x": k * _BAY} for k in range(2, count + 1))]}


def _overlapping(count: int, entry: Tables) -> Tables:
    return {"loads": [entry | {"span": [x / 2, (x + _LENGTH) / 2]} for x in _spread(count)]}


def _strips(count: int, turn: float) -> Tables:
    """An arc of strips, 20 wide each."""
    radius = 20 * count / turn
    corners = [[radius * f(turn * k / count) for f in (math.cos, math.sin)] for k in range(count + 1)]
    strips = [{"name": f"s{k}", "start": corners[k], "end": corners[k + 1], "t": 4} for k in range(count)]
    return {"section": {"type": "strips", "strips": strips}, "shell": _BEAM["shell"] | {"size_x": 1000}}


def _cases(count: int) -> Tables:
    return {"loads": [{"type": "line", "qz": -1, "mx": k, "case": f"c{k}"} for k in range(count)]}


def _combinations(count: int) -> Tables:
    return _cases(2) | {"combinations": {f"u{k}": {"c0": 1, "c1": 1 + k / count} for k in range(count)}}


def _offsets(count: int) -> Tables:
    move = {"span": [0, _LENGTH], "step": _LENGTH / (count - 1)}
    return {"loads": [{"x": 0, "Fz": -1000, "at": "top", "case": "wheel"}], "cases": {"wheel": {"move": move}}}


def _continuous(spans: int) -> Tables:
    forks = {"type": "fork", "x": [_LENGTH * (k + 1) for k in range(spans)]}
    return {"length": spans * _LENGTH, "supports": [_FORKS[0], forks]}


def _beam_elements(count: int) -> Tables:
    return _continuous(count // 500) | {"beam": {"elements": 500}, "analysis": {"models": ["beam"]}}


def _unknowns(count: int) -> Tables:
    """A continuous beam with 39 nodes in a ring."""
    return _continuous(max(count // (6 * 39 * 300) - 1, 1)) | {
        "shell": {"divisions": 12, "size_x": 20, "graded": False}
    }


_PATCH = {"on": "wall", "at": "bottom", "length": 100}
_MANY = limits.MAX_POSITIONS
# The limit of each row, and the tables that differ from `_BEAM` for any count.
ROWS: dict[str, tuple[int, Callable[[int], Tables]]] = {
    "open_strips": (limits.MAX_STRIPS, lambda count: _strips(count, math.pi)),
    "closed_strips": (limits.MAX_STRIPS, lambda count: _strips(count, math.tau)),
    "forks": (_MANY, lambda count: _supports(count, {"type": "fork"})),
    "bearings": (_MANY, lambda count: _supports(count, {"uy": "fixed", "uz": "fixed", "rx": "fixed", **_PATCH})),
    "point_loads": (_MANY, lambda count: _in_bays(count, "loads", {"Fz": -1, "at": "top"})),
    "patch_loads": (_MANY, lambda count: _in_bays(count, "loads", {"Fz": -1, **_PATCH})),
    "line_loads": (_MANY // 2, lambda count: _overlapping(count, {"type": "line", "qz": -1e-3, "at": "top"})),
    "stiffeners": (_MANY, lambda count: _in_bays(count, "stiffeners", {"t": 10})),
    "openings": (_MANY, lambda count: _in_bays(count, "openings", {"strip": "web", "type": "circle", "d": 200})),
    "cases": (limits.MAX_CASES, _cases),
    "combinations": (limits.MAX_COMBINATIONS, _combinations),
    "envelopes": (
        limits.MAX_COMBINATIONS,
        lambda count: _cases(2) | {"envelopes": {f"e{k}": ["c0", "c1"] for k in range(count)}},
    ),
    "offsets": (limits.MAX_OFFSETS, _offsets),
    "stations": (limits.MAX_OUTPUT_POSITIONS, lambda count: {"output": {"x": _spread(count)}}),
    "points": (limits.MAX_OUTPUT_POSITIONS, lambda count: {"output": {"points": [[x, 0, 0] for x in _spread(count)]}}),
    "beam_elements": (limits.MAX_BEAM_ELEMENTS, _beam_elements),
    "buckling_modes": (
        limits.MAX_MODES,
        lambda count: {"loads": [{"x": "end", "Fx": -1000}], "analysis": {"type": "buckling", "modes": count}},
    ),
    "vibration_modes": (limits.MAX_MODES, lambda count: {"analysis": {"type": "vibration", "modes": count}}),
    "steps": (
        limits.MAX_STEPS,
        lambda count: {"loads": [{"x": 3000, "Mx": 1e6}], "analysis": {"type": "nonlinear", "steps": count}},
    ),
    "unknowns": (limits.MAX_DOFS, _unknowns),
}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {_toml(one)}' for key, one in value.items())}}}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def model_text(row: str, count: int) -> str:
    """The model file of a row."""
    return "".join(f"{key} = {_toml(value)}\n" for key, value in (_BEAM | ROWS[row][1](count)).items())


def _bound() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (_MOST_SECONDS, _MOST_SECONDS))
    resource.setrlimit(resource.RLIMIT_DATA, (int(_MOST_BYTES), int(_MOST_BYTES)))


def cost(row: str, count: int) -> str:
    """The processor time and the peak memory of one run, and why it failed, if it did."""
    with TemporaryDirectory() as folder, (Path(folder) / "errors").open("w+") as errors:
        (path := Path(folder) / "model.toml").write_text(model_text(row, count))
        child = subprocess.Popen(
            [sys.executable, "-m", "bimoment", "solve", str(path), "--json"],
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            preexec_fn=_bound,
        )
        _, status, used = os.wait4(child.pid, 0)
        errors.seek(0)
        failure = f" (status {os.waitstatus_to_exitcode(status)}: {errors.read()[-200:].strip()})" if status else ""
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return f"{count:,}: {used.ru_utime + used.ru_stime:.1f} s, {megabytes:.0f} MB{failure}"


if __name__ == "__main__":
    for row, *given in (argument.split(":") for argument in sys.argv[1:] or ROWS):
        counts = map(int, given) if given else (ROWS[row][0] // 10, ROWS[row][0])
        print(row, *(cost(row, count) for count in counts), sep=" | ", flush=True)
