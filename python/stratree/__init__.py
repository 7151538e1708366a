"""Small decision trees that represent the strategy of a game, MDP or controller exactly.

>>> import stratree
>>> tree = stratree.fit({"level": [0, 1, 2, 3], "action": ["pump", "pump", "rest", "rest"]})
>>> tree.choose(level=1)
'pump'

`fit` learns a `Tree` from a DataFrame, arrays or a strategy file, and `fit_scheduler` from stormpy's objects.
`solve` starts from a model, `diff` compares two policies, and `load` opens a saved tree. `TreeClassifier` is the
learner for scikit-learn.
"""

from typing import TYPE_CHECKING

from ._diff import Change, Difference, diff
from ._errors import Error, Interrupted, ReadError, Refuted, StratreeWarning
from ._fit import fit, fit_scheduler
from ._native import VERSION as __version__
from ._pictures import Page, Picture
from ._progress import Progress
from ._results import Frontier, FrontierPoint, ValueResult, WinResult
from ._solve import solve
from ._tree import FitReport, Tree, Variable, load

if TYPE_CHECKING:
    from ._classifier import TreeClassifier as TreeClassifier

# Without `TreeClassifier`, so that `import *` needs no scikit-learn.
__all__ = [
    "Change",
    "Difference",
    "Error",
    "FitReport",
    "Frontier",
    "FrontierPoint",
    "Interrupted",
    "Page",
    "Picture",
    "Progress",
    "ReadError",
    "Refuted",
    "StratreeWarning",
    "Tree",
    "ValueResult",
    "Variable",
    "WinResult",
    "__version__",
    "diff",
    "fit",
    "fit_scheduler",
    "load",
    "solve",
]

# Tracebacks and pickles then have the public names, which last.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__

# Hidden from type checkers, which would let any name pass.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        if name != "TreeClassifier":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._classifier import TreeClassifier

        return TreeClassifier
