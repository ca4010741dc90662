"""Which times a figure or a table is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .averages import Array, window_mask
from .errors import WhorlError
from .run import average_over_time


@dataclass(frozen=True)
class Sample:
    value: xr.DataArray
    error: xr.DataArray | None
    label: str
    few_samples: xr.DataArray | None = None  # as in Average


@dataclass(frozen=True)
class Selection:
    """The average over `window`; else the outputs nearest `times`; else the last output."""

    times: Sequence[float] = ()
    window: tuple[float, float | None] | None = None
    between: tuple[float, float | None] | None = None

    def indices(self, available: Array) -> list[int]:
        """Refuses a time that lies more than half an interval outside the output."""
        margin = np.diff(available).max(initial=0) / 2 + 1e-6 * available[-1]
        for time in self.times:
            if not available[0] - margin <= time <= available[-1] + margin:
                raise WhorlError(
                    f"no output lies near t = {time:g};"
                    f" there is output from {available[0]:g} to {available[-1]:g}"
                )
        nearest = [int(np.abs(available - time).argmin()) for time in self.times]
        return list(dict.fromkeys(nearest)) or [len(available) - 1]

    def all_indices(self, available: Array) -> list[int]:
        """Likewise, or all those in the window."""
        if self.window:
            return [int(index) for index in np.flatnonzero(window_mask(available, *self.window))]
        return self.indices(available)

    def groups(self, available: Array) -> list[list[int]]:
        """The indices that make up each result: the window's together, or each time alone."""
        picked = self.all_indices(available)
        return [picked] if self.window else [[index] for index in picked]

    def kept(self, available: Array) -> list[int]:
        """For an export: the outputs nearest `times`, or those `between` two times, or all."""
        if self.times:
            return self.indices(available)
        return Selection(window=self.between or (-np.inf, None)).all_indices(available)

    def samples(self, data: xr.DataArray) -> list[Sample]:
        if self.window:
            average = average_over_time(data, *self.window)
            label = f"t = {average.start:.4g} to {average.end:.4g}"
            return [Sample(average.mean, average.error, label, average.few_samples)]
        times = data["time"].values
        return [
            Sample(data.isel(time=index), None, f"t = {times[index]:.4g}")
            for index in self.indices(times)
        ]
