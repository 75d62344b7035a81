"""The estimate of a mesh study covers the true error, wherever theory gives the limit."""

from math import cosh, pi, sinh, sqrt, tanh

import pytest
from samples.members import STEEL
from samples.studied_members import J_THIN, cantilever, coarse

import bimoment as bm

ELEMENTS = ("mitc4", "kirchhoff")
# Each wall of a square tube is a simply supported plate. With nu = 0 the diaphragms leave the stress uniform, and with
# b/t = 200, shear strain and the movement of the corners change the answers by about 0.01%.
B, T, E, RHO = 200, 1, 210e3, 7.85e-9
RIGIDITY = E * T**3 / 12
SQUARE_TUBE = bm.Member(
    section=bm.box(h=B + T, b=B + T, t=T),
    material=bm.Material(E=E, nu=0, rho=RHO),
    length=B,
    supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")],
    loads=[bm.Load(x="end", Fx=-1)],
)


def assert_covered(estimate, exact):
    assert estimate.status == "converging" and estimate.met
    assert abs(estimate.value - exact) <= estimate.error
    assert abs(estimate.extrapolated - exact) < abs(estimate.value - exact)
    # An estimate that is merely huge would be of no use.
    assert estimate.error < 10 * abs(estimate.value - exact)


@pytest.mark.parametrize("element", ELEMENTS)
def test_plate_buckling(element):
    study = bm.converge(bm.ShellModel(SQUARE_TUBE, size=25), analysis="buckling", elements=element, tolerance=0.03)
    assert_covered(study["factor"], 4 * B * 4 * pi**2 * RIGIDITY / B**2)
    assert study["factor"].order == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("element", ELEMENTS)
def test_plate_frequency(element):
    model = bm.ShellModel(SQUARE_TUBE, size=25, element=element)
    study = bm.converge(model, analysis="vibration", quantities="frequency:1", tolerance=0.03)
    assert_covered(study["frequency:1"], pi / 2 * sqrt(RIGIDITY / (RHO * T)) * 2 / B**2)


@pytest.mark.parametrize("element", ELEMENTS)
def test_bredt_twist_and_shear_flow_of_a_faceted_tube(element):
    radius, t, length = 100, 0.5, 400
    tube = cantilever(bm.tube(d=2 * radius + t, t=t), length=length)
    study = bm.converge(bm.ShellModel(tube, size=50, size_x=200), quantities=["twist", "q@50%"], elements=element)
    assert_covered(study["twist"], 1e6 * length / (STEEL.G * 2 * pi * radius**3 * t))
    assert_covered(study["q@50%"], 1e6 / (2 * pi * radius**2))


def test_the_edge_layer_of_a_mindlin_strip_in_torsion():
    """Reissner's solution: J = b t³/3 (1 - tanh(k)/k), with k = √10 b / 2t."""
    b, t = 100, 10
    strip = cantilever(bm.strips([bm.Strip(name="flat", start=(0, 0), end=(b, 0), t=t)]), length=1000, warping="free")
    study = bm.converge(coarse(strip, size=5, size_x=100), quantities="twist_rate@50%", tolerance=0.005)
    k = sqrt(10) * b / (2 * t)
    assert_covered(study["twist_rate@50%"], 1e6 / (STEEL.G * b * t**3 / 3 * (1 - tanh(k) / k)))


def test_kirchhoff_uniform_torsion_is_exact_on_every_mesh():
    model = coarse(cantilever(warping="free"), element="kirchhoff")
    study = bm.converge(model, quantities=["twist@end", "Mx@500", "B@0"], tolerance=1e-9)
    assert [estimate.status for estimate in study.estimates] == ["exact", "exact", "zero"] and study.met
    twist = study["twist@end"]
    assert abs(twist.value - 1e6 * 2000 / (STEEL.G * J_THIN)) <= twist.error
    assert twist.order is None and twist.extrapolated is None


def test_the_twist_of_a_cantilever_converges_for_both_elements():
    member = cantilever(length=5000)
    model = bm.ShellModel(member, size=50, size_x=100)
    study = bm.converge(model, quantities="twist@2500", elements=ELEMENTS)
    assert study.met
    # Vlasov, with the torsion constant that each kind of plate has. It leaves out the shear strain of the flanges.
    for element, J in (("mitc4", member.section.J), ("kirchhoff", J_THIN)):
        k = sqrt(STEEL.G * J / (STEEL.E * member.section.Iw))
        vlasov = 1e6 / (STEEL.G * J * k) * (k * 2500 - sinh(k * 2500) + tanh(k * 5000) * (cosh(k * 2500) - 1))
        estimate = study["twist@2500", element]
        assert estimate.status == "converging"
        assert estimate.extrapolated == pytest.approx(vlasov, rel=0.01)
