import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn import config_context, datasets, linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, GroupKFold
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
    assert {name for name in vars(fitted) if name.endswith("_")} == {
        name for name in vars(theirs) if name.endswith("_")
    }
    for attribute in ("coef_", "intercept_", "alpha_", "alphas_", "l1_ratio_", "mse_path_"):
        if hasattr(theirs, attribute):
            expected = getattr(theirs, attribute)
            np.testing.assert_allclose(getattr(fitted, attribute), expected, rtol=1e-4, atol=1e-6, strict=True)


@pytest.mark.parametrize("name", ["Lasso", "ElasticNet", "LassoCV", "ElasticNetCV", "LogisticRegression"])
def test_parameters_and_methods_are_scikit_learns(name):
    estimators = [getattr(module, name)() for module in (ours, linear_model)]
    mine, theirs = ({**e.get_params(), "tol": None, "max_iter": None} for e in estimators)
    assert mine == theirs
    assert {name for name in dir(estimators[1]) if name[0] != "_"} - set(dir(estimators[0])) <= {"set_callbacks"}


@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_the_splitter(routing):
    groups, splitter = np.arange(len(y)) % 7, GroupKFold(3)
    with config_context(enable_metadata_routing=routing):
        fitted = ours.LassoCV(cv=splitter).fit(X, y, groups=groups)
    np.testing.assert_array_equal(fitted.mse_path_, ours.LassoCV(cv=splitter.split(X, y, groups)).fit(X, y).mse_path_)


def test_path_matches_scikit_learn():
    alphas, coefficients, _ = linear_model.lasso_path(X, y, alphas=20, **EXACT)
    path = ours.lasso_path(X, y, alphas=20, tol=1e-10)
    np.testing.assert_allclose(path[0], alphas)
    np.testing.assert_allclose(path[1], coefficients, atol=1e-3)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    "parameters", [{}, {"l1_ratio": 1, "alpha": 10}, {"l1_ratio": 0.5, "class_weight": "balanced"}]
)
def test_logistic_matches_scikit_learn(classes, parameters):
    features, labels = datasets.load_wine(return_X_y=True)
    features, labels = StandardScaler().fit_transform(features), np.array(["a", "b", "c"])[labels % classes]
    theirs = linear_model.LogisticRegression(solver="saga", **parameters, **EXACT).fit(features, labels)
    fitted = ours.LogisticRegression(**parameters, tol=1e-10).fit(features, labels)
    np.testing.assert_allclose(fitted.coef_, theirs.coef_, atol=1e-3)
    np.testing.assert_allclose(fitted.predict_proba(features), theirs.predict_proba(features), atol=1e-4)


def test_logistic_takes_c_and_sparsifies():
    features, labels = datasets.load_iris(return_X_y=True)
    fitted = ours.LogisticRegression(alpha=4, l1_ratio=1).fit(features, labels)
    other = ours.LogisticRegression(C=0.25, l1_ratio=1).fit(features, labels).sparsify()
    np.testing.assert_allclose(other.predict_proba(sparse.csr_array(features)), fitted.predict_proba(features))
    np.testing.assert_array_equal(other.densify().coef_, fitted.coef_)
    with pytest.raises(ValueError, match="not both"):
        ours.LogisticRegression(alpha=4, C=1).fit(features, labels)


def test_a_class_with_no_weight_is_never_predicted():
    features, labels = datasets.load_wine(return_X_y=True)
    fitted = ours.LogisticRegression().fit(features, labels, sample_weight=labels != 1)
    assert not fitted.predict_proba(features)[:, 1].any()
    assert fitted.score(features, labels, sample_weight=labels != 1) == 1


def test_two_classes_with_no_best_fit_warn_and_predict():
    features, labels = datasets.load_iris(return_X_y=True)
    with pytest.warns(ConvergenceWarning, match="no finite"):
        assert ours.LogisticRegression(alpha=0).fit(features, labels > 0).score(features, labels > 0) == 1
    with pytest.warns(ConvergenceWarning, match="no finite"):
        assert ours.LogisticRegression().fit(features, labels > 0, sample_weight=labels).predict(features).all()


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
