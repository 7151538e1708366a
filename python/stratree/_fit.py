"""Learning a tree from a strategy."""

from typing import Any, Unpack

from . import _native, _plays, _sources, _storm
from ._options import FitOptions, SchedulerOptions, checked
from ._progress import Watch
from ._tree import FitReport, Tree


def fit(data: Any, action: Any = None, **options: Unpack[FitOptions]) -> Tree:
    """Learns a small tree that represents a strategy exactly, and checks it on every row.

    Args:
        data: A DataFrame, a mapping of columns or a two-dimensional array, with a row for each state and an action
            that is played there. A state that repeats allows several actions. Or the path of a strategy from Storm,
            PRISM, SCOTS, UPPAAL or dtControl, or of a CSV table.
        action: The name of the action's column, a list of such names, or the action of each row. By default it is
            the column "action", or in a file what the command takes.
        method: "search", or one of the greedy methods "hybrid", "lc-auc", "lc-ent" and "basic".
        effort: The search's budget: "low", "normal" or "high".
        predicates: The tests at inner nodes: "axis", "octagon", "linear" or "quadratic".
        leaves: What a leaf may hold: "pure", "linear" or "quadratic".
        expression: Further expressions to test, such as "speed * 2 - distance".
        determinize: Answer with one of the allowed actions, not all of them, which makes trees far smaller.
        view: "policy", or "membership" for a tree that calls a state and an action Good or Bad.
        time_limit: End the search after so many seconds, with the best tree so far.
        threads: The number of threads; the tree does not depend on it.
        progress: True or False, or a function that is given a `Progress`. By default a terminal or a notebook
            shows a line once the call has taken a second.
        ignore: Columns to leave out.
        categorical: Columns whose numbers are categories.
        best: "max" or "min", for a table of the actions' values, such as a Q-table.
        value_column: The column of each action's values, or the one column for all. Or pass a matrix as `action`.
        unpack: Columns that hold a tuple of variables in each cell.
        names: A name for each column of an array, in place of x0, x1 and so on.
        format, states, support, delimiter, decimal_mark, header, config, encoding: How to read a file, as the
            command's flags of these names.

    Raises:
        Error: The data or an option cannot be used, as when a value is missing.
        Interrupted: Ctrl-C was pressed. Its `result` is the best tree so far.
    """
    given = checked("fit", options, FitOptions)
    learner = _native.Learner(given, False)
    with Watch(given.get("progress"), learner.threads) as watch:
        if _sources.is_file(data):
            table, held = _sources.read(data, action, given, None, watch)
        else:
            table, held = _sources.table(_plays.plays(data, _sources.action_of(action, given), given), given, watch), {}
        tree, report = learner.fit(table, watch)
        return watch.finish(Tree(tree, FitReport(**report, **held)))


def fit_scheduler(model: Any, scheduler: Any, **options: Unpack[SchedulerOptions]) -> Tree:
    """Learns a small tree that represents a scheduler of stormpy exactly, in the states that offer a choice.

    Args:
        model: A sparse MDP, built with state valuations and, for actions with names, with choice labels.
        scheduler: A scheduler for it. Its memory, if it has any, becomes the variable "memory".
        coverage: "all" states for which it is defined, or only those "reachable" while it is played.
        support: Accept a randomised scheduler, and allow each action that has a positive probability.
        **options: The learning options of `fit`.
    """
    given = checked("fit_scheduler", options, SchedulerOptions)
    learner = _native.Learner(given, False)
    with Watch(given.get("progress"), learner.threads) as watch:
        native = _storm.read(model, {}, None, watch)
        table = native.table(_storm.allowed_moves(model, scheduler, given.get("support", False)), given, watch)
        tree, report = learner.fit(table, watch)
        return watch.finish(Tree(tree, FitReport(**report, summary="\n".join(native.notes()))))
