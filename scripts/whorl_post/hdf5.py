"""Opening Whorl's HDF5 files, with one message for each way in which that can fail."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .errors import WhorlError

FORMAT_VERSIONS = (1, 2)  # only checkpoints have 2


def numbered_files(folder: Path) -> list[Path]:
    """000000.h5, 000001.h5, ... in order. A file still being written has another name."""
    paths = [path for path in folder.glob("*.h5") if path.stem.isdecimal()]
    return sorted(paths, key=lambda path: int(path.stem))


@contextmanager
def open_file(path: Path) -> Iterator[h5py.File]:
    try:
        with ExitStack() as stack:
            file = _open_without_lock(path, stack)
            _check_format(path, file)
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise WhorlError(f"{path}: {_cause(error)}") from error


def _open_without_lock(path: Path, stack: ExitStack) -> h5py.File:
    """Whole files never change, so they need no lock, which many parallel file systems lack."""
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError:
        # HDF5 refuses a file that this process has open with other settings, as h5py and xarray
        # leave it. It cannot tell that a Python stream is the same file.
        file = h5py.File(stack.enter_context(path.open("rb")), "r")
    stack.enter_context(file)
    return file


def _cause(error: Exception) -> str:
    if code := getattr(error, "errno", None):
        return os.strerror(code)
    said = str(error)
    if "bad version number for" in said:
        return f"its HDF5 format is newer than HDF5 {h5py.version.hdf5_version}; upgrade h5py"
    if "already open for write" in said:
        return "another program still has it open for writing"
    return "damaged, half-written or not a Whorl HDF5 file"


def read(path: Path, dataset: h5py.Dataset, key: Any = ()) -> Any:
    """dataset[key]. If the file was repacked with a filter that h5py lacks, this names it."""
    try:
        return dataset[key]
    except OSError as error:
        pipeline = dataset.id.get_create_plist()
        for number, _, _, name in map(pipeline.get_filter, range(pipeline.get_nfilters())):
            if not h5py.h5z.filter_avail(number):
                raise WhorlError(
                    f"{path}: {dataset.name} needs the HDF5 filter {number} "
                    f"({name.decode(errors='replace') or 'unnamed'}); "
                    "set HDF5_PLUGIN_PATH to a folder that has it"
                ) from error
        raise


def _check_format(path: Path, file: h5py.File) -> None:
    if "format_version" not in file.attrs or "time" not in file.attrs:
        raise WhorlError(f"{path}: not a Whorl file: it has no format_version and time")
    version = attribute(file, "format_version")
    if version not in FORMAT_VERSIONS:
        raise WhorlError(f"{path}: format version {version} needs a newer whorl-post")


def attribute(node: h5py.HLObject, name: str) -> Any:
    """Text as str and single numbers as Python's own, however HDF5 stored them."""
    value = node.attrs[name]
    if isinstance(value, (np.ndarray, np.generic)) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
