"""k_max: the largest wavenumber that a run keeps along every axis."""

import math
from pathlib import Path

from .case import Case
from .hdf5 import attribute, numbered_files, open_file
from .provenance import NUMBERED_OUTPUTS


def read_k_max(folder: Path, case: Case) -> float:
    """From the run's files, or from its case if none of them says, as up to release 1.3.0."""
    for kind in NUMBERED_OUTPUTS:
        for path in numbered_files(folder / kind)[-1:]:
            with open_file(path) as file:
                if "k_max" in file.attrs:
                    return float(attribute(file, "k_max"))
    grid = case["grid"]
    n, length = list(grid["n"]), list(grid.get("length", [2 * math.pi] * 3))
    if grid.get("stretch_method") == "focuss":  # which fits more modes than it has points
        n[2] = math.floor(n[2] * grid.get("stretch", 1) + 0.5)
    else:  # at mid-box
        length[2] /= grid.get("stretch", 1)
    rule = grid.get("dealias", "2/3")
    return float(min(2 * math.pi / length[i] * _last_mode(rule, n[i]) for i in range(3)))


def _last_mode(dealias: str, n: int) -> int:
    if dealias.endswith("shift"):
        return int(math.sqrt(2) * n / 3)
    return (n - 1) // (3 if dealias == "2/3" else 2)
