import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import fft, ndimage, optimize, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import spida

RANDOM = np.random.default_rng(0)
A = RANDOM.integers(-9, 10, (30, 60)).astype(float)
X = np.where(np.arange(60) % 17 == 0, 2.0, 0)


def read_only(a):
    a = a.copy()
    a.flags.writeable = False
    return a


def unsorted(a):
    """Stores each entry as two halves, in reverse."""
    rows, cols = a.shape
    index = np.tile(np.arange(cols)[::-1], 2 * rows)
    return sparse.csr_array((np.tile(a[:, ::-1] / 2, 2).ravel(), index, np.arange(rows + 1) * 2 * cols), a.shape)


FORMS = {
    "C": read_only,
    "F": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "single": lambda a: a.astype(np.complex64 if np.iscomplexobj(a) else np.float32),
    "swapped": lambda a: a.astype(a.dtype.newbyteorder()),
    "list": np.ndarray.tolist,
    "csr": sparse.csr_array,
    "csc": sparse.csc_matrix,
    "coo": sparse.coo_array,
    "unsorted": unsorted,
    "frame": pd.DataFrame,
    "operator": aslinearoperator,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("a", "x"), [(A, X), (A, X * (1 + 2j)), (A + 1j * A[::-1], X * 1j)], ids=["real", "b", "A"])
def test_basis_pursuit_takes_every_form(form, a, x):
    given = FORMS[form](a)
    before = None if form == "operator" else pickle.dumps(given)
    result = spida.basis_pursuit(given, a @ x)
    np.testing.assert_allclose(result.x, x, atol=1e-6)
    assert np.abs(a.conj().T @ np.asarray(result.y)).max() <= 1 + 1e-9
    assert before is None or pickle.dumps(given) == before


@pytest.mark.parametrize("form", FORMS)
def test_solve_takes_every_form(form):
    text = "version: 1\nvariables: {x: rows(A)}\nminimize: sum_squares(x @ (2 * A) - b) + w * sum_squares(x)"
    result = spida.solve(text, {"A": FORMS[form](A), "b": X, "w": 3}, tol=1e-9)
    np.testing.assert_allclose(result["x"], np.linalg.solve(4 * A @ A.T + 3 * np.eye(30), 2 * A @ X), atol=1e-5)


@pytest.mark.parametrize("order", "CF")
def test_a_contiguous_matrix_is_not_copied(order):
    a = np.asarray(RANDOM.standard_normal((300, 1000)), order=order)
    tracemalloc.start()
    result = spida.lasso(a, a[:, 0], 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nonzeros == 1
    assert peak < a.nbytes / 10


def test_lasso_with_a_transform_is_a_soft_threshold():
    dct = LinearOperator((60, 60), lambda v: fft.idct(v, norm="ortho"), lambda v: fft.dct(v, norm="ortho"))
    spectrum = fft.dct(X, norm="ortho")
    np.testing.assert_allclose(spida.lasso(dct, X, 0.3).x, spectrum - spectrum.clip(-0.3, 0.3), atol=1e-6)


def test_labels_are_kept():
    moves = ["rock", "paper", "scissors"]
    payoff = pd.DataFrame([[0, -1, 2], [1, 0, -1], [-2, 1, 0]], moves, moves)
    assert spida.game(payoff).row.to_dict() == pytest.approx({"rock": 0.25, "paper": 0.5, "scissors": 0.25}, abs=1e-5)
    assert list(spida.lasso(payoff, [1, 2, 3], 0.1).x.index) == moves
    assert list(spida.rpca(payoff).sparse.columns) == moves
    assert list(spida.regress(payoff, [1, 2, 4], 0.1).coefficients.index) == moves


@pytest.mark.parametrize("order", "CF")
def test_game_and_rpca_in_either_order(order):
    game = spida.game(np.asarray(A, order=order))
    assert (A @ game.column).max() - (game.row @ A).min() < 1e-5
    clean = np.outer(RANDOM.uniform(1, 2, 40), RANDOM.uniform(1, 2, 25))
    seen = np.array(clean, order=order)
    seen[3, 4], seen[7, 1] = 50, np.nan
    np.testing.assert_allclose(spida.rpca(seen).low_rank, clean, atol=1e-3)


def test_regress_cross_validates():
    a = RANDOM.standard_normal((200, 10))
    result = spida.regress(a, 5 + 3 * a[:, 2] + 0.01 * RANDOM.standard_normal(200))
    assert (result.intercept, result.coefficients[2]) == pytest.approx((5, 3), abs=0.02)
    assert result.losses.shape == (5, 100)
    assert result.alpha == result.alpha_best <= result.alpha_1se


@pytest.mark.parametrize("method", [None, "interior-point"])
def test_linprog_matches_scipy(method):
    problem = {"A_ub": [[-3, 1, 0], [1, 2, 1]], "b_ub": [6, 4], "A_eq": [[0, 1, -1]], "b_eq": [-4]}
    problem.update(c=[-1, 4, 1], bounds=[(None, None), (-3, None), (0, 9)])
    ours, theirs = spida.linprog(**problem, method=method, tol=1e-9), optimize.linprog(**problem)
    for name in ("x", "fun", "slack", "con", "status", "success"):
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-6)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        np.testing.assert_allclose(ours[name].marginals, theirs[name].marginals, atol=1e-6)
        np.testing.assert_allclose(ours[name].residual, theirs[name].residual, atol=1e-6)


