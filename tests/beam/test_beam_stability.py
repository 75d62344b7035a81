"""Buckling and second-order theory of the beam, against closed forms, tables and the published sheets."""

import numpy as np
import pytest
from samples.beam_members import CLAMPED, LENGTH, LOPSIDED, beam
from samples.members import FORKS, I400, E, G
from scipy.optimize import brentq

import bimoment as bm
from bimoment import theory

L = LENGTH
FREE_TO_WARP = (bm.Fixed(x=0, warping="free"),)


def critical(model):
    return bm.buckling(model, modes=1).factors[0]


def end_moments(My):
    return [bm.Load(x=0, My=My), bm.Load(x="end", My=-My)]


def monosymmetry(section):
    """β for a larger top flange, from the mid-line rectangles."""
    every, (along, weights) = np.arange(len(section.walls))[:, None], np.polynomial.legendre.leggauss(3)
    y, z = np.moveaxis(section.walls.position(every, (along + 1) / 2) - section.centroid, -1, 0)
    area = (section.walls.length * section.walls.thickness)[:, None] * weights / 2
    return 2 * (section.shear_centre[1] - section.centroid[1]) - (area * z * (y**2 + z**2)).sum() / section.Iy


@pytest.mark.parametrize("load", [1, 1e9])
def test_a_column_buckles_sideways_and_then_in_torsion(load):
    factors = bm.buckling(beam(FORKS, [bm.Load(x="end", Fx=-load)]), modes=2).factors
    assert load * factors == pytest.approx(theory.flexural_torsional_loads(I400, E=E, G=G, length=L)[:2])


@pytest.mark.parametrize(
    "section", [LOPSIDED, bm.angle(h=100, b=60, t=3), bm.tee(h=150, b=120, t=4)], ids=lambda s: s.shape
)
def test_flexural_torsional_buckling(section):
    expected = theory.flexural_torsional_loads(section, E=E, G=G, length=2000)[0]
    assert critical(beam(FORKS, [bm.Load(x="end", Fx=-1)], section, 2000)) == pytest.approx(expected, rel=1e-4)


def test_a_column_under_its_own_weight():
    assert critical(beam(CLAMPED, [bm.LineLoad(qx=-1)])) == pytest.approx(7.837 * E * I400.Iz / L**3, rel=2e-4)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    "section",
    [I400, bm.i_section(h=400, b=200, b_bottom=100, tw=4, tf=6), bm.tee(h=200, b=150, t=4)],
    ids=lambda s: s.shape,
)
def test_uniform_bending_with_either_flange_in_compression(section, sense):
    rigidities = {"EIz": E * section.Iz, "GJ": G * section.J, "EIw": E * section.Iw}
    expected = theory.critical_moment(**rigidities, length=L, beta=sense * monosymmetry(section))
    assert critical(beam(FORKS, end_moments(sense), section)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("z", "expected"), [(-193, 295.58e3), (0, 205.16e3), (193, 141.6e3)])
def test_a_central_force_at_three_heights(z, expected):
    assert critical(beam(FORKS, [bm.Load(x=3000, Fz=-1, at=(0, z))])) == pytest.approx(expected, rel=1e-3)


def test_a_rolled_ipe_300():
    assert critical(beam(FORKS, end_moments(1), bm.catalogue("IPE 300", units="N-mm"))) == pytest.approx(90e6, rel=0.01)


ANDERSON_TRAHAIR = {
    "forks": [[14.70, 16.76, 19.19], [21.01, 24.22, 27.78], [30.49, 34.80, 39.25]],
    "cantilever": [[5.33, 3.93, 3.04], [10.42, 7.64, 5.51], [12.99, 10.17, 7.82]],
}


@pytest.mark.parametrize("ends", ANDERSON_TRAHAIR)
@pytest.mark.parametrize(("column", "flanges"), list(enumerate([(100, 200), (200, 200), (200, 100)])))
def test_the_table_of_anderson_and_trahair(ends, column, flanges):
    """J and Iw are set so that δ = -0.3, 0 or 0.3 and the beam parameter is one."""
    section = bm.i_section(h=400, b=flanges[0], b_bottom=flanges[1], tw=4, tf=6)
    unit = abs(monosymmetry(section)) / 0.3 if column != 1 else 500.0
    GJ = E * section.Iz * (unit / L) ** 2
    options = {"J": GJ / G, "Iw": GJ * L**2 / (np.pi**2 * E), "elements": 20}
    supports, x = (FORKS, L / 2) if ends == "forks" else (CLAMPED, L)
    for height, row in zip((0.3, 0, -0.3), ANDERSON_TRAHAIR[ends], strict=True):
        load = bm.Load(x=x, Fz=-1, at=(0, section.shear_centre[1] + height * unit))
        found = critical(beam(supports, [load], section, options=options))
        assert found * L**2 / np.sqrt(E * section.Iz * GJ) == pytest.approx(row[column], rel=0.01)


