"""The learner as an estimator of scikit-learn."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError("TreeClassifier needs scikit-learn 1.6 or later: pip install scikit-learn") from error

from ._columns import Converter
from ._fit import fit
from ._frames import Frame
from ._options import Effort, Leaves, Method, Names, Predicates, Watcher


class TreeClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A classifier that is right on every row that it is fitted on, with a tree as small as it can find.

    It fits noise too, so it suits labels that a program gave, such as a policy's actions. If equal rows have different
    labels, the tree allows them all and predicts the first. Columns may hold numbers, Booleans, strings or categories.
    The parameters are those of `stratree.fit`; `categorical` also takes positions.

    Attributes:
        tree_: The `Tree`, whose actions are the classes.
        classes_: The labels, sorted.
        n_features_in_: The number of columns.
        feature_names_in_: Their names, if a DataFrame gave them.
    """

    __module__ = "stratree"

    def __init__(
        self,
        *,
        method: Method = "search",
        effort: Effort | None = None,
        predicates: Predicates = "axis",
        leaves: Leaves | None = None,
        expression: Names | None = None,
        determinize: bool = False,
        categorical: Any = None,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Watcher = False,
    ) -> None:
        self.method = method
        self.effort = effort
        self.predicates = predicates
        self.leaves = leaves
        self.expression = expression
        self.determinize = determinize
        self.categorical = categorical
        self.time_limit = time_limit
        self.threads = threads
        self.progress = progress

    def fit(self, X: Any, y: Any) -> Self:
        """Learns the tree for the rows of `X` and their labels `y`."""
        X = _checked(X)
        validate_data(self, X, y, skip_check_array=True)
        y = column_or_1d(y, warn=True)
        Converter("y", "row {}".format).column(y)
        check_classification_targets(y)
        classes, positions = np.unique(y, return_inverse=True)
        names, options = list(Frame(X).cells), self.get_params()
        if self.categorical is not None:
            given = np.atleast_1d(np.array(self.categorical, object)).tolist()
            options["categorical"] = [names[at] if isinstance(at, int) and 0 <= at < len(names) else at for at in given]
        label = "class"
        while label in names:
            label += "_"
        self.tree_ = fit(X, {label: classes[positions]}, **options)
        self.classes_ = classes
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """The label of each row. A category that is new counts as none of the known ones."""
        check_is_fitted(self)
        X = _checked(X)
        validate_data(self, X, reset=False, skip_check_array=True)
        frame = Frame(X, [variable.name for variable in self.tree_.variables])
        # Unlike the tree, an estimator refuses a missing value even in a column that is never tested.
        for variable in self.tree_.variables:
            if not variable.tested:
                frame.column(variable.name, variable.kind == "categorical")
        labels = Converter("y", str).column(self.classes_).scalars()
        order = dict(zip(labels, range(len(labels))))
        positions = np.array([order[action] for action in self.tree_.actions])
        numbers, answers = self.tree_._answer_frame(frame, strict=False)
        predicted: NDArray[Any] = self.classes_[[positions[answer].min() for answer in answers]][numbers]
        return predicted

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        tags.non_deterministic = self.time_limit is not None
        return tags


def _checked(X: Any) -> Any:
    """Checks the shape as scikit-learn does, but leaves each column its own type."""
    if hasattr(X, "columns") and min(X.shape) > 0:
        return X
    array = check_array(X, dtype=None, ensure_all_finite=False)
    return X if isinstance(X, list | tuple | np.ma.MaskedArray) else array
