"""The tree."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _frames, _native, _sources, _storm
from ._columns import Column, Kind, Scalar, is_missing, scalar
from ._errors import Error, Refuted
from ._files import as_path, write
from ._options import Path, ReadOptions, checked, refuse
from ._pictures import Page, Picture
from ._progress import Watch

_PICTURED_TESTS = 30
_PRINTED_LINES = 60


@dataclass(frozen=True)
class Variable:
    """A variable of a tree's states."""

    name: str
    kind: Kind
    range: tuple[float, float] | None
    """Its least and greatest value in the data, to the nearest point of its grid. Categories have none."""
    categories: Sequence[str]
    tested: bool
    """Whether any answer can depend on it."""


@dataclass(frozen=True)
class FitReport:
    """How a tree was learned."""

    stop: str
    """Why learning ended: "greedy", "optimal", "converged", "budget", "time_limit" or "cancelled"."""
    lower_bound: int
    """No exact tree with such leaves is smaller."""
    optimal: bool
    """Whether the size meets the lower bound."""
    limits: Sequence[str]
    """Each limit on the sums at inner nodes that applied, as a sentence. It may have made the tree larger."""
    summary: str = ""
    """What a file held, what was skipped, and what the reader decided."""
    legend: Mapping[str, str] = field(default_factory=dict)
    """The command or edge behind each action of a Storm or UPPAAL strategy."""


class Explanation(str):
    """Lines of text, which a prompt shows as they are."""

    def __repr__(self) -> str:
        return str(self)


