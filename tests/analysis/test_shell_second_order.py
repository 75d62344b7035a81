"""Second order, imperfections and large rotations of members as shells."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from samples.members import (
    CLAMP,
    FORKS,
    FREE_TO_WARP,
    I400,
    SECTIONS,
    E,
    G,
    both,
    coarse,
    end_moments,
    fields,
    gap,
    member,
)

import bimoment as bm
from bimoment import theory

X = np.array([333, 1234, 1777, 2500])
BE12 = member(
    bm.box(h=200, b=100, t=10, ro=15, ri=10),
    5000,
    FREE_TO_WARP,
    bm.Load(x="end", Fx=-1e5, Fz=1e4),
    imperfections=[bm.Sway(y=25)],
    material=bm.Material(E=E / 1.1, G=G / 1.1),
)
IMPERFECT = {
    "bow": (FORKS, [bm.Bow(y=6, z=3, twist=0.01)], bm.Load(x="end", Fx=-6e4), bm.LineLoad(qz=-1.5, at="top")),
    "sway": (CLAMP, [bm.Sway(y=10, twist=0.02)], bm.Load(x="end", Fx=-1e4, Fz=500, Mx=3e4, at="top")),
    "mode": (FORKS, [bm.ModeImperfection(amplitude=-5)], *end_moments(4e6)),
}


def in_one_step(model):
    return bm.nonlinear(model, steps=1)


def test_dlubal_0054():
    column = member(I400, 3000, FREE_TO_WARP, bm.Load(x="end", Mx=1.2e6, Fx=-5e5))
    result = bm.second_order(bm.ShellModel(column, size_x=100))
    forces = result.forces(1500)
    assert result.twist(3000) == approx(0.1661, rel=0.01)
    assert (forces.Mx_sv, forces.Mx_wagner) == approx((1.972e6, -0.772e6), rel=0.015)
    assert forces.Mx == approx(1.2e6, rel=0.001)
    first_order = bm.linear(bm.ShellModel(column))
    assert first_order.twist(3000) == approx(0.10108, rel=0.01)
    assert first_order.forces(1500).Mx_wagner == 0


@pytest.mark.parametrize("analysis", [bm.second_order, in_one_step])
def test_sofistik_be12(analysis):
    result = analysis(coarse(BE12, across=4, along=30))
    tip, root = result.displacements(5000), result.forces(0)
    assert (tip.uy, tip.uz, root.Mx_global) == approx((32.05, 102.04, 570.4e3), rel=0.015)
    assert root.Mx == approx(269.4e3, rel=0.03)
    assert result.reactions[0].Mx == approx(-root.Mx_global)


def test_buckling_ignores_imperfections():
    column = replace(BE12, loads=[bm.Load(x="end", Fx=-1e5)])
    assert bm.buckling(coarse(column, across=4), modes=1).factors == approx([1.637], rel=0.007)


def test_second_order_is_refused_above_the_critical_load():
    with pytest.raises(bm.CriticalLoadError, match="critical") as refusal:
        bm.second_order(coarse(member(I400, 6000, FORKS, bm.Load(x="end", Fx=-9e5), bm.Load(x=3000, Fy=1000))))
    assert refusal.value.factor == approx(785.3 / 900, rel=0.01)


def test_a_bow_grows_by_the_classical_factor():
    force = 0.5 * theory.euler_load(EI=E * I400.Iz, length=6000)
    result = bm.second_order(
        coarse(member(I400, 6000, FORKS, bm.Load(x="end", Fx=-force), imperfections=[bm.Bow(y=6)]))
    )
    assert result.displacements(3000).uy == approx(6, rel=0.01)


@pytest.mark.parametrize("analysis", [bm.linear, bm.second_order, in_one_step])
def test_imperfections_are_free_of_stress(analysis):
    shapes = [bm.Bow(y=30, twist=0.1), bm.Sway(z=50, twist=0.2)]
    result = analysis(coarse(member(SECTIONS["channel"], 3000, FORKS, imperfections=shapes), along=10))
    assert fields(result.displacements(X), "ux uy uz twist") == approx(0, abs=1e-9)
    assert result.shear_flow(1000)["web"].sigma == approx(0, abs=1e-6)


@pytest.mark.parametrize("analysis", [bm.second_order, in_one_step])
@pytest.mark.parametrize("case", IMPERFECT)
@pytest.mark.parametrize("name", ["monosymmetric", "channel"])
def test_imperfect_members_agree_with_the_beam(name, case, analysis):
    supports, shapes, *loads = IMPERFECT[case]
    results = both(analysis, member(SECTIONS[name], 3000, supports, *loads, imperfections=shapes), across=5, along=30)
    for names in ("uy", "twist"):
        assert gap(*(fields(one.displacements(X), names) for one in results)) < 0.02
    for names in ("N Vy Vz Mx", "My", "Mz", "Mx Mx_global Mx_sv Mx_w Mx_wagner", "B"):
        assert gap(*(fields(one.forces(X), names) for one in results)) < 0.04


def test_dlubal_0052():
    tube = member(bm.tube(d=42.4, t=4), 4000, CLAMP, bm.Load(x="end", My=-3.4e6))
    result = in_one_step(coarse(tube, along=20))
    assert result.displacements(4000).uz == approx(1379.4, rel=0.015)
    assert result.displacements(4000).ux == approx(-337, rel=0.03)
    assert result.forces(X).My == approx(-3.4e6)


def test_a_bowed_beam_past_its_critical_moment_follows_the_path_of_the_beam():
    section = SECTIONS["i"]
    critical = theory.critical_moment(EIz=E * section.Iz, GJ=G * section.J, EIw=E * section.Iw, length=6000)
    bowed = member(section, 6000, FORKS, *end_moments(1.15 * critical), imperfections=[bm.Bow(y=3)])
    shell, beam = both(bm.nonlinear, bowed, across=4, along=30, steps=5)
    for names in ("uy uz", "twist"):
        assert gap(*([fields(state.displacements(3000), names) for state in one.path] for one in (shell, beam))) < 0.03
    assert abs(shell.twist(3000)) > 0.3
    assert shell.stable and not shell.bifurcations


def test_twist_is_unwrapped_past_pi():
    """The fibres of a twisted strip stretch into helices: Mx = G J φ' + E t b⁵ φ'³ / 360."""
    strip, rate = bm.strips([bm.Strip(name="plate", start=(-20, 0), end=(20, 0), t=2)]), 4 / 2000
    primary, wagner = G * strip.J_thin * rate, E * 2 * 40**5 * rate**3 / 360
    twisted = member(strip, 2000, FREE_TO_WARP, bm.Load(x="end", Mx=primary + wagner))
    result = in_one_step(coarse(twisted, along=80, element="kirchhoff", graded=False))
    assert result.twist([1000, 2000]) == approx([2, 4], rel=0.015)
    assert result.forces(1000).Mx_sv == approx(primary, rel=0.015)


def test_a_perfect_column_is_flagged_at_its_bifurcation():
    force = 1.25 * theory.euler_load(EI=E * I400.Iz, length=6000)
    result = bm.nonlinear(coarse(member(I400, 6000, FORKS, bm.Load(x="end", Fx=-force)), across=2, along=20), steps=2)
    assert result.bifurcations == approx([0.8], rel=0.01)
    assert [state.stable for state in result.path] == [True, False]
    assert "unstable" in result.notes[0]


def test_ctrl_c_keeps_the_converged_steps():
    def progress(factor):
        if factor > 0.45:
            raise KeyboardInterrupt

    model = coarse(member(SECTIONS["i"], 3000, CLAMP, bm.Load(x="end", Fy=500)), across=2, along=10)
    with pytest.raises(bm.Interrupted) as stop:
        bm.nonlinear(model, steps=4, progress=progress)
    result = stop.value.result
    assert [state.factor for state in result.path] == [0.25, 0.5]
    assert result.forces(0).Vy == approx(250)
    assert not result.complete


def test_a_path_that_is_lost_is_kept_up_to_there():
    model = coarse(member(SECTIONS["flat"], 500, CLAMP, bm.Load(x="end", Fx=2 * E * 800)), across=2, along=5)
    with pytest.raises(bm.ConvergenceError, match="beyond a load factor") as failure:
        bm.nonlinear(model)
    result = failure.value.result
    assert 0.1 <= result.factor < 1 and not result.complete
    assert result.path[0].displacements("end").ux == approx(0.2 * 500, rel=0.03)