@pytest.mark.parametrize(
    ("supports", "load", "coefficient"),
    [
        (CLAMPED, bm.Load(x="end", Fz=-1), 4.013),
        (FORKS, bm.Load(x=L / 2, Fz=-1), 16.94),
        (FORKS, bm.LineLoad(qz=-1 / L), 28.3),
    ],
)
def test_prandtls_narrow_beams_which_do_not_warp(supports, load, coefficient):
    expected = coefficient * np.sqrt(E * I400.Iz * G * I400.J) / L**2
    assert critical(beam(supports, [load], options={"Iw": 0})) == pytest.approx(expected, rel=1e-3)


def test_a_continuous_restraint_of_the_tension_flange():
    """The section turns about the restraint, a below the axis: 2 a M = G J + (E Iw + E Iz a²) π²/L²."""
    supports = [*FORKS, bm.Support(span=[0, "end"], uy="fixed", at="bottom")]
    expected = (G * I400.J + E * (I400.Iw + I400.Iz * 200**2) * (np.pi / L) ** 2) / 400
    assert critical(beam(supports, end_moments(1))) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("supports", "coefficient"),
    [
        (CLAMPED, np.pi),
        ([*CLAMPED, bm.Fixed(x="end", ux="free", rx="free")], 2 * brentq(lambda t: np.tan(t) - t, 4, 4.6)),
        ([FORKS[0], bm.Fork(x="end", rx="free")], 2 * brentq(lambda t: np.tan(t) + t / 3, 2, 3)),
    ],
    ids=["cantilever", "clamped", "pinned"],
)
def test_greenhills_shaft_under_a_semi_tangential_torque(supports, coefficient):
    """Ziegler, Principles of Structural Stability: T L / E I is π, 2.861 π and 1.564 π."""
    tube = bm.tube(d=20, t=2)
    assert critical(beam(supports, [bm.Load(x="end", Mx=1)], tube)) == pytest.approx(
        coefficient * E * tube.Iy / L, rel=1e-4
    )


def test_a_bimoment_buckles_a_zed_in_torsion():
    """Without J, end bimoments are uniform along the beam, and B ∫ω r² dA / Iw takes the place of N ip²."""
    zed = bm.zed(h=200, b=70, t=2)
    per_omega = zed.thin_wall.wagner.per_omega
    sense = -np.sign(per_omega)
    model = beam(FORKS, [bm.Load(x=0, B=-sense), bm.Load(x="end", B=sense)], zed, options={"J": 1e-3})
    assert critical(model) == pytest.approx(np.pi**2 * E * zed.Iw / L**2 / abs(per_omega), rel=1e-4)


def test_tension_does_not_buckle():
    assert not bm.buckling(beam(FORKS, [bm.Load(x="end", Fx=1e3)], LOPSIDED)).modes


@pytest.mark.parametrize(("N", "twist", "wagner"), [(0, 0.10108, 0), (-5e5, 0.1661, -0.772e6)])
def test_sheet_ve0054(N, twist, wagner):
    result = bm.second_order(beam(FREE_TO_WARP, [bm.Load(x="end", Mx=1.2e6, Fx=N)], length=3000, options={"J": 439712}))
    forces = result.forces(1500)
    assert result.twist("end") == pytest.approx(twist, rel=5e-3)
    assert forces.Mx_wagner == pytest.approx(wagner, rel=0.01, abs=1)
    assert forces.Mx_sv == pytest.approx(1.2e6 - wagner, rel=5e-3)


@pytest.mark.parametrize("Iw", [5e11, 1e7, 0])
def test_compression_acts_as_a_lower_g_j_under_a_uniform_torque(Iw):
    x, lost = np.array([0, 30, 1234.5, 3000]), 4e5 * (I400.Iy + I400.Iz) / I400.A
    result = bm.second_order(beam(FORKS, [bm.Load(x="end", Fx=-4e5), bm.LineLoad(mx=100)], options={"Iw": Iw}))
    exact = theory.uniform_torque(x, mx=100, length=L, GJ=G * I400.J - lost, EIw=E * Iw)
    forces = result.forces(x)
    assert result.twist(x) == pytest.approx(exact.twist, abs=1e-4 * exact.twist.max())
    # The shapes of twist do not know of N, and miss a layer thinner than an element. So B is measured against that
    # of a restraint, Mx / k, and the torque against the load on one element.
    assert pytest.approx(exact.B, abs=5e-3 * 3e5 * np.sqrt(E * Iw / (G * I400.J))) == forces.B
    assert forces.Mx_sv + forces.Mx_wagner == pytest.approx(exact.Mx_sv, abs=0.1 * 100 * L / 80)
    assert forces.Mx_wagner == pytest.approx(-lost * exact.Mx_sv / (G * I400.J - lost), abs=1e-3 * 3e5)


