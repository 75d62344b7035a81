"""All that is promised, as lines of one fact each. Run this file to add the new ones to the snapshot.

Type annotations are left out, as their spelling belongs to Python and to other libraries.
"""

import csv
import dataclasses
import inspect
import json
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from typer.main import get_command
from typer.testing import CliRunner

import bimoment as bm
from bimoment.cli.app import app
from bimoment.io.result_tables import csv_tables

HERE = Path(__file__).parent
STORED = HERE / "format_1"

# Public by Python's rules, but for the package's own use.
INTERNAL = {
    bm.Section: {
        *("shape", "constants", "outline", "plating", "point", "strip_index", "thin_wall", "walls"),
        *("face_shear", "is_matched", "is_weld", "joints", "moduli", "parts", "rolled", "solids"),
    },
    bm.Member: {"placed", "main_section", "pieces", "varies"},
    bm.Support: {"has_diaphragm", "stiffness"},
    bm.Load: {"has_diaphragm"},
    bm.CircularOpening: {"outline"},
    bm.RectangularOpening: {"outline"},
    bm.HexagonalOpening: {"outline"},
}
# Of the other classes, users only read the instances.
MADE_BY_USERS = {
    *("Member", "Material", "Strip", "Mesh", "Support", "Fixed", "Fork", "ForkNodal", "Load", "LineLoad", "Pressure"),
    *("Gravity", "Sway", "Bow", "ModeImperfection", "Stiffener", "CircularOpening", "RectangularOpening"),
    *("ShellModel", "BeamModel", "Analysis", "Output", "Job", "JobResult"),
    *("HexagonalOpening", "Segment", "Plate", "Cope", "Part", "ResidualStresses", "Report", "Matrices"),
}
CONTAINER_METHODS = ("__getitem__", "__iter__", "__len__")
# The keys of these tables are data.
FREE_KEYS = {"seconds", "strips", "published", "cases", "combinations", "envelopes", "at_max", "at_min"}


def public_callables():
    """Each function, method and constructor, by its dotted name."""
    for name in bm.__all__:
        item = getattr(bm, name)
        if inspect.isfunction(item) or name in MADE_BY_USERS:
            yield name, item
        if inspect.isclass(item):
            members = {member: getattr(item, member, None) for member in attributes(item)}
            yield from ((f"{name}.{member}", one) for member, one in members.items() if callable(one))


def attributes(kind):
    if issubclass(kind, BaseException):
        arguments = inspect.signature(kind.__init__).parameters
        given = [name for name in arguments if name not in ("self", "args", "kwargs")]
        return {name for name in given if hasattr(kind(*given), name)}
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    internal = {name for owner, own in INTERNAL.items() if issubclass(kind, owner) for name in own}
    return {name for name in names - internal if not name.startswith("_")}


def arguments_of(function):
    return [one for name, one in inspect.signature(function).parameters.items() if name != "self" and name[0] != "_"]


def python_facts():
    for name in bm.__all__:
        yield f"{name} exists"
        if inspect.isclass(kind := getattr(bm, name)):
            bases = [base.__name__ for base in kind.__mro__[1:-1]]
            yield from (
                f"{name} is a {base}" for base in bases if base in bm.__all__ or issubclass(kind, BaseException)
            )
            yield from (f"{name} has {method}" for method in CONTAINER_METHODS if hasattr(kind, method))
            for member in attributes(kind):
                yield f"{name}.{member} is a {'method' if callable(getattr(kind, member, None)) else 'value'}"
    for name, function in public_callables():
        for place, one in enumerate(arguments_of(function)):
            if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
                yield f"{name} takes any {'positions' if one.kind is one.VAR_POSITIONAL else 'keywords'}"
                continue
            if one.kind is not one.POSITIONAL_ONLY:
                yield f"{name} takes {one.name}"
            if one.kind is not one.KEYWORD_ONLY:
                yield f"{name} takes {one.name} at position {place}"
            if one.default is not one.empty:
                yield f"{name} has the default {one.name}={_default(function, one)}"


def _default(function, argument):
    """As JSON. One that a factory makes is given by its type, whose own defaults are facts too."""
    fields = {one.name: one for one in dataclasses.fields(function)} if dataclasses.is_dataclass(function) else {}
    if argument.name in fields and fields[argument.name].default_factory is not dataclasses.MISSING:
        return f"{type(fields[argument.name].default_factory()).__name__}()"
    return json.dumps(argument.default)


