"""A later release may add names, arguments, flags and keys, but never remove or change one."""

from dataclasses import replace

import pytest
from compatibility import public_surface as surface

import bimoment as bm


@pytest.mark.parametrize("topic", surface.FACTS)
def test_all_that_was_promised_is_still_true(topic):
    promises = surface.promised(topic)
    assert promises
    assert surface.broken(promises, surface.FACTS[topic]()) == []


def test_an_old_function_requires_no_new_argument():
    promises = surface.promised("python")
    for name, function in surface.public_callables():
        if {f"{name} exists", f"{name} is a method"} & promises:
            for one in surface.arguments_of(function):
                if one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
                    assert f"{name} takes {one.name}" in promises


def test_an_old_command_requires_no_new_argument():
    promises = surface.promised("commands")
    for name, command in surface.commands().items():
        required = {f"{name} takes {flag} with a value" for flag, one in surface.spellings(command) if one.required}
        assert f"{name} exists" not in promises or required <= promises


def test_a_job_result_can_still_be_copied_with_a_change():
    results = bm.solve(surface.STORED / "swept.toml")
    beam_alone = replace(results, shell=None)
    assert beam_alone.shell is None and beam_alone.beam is results.beam


def test_the_snapshot_notices_a_change_but_not_an_addition_or_an_annotation(monkeypatch):
    def extended(name: "anything", units: bytes = "N-mm", *, edition=None): ...  # noqa: F821

    def changed(name, units="N-m"): ...

    def reordered(units="N-mm", name=""): ...

    for function, count in ((extended, 0), (changed, 1), (reordered, 2)):
        monkeypatch.setitem(vars(bm), "catalogue", function)
        assert len(surface.broken(surface.promised("python"), surface.python_facts())) == count
