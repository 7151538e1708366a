"""The files of `solve` that take a tree back to a model checker."""

import os
import pathlib
from typing import Any

from . import _native
from ._errors import Error
from ._files import as_path, write
from ._progress import Watch

_FORMS = {".prism": "prism", ".pm": "prism", ".nm": "prism", ".tra": "explicit", ".drn": "drn"}


def wanted(options: dict[str, Any]) -> list[tuple[str, pathlib.Path]]:
    """The form and the path of each file, checked before any work is done."""
    chains = options.get("chain", [])
    paths = [as_path("chain", path) for path in (chains if isinstance(chains, list | tuple) else [chains])]
    if not all(path.suffix.lower() in _FORMS for path in paths):
        raise Error("chain= must end in .prism, .tra or .drn")
    files = [(_FORMS[path.suffix.lower()], path) for path in paths]
    files += [("module", as_path("module", options["module"]))] if "module" in options else []
    if len({path.resolve() for _, path in files}) < len(files):
        raise Error("chain= and module= name one file twice")
    for _, path in files:
        path.parent.stat()
    return files


def write_all(
    source: Any,
    model: _native.Model,
    tree: _native.Tree,
    goal: _native.Goal | None,
    options: dict[str, Any],
    watch: Watch,
) -> None:
    """Writes nothing if a file would replace one of the model's own."""
    if not (files := wanted(options)):
        return
    texts = model.induce(tree, goal, options, [form for form, _ in files], watch)
    outputs = {
        path.with_name(path.stem + ending) if ending else path: text
        for (_, path), parts in zip(files, texts)
        for ending, text in parts
    }
    for own in model.companions() + ([source] if isinstance(source, str | os.PathLike) else []):
        if any(path.exists() and os.path.exists(own) and path.samefile(own) for path in outputs):
            raise Error(f"{os.fspath(own)} is part of the model; give chain= or module= another name")
    for path, text in outputs.items():
        write(path, text)