def sheet_be12():
    member = bm.Member(
        section=bm.box(h=200, b=100, t=10, ro=15, ri=10),
        material=bm.Material(E=E / 1.1, G=G / 1.1),
        length=5000,
        supports=FREE_TO_WARP,
        loads=[bm.Load(x="end", Fx=-1e5, Fz=1e4)],
        imperfections=[bm.Sway(y=25)],
    )
    return bm.BeamModel(member, Iy=2664e4, Iz=869e4, J=2156e4, Iw=0)


@pytest.mark.parametrize(("analysis", "tolerance"), [(bm.second_order, 2e-3), (bm.nonlinear, 0.01)])
def test_sheet_be12(analysis, tolerance):
    result = analysis(sheet_be12())
    tip, root = result.displacements("end"), result.forces(0)
    assert (tip.uy, tip.uz, root.Mx_global, root.Mx) == pytest.approx((32.05, 102.04, 570.4e3, 269.4e3), rel=tolerance)


def test_the_buckling_load_of_sheet_be12():
    member = sheet_be12().member
    column = bm.Member(**vars(member) | {"loads": [bm.Load(x="end", Fx=-1)]})
    assert critical(bm.BeamModel(column, Iy=2664e4, Iz=869e4, J=2156e4, Iw=0)) == pytest.approx(163.7e3, rel=1e-3)


@pytest.mark.parametrize("imperfection", [bm.Bow(y=6), bm.ModeImperfection(amplitude=6)], ids=["bow", "mode"])
def test_a_bow_grows_by_the_amplification_factor(imperfection):
    load = 0.6 * theory.euler_load(EI=E * I400.Iz, length=L)
    result = bm.second_order(beam(FORKS, [bm.Load(x="end", Fx=-load)], imperfections=[imperfection]))
    x = np.array([1234.5, 3000])
    assert result.displacements(x).uy == pytest.approx(1.5 * 6 * np.sin(np.pi * x / L), rel=1e-3)
    assert result.forces(3000).Mz == pytest.approx(-load * 15, rel=1e-3)


def test_an_initial_twist_grows_under_compression():
    polar = (I400.Iy + I400.Iz) / I400.A
    share = 5e5 / theory.torsional_load(GJ=G * I400.J, EIw=E * I400.Iw, ip_squared=polar, length=L)
    result = bm.second_order(beam(FORKS, [bm.Load(x="end", Fx=-5e5)], imperfections=[bm.Bow(twist=0.002)]))
    assert result.twist(3000) == pytest.approx(0.002 * share / (1 - share), rel=1e-3)
    forces = result.forces(1000)
    assert forces.Mx_sv == pytest.approx(G * I400.J * result.displacements(1000).twist_rate, rel=2e-3)


def test_a_bowed_beam_in_bending_twists_and_takes_a_bimoment():
    """The bow and the initial twist have the ratio of the buckling mode, so both grow by M / (Mcr - M)."""
    Mcr = theory.critical_moment(EIz=E * I400.Iz, GJ=G * I400.J, EIw=E * I400.Iw, length=L)
    twist = -theory.euler_load(EI=E * I400.Iz, length=L) / Mcr
    model = beam(FORKS, end_moments(Mcr / 2), imperfections=[bm.Bow(y=1, twist=twist)], options={"Iy": 1e4 * I400.Iz})
    result, x, k = bm.second_order(model), np.array([10, 1234.5, 2900]), np.pi / L
    assert result.twist(x) == pytest.approx(twist * np.sin(k * x), rel=2e-3)
    assert pytest.approx(E * I400.Iw * k**2 * twist * np.sin(k * x[1:]), rel=2e-3) == result.forces(x[1:]).B
    assert result.forces(x).Mx_sv == pytest.approx(G * I400.J * k * twist * np.cos(k * x), rel=2e-3)


def test_second_order_is_refused_above_the_critical_load():
    with pytest.raises(bm.CriticalLoadError) as refusal:
        bm.second_order(beam(FORKS, [bm.Load(x="end", Fx=-2 * theory.euler_load(EI=E * I400.Iz, length=L))]))
    assert refusal.value.factor == pytest.approx(0.5)


def test_sheeting_holds_a_straight_purlin_with_the_same_force_as_stiff_springs_in_a_large_deflection():
    def solved(hold):
        sheeting = bm.Support(span=[0, "end"], at=[32, 100], uy=hold, rx=800)
        purlin = bm.Member(
            section=bm.zed(h=200, b=65, t=1.8, lip=18),
            material=bm.Material(E=210e3, nu=0.3),
            length=4000,
            supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end"), sheeting],
            loads=[bm.LineLoad(qz=-6, at=[0, 100])],
        )
        return bm.nonlinear(bm.BeamModel(purlin), steps=1)

    fixed, springs = solved("fixed"), solved(100)
    assert fixed.reactions[2].Fy == pytest.approx(springs.reactions[2].Fy, rel=0.02)
    assert fixed.peaks["von_mises"].value == pytest.approx(springs.peaks["von_mises"].value, rel=0.01)
