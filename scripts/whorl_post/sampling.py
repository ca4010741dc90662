"""Picks a few things to stand for many."""

import numpy as np
from numpy.typing import NDArray


def fair_sample(total: int, wanted: int) -> NDArray[np.int64]:
    """Rising indices, one at random from each of `wanted` equal parts, and the same at every call.

    Every n-th index would not do: on a lattice, those may all lie in one plane.
    """
    if total <= wanted:
        return np.arange(total)
    edges = np.arange(wanted + 1) * total // wanted
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])
