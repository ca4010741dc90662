"""Moments of more samples than fit in memory."""

from math import comb

import numpy as np

from .averages import Array

ROUND_OFF = 1e-13


class Moments:
    """Those of each column of all the rows added, up to some order. The sums are taken about the
    mean of the first block, so that a large mean costs no digits."""

    def __init__(self, order: int = 2) -> None:
        self.order = order
        self.count = 0

    def add(self, rows: Array) -> None:
        columns = np.ascontiguousarray(rows.T)
        if not self.count:
            self._origin = columns.mean(axis=1)
            self._sums = np.zeros((self.order + 1, len(columns)))
            self._least, self._most = columns.min(axis=1), columns.max(axis=1)
        self.count += len(rows)
        self._least = np.minimum(self._least, columns.min(axis=1))
        self._most = np.maximum(self._most, columns.max(axis=1))
        power = offsets = columns - self._origin[:, None]
        self._sums[0] = self.count
        for order in range(1, self.order + 1):
            power = power * offsets if order > 1 else power
            self._sums[order] += power.sum(axis=1)

    @property
    def mean(self) -> Array:
        return np.asarray(self._origin + self._sums[1] / self.count)

    @property
    def variance(self) -> Array:
        return np.asarray(np.maximum(self._central(2), 0))

    @property
    def error(self) -> Array:
        """The standard error of the mean, if the rows are independent."""
        return np.asarray(np.sqrt(self.variance / (self.count - 1 or np.nan)))

    @property
    def reach(self) -> Array:
        """The largest distance from the mean."""
        return np.asarray(np.maximum(self._most - self.mean, self.mean - self._least))

    @property
    def uniform(self) -> bool:
        """Whether all the rows are the same, to round-off."""
        return not self.reach.max() > ROUND_OFF * np.abs(self.mean).max()

    def standardised(self, order: int) -> float:
        """The skewness or flatness of all the columns. A weak column counts for little."""
        if self.uniform:
            return np.nan
        return float(self._central(order).sum() / (self.variance ** (order / 2)).sum())

    def _central(self, order: int) -> Array:
        raw = self._sums / self.count
        terms = [comb(order, p) * raw[p] * (-raw[1]) ** (order - p) for p in range(order + 1)]
        return np.asarray(np.sum(terms, axis=0))
