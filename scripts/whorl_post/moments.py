"""Moments of more samples than fit in memory."""

import numpy as np

from .averages import Array


class Moments:
    """Those of each column of all the rows added. The sums are taken about the mean of the first
    block, so that a large mean costs no digits."""

    def __init__(self) -> None:
        self.count = 0

    def add(self, rows: Array) -> None:
        columns = np.ascontiguousarray(rows.T)
        if not self.count:
            self._origin = columns.mean(axis=1)
            self._sums = np.zeros((2, len(columns)))
            self._least, self._most = columns[:, 0], columns[:, 0]
        self.count += len(rows)
        self._least = np.minimum(self._least, columns.min(axis=1))
        self._most = np.maximum(self._most, columns.max(axis=1))
        offsets = columns - self._origin[:, None]
        self._sums += [offsets.sum(axis=1), np.einsum("ij,ij->i", offsets, offsets)]

    @property
    def mean(self) -> Array:
        return np.asarray(self._origin + self._sums[0] / self.count)

    @property
    def variance(self) -> Array:
        offset, square = self._sums / self.count
        return np.asarray(np.maximum(square - offset**2, 0))

    @property
    def reach(self) -> Array:
        """The largest distance from the mean."""
        return np.asarray(np.maximum(self._most - self.mean, self.mean - self._least))
