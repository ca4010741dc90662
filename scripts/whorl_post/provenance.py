"""What a folder says of how it came about: the releases that wrote it, and their warnings."""

from contextlib import suppress
from pathlib import Path

from .errors import WhorlError
from .hdf5 import attribute, numbered_files, open_file

WARNINGS_NAME = "whorl-warnings.txt"
NUMBERED_OUTPUTS = ("statistics", "snapshots", "slices", "particles")


def read_solver_warnings(folder: Path) -> list[str] | None:
    """None if they were not recorded, as by releases up to 1.2.0."""
    path = folder / WARNINGS_NAME
    try:
        text = path.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return None
    except OSError as error:
        raise WhorlError(f"{path}: {error.strerror}") from error
    return [line for line in text.split("\n") if line.strip()]


def read_versions(folder: Path) -> list[str]:
    """Oldest first. There are several if another release resumed the run."""
    versions = set[str]()
    for kind in NUMBERED_OUTPUTS:
        versions |= _versions_among(numbered_files(folder / kind))
    with suppress(WhorlError):  # it may be missing, or have been replaced just now
        versions |= _versions_among([folder / "checkpoint.h5"])
    return sorted(versions, key=lambda version: [part.zfill(9) for part in version.split(".")])


def _versions_among(paths: list[Path]) -> set[str]:
    """By bisection, since there may be thousands of files and a release writes a run of them."""
    ends = {_version(path) for path in paths[:1] + paths[-1:]}
    if len(ends) < 2 or len(paths) == 2:
        return ends - {""}
    middle = len(paths) // 2
    return _versions_among(paths[: middle + 1]) | _versions_among(paths[middle:])


def _version(path: Path) -> str:
    with open_file(path) as file:
        return str(attribute(file, "whorl_version")) if "whorl_version" in file.attrs else ""
