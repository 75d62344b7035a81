"""Vlasov's closed forms against the textbook expressions, their two limits, and published values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bimoment import InputError, theory

X = np.linspace(0, 2, 9)
CASES = {
    "cantilever": lambda x, **beam: theory.cantilever_torque(x, Mx=3, length=2, **beam),
    "fork point": lambda x, **beam: theory.point_torque(x, Mx=3, at=0.6, length=2, **beam),
    "fixed point": lambda x, **beam: theory.point_torque(x, Mx=3, at=0.6, length=2, ends="fixed", **beam),
    "fork uniform": lambda x, **beam: theory.uniform_torque(x, mx=3, length=2, **beam),
    "fixed uniform": lambda x, **beam: theory.uniform_torque(x, mx=3, length=2, ends="fixed", **beam),
}


def test_dlubal_ve0053():
    beam = {"Mx": 1e6, "length": 5000, "GJ": 81000 * 441813, "EIw": 210000 * 5.069e11}
    fixed = theory.cantilever_torque([0, 2500, 5000], **beam)
    assert fixed.twist[1] == pytest.approx(32.6e-3, abs=5e-5)
    assert fixed.B[0] == pytest.approx(-1.714e9, abs=5e5)
    assert_allclose([fixed.Mx_sv[::2], fixed.Mx_w[::2]], [[0, 0.890e6], [1e6, 0.110e6]], atol=500)
    assert theory.cantilever_torque(2500, warping="free", **beam).twist == pytest.approx(69.9e-3, abs=5e-5)


def test_aisc_design_guide_9_example_5_1():
    middle = theory.point_torque(90, Mx=90, at=90, length=180, GJ=11200 * 1.39, EIw=29000 * 2070)
    assert middle.twist == pytest.approx(0.0994, rel=3e-3)
    assert middle.Mx_sv + middle.Mx_w == pytest.approx(-45)


@pytest.mark.parametrize("k", [0.05, 0.4999, 0.5, 4])
def test_textbook_bimoments(k):
    near, far = np.minimum(X, 0.6), np.maximum(X, 0.6)
    expected = {
        "cantilever": -3 / k * np.sinh(k * (2 - X)) / np.cosh(2 * k),
        "fork point": 3 / k * np.sinh(k * near) * np.sinh(k * (2 - far)) / np.sinh(2 * k),
        "fork uniform": 3 / k**2 * (1 - np.cosh(k * (X - 1)) / np.cosh(k)),
        "fixed uniform": 3 / k**2 * (1 - k * np.cosh(k * (X - 1)) / np.sinh(k)),
    }
    for name, bimoment in expected.items():
        assert_allclose(CASES[name](X, GJ=5, EIw=5 / k**2).B, bimoment, atol=1e-11, err_msg=name)


def test_small_kl_gives_the_deflections_of_a_bent_beam():
    expected = {
        "cantilever": (2, 3 * 2**3 / 3),
        "fork point": (0.6, 3 * 0.6**2 * 1.4**2 / (3 * 2)),
        "fixed point": (0.6, 3 * 0.6**3 * 1.4**3 / (3 * 2**3)),
        "fork uniform": (1, 5 * 3 * 2**4 / 384),
        "fixed uniform": (1, 3 * 2**4 / 384),
    }
    for name, (x, deflection) in expected.items():
        assert CASES[name](x, GJ=0.25e-12, EIw=1).twist == pytest.approx(deflection, rel=1e-11), name


@pytest.mark.parametrize("EIw", [0, 1e-300, 1e-24])
@pytest.mark.parametrize("name", CASES)
def test_no_warping_stiffness_gives_st_venant(name, EIw):
    twist, torque = {
        "cantilever": (3 * X, 3 + 0 * X),
        "point": (np.minimum(2.1 * X, 0.9 * (2 - X)), np.where(X < 0.6, 2.1, -0.9)),
        "uniform": (1.5 * X * (2 - X), 3 * (1 - X)),
    }[name.split()[-1]]
    found = CASES[name](X, GJ=5, EIw=EIw)
    assert_allclose([found.twist, found.Mx_sv + found.Mx_w, found.B], [twist / 5, torque, 0 * X], atol=1e-10)
    assert EIw or not found.Mx_w.any()


@pytest.mark.parametrize("name", CASES)
@given(exponent=st.floats(-6, 1.3))
def test_fields_are_derivatives_of_one_another(name, exponent):
    EIw, step = 5 * 4 / 100**exponent, 1e-4
    before, here, after = (CASES[name](X[1:-1] + shift, GJ=5, EIw=EIw) for shift in (-step, 0, step))
    size = np.abs(here.Mx_sv).max()
    assert_allclose(5 * (after.twist - before.twist) / (2 * step), here.Mx_sv, atol=1e-5 * size)
    assert_allclose(-EIw / 5 * (after.Mx_sv - before.Mx_sv) / (2 * step), here.B, atol=1e-5 * np.abs(here.B).max())
    assert_allclose((after.B - before.B) / (2 * step), here.Mx_w, atol=1e-5)


@pytest.mark.parametrize("change", [{"x": 3}, {"at": 2}, {"ends": "pinned"}, {"GJ": 0}, {"EIw": -1}])
def test_refusals(change):
    with pytest.raises(InputError) as refusal:
        theory.point_torque(**{"x": 1, "Mx": 1, "at": 1, "length": 2, "GJ": 1, "EIw": 1} | change)
    assert refusal.value.key in change
