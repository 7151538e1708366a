"""The keyword arguments, which have the names of the command's flags. The native module checks their values."""

import difflib
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from ._errors import Error
from ._progress import Progress

if TYPE_CHECKING:
    from ._tree import Tree

Path: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Sequence[str]
Method: TypeAlias = Literal["search", "hybrid", "lc-auc", "lc-ent", "basic"]
Effort: TypeAlias = Literal["low", "normal", "high"]
Predicates: TypeAlias = Literal["axis", "octagon", "linear", "quadratic"]
Leaves: TypeAlias = Literal["pure", "linear", "quadratic"]
Quantity: TypeAlias = Literal["probability", "reward"]
Watcher: TypeAlias = bool | Callable[[Progress], object] | None


class LearnOptions(TypedDict, total=False):
    method: Method
    effort: Effort | None
    predicates: Predicates
    leaves: Leaves | None
    expression: Names | None
    determinize: bool
    view: Literal["policy", "membership"] | None
    time_limit: float | None
    threads: int | None
    progress: Watcher


class FileOptions(TypedDict, total=False):
    format: Literal["csv", "arff", "dtcontrol", "prism", "scots", "storm", "uppaal"] | None
    states: Path | None
    support: bool
    delimiter: str | None
    decimal_mark: Literal["point", "comma"] | None
    header: bool | None
    config: Path | bool | None
    encoding: str | None


class ReadOptions(FileOptions, total=False):
    action_column: Names | None
    ignore: Names | None
    categorical: Names | None
    best: Literal["max", "min"] | None
    value_column: Names | None
    unpack: Names | None
    names: Sequence[str] | None


class FitOptions(LearnOptions, ReadOptions, total=False):
    pass


class SchedulerOptions(LearnOptions, total=False):
    support: bool
    coverage: Literal["all", "reachable"]


class SolveOptions(LearnOptions, total=False):
    reach: str | None
    shrink: bool
    play: "Tree | Path | None"
    chain: Path | Sequence[Path] | None
    module: Path | None
    player: int | None
    adversary: str | None
    states: Path | None
    labels: Path | None
    max_states: int | None


class WinOptions(SolveOptions, total=False):
    avoid: str | None
    buchi: str | None
    cobuchi: str | None
    parity: Sequence[str] | None
    coverage: Literal["reachable", "winning"] | None
    controllable: Names | None
    random_env: bool


class ValueOptions(SolveOptions, total=False):
    while_: str | None
    discount: float | None
    reward: str | None
    rewards: Path | Sequence[Path] | None
    tolerance: str | float | None
    bound: float | None
    max_size: int | None
    fallback: Literal["none", "random"] | None


def checked(function: str, options: Mapping[str, Any], *kinds: Any) -> dict[str, Any]:
    """The options that are not None. Raises TypeError for a name that none of `kinds` has."""
    known = sorted(name for kind in kinds for name in kind.__annotations__)
    for name in options:
        if name not in known:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{suggestion(name, known)}")
    return {name: value for name, value in options.items() if value is not None}


def suggestion(name: str, known: Collection[str]) -> str:
    return "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, known, n=1))


def refuse(options: Mapping[str, Any], names: Collection[str], reason: str) -> None:
    """Raises if one of `names` was given, and is not just left switched off."""
    for name, value in options.items():
        if name in names and (value is not False or name == "header"):
            raise Error(f"{name}= {reason}")
