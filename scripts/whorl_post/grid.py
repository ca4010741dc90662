"""k_max: the largest wavenumber that a run keeps along every axis."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from .case import Case, dimensions, parse_case


def k_max_of(attributes: Mapping[str, Any]) -> float:
    """From the attributes of an HDF5 file. Up to release 1.3.0, only its case tells."""
    return float(attributes.get("k_max") or _k_max_of_text(attributes["case"]))


@lru_cache
def _k_max_of_text(text: str) -> float:
    return k_max_of_case(parse_case(text, "the case"))


def k_max_of_case(case: Case) -> float:
    grid = case["grid"]
    n, length = list(grid["n"]), list(grid.get("length", [2 * math.pi] * 3))
    if grid.get("stretch_method") == "focuss":  # which fits more modes than it has points
        n[2] = math.floor(n[2] * grid.get("stretch", 1) + 0.5)
    else:  # at mid-box
        length[2] /= grid.get("stretch", 1)
    rule = grid.get("dealias", "2/3")
    axes = range(dimensions(case))
    return float(min(2 * math.pi / length[i] * _last_mode(rule, n[i]) for i in axes))


def _last_mode(dealias: str, n: int) -> int:
    if dealias.endswith("shift"):
        return int(math.sqrt(2) * n / 3)
    return (n - 1) // (3 if dealias == "2/3" else 2)