def test_programs_without_an_optimum_warn():
    with pytest.warns(spida.NotOptimalWarning):
        assert spida.linprog([1], [[1]], [-1]).status == 2
        assert spida.linprog([-1]).status == 3
        assert spida.basis_pursuit([[1], [1]], [1, -1]).dual_ray @ [1, -1] < 0
        assert spida.solve_qp([[1]], [0], G=[[1]], h=[-1], lb=[0]) is None


def test_qp_multipliers_meet_the_optimality_conditions():
    P, q, G, h = A[:, :4].T @ A[:, :4], 300 * A[0, :4], sparse.csc_array(A[:3, :4]), np.full(3, 0.1)
    r = spida.qp(P, q, G, h, np.ones(4), 0.2, lb=-0.1, tol=1e-9)
    np.testing.assert_allclose(P @ r.x + q + G.T @ r.z + r.y + r.z_box, 0, atol=1e-4)
    assert r.z.min() >= 0
    assert r.x.sum() == pytest.approx(0.2)


def test_another_solvers_options_are_ignored_with_a_warning():
    with pytest.warns(spida.SpidaWarning, match="eps_abs"):
        assert spida.solve_qp([[2]], [-4], solver="osqp", eps_abs=1e-9) == pytest.approx([2])
    with pytest.warns(spida.SpidaWarning, match="presolve"):
        assert spida.linprog([1], options={"presolve": False, "maxiter": 99}).success


def test_conic_finds_a_distance():
    result = spida.conic([1], [[-1], [0], [0]], [0, 3, 4], soc=[3])
    np.testing.assert_allclose([*result.x, *result.y], [5, 1, -0.6, -0.8], atol=1e-4)


def test_a_problem_file_with_data_replaced(tmp_path):
    np.save(tmp_path / "b.npy", [1.0, 2])
    text = "version: 1\ndata: {b: b.npy, top: 9}\nvariables: {x: 2}\nminimize: sum_squares(x - b)\n"
    (tmp_path / "p.yaml").write_text(text + "subject_to: {cap: x <= top}")
    result = spida.solve(tmp_path / "p.yaml", {"top": 1.5}, tol=1e-9)
    np.testing.assert_allclose([result["x"], np.abs(result.multipliers["cap"])], [[1, 1.5], [0, 1]], atol=1e-4)
    assert result.max_violation <= 1e-8
    with pytest.raises(ValueError, match="'?tpo"):
        spida.solve(tmp_path / "p.yaml", {"tpo": 1})
    with pytest.raises(FileNotFoundError, match="absent"):
        spida.solve(tmp_path / "absent.yaml")


