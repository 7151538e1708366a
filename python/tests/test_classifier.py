"""The estimator."""

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks

import stratree
from stratree import TreeClassifier


@pytest.mark.filterwarnings("default")
@parametrize_with_checks([TreeClassifier(method="lc-ent")])
def test_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


def test_the_names_of_columns_are_checked():
    check_dataframe_column_names_consistency("TreeClassifier", TreeClassifier(method="basic"))


def test_it_is_exact_in_a_pipeline(frame):
    X, y = frame.drop(columns="action"), frame["action"]
    scale = make_column_transformer((StandardScaler(), ["heat", "level"]), remainder="passthrough")
    for estimator in (TreeClassifier(), make_pipeline(scale, TreeClassifier(method="lc-ent"))):
        assert estimator.fit(X, y).score(X, y) == 1
        assert cross_val_score(estimator, X, y, cv=KFold(3, shuffle=True, random_state=0)).mean() > 0.8


def test_a_search_over_parameters_runs_in_other_processes():
    X = np.random.default_rng(0).integers(0, 30, (300, 2))
    search = GridSearchCV(TreeClassifier(), {"method": ["basic", "lc-ent"]}, cv=2, n_jobs=2)
    assert search.fit(X, X[:, 0] < X[:, 1]).best_params_ == {"method": "lc-ent"}
    assert search.best_estimator_.tree_.size == 1


@pytest.mark.parametrize("y", [["a10", "a2", "B"], [-5, 9, 3], [True, False, True], [1.0, 3.0, 2.0], ["10", "9", "1"]])
def test_labels_keep_their_type(y):
    predicted = TreeClassifier().fit([[0], [1], [2]], y).predict([[0], [1], [2]])
    assert predicted.tolist() == y and predicted.dtype == np.array(y).dtype


def test_it_answers_for_values_that_it_has_not_seen():
    X = pd.DataFrame({"colour": ["red", "green", "blue", "blue"], "speed": [0, 0, 0, 9]})
    estimator = TreeClassifier(method="hybrid").fit(X, ["stop", "go", "go", "slow"])
    assert list(estimator.predict(pd.DataFrame({"colour": ["pink", "blue"], "speed": [0.25, 1e30]}))) == ["go", "slow"]


def test_equal_rows_with_different_labels_get_the_first():
    assert list(TreeClassifier().fit([[0], [0], [0], [1]], ["a2", "a10", "a2", "a2"]).predict([[0]])) == ["a10"]


def test_categories_may_be_given_by_position():
    estimator = TreeClassifier(categorical=np.array([1])).fit([[0, 5], [0, 6]], [0, 1])
    assert [variable.kind for variable in estimator.tree_.variables] == ["integer", "categorical"]


def test_a_missing_label_names_its_row():
    with pytest.raises(stratree.Error, match="row 1, column 'y': the value is missing"):
        TreeClassifier().fit([[0], [1]], ["a", None])
