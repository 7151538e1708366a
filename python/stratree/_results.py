"""What `solve` finds. The fields have the names of the command's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, overload

from ._errors import Error
from ._files import as_path, write
from ._options import Path
from ._tree import Tree


@dataclass(frozen=True)
class FrontierPoint:
    """A tree and its value."""

    tree: Tree
    value: float
    value_bounds: tuple[float, float]
    """An interval that is proved to hold the value."""
    size: int
    terms: int
    depth: int
    chosen: bool
    """Whether this is the result's tree."""


class Frontier(Sequence[FrontierPoint]):
    """What each further test buys: trees of growing size, each better than the last.

    A notebook shows it as a plot. It is empty unless the tree was shrunk.
    """

    def __init__(self, points: Sequence[FrontierPoint] = (), svg: str | None = None, csv: str | None = None) -> None:
        self._points, self._texts = tuple(points), {".svg": svg, ".csv": csv}

    def save(self, path: Path) -> None:
        """Writes the plot to a .svg file, or the table to a .csv file."""
        if (suffix := as_path("path", path).suffix.lower()) not in self._texts:
            raise Error("path must end in .svg, for a plot, or in .csv, for a table")
        if (text := self._texts[suffix]) is None:
            raise Error("the frontier is empty, since the tree was not shrunk; pass shrink=True or tolerance= to solve")
        write(path, text)

    @overload
    def __getitem__(self, at: int) -> FrontierPoint: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[FrontierPoint]: ...
    def __getitem__(self, at: int | slice) -> FrontierPoint | Sequence[FrontierPoint]:
        return self._points[at]

    def __len__(self) -> int:
        return len(self._points)

    def __eq__(self, other: object) -> bool:
        return self._points == other._points if isinstance(other, Frontier) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._points)

    def __repr__(self) -> str:
        points = ", ".join(f"size {point.size}: {point.value:.7g}" for point in self)
        return f"<stratree.Frontier, {points or 'empty'}>"

    def _repr_svg_(self) -> str | None:
        return self._texts[".svg"]


@dataclass(frozen=True)
class ValueResult:
    """A tree with its proved value, beside the optimum."""

    tree: Tree
    value: float
    """The middle of `value_bounds`. It may be infinite."""
    value_bounds: tuple[float, float]
    """An interval that is proved to hold the tree's value."""
    optimal: float
    optimal_bounds: tuple[float, float]
    bound: float | None
    """The worst value that is accepted. There is none with `max_size`, or with `play` alone."""
    verified: bool
    """Whether the tree's value is proved to meet `bound`."""
    frontier: Frontier
    direction: Literal["maximize", "minimize"]
    quantity: str
    """What is measured, in a few words."""
    states: int
    deadlocks: int
    answered_states: int
    """The states with a choice that the tree's plays reach. It promises nothing elsewhere."""
    drawn_states: int
    """In how many of those a move is drawn at random."""
    exact_size: int | None
    """The size of the exact tree of the solver's own strategy, unless a tree was only played."""
    stop: str | None
    """Why the search ended, as in `FitReport`."""
    notes: Sequence[str]
    """What the reader decided about the model."""
    circling: str | None = field(repr=False)
    """A play that never ends, if there is one. It may merely stay in the model's state of failure."""

    def __str__(self) -> str:
        extreme = "greatest" if self.direction == "maximize" else "least"
        proof = "" if self.bound is None else f", {'' if self.verified else 'not '}proved to meet {self.bound:.7g}"
        return f"{extreme} {self.quantity}: {self.optimal:.7g}\ntree of size {self.tree.size}: {self.value:.7g}{proof}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True)
class WinResult:
    """Who wins a game, and a tree that is checked to win it with probability 1."""

    tree: Tree | None
    """None if the game is lost."""
    initial_wins: bool
    states: int
    winning_states: int
    complete: bool
    """Whether those two count the whole file. Of a circuit they count only what had to be explored."""
    deadlocks: int
    answered_states: int
    """The states with a choice that the tree answers for. It promises nothing elsewhere."""
    exact_size: int | None
    """The size of the exact tree of the solver's own strategy, if a tree was learned."""
    stop: str | None
    """Why the search ended, as in `FitReport`."""
    notes: Sequence[str]
    """What the reader decided about the model."""
    circuit: str | None = field(repr=False)
    """For an AIGER specification, the text of a solution with the tree as its controller."""

    def __str__(self) -> str:
        tree = "" if self.tree is None else f"\ntree of size {self.tree.size}, checked to win"
        verdict = "winning" if self.initial_wins else "losing"
        return f"{verdict}: a win is proved from {self.winning_states} of {self.states} states{tree}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))
