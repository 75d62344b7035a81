"""Walls that meet at folds, where the drilling rotation of one is the bending rotation of the next."""

import pytest
from samples.shell_members import I400, box, cantilever_flexibility, extrude, torsion_constant

any_element = pytest.mark.parametrize("element", ["mitc4", "kirchhoff"])


@pytest.mark.parametrize("triangles", [0, 0.3, 1])
@pytest.mark.parametrize(("divisions", "along"), [((2, 2, 1), 4), ((4, 4, 5), 40)])
def test_kirchhoff_plates_give_the_thin_wall_torsion_constant_on_any_mesh(divisions, along, triangles):
    thin_wall = (2 * 180 * 14**3 + 386 * 10**3) / 3
    patch = extrude(I400, divisions, 2000, along, "kirchhoff", triangles)
    assert torsion_constant(patch) == pytest.approx(thin_wall, rel=1e-4)


@pytest.mark.parametrize("triangles", [0, 0.3, 1])
def test_thin_shear_flexible_plates_approach_the_thin_wall_torsion_constant(triangles):
    strips = [(start, end, thickness / 10) for start, end, thickness in I400]
    thin_wall = (2 * 180 * 1.4**3 + 386 * 1.0**3) / 3
    assert torsion_constant(extrude(strips, (8, 8, 16), 1000, 40, "mitc4", triangles)) == pytest.approx(
        thin_wall, rel=0.01
    )


@any_element
@pytest.mark.parametrize(("triangles", "tolerance"), [(0, 0.003), (1, 0.01)])
@pytest.mark.parametrize("thickness", [2, 10])
@pytest.mark.parametrize("across", [2, 3, 8])
def test_a_box_follows_bredt(element, triangles, tolerance, thickness, across):
    perimeter = 2 * (200 + 100)
    bredt_and_walls = 4 * (200 * 100) ** 2 * thickness / perimeter + perimeter * thickness**3 / 3
    patch = extrude(box(200, 100, thickness), [across] * 4, 1000, 5 * across, element, triangles)
    assert torsion_constant(patch) == pytest.approx(bredt_and_walls, rel=tolerance)


@any_element
def test_an_i_beam_of_triangles_matches_one_of_quads(element):
    quads, triangles = (cantilever_flexibility(extrude(I400, (8, 8, 16), 1500, 60, element, share)) for share in (0, 1))
    assert triangles == pytest.approx(quads, rel=0.01, abs=0)