SCENE = np.kron(RANDOM.uniform(0.2, 0.8, (4, 5, 3)), np.ones((12, 12, 1)))


def error(image, truth=SCENE):
    return np.sqrt(np.mean((image - truth) ** 2))


def test_images_follow_scikit_image():
    noisy = np.round(255 * (SCENE + 0.04 * RANDOM.standard_normal(SCENE.shape))).astype(np.uint8)
    restored = spida.denoise(noisy, channel_axis=-1).image
    assert error(restored) < 0.02
    planes = spida.denoise(np.moveaxis(noisy / np.float32(255), -1, 0), channel_axis=0).image
    assert planes.dtype == np.float32
    assert error(np.moveaxis(planes, 0, -1), restored) < 1e-3
    with pytest.raises(ValueError, match="channel_axis"):
        spida.denoise(noisy)


def test_deblur_and_inpaint():
    grey, kernel = SCENE[..., 0], np.array([[0, 0, 0], [0, 2, 1], [0, 0, 1]]) / 4
    blurred = ndimage.convolve(grey, kernel, mode="wrap")
    assert error(spida.deblur(blurred, kernel, 1e4, boundary="periodic").image, grey) < error(blurred, grey) / 5
    blurred = ndimage.gaussian_filter(grey, 1)
    assert error(spida.deblur(blurred, "gaussian:1", 1e4).image, grey) < error(blurred, grey) / 2
    mask = RANDOM.random(grey.shape) < 0.2
    assert error(spida.inpaint(np.where(mask, 1, grey), mask).image, grey) < 0.03


def test_a_stack_of_counts():
    volume = np.repeat(100 * SCENE[None, :24, :24, 0], 6, axis=0)
    counts = RANDOM.poisson(volume).astype(np.uint16)
    restored = spida.denoise(counts, noise_model="poisson", spacing=(2, 1, 1), prior="tgv").image
    assert error(restored, volume) < error(counts, volume) / 1.5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spida.lasso(A, X, 1), "A is 30×60, so b needs 30"),
        (lambda: spida.lasso(A, A[:, 0], -1), "lam is -1"),
        (lambda: spida.lasso(A * np.nan, A[:, 0], 1), "NaN"),
        (lambda: spida.lasso([["a"]], [1], 1), "A must be an array of numbers"),
        (lambda: spida.lasso(A, A[:, 0], 1, tol=np.nan), "tol"),
        (lambda: spida.lasso(A, A[:, 0], 1, max_iter=0), "max_iter is 0"),
        (lambda: spida.lasso(A, A[:, 0], 1, method="guess"), "choose one of"),
        (lambda: spida.lasso(LinearOperator((2, 2), np.negative, np.positive), [1, 2], 1), "adjoint"),
        (lambda: spida.regress(A, A[:, 0], []), "alpha is empty"),
        (lambda: spida.regress(A, A[:, 0], cv=0, select="1se"), "cross-validated"),
        (lambda: spida.game(np.zeros((0, 3))), "0×3"),
        (lambda: spida.rpca(X), "2 axes"),
        (lambda: spida.linprog([1, 2], [[1, 2, 3]], [1]), "A_ub"),
        (lambda: spida.linprog([1], integrality=1), "integer"),
        (lambda: spida.qp([[-1]], [1]), "convex|semidefinite"),
        (lambda: spida.denoise(np.full((9, 9), np.nan)), "inpaint"),
        (lambda: spida.solve("version: 1\nvariables: {x: 2}\nminimize: l7(x)"), "line 3"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_results_print_and_pickle():
    result = pickle.loads(pickle.dumps(spida.basis_pursuit(A, A @ X)))
    assert "ndarray of shape (60,)" in repr(result)
    assert "<td" in result._repr_html_()
