"""From a model to a tree."""

from typing import Any, Unpack, overload

from . import _chains, _native, _sources, _storm
from ._errors import Error, warn
from ._options import Quantity, ValueOptions, WinOptions, checked, refuse
from ._progress import Watch
from ._results import Frontier, FrontierPoint, ValueResult, WinResult
from ._tree import Tree, load

_VALUE_ONLY = ValueOptions.__annotations__.keys() - WinOptions.__annotations__.keys()
_WIN_ONLY = WinOptions.__annotations__.keys() - ValueOptions.__annotations__.keys()


@overload
def solve(model: Any, *, maximize: Quantity, **options: Unpack[ValueOptions]) -> ValueResult: ...
@overload
def solve(model: Any, *, minimize: Quantity, **options: Unpack[ValueOptions]) -> ValueResult: ...
@overload
def solve(model: Any, **options: Unpack[WinOptions]) -> WinResult: ...
def solve(
    model: Any, *, maximize: Quantity | None = None, minimize: Quantity | None = None, **options: Any
) -> ValueResult | WinResult:
    """Solves a model, and finds a tree that is proved to keep its value or to win it.

    With `maximize` or `minimize` the result is a `ValueResult`, and otherwise a `WinResult`. States are given by
    labels, or by labels joined with ``! & |``.

    Args:
        model: A sparse MDP or game of stormpy, built with state valuations. Or the path of a UMB file, a PRISM
            model in explicit files, an AIGER specification or a HOA automaton.
        maximize, minimize: "probability" or "reward".
        reach: The target.
        while_: A play fails if it leaves these states before its target.
        discount: Count the reward of step n with this factor to the power n, in place of a target.
        reward: The reward to count, if the model has several.
        tolerance: Shrink the tree while it loses at most a share of the optimum, as "1%", or an amount, as 0.01.
        bound: Shrink the tree while its value is this or better.
        max_size: Look for the best value within this size.
        fallback: With "random", a move is drawn where the tree's action is not enabled.
        avoid, buchi, cobuchi, parity: Objectives to win with probability 1, as `reach` alone is.
        coverage: Whether a winning tree answers for the "reachable" states, or for all "winning" ones.
        shrink: Look for a small tree that does as well, rather than copy the solver's strategy.
        play: Learn no tree, but play this one, or the one saved at this path.
        chain: Write the Markov chain that the tree induces to these .prism, .tra or .drn files.
        module: Write the tree to this file as a module of the PRISM language.
        player, adversary, states, labels, rewards, controllable, random_env, max_states: How to read the model, as the
            command's flags of these names.
        **options: The learning options of `fit`.

    Raises:
        Error: The model or an option cannot be used. If only a file could not be made, its `result` is set.
        Refuted: The tree of `play` loses, or names an action that is not enabled.
        Interrupted: Ctrl-C was pressed. Its `result` has the best tree so far.
    """
    given = checked("solve", options, ValueOptions, WinOptions)
    if maximize is None and minimize is None:
        refuse(given, _VALUE_ONLY, "needs maximize= or minimize=")
        goal, shrinks = None, bool(given.get("shrink"))
    else:
        refuse(given, _WIN_ONLY, "applies only to winning, not with maximize= or minimize=")
        goal = _native.Goal(given | {"maximize": maximize, "minimize": minimize})
        shrinks = goal.shrinks
    if shrinks and given.get("view") == "membership":
        raise Error('shrinking gives a tree in the policy view; leave out view="membership"')
    learner, played, files = _native.Learner(given, shrinks), _played(given), _chains.wanted(given)
    with Watch(given.get("progress"), learner.threads) as watch:
        if _sources.is_file(model):
            native = _native.Model.read(model, given, goal, watch)
        else:
            refuse(given, ["states", "labels", "rewards", "controllable"], "applies only to a file")
            native = _storm.read(model, given, goal, watch)
        for doubt in native.doubts():
            warn(doubt)
        notes = {"notes": tuple(native.notes())}
        result: ValueResult | WinResult
        if goal is None:
            result = watch.finish(_won(native.win(learner, given, played, watch) | notes, _ends(given)))
        else:
            result = watch.finish(_valued(native.optimize(goal, learner, played, watch) | notes, _ends(given)))
        if result.tree is not None:
            try:
                _chains.write_all(model, native, result.tree._native, goal, given, watch)
            except Error as error:
                error.result = result
                raise
        elif files:
            warn("no tree wins from the initial states, so no file was written")
    if isinstance(result, ValueResult) and not result.verified and played is None:
        low, high = result.value_bounds
        advice = 'rounding needs some room, such as tolerance="0.0001%"'
        warn(f"not verified: the tree's value lies between {low} and {high}, and the bound is {result.bound}; {advice}")
    return result


def _played(options: dict[str, Any]) -> _native.Tree | None:
    if (play := options.get("play")) is None:
        return None
    refuse(options, ["shrink", "max_size", "view"], "asks for a new tree, but play= gives one")
    if not isinstance(play, Tree) and not _sources.is_file(play):
        raise TypeError(f"play must be a Tree or the path of one, not {type(play).__name__}")
    return (play if isinstance(play, Tree) else load(play))._native


def _ends(options: dict[str, Any]) -> str | None:
    """The states where plays end, from which on the tree need not answer."""
    return f"({options['reach']}) | !({options['while_']})" if "while_" in options else options.get("reach")


def _won(found: dict[str, Any], ends: str | None) -> WinResult:
    tree = found.pop("tree")
    return WinResult(None if tree is None else Tree(tree, until=ends), **found)


def _valued(found: dict[str, Any], ends: str | None) -> ValueResult:
    frontier = Frontier()
    if (plotted := found.pop("frontier")) is not None:
        points = []
        for at, point in enumerate(plotted["points"]):
            tree = Tree(point.pop("tree"), until=ends)
            measures = (tree.size, tree.terms, tree.depth)
            points.append(
                FrontierPoint(tree, point["value"], point["value_bounds"], *measures, at == plotted["chosen"])
            )
        frontier = Frontier(points, plotted["svg"], plotted["csv"])
    return ValueResult(Tree(found.pop("tree"), until=ends), frontier=frontier, **found)
