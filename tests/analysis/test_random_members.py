"""Whole models drawn at random solve, and the answer does not depend on the units."""

import json

import numpy as np
import pytest
from random_members import random_tables

import bimoment as bm
from bimoment.io.model.tables import job_from_tables
from bimoment.view.summary import summary


def solved(seed, **units):
    results = bm.solve(job_from_tables(random_tables(seed, **units)))
    assert summary(results)
    return json.loads(json.dumps(results.to_dict(), allow_nan=False))


def pure_numbers(entry):
    if entry.get("modes"):
        return np.array([mode.get("factor", mode.get("frequency")) for mode in entry["modes"]])
    return np.array([station["twist"] for station in entry["stations"]])


# Eight seeds in a row hold every shape and every analysis.
@pytest.mark.parametrize("seed", range(1, 9))
def test_a_random_member_gives_the_same_answer_in_other_units(seed):
    plain, scaled = solved(seed), solved(seed, mm=1e-3 if seed % 2 else 1e3, newton=1e-3)
    for model in ("shell", "beam"):
        expected = pure_numbers(plain[model])
        assert pure_numbers(scaled[model]) == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())
