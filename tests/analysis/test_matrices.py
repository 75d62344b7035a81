"""The public matrices, solved with SciPy alone, give what theory does."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from samples.members import CLAMP, RHO, E, member
from scipy.sparse.linalg import eigsh, spsolve

import bimoment as bm

TUBE = bm.box(h=62, b=42, t=2)
COLUMN = member(TUBE, 3000, CLAMP, bm.Load(x="end", Fx=-1000))


@pytest.mark.parametrize("model", [bm.BeamModel(COLUMN), bm.ShellModel(COLUMN, divisions=2, divisions_x=40)])
def test_the_matrices_give_hookes_shortening_eulers_load_and_the_first_frequency(model):
    matrices = bm.Matrices(model)
    T = matrices.transform
    K, M, Kg = (T.T @ matrix @ T for matrix in (matrices.stiffness, matrices.mass, matrices.geometric))
    u = T @ spsolve(K.tocsc(), T.T @ matrices.load)
    at_tip = matrices.numbering[matrices.points[:, 0] == 3000, 0]
    assert u[at_tip] == approx(-1000 * 3000 / (E * TUBE.A), rel=0.01)

    bending = E * TUBE.Iz
    inverse_factor = eigsh(-Kg, 1, K.tocsc(), which="LA")[0][0]
    assert 1000 / inverse_factor == approx(np.pi**2 * bending / (4 * 3000**2), rel=0.01)
    assert eigsh(K.tocsc(), 1, M, sigma=0)[0][0] == approx(1.8751**4 * bending / (RHO * TUBE.A * 3000**4), rel=0.01)


def test_the_shells_nodes_are_those_of_its_mesh_and_mass_needs_a_density():
    model = bm.ShellModel(bm.Member(section=TUBE, material=bm.Material(E=E, nu=0.3), length=100, supports=CLAMP))
    mesh, matrices = bm.shell_mesh(model), bm.Matrices(model)
    assert np.array_equal(matrices.points[: len(mesh.points)], mesh.points) and "top" in mesh.groups
    with pytest.raises(bm.InputError, match=r"^material\.rho"):
        _ = matrices.mass


def test_the_load_is_that_of_the_chosen_combination_at_its_offset():
    loads = [bm.Load(case="hoist", x=0, Fz=-500), bm.LineLoad(case="wind", qy=1)]
    move = {"hoist": {"move": {"span": [0, 3000], "step": 1000}}}
    arm = replace(COLUMN, loads=loads, cases=move, combinations={"lift": {"hoist": 1.5}, "storm": {"wind": 1.5}})
    matrices = bm.Matrices(bm.BeamModel(replace(arm, case="lift", offset=2000)))
    Fy, Fz = matrices.load[matrices.numbering[:, 1:3]].T
    assert (Fy.sum(), Fz.sum(), Fz @ matrices.points[:, 0]) == approx((0, -750, -750 * 2000))
    with pytest.raises(bm.InputError, match=r"^case: it is missing"):
        bm.Matrices(bm.BeamModel(arm))
