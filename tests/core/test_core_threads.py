"""Work that is shared out among threads gives what one thread gives."""

import numpy as np
import pytest
from pytest import approx
from threadpoolctl import threadpool_info

import bimoment as bm
from bimoment.core import threads
from bimoment.core.linalg import dense


@pytest.fixture
def two_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert threads.thread_count() == 2


def strut(section, length):
    supports, loads = [bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")], [bm.Load(x="end", Fx=-1e3)]
    return bm.Member(
        section=section, material=bm.Material(E=210e3, nu=0.3), length=length, supports=supports, loads=loads
    )


def test_the_dense_kernels_match_numpy(two_threads):
    matrix = np.random.default_rng(0).standard_normal((701, 601))
    definite = matrix.T @ matrix
    assert np.allclose(dense.gram(matrix), definite)
    assert np.allclose(dense.product(matrix, definite), matrix @ definite)
    assert np.allclose(dense.inverse_cholesky(definite), np.linalg.inv(np.linalg.cholesky(definite)))
    assert np.allclose(dense.lower_times(np.tril(definite), matrix.T), np.tril(definite) @ matrix.T)


@pytest.mark.parametrize("section", [bm.box(h=100, b=60, t=5), bm.box(h=80, b=80, t=5)], ids=["single", "repeated"])
@pytest.mark.parametrize("modes", [1, 3])
def test_counting_while_searching_finds_eulers_loads(two_threads, section, modes):
    result = bm.buckling(bm.ShellModel(strut(section, 8000), size=20, size_x=80), modes=modes)
    euler = sorted((n * np.pi / 8000) ** 2 * 210 * inertia for n in (1, 2) for inertia in (section.Iy, section.Iz))
    assert result.dofs > 5000
    assert list(result.factors) == approx(euler[:modes], rel=0.02)


def test_an_analysis_leaves_blas_as_it_found_it(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    model = bm.BeamModel(strut(bm.box(h=100, b=60, t=5), 1000))
    bm.linear(model)
    with threads._blas_libraries().limit(limits=2):
        before = threadpool_info()
        bm.linear(model)
        assert threadpool_info() == before