class Tree:
    """A decision tree from states to actions. It comes from `fit`, `fit_scheduler`, `solve` or `load`.

    It is exact on the states that it was learned on. Any other state gets an answer too, but no promise.
    `str(tree)` is its text, and a notebook shows its picture. Trees are immutable, compare by value, and pickle.
    """

    def __init__(self, native: _native.Tree, report: FitReport | None = None, until: str | None = None) -> None:
        if not isinstance(native, _native.Tree):
            raise TypeError("a Tree comes from stratree.fit, fit_scheduler, solve or load")
        self._native, self._report, self._until = native, report, until

    @property
    def size(self) -> int:
        """The number of tests, with those in leaves."""
        return self._native.measures()[0]

    @property
    def terms(self) -> int:
        """The number of variables and products in all tests."""
        return self._native.measures()[1]

    @property
    def depth(self) -> int:
        """The greatest number of tests on one path."""
        return self._native.measures()[2]

    @property
    def rows(self) -> int:
        """The number of distinct rows that it was learned on."""
        return self._native.measures()[3]

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables of a state, in order."""
        return self._variables

    @property
    def actions(self) -> tuple[Any, ...]:
        """All actions, as the data had them: strings, numbers, Booleans, or tuples of those.

        A tree for a Good/Bad table that has no action columns answers "Bad" or "Good" instead.
        """
        return self._actions

    @property
    def view(self) -> Literal["policy", "membership"]:
        """Whether its leaves give a state's actions, or call a state and an action Good or Bad."""
        return self._native.view

    @property
    def determinized(self) -> bool:
        """Whether it gives only some of the actions that the strategy allows."""
        return self._native.determinized

    @property
    def fallback(self) -> Literal["none", "random"]:
        """With "random", whoever plays it must draw an enabled move where its action is not enabled."""
        return self._native.fallback

    @property
    def report(self) -> FitReport | None:
        """How `fit` or `fit_scheduler` went. A saved tree does not keep it."""
        return self._report

    def choose(self, state: Any = None, /, **values: Any) -> Any:
        """The action for one state: the first that is `allowed`, or None if there is none.

        Give the value of each variable by keyword, in a mapping or a row of a DataFrame, or in a sequence in the
        order of `variables`: ``tree.choose(level=3, busy=False)``. A mapping may have other keys too.
        """
        return next(iter(self.allowed(state, **values)), None)

    def allowed(self, state: Any = None, /, **values: Any) -> list[Any]:
        """All the actions for one state, which is given as to `choose`."""
        return [self._actions[at] for at in self._native.ask(self._state(state, values))]

    def explain(self, state: Any = None, /, **values: Any) -> str:
        """The tests that lead to the answer for one state, with their values. The state is given as to `choose`."""
        return Explanation(self._native.explain(self._state(state, values)))

    def predict(self, states: Any, *, strict: bool = True) -> NDArray[Any]:
        """What `choose` gives for each row of a DataFrame, a mapping of columns or a two-dimensional array.

        Named columns may come in any order, and only those that the tree tests are needed. An array has all
        `variables`, in order. A value that its variable cannot take is an error. With ``strict=False`` a number
        counts as the nearest that it can take, and a new category as none of the known ones.
        """
        numbers, answers = self._answers(states, strict)
        labels = [self._actions[answer[0]] if answer else None for answer in answers]
        kinds = {type(label) for label in [*self._actions, *labels]}
        kind = kinds.pop() if kinds in ({int}, {float}, {bool}) else object
        return np.fromiter(labels, kind, len(labels))[numbers]

    def predict_allowed(self, states: Any, *, strict: bool = True) -> NDArray[np.bool_]:
        """As `predict`, but a matrix with a row for each state that marks the allowed ones among `actions`."""
        numbers, answers = self._answers(states, strict)
        allowed = np.zeros((len(answers), len(self._actions)), bool)
        for row, answer in zip(allowed, answers):
            row[answer] = True
        return allowed[numbers]

    def verify(self, data: Any, action: Any = None, **options: Unpack[ReadOptions]) -> None:
        """Raises `Refuted`, with a counterexample, unless the tree is exact on a strategy that is given as to `fit`.

        The strategy may have only some of the states, in any order.
        """
        given = checked("verify", options, ReadOptions)
        with Watch() as watch:
            if _sources.is_file(data):
                return self._native.verify(_sources.read(data, action, given, self._native, watch)[0], watch)
            table = _sources.exact_table(data, action, given, self._native, watch)
            difference = _native.Difference.between(self._native, table, None, watch)
        counts = json.loads(difference.to_json())
        if counts["differing"]:
            raise Refuted(f"from the tree to the data, {difference.text()}")
        if unknown := counts["only_in_second"]:
            raise Refuted(f"{unknown} of the states have a value that the tree cannot take, such as a new category")

    def export(self, to: str | None = None, path: Path | None = None, *, name: str | None = None) -> str:
        """The tree as "c", "c-header", "rust", "python" or "verilog" source, as a "dot" graph or as an "html" page.

        With `path` the text is also written there, and `to` defaults to the target with that extension. `name` is
        the prefix of C names, the Rust or Verilog module, or the title.
        """
        targets = _native.Tree.targets()
        if isinstance(to, os.PathLike) or (isinstance(to, str) and "." in to):
            raise Error(f"to= names a target; to write a file, pass path={os.fspath(to)!r}")
        if to is None and path is not None:
            suffix = as_path("path", path).suffix.lower()
            to = next((target for target, extension in targets if suffix == f".{extension}"), None)
        if to == "svg" or (to is None and str(path).lower().endswith(".svg")):
            raise Error("for SVG, use picture().save(path) or map().save(path)")
        if to is None:
            raise Error(f"say what to write with to=, which is one of {[target for target, _ in targets]}")
        with Watch() as watch:
            text = self._native.export({"to": to, "name": name}, watch)
        if path is not None:
            write(path, text)
        return text

    def picture(self, tests: int | None = _PICTURED_TESTS) -> Picture:
        """The tree as an image. Of a larger tree it shows the `tests` that most rows reach; None shows all."""
        if tests is not None and (not isinstance(tests, int | np.integer) or tests < 0):
            raise Error(f"tests must be a whole number from 0 up, not {tests!r}")
        return Picture(self._native.picture(self.size if tests is None else min(tests, self.size)))

    def map(
        self,
        axes: tuple[str, str] | None = None,
        at: Mapping[str, Any] | None = None,
        *,
        table: Any = None,
        name: str | None = None,
        **options: Unpack[ReadOptions],
    ) -> Picture:
        """An image of the actions over two variables, while the others are held.

        Args:
            axes: The variables that run to the right and upwards; by default those that the tree tests most.
            at: Values for the other variables; by default a plane with many answers.
            table: A DataFrame of states, or a strategy file. The states that it lacks are hatched.
            name: The title.
            **options: How to read that file, as for `fit`.
        """
        reading = checked("map", options, ReadOptions)
        return Picture(self._map({"axes": axes, "name": name}, at, table, reading, page=False))

    def page(
        self,
        axes: tuple[str, str] | None = None,
        at: Mapping[str, Any] | None = None,
        *,
        table: Any = None,
        name: str | None = None,
        height: int = 700,
        **options: Unpack[ReadOptions],
    ) -> Page:
        """The interactive page with the tree and its map, which starts as the arguments of `map` say."""
        reading = checked("page", options, ReadOptions)
        if not isinstance(height, int | np.integer) or height < 1:
            raise Error(f"height must be a whole number of pixels, not {height!r}")
        return Page(self._map({"axes": axes, "name": name}, at, table, reading, page=True), height)

    def save(self, path: Path) -> None:
        """Writes the tree as JSON, for `load`, the command and the Rust crate of this or any later release."""
        suffix = as_path("path", path).suffix.lower()
        if suffix[1:] in ("svg", "png", "pdf", *(extension for _, extension in _native.Tree.targets())):
            raise Error(f"save writes JSON, not {suffix}; use export(path=...), or picture().save(...) for SVG")
        write(path, self.to_json() + "\n")

    def to_json(self) -> str:
        """The text that `save` writes."""
        return self._native.to_json()

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The tree whose `to_json` is `text`."""
        return cls(_native.Tree.from_json(text))

    def to_scheduler(self, model: Any, *, until: str | None = None) -> Any:
        """A stormpy scheduler that plays the tree in an MDP, for ``model.apply_scheduler``.

        It plays the first allowed action that is enabled. `Refuted` is raised if plays reach a state that has none
        before they end in the states of the labels `until`. Wherever else there is none, it plays the first move.
        A tree from `solve` knows where its plays end, but a saved one does not.
        """
        return _storm.scheduler(model, self._native, self._until if until is None else until)

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"<stratree.Tree of size {self.size}, terms {self.terms}, depth {self.depth}>"

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._native.measures())

    def __getstate__(self) -> dict[str, Any]:
        return {"json": self.to_json(), "report": self._report, "until": self._until}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native, self._report, self._until = _native.Tree.from_json(state["json"]), state["report"], state["until"]

    def _repr_svg_(self) -> str:
        return self.picture().svg

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        lines = str(self).split("\n")
        rest = [f"... and {len(lines) - _PRINTED_LINES} more lines"] if len(lines) > _PRINTED_LINES else []
        printer.text("\n".join(lines[:_PRINTED_LINES] + rest))

    @cached_property
    def _variables(self) -> tuple[Variable, ...]:
        return tuple(Variable(categories=tuple(own.pop("categories")), **own) for own in self._native.variables())

    @cached_property
    def _actions(self) -> tuple[Any, ...]:
        return tuple(self._native.actions())

    @cached_property
    def _names(self) -> list[str]:
        return [variable.name for variable in self._variables]

    def _state(self, state: Any, values: dict[str, Any]) -> list[tuple[str, Scalar]]:
        if hasattr(state, "_asdict") and set(state._fields).issuperset(self._names):
            state = state._asdict()
        if hasattr(state, "items"):
            known = {str(name): value for name, value in state.items()}
            values = {name: known[name] for name in self._names if name in known} | values
        elif state is not None:
            if isinstance(state, str) or not hasattr(state, "__len__") or len(state) != len(self._names):
                raise Error(f"a state needs a value for each of {self._names}, in order or by name, but is {state!r}")
            values = dict(zip(self._names, state)) | values
        return self._values(values)

    def _values(self, values: Mapping[str, Any]) -> list[tuple[str, Scalar]]:
        categories = {variable.name: variable.categories for variable in self._variables}
        return [(name, _value(name, value, categories.get(name, ()))) for name, value in values.items()]

    def _answers(self, states: Any, strict: bool) -> tuple[NDArray[np.uint32], list[list[int]]]:
        frame = _frames.Frame(states)
        frame.bind(self._names)
        return self._answer_frame(frame, strict)

    def _answer_frame(self, frame: _frames.Frame, strict: bool) -> tuple[NDArray[np.uint32], list[list[int]]]:
        def column(variable: Variable) -> Column | None:
            if not variable.tested or frame.rows == 0:
                return None
            frame.select([variable.name])
            return frame.column(variable.name, variable.kind == "categorical")

        with Watch() as watch:
            numbers, answers = self._native.answers(list(map(column, self._variables)), frame.rows, not strict, watch)
        return np.frombuffer(numbers, np.uint32), answers

    def _map(
        self, options: dict[str, Any], at: Mapping[str, Any] | None, table: Any, reading: dict[str, Any], page: bool
    ) -> str:
        if isinstance(options["axes"], str):
            raise TypeError(f"axes must be a pair of variables' names, not {options['axes']!r}")
        if not isinstance(at, Mapping | None):
            raise TypeError(f"at must map the names of variables to values, not be a {type(at).__name__}")
        held = self._values(at or {})
        with Watch() as watch:
            if _sources.is_file(table):
                table = _sources.read(table, None, reading, self._native, watch)[0]
            else:
                refuse(reading, reading, "applies only where table= is a file")
                table = None if table is None else _sources.states(table, self._names, watch)
            return self._native.map(options, held, table, page, watch)


def _value(name: str, value: object, categories: Sequence[str]) -> Scalar:
    if is_missing(value):
        raise Error(f"the value of {name!r} is missing")
    if (plain := scalar(value)) is None:
        # A category of pandas may be any object, such as an interval, and is known by its text.
        if str(value) in categories:
            return str(value)
        raise TypeError(f"the value of {name!r} must be a number, a Boolean or a string, not {type(value).__name__}")
    # As text, an integer past 64 bits is neither rounded nor too large to hand over.
    return str(plain) if isinstance(plain, int) and abs(plain) >= 2**63 else plain


def load(path: Path) -> Tree:
    """Opens a tree that `Tree.save`, the command or the Rust crate saved. It may be packed with gzip or xz."""
    with Watch() as watch:
        return Tree(_native.Tree.read(as_path("path", path), watch))
