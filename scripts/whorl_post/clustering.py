"""The radial distribution function of points in a periodic box."""

import numpy as np
from numpy.typing import ArrayLike

from .averages import Array
from .errors import WhorlError

PAIRS = 20_000_000  # about half of all that the searches of one output may find
PAIRS_AT_ONCE = 1_000_000
FEWEST_PAIRS_IN_A_BIN = 100
BINS = 24
MOST_BINS = 1000
UNIT_BALL = {2: np.pi, 3: 4 / 3 * np.pi}  # its size, by the number of dimensions


def checked_edges(edges: ArrayLike, box: Array) -> Array:
    radii = np.asarray(edges, np.float64)
    if radii.ndim != 1 or len(radii) < 2 or not (radii[0] >= 0 and np.all(np.diff(radii) > 0)):
        raise WhorlError("the edges of the bins must be two or more rising distances")
    if radii[-1] > box.min() / 2 * (1 + 1e-12):
        raise WhorlError(f"the last edge, {radii[-1]:g}, is beyond half the box, {box.min() / 2:g}")
    return radii


def default_edges(count: int, box: Array) -> Array:
    """Even in log r, from where uniform points would have enough pairs, to half the box."""
    ball = 2 * FEWEST_PAIRS_IN_A_BIN * box.prod() / (count**2 / 2)
    radius = (ball / UNIT_BALL[len(box)]) ** (1 / len(box))
    return np.geomspace(min(radius, box.min() / 8), box.min() / 2, BINS + 1)


def radial_distribution(
    points: Array, box: Array, edges: Array, most_pairs: int = PAIRS, seed: int = 0
) -> tuple[Array, Array]:
    """g in each bin, and its standard error for this many points.

    The pairs within a given distance grow as the square of the count. So a random subset is doubled
    again and again, and each bin is settled by the largest one whose pairs are few enough to find.
    """
    points = points[np.random.default_rng(seed).permutation(len(points))] % box
    points[points >= box] = 0  # a tiny negative number wraps to the side itself
    shares = UNIT_BALL[len(box)] * np.diff(edges ** len(box)) / box.prod()
    g, error = np.empty((2, len(shares)))
    searches = 1 + np.log2(len(points) / most_pairs**0.5)
    most_pairs = int(most_pairs / max(1, searches / 2))
    count, bins, found = min(len(points), int(most_pairs**0.5)), len(shares), float(most_pairs)
    while bins:
        sums, squares, nearer = _neighbours(points[:count], box, edges[: bins + 1], found)
        uniform = count * (count - 1) * shares[:bins]
        # The variance of a U-statistic: each pair is a rare event, and neighbourhoods differ.
        variance = 2 * sums + 4 * np.maximum(squares - sums**2 / count - sums, 0)
        g[:bins], error[:bins] = sums / uniform, np.sqrt(np.maximum(variance, 4)) / uniform
        if count == len(points):
            break
        larger = min(2 * count, len(points))
        expected = (nearer + np.cumsum(sums)) * (larger / count) ** 2
        count, bins = larger, int(np.count_nonzero(expected <= most_pairs))
        found = expected[bins - 1]
    return g, error


def _neighbours(points: Array, box: Array, edges: Array, pairs: float) -> tuple[Array, Array, int]:
    """Over the points, the sum and the sum of squares of their numbers of neighbours in each bin;
    and the number that are nearer than the first edge. About `pairs` are expected."""
    from scipy.spatial import cKDTree  # slow to import

    tree = cKDTree(points, boxsize=box, balanced_tree=False)
    sums, squares = np.zeros((2, len(edges) + 1))
    parts = int(max(pairs, len(points) * len(edges) / 4) // PAIRS_AT_ONCE) + 1
    for part in np.array_split(tree.indices, min(parts, len(points))):  # each lies close together
        some = cKDTree(points[part], boxsize=box, balanced_tree=False)
        near = some.sparse_distance_matrix(tree, edges[-1], output_type="ndarray")
        near = near[part[near["i"]] != near["j"]]
        cells = near["i"] * len(sums) + np.searchsorted(edges, near["v"], "right")
        counts = np.bincount(cells)
        filled = np.flatnonzero(counts)
        sums += np.bincount(filled % len(sums), counts[filled], len(sums))
        squares += np.bincount(filled % len(sums), counts[filled] ** 2, len(sums))
    return sums[1:-1], squares[1:-1], int(sums[0])
