"""Condensing panels and plates, and factorising in halves, give what a plain sparse factorisation does."""

import numpy as np
import pytest
from scipy import sparse

import bimoment as bm
from bimoment.core.linalg import pardiso
from bimoment.core.linalg.sparse_solvers import is_usable

GIRDER = """format = 1
units = "N-mm"
length = 3000
material = { E = 210000, nu = 0.3 }
section = { type = "i_section", h = 400, b = 180, tw = 10, tf = 14 }
shell = { size = 60, graded = false }
loads = [{ x = 1500, Fz = -5e4, Fy = 2e3, Mx = 1e6 }, { x = "end", Fx = 1e4 }]
"""
FORKS = 'supports = [{ type = "fork", x = 0, ux = "fixed" }, { type = "fork", x = "end" }]\n'
CLAMP = 'supports = [{ type = "fixed", x = 0 }]\n'
OPENINGS = 'openings = [{ strip = "web", type = "circle", d = 250, x = [300, 700, 1100, 1900, 2300, 2700] }]\n'
STIFFENERS = 'stiffeners = [{ x = [0, 500, 1500, 2500, "end"], t = 12 }]\n'
NEEDS_PARDISO = pytest.mark.skipif(not is_usable("pardiso"), reason="PARDISO has no wheel here")


@pytest.mark.parametrize(
    "details",
    [CLAMP + OPENINGS, FORKS + STIFFENERS, FORKS + OPENINGS + STIFFENERS],
    ids=["openings", "stiffeners", "both"],
)
def test_condensed_panels_and_plates_agree_with_superlu(monkeypatch, tmp_path, details):
    (tmp_path / "model.toml").write_text(GIRDER + details)
    shell, x, found = bm.read_model(tmp_path / "model.toml").shell, np.linspace(0, 3000, 13), []
    for solver in ("slices", "superlu"):
        monkeypatch.setenv("BIMOMENT_SOLVER", solver)
        result = bm.linear(shell)
        assert result.solver == solver
        found.append([result.twist(x), result.displacements(x).uz, result.forces(x).B])
    for ours, expected in zip(*found, strict=True):
        assert ours == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


def shifted_laplacian(shift):
    """On a grid of m by n points, its eigenvalues are 4 - 2 cos(iπ/(m + 1)) - 2 cos(jπ/(n + 1)), less the shift."""
    sizes = (260, 41)
    along, across = (sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) for n in sizes)
    order = np.random.default_rng(0).permutation(np.prod(sizes))
    matrix = (sparse.kronsum(across, along) - shift * sparse.eye_array(len(order))).tocsr()
    matrix = matrix[np.argsort(order)][:, np.argsort(order)]
    upper = sparse.triu(matrix, format="csr")
    upper.sort_indices()
    eigenvalues = np.add.outer(*(2 - 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1)) for n in sizes))
    return matrix, upper, order, (eigenvalues < shift).sum()


@NEEDS_PARDISO
@pytest.mark.parametrize("shift", [0.0, 0.01, 0.37, 3.1])
def test_halves_solve_and_count_a_shifted_laplacian(monkeypatch, shift):
    monkeypatch.setattr(pardiso, "thread_count", lambda: 2)
    matrix, upper, order, negative = shifted_laplacian(shift)
    solver = pardiso.pardiso(upper, not shift, order)
    assert isinstance(solver, pardiso.PardisoInHalves)
    assert solver.factorize(upper) == negative
    expected = np.random.default_rng(0).normal(size=(len(order), 3))
    assert solver.solve(matrix @ expected) == pytest.approx(expected, abs=1e-5)


@NEEDS_PARDISO
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("shift", [0.0058, 0.01, 3.1], ids=["each half is definite", "few", "many"])
def test_choleskys_method_fails_on_an_indefinite_matrix(monkeypatch, threads, shift):
    """A path takes its success as the proof that a state is stable."""
    monkeypatch.setattr(pardiso, "thread_count", lambda: threads)
    _, upper, order, negative = shifted_laplacian(shift)
    solver = pardiso.pardiso(upper, True, order)
    assert negative > 0 and isinstance(solver, pardiso.PardisoInHalves) == (threads == 2)
    with pytest.raises(RuntimeError):
        solver.factorize(upper)
