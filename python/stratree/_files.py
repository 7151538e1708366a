"""Writing files."""

import os
import pathlib
import secrets
import shutil

from ._errors import Error
from ._options import Path


def as_path(argument: str, path: Path) -> pathlib.Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{argument} must be a path, not {type(path).__name__}")
    return pathlib.Path(path)


def write_as(suffixes: tuple[str, ...], path: Path, text: str) -> None:
    """Refuses a name that promises another format."""
    if as_path("path", path).suffix.lower() not in ("", *suffixes):
        raise Error(f"path must end in {suffixes[0]}, which is the only format that this is written in")
    write(path, text)


def write(path: Path, text: str) -> None:
    """Writes UTF-8. A failure leaves an earlier file as it was."""
    given = as_path("path", path)
    if given.exists() and not given.is_file():
        given.write_bytes(text.encode())
        return
    target = given.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(text.encode())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