def commands():
    program = get_command(app)
    return {"bimoment": program} | {f"bimoment {name}": command for name, command in program.commands.items()}


def spellings(command):
    """Each parameter under each of its flags. An argument is known by its position."""
    positional = [one for one in command.params if one.param_type_name == "argument"]
    yield from ((f"argument {place}", one) for place, one in enumerate(positional))
    yield from ((flag, one) for one in command.params if one not in positional for flag in one.opts)


def command_facts():
    for name, command in commands().items():
        yield f"{name} exists"
        for flag, one in spellings(command):
            yield f"{name} takes {flag} {'alone' if getattr(one, 'is_flag', False) else 'with a value'}"
            if one.multiple:
                yield f"{name} takes {flag} more than once"
            if not one.required:
                yield f"{name} has the default {flag}={json.dumps(one.default, default=str)}"


def document_facts():
    """The files that each command writes, with their keys, columns and arrays."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        models = shutil.copytree(STORED / "models", folder / "models")
        for name in ("linear", "buckling", "vibration", "nonlinear"):
            # As `--out` does, but without the wait for pictures.
            bm.solve(models / f"{name}.toml").save(folder / "solve", pictures=False)
            yield from folder_facts("solve", folder / "solve")
        for name, analysis in (
            ("crane", None),
            ("crane", bm.Analysis(type="buckling", modes=1, models=["beam"])),
            ("strut", bm.Analysis(type="collapse", models=["beam"])),
            ("strut", "signature"),
        ):
            # The document and its tables alone, as the other files take longer than the solve.
            document = bm.solve(models / f"{name}.toml", analysis=analysis).to_dict()
            yield from json_facts("solve --out: results.json ", document)
            for table, text in csv_tables(document).items():
                yield f"solve --out: {table}.csv is written"
                yield from column_facts(f"solve --out: {table}.csv", text)
        studied = STORED / "swept.toml"
        for name, *arguments in (
            ["solve", studied],
            ["section", models / "taper.toml"],
            ["verify", "--sheet", "Static-15", "--out", folder / "verify"],
            ["converge", studied, "--quantity", "twist@end", "--tolerance", "0.5", "--out", folder / "converge"],
            ["sweep", studied, "--vary", "length=2000,-1", "--workers", "1", "--out", folder / "sweep"],
        ):
            outcome = CliRunner().invoke(app, [name, *map(str, arguments), "--json"], catch_exceptions=False)
            yield from json_facts(f"{name} --json: ", json.loads(outcome.stdout))
            yield from folder_facts(name, folder / name)


def folder_facts(command, folder):
    for file in sorted(folder.glob("[!.]*.*")):
        place = f"{command} --out: {file.name}"
        yield f"{place} is written"
        if file.suffix == ".json" and not file.name.startswith("cases-"):
            yield from json_facts(f"{place} ", json.loads(file.read_bytes()))
        elif file.suffix == ".csv":
            yield from column_facts(place, file.read_text(encoding="utf-8"))
        elif file.suffix == ".vtu":
            arrays = re.findall(rb'<DataArray[^>]* Name="([^"]+)"', file.read_bytes())
            yield from (f"{place} has the array {array.decode()}" for array in arrays)


def column_facts(place, text):
    columns = next(csv.reader(text.removeprefix("\ufeff").splitlines()))
    return [f"{place} has the column {column}" for column in columns]


def json_facts(place, value, key=""):
    """The path of each value, and its type. A null may stand for any type, so it says only that its key is there."""
    kinds = {bool: "a boolean", int: "a number", float: "a number", str: "text", list: "a list", dict: "a table"}
    if key or value is not None:
        yield f"{place} is {kinds.get(type(value), 'there')}"
    if isinstance(value, dict):
        for name, item in value.items():
            yield from json_facts(f"{place}.{'*' if key in FREE_KEYS else name}", item, name)
    elif isinstance(value, list):
        for item in value:
            yield from json_facts(f"{place}[]", item)


def broken(promises, facts):
    """The promises that the facts do not keep. A key that was null may have gained a value."""
    facts = set(facts)
    return sorted(promises - facts - {re.sub(r" is (a \w+|text)$", " is there", fact) for fact in facts})


FACTS = {"python": python_facts, "commands": command_facts, "documents": document_facts}


def promised(topic):
    return set((HERE / "snapshot" / f"{topic}.txt").read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    for topic, facts in FACTS.items():
        lines = sorted(promised(topic).union(facts()))
        (HERE / "snapshot" / f"{topic}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
