"""Opening Whorl's HDF5 files, with one message for each way in which that can fail."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .errors import WhorlError

FORMAT_VERSION = 1


def numbered_files(folder: Path) -> list[Path]:
    """000000.h5, 000001.h5, ... in order. A file still being written has another name."""
    paths = [path for path in folder.glob("*.h5") if path.stem.isdecimal()]
    return sorted(paths, key=lambda path: int(path.stem))


@contextmanager
def open_file(path: Path) -> Iterator[h5py.File]:
    # Whole files never change, so they need no lock, which many parallel file systems lack.
    try:
        with h5py.File(path, "r", locking=False) as file:
            _check_format(path, file)
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        code = getattr(error, "errno", None)
        cause = os.strerror(code) if code else "damaged, half-written or not a Whorl HDF5 file"
        raise WhorlError(f"{path}: {cause}") from error


def _check_format(path: Path, file: h5py.File) -> None:
    if "format_version" not in file.attrs or "time" not in file.attrs:
        raise WhorlError(f"{path}: not a Whorl file: it has no format_version and time")
    version = attribute(file, "format_version")
    if version != FORMAT_VERSION:
        raise WhorlError(f"{path}: format version {version} needs a newer whorl-post")


def attribute(node: h5py.HLObject, name: str) -> Any:
    """Text as str and single numbers as Python's own, however HDF5 stored them."""
    value = node.attrs[name]
    if isinstance(value, (np.ndarray, np.generic)) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
