"""The other closed forms, against the verification sheets and the textbook equations."""

import math

import numpy as np
import pytest

import bimoment as bm
from bimoment import theory

E, G = 210000, 81000


def test_midas_static_15():
    cell = theory.bredt(Mx=300, length=1500, G=7.5 / 2.6, enclosed_area=150**2, walls=[(150, 3)] * 4)
    assert (cell.q / 3, cell.twist, cell.J) == pytest.approx((0.0022222, 0.0154074, 150**3 * 3), rel=2e-5)


def test_dlubal_ve0054():
    member = {"Mx": 1.2e6, "length": 3000, "GJ": G * 439712, "ip_squared": 27894}
    assert theory.torsion_with_axial_force(N=0, **member) == pytest.approx((0.101, 1.2e6, 0), rel=1e-3)
    assert theory.torsion_with_axial_force(N=-500e3, **member) == pytest.approx((0.166, 1.972e6, -0.772e6), rel=1e-3)
    with pytest.raises(bm.CriticalLoadError) as refusal:
        theory.torsion_with_axial_force(N=-2e6, **member)
    assert refusal.value.factor == pytest.approx(G * 439712 / 27894 / 2e6)


def test_dlubal_ve0052():
    tip = theory.end_moment_arc(My=-3.4e6, length=4000, EI=E * 89908.5)
    assert (tip.ux, tip.uz) == pytest.approx((-337, 1379), abs=0.6)


def test_an_arc_from_straight_to_a_full_circle():
    assert theory.end_moment_arc(My=0, length=3, EI=1) == (0, 0, 0)
    assert theory.end_moment_arc(My=2 * math.pi, length=3, EI=3) == pytest.approx((-3, 0, 2 * math.pi))


def test_sofistik_be12_buckling_load():
    assert theory.euler_load(EI=E / 1.1 * 869e4, length=2 * 5000) == pytest.approx(163.7e3, rel=5e-4)


def test_a_channel_follows_timoshenkos_quadratic():
    section = bm.channel(h=200, b=80, t=4)
    offset = section.shear_centre[0] - section.centroid[0]
    ip_squared = (section.Iy + section.Iz) / section.A + offset**2
    strong, weak = (theory.euler_load(EI=E * inertia, length=2000) for inertia in (section.Iy, section.Iz))
    twisting = theory.torsional_load(GJ=G * section.J, EIw=E * section.Iw, ip_squared=ip_squared, length=2000)
    coupled = np.roots([1 - offset**2 / ip_squared, -strong - twisting, strong * twisting])
    assert theory.flexural_torsional_loads(section, E=E, G=G, length=2000) == pytest.approx(sorted([weak, *coupled]))


def test_an_angle_buckles_at_the_same_loads_however_it_is_drawn():
    def loads(turn):
        cos, sin = math.cos(turn), math.sin(turn)
        ends = {"long": (100 * cos, 100 * sin), "short": (-60 * sin, 60 * cos)}
        section = bm.strips([bm.Strip(name=name, start=(0, 0), end=end, t=5) for name, end in ends.items()])
        return theory.flexural_torsional_loads(section, E=E, G=G, length=1500)

    assert loads(0.7) == pytest.approx(loads(0))


def test_critical_moment_of_an_ipe_300_from_catalogue_constants():
    moment = theory.critical_moment(EIz=E * 603.8e4, GJ=G * 19.9e4, EIw=E * 125.9e9, length=6000)
    assert moment == pytest.approx(90.0e6, rel=3e-3)


@pytest.mark.parametrize("beta", [-150, 150])
def test_monosymmetry_adds_the_wagner_stiffness(beta):
    moment = theory.critical_moment(EIz=1e12, GJ=2e10, EIw=3e16, length=6000, beta=beta)
    wave = (math.pi / 6000) ** 2
    assert moment > 0
    assert moment**2 == pytest.approx(wave * 1e12 * (2e10 + wave * 3e16 + beta * moment))


def test_frequencies():
    assert theory.bending_frequency(EI=8, rho_A=2, length=3, half_waves=2) == pytest.approx(
        39.478 * 2 / 9 / math.tau, 1e-4
    )
    assert theory.torsion_frequency(GJ=8, EIw=0, rho_Ip=2, length=3) == pytest.approx(2 / (2 * 3))
    warping_alone = theory.torsion_frequency(GJ=0, EIw=8, rho_Ip=2, length=3)
    assert warping_alone == pytest.approx(theory.bending_frequency(EI=8, rho_A=2, length=3))
