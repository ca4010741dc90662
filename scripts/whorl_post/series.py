"""series.csv as a DataFrame."""

from pathlib import Path

import numpy as np
import pandas as pd

from .errors import NotWrittenError, WhorlError

REQUIRED_COLUMNS = ("step", "time", "energy", "dissipation")


def read_series(path: Path) -> pd.DataFrame:
    """Every whole row. A last line with no newline is still being written, and is left out."""
    try:
        content = path.read_bytes()
    except FileNotFoundError as error:
        raise NotWrittenError(f"{path}: the run has written no series") from error
    except OSError as error:
        raise WhorlError(f"{path}: {error.strerror}") from error
    lines = content.decode("utf-8-sig", errors="replace").split("\n")[:-1]
    header = lines[0].strip().split(",") if lines else []
    if lines and not set(REQUIRED_COLUMNS) <= set(header):
        raise WhorlError(f"{path}: not a Whorl series: it lacks {', '.join(REQUIRED_COLUMNS)}")
    if len(lines) < 2:
        raise NotWrittenError(f"{path}: no row has been written yet")
    for number, line in enumerate(lines, 1):
        if line.strip() and line.count(",") != len(header) - 1:
            raise WhorlError(f"{path}:{number}: the row does not have {len(header)} values")
    try:
        values = np.loadtxt(lines[1:], delimiter=",", ndmin=2)  # exact, unlike older read_csv
        return pd.DataFrame(values, columns=header).astype({"step": "int64"})
    except ValueError as error:
        raise WhorlError(f"{path}: damaged: {error}") from error
