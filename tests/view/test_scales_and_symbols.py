"""What a 3D picture shows, short of rendering it."""

from dataclasses import replace

import numpy as np
import pytest
from samples.solved_members import CANTILEVER, LENGTH, column_path, loaded, solved

import bimoment as bm
from bimoment.view.scales import colour_range, magnifications, stated
from bimoment.view.scenes.camera import VIEW_ANGLE, fitted_camera
from bimoment.view.scenes.flow_arrows import flow_arrows
from bimoment.view.scenes.solids import solid_of
from bimoment.view.scenes.symbols import Symbols
from bimoment.view.surfaces.fields import SurfaceFields


def marks_of(member, kind):
    return [marks for marks in Symbols(SurfaceFields(solved("beam", member)), 0.0).marks() if marks.kind == kind]


def test_results_side_by_side_share_a_scale_and_a_range_centred_on_zero():
    small, large = (SurfaceFields(solved("beam", loaded(bm.Load(x="end", Mx=size)))) for size in (1e4, 1e5))
    assert magnifications([small, large]) == 2 * magnifications([large])
    assert 0.2 < magnifications([large])[0] * large.shape.twist("end") <= 0.4
    peak = large["warping"].max()
    assert colour_range([small, large], "warping") == pytest.approx((-peak, peak, False))
    assert colour_range([large], "von_mises").low == 0


def test_large_rotations_and_unloaded_members_are_drawn_at_true_scale():
    for result in (column_path(), solved("beam", loaded())):
        surface = SurfaceFields(result)
        assert stated(surface, magnifications([surface])[0]) == "true scale"
        assert colour_range([surface], "shear_flow").high > 0


def test_a_force_ends_at_its_point_and_points_its_way():
    (force,) = marks_of(loaded(bm.Load(x=2000, Fz=-5, at="top")), "force")
    assert (force.points + force.vectors)[0] == pytest.approx([2000, 0, 200])
    assert np.sign(force.vectors[0]).tolist() == [0, 0, -1]


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_curved_arrow_follows_the_right_hand_rule(sign):
    (moment,) = marks_of(loaded(bm.Load(x="end", Mx=sign)), "moment")
    spine = solid_of(moment, 100).points.reshape(-1, 14, 3).mean(axis=1) - [LENGTH, 0, 0]
    assert np.sign(np.cross(spine[:-1], spine[1:])[:, 0].sum()) == sign


def test_a_positive_bimoment_pulls_where_omega_is_positive():
    (forces,) = marks_of(loaded(bm.Load(x="end", B=1e6)), "force")
    _, y, z = forces.points.T
    at_tips = np.abs(y) > 1
    assert np.sign(forces.vectors[at_tips, 0]).tolist() == np.sign(-y * z)[at_tips].tolist()


def test_each_held_translation_has_a_cone_and_a_spring_has_its_own_kind():
    member = replace(CANTILEVER, supports=[bm.Fork(x=0, ux="fixed"), bm.Support(x="end", uy="fixed", uz=1e3)])
    found = {
        kind: [(m.points[0, 0], m.vectors[0].argmax()) for m in marks_of(member, kind)] for kind in ("hold", "spring")
    }
    assert found == {"hold": [(0, 0), (0, 1), (0, 2), (LENGTH, 1)], "spring": [(LENGTH, 2)]}


def test_flow_arrows_go_round_a_box_and_turn_with_the_drawn_shape():
    surface = SurfaceFields(solved("beam", replace(CANTILEVER, section=bm.box(h=200, b=100, t=5))))
    turn = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1.0]])
    tails, arrows = flow_arrows(surface, surface.mesh.points, surface["shear_flow"].max())
    assert len(tails) > 50
    assert (np.cross(tails, arrows)[:, 0] > 0).all()
    assert flow_arrows(surface, surface.mesh.points @ turn, surface["shear_flow"].max())[1] == pytest.approx(
        arrows @ turn
    )


@pytest.mark.parametrize("extent", [(5000, 200, 400), (0, 3, 1), (1e-3, 1e-3, 0)])
def test_the_camera_sees_everything_and_fills_the_picture(extent):
    points = np.random.default_rng(1).random((200, 3)) * extent + 7
    position, focus, up = fitted_camera(points, aspect=2.0, margin=0.1)
    ahead = (focus - position) / np.linalg.norm(focus - position)
    right = np.cross(ahead, up) / np.linalg.norm(np.cross(ahead, up))
    seen = (points - position) @ np.array([right / 2, np.cross(right, ahead), ahead]).T
    assert 0.9 < np.abs(seen[:, :2] / seen[:, 2:]).max() / np.tan(np.radians(VIEW_ANGLE / 2)) < 1
