"""Comparing two policies."""

import json
import pathlib
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Unpack

from . import _native, _sources
from ._errors import Error, warn
from ._files import as_path
from ._options import FileOptions, FitOptions, checked
from ._progress import Watch
from ._tree import Tree


@dataclass(frozen=True)
class Change:
    """The states in which one answer became another. Actions and values are given as text."""

    first: Sequence[str]
    second: Sequence[str]
    states: int
    example: Mapping[str, str]


@dataclass(frozen=True)
class Difference:
    """How two policies differ. It prints as the counts and the commonest changes."""

    compared: int
    """The number of states in which both answer."""
    differing: int
    disjoint: int
    """In how many of the differing states they have no action in common."""
    only_in_first: int
    only_in_second: int
    changes: Sequence[Change] = field(repr=False)
    """Each pair of answers that differ, the commonest first."""
    _found: _native.Difference = field(repr=False, compare=False)
    _options: dict[str, Any] = field(repr=False, compare=False)

    @property
    def is_empty(self) -> bool:
        """Whether both policies have the same states, and differ in none."""
        return self.differing == self.only_in_first == self.only_in_second == 0

    @cached_property
    def region(self) -> Tree:
        """A tree that answers "same" or "differs" for each state that was compared. It is learned on first use."""
        learner = _native.Learner(self._options, False)
        with Watch(self._options.get("progress"), learner.threads) as watch:
            return watch.finish(Tree(self._found.region(learner, watch)))

    def __str__(self) -> str:
        return self._found.text()

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def diff(first: Any, second: Any, action: Any = None, *, over: Any = None, **options: Unpack[FitOptions]) -> Difference:
    """Counts the states in which two policies allow different actions, and finds where those are.

    Two strategies are compared on the states that both have, a tree and a strategy on the strategy's, and two trees
    on all states within the ranges of both. A determinized tree may leave out some of the other's actions.

    Args:
        first, second: A `Tree`, the path of a saved one, or a strategy as `fit` takes it.
        action: The action's column in each strategy, as for `fit`.
        over: Compare two trees only on the states of this DataFrame or strategy file.
        **options: The options of `fit`, for reading the strategies and for learning the `region`.
    """
    given = checked("diff", options, FitOptions)
    with Watch(given.get("progress"), _native.Learner(given, False).threads) as watch:
        policies = [first, second] + ([] if over is None else [over])
        files = [_sources.is_file(policy) for policy in policies]
        if any(files) and all(is_file or isinstance(policy, Tree) for is_file, policy in zip(files, policies)):
            found = _of_files(policies, given | {"action": _sources.action_of(action, given)}, watch)
        else:
            found = _in_memory(first, second, action, over, given, watch)
    counts = json.loads(found.to_json())
    changes = [
        Change(own["first"], own["second"], own["states"], dict(own["example"])) for own in counts.pop("changes")
    ]
    return Difference(**counts, changes=changes, _found=found, _options=given)


def _of_files(policies: list[Any], options: dict[str, Any], watch: Watch) -> _native.Difference:
    """The crate decides how to read each file by what the other is, so trees go to it as files too."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        paths: list[Any] = [*policies, None]
        for at, policy in enumerate(policies[:2]):
            if isinstance(policy, Tree):
                paths[at] = pathlib.Path(folder, f"{at}.json")
                policy.save(paths[at])
        over = None if paths[2] is None else as_path("over", paths[2])
        found, notes = _native.Difference.of_files(paths[0], paths[1], over, options, watch)
    for note in notes:
        warn(note)
    return found


def _in_memory(
    first: Any, second: Any, action: Any, over: Any, options: dict[str, Any], watch: Watch
) -> _native.Difference:
    policies = [_loaded(policy, watch) for policy in (first, second)]
    trees = [policy for policy in policies if isinstance(policy, Tree)]
    if over is not None:
        if len(trees) < 2:
            raise Error("over= applies only to two trees")
        names = list(dict.fromkeys(name for tree in trees for name in tree._names))
        return _native.Difference.between(
            trees[0]._native, trees[1]._native, _sources.states(over, names, watch), watch
        )
    own = options
    if any(map(_sources.is_file, policies)):
        own = {name: value for name, value in options.items() if name not in FileOptions.__annotations__}
    sides: dict[int, _native.Tree | _native.Table] = {}
    for at in sorted(range(2), key=lambda at: _sources.is_file(policies[at])):
        if isinstance(policies[at], Tree):
            sides[at] = policies[at]._native
        elif _sources.is_file(policies[at]):
            sides[at] = _sources.read(policies[at], action, options, sides[1 - at], watch)[0]
        else:
            sides[at] = _sources.exact_table(policies[at], action, own, trees[0]._native if trees else None, watch)
    return _native.Difference.between(sides[0], sides[1], None, watch)


def _loaded(policy: Any, watch: Watch) -> Any:
    """The tree, if `policy` is the path of one."""
    try:
        return Tree(_native.Tree.read(policy, watch)) if _sources.is_file(policy) else policy
    except Error:
        return policy
