"""The examples solve, and the stored meshes are those that their command makes today."""

import meshio
import numpy as np
import pytest
from harness.command_runs import ROOT, document, run

STEEL = 7.85e-9 * 9810


@pytest.mark.parametrize(
    ("name", "reaction", "load", "compared", "agreement"),
    [
        ("i_cantilever", "Mx", -1e6, "twist", 0.01),
        ("crane_girder", "Fz", 2 * 120e3 + STEEL * 19_780 * 7000, "twist", 0.02),
        ("purlin", "Fz", 1.2 * 5000, "uz", 0.05),
        ("box_girder", "Mx", 7.5 * 24, "twist", 0.02),
    ],
)
def test_a_static_example_carries_its_load_much_as_the_beam_does(name, reaction, load, compared, agreement):
    found = document("solve", ROOT / f"examples/{name}.toml")
    peaks = []
    for model in (found["shell"], found["beam"]):
        assert model["notes"] == []
        assert sum(support[reaction] for support in model["reactions"]) == pytest.approx(load, rel=1e-3)
        peaks.append(max(abs(station[compared]) for station in model["stations"]))
    assert peaks[0] == pytest.approx(peaks[1], rel=agreement)


def test_the_cellular_beam_buckles_a_little_below_the_beam_without_openings():
    found = document("solve", ROOT / "examples/cellular_beam.toml")
    shell, beam = (found[model]["modes"][0] for model in ("shell", "beam"))
    assert shell["kind"] == "global" and 0.85 < shell["factor"] / beam["factor"] < 1


@pytest.mark.parametrize("name", ["i_section", "box"])
def test_a_stored_mesh_is_current(tmp_path, name):
    assert run("mesh", ROOT / f"meshes/{name}.toml", "-o", tmp_path / "fresh.msh").exit_code == 0
    stored, fresh = (meshio.read(path, "gmsh") for path in (ROOT / f"meshes/{name}.msh", tmp_path / "fresh.msh"))
    assert stored.field_data.keys() == fresh.field_data.keys()
    np.testing.assert_allclose(stored.points, fresh.points, atol=1e-6)
    np.testing.assert_array_equal(stored.cells_dict["quad"], fresh.cells_dict["quad"])
