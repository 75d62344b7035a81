"""Root fillets, tapers, stiffeners and openings in the shell."""

import numpy as np
import pytest
from pytest import approx
from samples.members import CLAMP, FORKS, FREE_TO_WARP, RHO, SECTIONS, E, G, both, coarse, end_moments, gap, member

import bimoment as bm
from bimoment import theory

TIP = bm.Load(x="end", Mx=1e5, Fz=-1e3)
X = np.array([400, 1111, 1500, 2345, 2900])
THROUGH_THE_HOLE = np.array([1000, 1430, 1470, 1500, 1512, 1555, 1700])
HOLES = [
    bm.CircularOpening(strip="web", x=1500, d=120),
    bm.RectangularOpening(strip="web", x=1500, length=150, height=100, radius=10, offset=15),
]


@pytest.mark.parametrize("element", ["mitc4", "kirchhoff"])
@pytest.mark.parametrize(
    "name", ["IPE 100", "IPE 600", "HEA 100", "HEB 300", "HEM 100", "HEM 1000", "UPE 80", "UPE 400"]
)
def test_rolled_shapes_have_the_stiffness_of_their_true_outline(name, element):
    section = bm.catalogue(name)
    length = 20 * section.walls.diameter
    uniform = member(section, length, FREE_TO_WARP, bm.Load(x="end", Fx=1, Mx=1, My=1, Mz=1))
    end = bm.linear(bm.ShellModel(uniform, element=element)).displacements("end")
    found = length / np.array([E * end.ux, E * end.ry, E * end.rz])
    assert found == approx([section.A, section.Iy, section.Iz], rel=0.01)
    assert length / (G * end.twist) == approx(section.J, rel=0.02)


def test_fillets_count_in_every_analysis():
    """IPE 300 has J = 19.9 cm⁴ and buckles at 90.0 kNm, where plain plates give 15.7 and 83.2."""
    section = bm.catalogue("IPE 300")
    assert bm.buckling(coarse(member(section, 6000, FORKS, *end_moments(1e6))), modes=1).factors == approx([90], 0.025)
    twisted = coarse(member(section, 6000, FREE_TO_WARP, bm.Load(x="end", Mx=1e5)), along=20)
    for result in (bm.linear(twisted), bm.second_order(twisted), bm.nonlinear(twisted, steps=1)):
        assert result.twist(3000) == approx(0.01861, rel=0.03)
    rho_Ip = RHO * (section.Iy + section.Iz)
    torsion = theory.torsion_frequency(GJ=G * section.J, EIw=E * section.Iw, rho_Ip=rho_Ip, length=6000)
    assert bm.vibration(coarse(member(section, 6000, FORKS)), modes=2).frequencies[1] == approx(torsion, rel=0.015)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (bm.i_section(h=300, b=100, tw=6, tf=8), bm.i_section(h=150, b=100, tw=6, tf=8)),
        (bm.catalogue("IPE 300"), bm.catalogue("IPE 200")),
        (bm.tee(h=200, b=100, t=8), bm.tee(h=100, b=100, t=8)),
        (bm.box(h=200, b=100, t=6), bm.box(h=100, b=80, t=6)),
        (bm.tube(d=200, t=4), bm.tube(d=100, t=4)),
    ],
)
def test_a_taper_agrees_with_the_beam(start, end):
    shell, beam = both(bm.linear, member(start, 3000, CLAMP, TIP, section_end=end))
    assert gap(shell.twist(X), beam.twist(X)) < 0.02
    assert gap(shell.displacements(X).uz, beam.displacements(X).uz) < 0.03  # the shell has shear strain too
    assert shell.forces(X).My == approx(1e3 * (3000 - X), rel=1e-6)


@pytest.mark.parametrize("name", ["i", "channel", "rolled"])
def test_end_plates_restrain_warping_as_springs_do(name):
    plates = [bm.Stiffener(x=[0, "end"], t=20)]
    shell, beam = both(bm.linear, member(SECTIONS[name], 3000, FREE_TO_WARP, TIP, stiffeners=plates))
    assert shell.twist("end") < 0.9 * 1e5 * 3000 / (G * SECTIONS[name].J)
    assert gap(shell.twist(X), beam.twist(X)) < 0.03
    assert gap(shell.forces([0, "end"]).B, beam.forces([0, "end"]).B) < 0.06
    assert shell.reactions[0].B == 0


def test_plates_in_a_box_keep_its_shape():
    def distortion(*stiffeners):
        load = bm.Pressure(strip="left", p=0.01)
        box = member(bm.box(h=300, b=200, t=3), 3000, FORKS, load, stiffeners=stiffeners)
        result = bm.linear(coarse(box))
        return abs(result.points([(1500, -98.5, 0)])[0].uy - result.points([(1500, 98.5, 0)])[0].uy)

    assert distortion(bm.Stiffener(x=1500, t=6)) < 0.01 * distortion()


@pytest.mark.parametrize("hole", HOLES)
def test_forces_balance_through_an_opening(hole):
    x = THROUGH_THE_HOLE
    span = member(SECTIONS["i"], 3000, FORKS, bm.LineLoad(qz=-1, mx=30, at="top"), openings=[hole])
    shell, beam = both(bm.linear, span)
    forces = shell.forces(x)
    assert forces.Vz == approx(x - 1500, abs=1e-3)
    assert forces.My == approx(-x * (3000 - x) / 2, rel=1e-6)
    assert gap(shell.twist(x), beam.twist(x)) < 0.02
    assert gap(forces.B, beam.forces(x).B) < 0.02
    assert shell.imbalance < 1e-7


def test_an_opening_carries_no_shear_flow_and_softens_the_member():
    solid, holed = (
        bm.linear(bm.ShellModel(member(SECTIONS["i"], 3000, CLAMP, TIP, openings=holes))) for holes in ([], HOLES[:1])
    )
    web = holed.shear_flow(1500)["web"]
    assert not np.interp([40, 96, 150], web.s, web.q).any()
    assert np.trapezoid(web.q, web.s) == approx(-1000, rel=0.1)  # the flanges carry the rest
    assert holed.twist("end") > solid.twist("end")
    assert holed.displacements("end").uz < solid.displacements("end").uz


def test_a_cellular_beam_buckles_as_one_with_a_thinner_web():
    """Holes take only J from the web, so the critical moment lies between those of the net and the whole section."""
    section, holes = SECTIONS["i"], bm.CircularOpening(strip="web", x=np.arange(250, 3000, 250).tolist(), d=120)
    result = bm.buckling(coarse(member(section, 3000, FORKS, *end_moments(1e6), openings=[holes])), modes=1)
    net, whole = (
        theory.critical_moment(EIz=E * section.Iz, GJ=G * J, EIw=E * section.Iw, length=3000) / 1e6
        for J in (section.J - 120 * 6**3 / 3, section.J)
    )
    assert net < result.factors[0] < whole
    assert result.modes[0].kind == "global"


def test_the_shear_flow_is_that_of_the_beam_away_from_an_opening():
    shell, beam = both(bm.linear, member(SECTIONS["i"], 3000, CLAMP, TIP, openings=HOLES[:1]), across=12)
    ours, theirs = shell.shear_flow(2000)["web"], beam.shear_flow(2000)["web"]
    assert gap(ours.q, np.interp(ours.s, theirs.s, theirs.q)) < 0.02
