"""The standard linear shell tests, against their published references and the ratios that ASDShellQ4 gives."""

import pytest
from shell_benchmarks import BENCHMARKS, cook_membrane, hemisphere, pinched_cylinder, raasch_hook, scordelis_lo_roof

ELEMENTS = ["mitc4", "kirchhoff"]


@pytest.mark.parametrize(("run", "peer"), [pytest.param(run, peer, id=name) for name, run, peer in BENCHMARKS])
def test_mitc4_is_at_most_a_hundredth_further_off_than_asdshellq4(run, peer):
    allowed = 0.03 if peer is None else abs(peer - 1) + 0.01
    assert run("mitc4") == pytest.approx(1, abs=allowed)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("triangles", [0, 0.3, 1])
def test_scordelis_lo_roof_with_any_share_of_triangles(element, triangles):
    assert scordelis_lo_roof(16, element, triangles) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("triangles", [0, 1])
@pytest.mark.parametrize("run", [pinched_cylinder, hemisphere, cook_membrane])
def test_every_element_converges(run, element, triangles):
    assert run(32, element, triangles) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("triangles", [0, 1])
def test_kirchhoff_raasch_hook(triangles):
    assert raasch_hook(10, 72, "kirchhoff", triangles) == pytest.approx(1, abs=0.01)
