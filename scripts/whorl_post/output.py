"""Result files, which appear only when whole."""

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .errors import WhorlError

STANDARD_OUTPUT = Path("-")
OF_A_RUN = ("series.csv", "probes.csv")


@contextmanager
def whole_file(path: Path, suffixes: Collection[str]) -> Iterator[Path]:
    """Yields a temporary name, which becomes `path` if the block succeeds."""
    if path.suffix.lower() not in suffixes:
        raise WhorlError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.name in OF_A_RUN and (path.parent / "case.ini").exists():
        raise WhorlError(f"{path}: that is a run's own {path.stem}; choose another name")
    partial = path.absolute().with_name(f".whorl-post-{os.getpid()}{path.suffix.lower()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
        try:
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise WhorlError(f"{path}: cannot be written: {error.strerror or error}") from error


@contextmanager
def text_file(path: Path, suffixes: Collection[str]) -> Iterator[TextIO]:
    """Likewise, opened; or standard output."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout
        return
    with (
        whole_file(path, suffixes) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        yield file
