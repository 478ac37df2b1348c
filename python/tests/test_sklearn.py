import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn import datasets, linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import spida.sklearn as ours

EXACT = {"tol": 1e-12, "max_iter": 100_000}
X, y = datasets.load_diabetes(return_X_y=True)
WEIGHTS = np.random.default_rng(0).uniform(0, 2, len(y))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in ours.__all__ if name[0].isupper()])
def test_check_estimator(name):
    results = check_estimator(getattr(ours, name)(), on_fail=None)
    assert {r["check_name"]: str(r["exception"]) for r in results if r["status"] == "failed"} == {}


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sparse.csc_array])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("Lasso", {"alpha": 0.1}),
        ("Lasso", {"alpha": 0.1, "positive": True, "fit_intercept": False}),
        ("ElasticNet", {"alpha": 0.01, "l1_ratio": 0.3}),
        ("LassoCV", {"alphas": 20}),
        ("ElasticNetCV", {"alphas": 10, "l1_ratio": [0.5, 0.99], "cv": 3}),
    ],
)
def test_regressors_match_scikit_learn(name, parameters, form):
    theirs = getattr(linear_model, name)(**parameters, **EXACT).fit(X, y, sample_weight=WEIGHTS)
    fitted = getattr(ours, name)(**parameters, tol=1e-10).fit(form(X), y, sample_weight=WEIGHTS)
    for attribute in ("coef_", "intercept_", "alpha_", "alphas_", "l1_ratio_", "mse_path_"):
        if hasattr(theirs, attribute):
            expected = getattr(theirs, attribute)
            np.testing.assert_allclose(getattr(fitted, attribute), expected, rtol=1e-4, atol=1e-6, strict=True)


def test_path_matches_scikit_learn():
    alphas, coefficients, _ = linear_model.lasso_path(X, y, alphas=20, **EXACT)
    path = ours.lasso_path(X, y, alphas=20, tol=1e-10)
    np.testing.assert_allclose(path[0], alphas)
    np.testing.assert_allclose(path[1], coefficients, atol=1e-3)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("parameters", [{}, {"l1_ratio": 1, "C": 0.1}, {"l1_ratio": 0.5, "class_weight": "balanced"}])
def test_logistic_matches_scikit_learn(classes, parameters):
    features, labels = datasets.load_wine(return_X_y=True)
    features, labels = StandardScaler().fit_transform(features), np.array(["a", "b", "c"])[labels % classes]
    theirs = linear_model.LogisticRegression(solver="saga", **parameters, **EXACT).fit(features, labels)
    fitted = ours.LogisticRegression(**parameters, tol=1e-10).fit(features, labels)
    np.testing.assert_allclose(fitted.coef_, theirs.coef_, atol=1e-3)
    np.testing.assert_allclose(fitted.predict_proba(features), theirs.predict_proba(features), atol=1e-4)


def test_grid_search_in_a_pipeline_and_pickling():
    search = GridSearchCV(make_pipeline(StandardScaler(), ours.Lasso()), {"lasso__alpha": [0.5, 50]}).fit(X, y)
    assert search.best_params_ == {"lasso__alpha": 0.5}
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(search)).predict(X), search.predict(X))


def test_a_limit_warns_as_in_scikit_learn():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        ours.LogisticRegression(max_iter=1).fit(*datasets.load_wine(return_X_y=True))


def test_robust_pca_finds_the_subspace():
    random = np.random.default_rng(0)
    clean = random.standard_normal((100, 2)) @ random.standard_normal((2, 40))
    fitted = ours.RobustPCA().fit(clean + 50 * (random.random(clean.shape) < 0.03))
    assert fitted.n_components_ == 2
    np.testing.assert_allclose(fitted.inverse_transform(fitted.transform(clean)), clean, atol=1e-3)
