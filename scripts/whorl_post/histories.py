"""Any single number over time: a column of the series, or a scalar among the statistics."""

from collections.abc import Hashable
from contextlib import suppress
from itertools import product

import xarray as xr

from .averages import Array
from .derived import derived_series
from .errors import NotWrittenError, not_among
from .run import Run

SHORT_NAMES = {"skewness": "longitudinal_skewness", "flatness": "longitudinal_flatness"}
# Each is a tensor of /gradients, the order of its moment, and whether to take its diagonal.
WEIGHTED_MOMENTS = {
    "weighted_skewness": ("skewness", 3, True),
    "weighted_flatness": ("flatness", 4, True),
    "weighted_transverse_flatness": ("flatness", 4, False),
}


def history(run: Run, name: str) -> xr.DataArray:
    """A statistic may be named without its group. The result has the name without it."""
    columns: dict[str, Array] = {}
    with suppress(NotWrittenError):
        columns = {name: run.column(name)} if name in run.series else derived_series(run)
    if name in columns:
        return xr.DataArray(columns[name], {"time": run.column("time")}, ["time"], name)
    if name in WEIGHTED_MOMENTS:
        return _weighted_moment(run, *WEIGHTED_MOMENTS[name]).rename(name)
    known = _scalar_statistics(run)

    def component(full_name: str) -> xr.DataArray:
        stored, indices = known[full_name]
        return run.statistic(stored).isel(indices).rename(full_name.partition("_")[2])

    for full_name in known:
        if SHORT_NAMES.get(name, name) in (full_name, full_name.partition("_")[2]):
            # Zero is stored for the skewness and the flatness of a gradient that vanishes.
            data, flatness = component(full_name), full_name.replace("skewness", "flatness")
            return data.where(component(flatness) > 0) if "flatness" in flatness else data
    if name.endswith(tuple(SHORT_NAMES)):
        run.members("gradients")  # says why, if they are missing
    choices = [*run.series, *columns, *(key.partition("_")[2] for key in known), *WEIGHTED_MOMENTS]
    raise not_among(f"{run.name}: neither the series nor the statistics have", name, choices)


def _weighted_moment(run: Run, tensor: str, order: int, diagonal: bool) -> xr.DataArray:
    """The sum of <A^p> over the sum of <A^2>^(p/2), which is the Gaussian value for Gaussian
    gradients of any sizes. Pooling their samples would count a weak one as intermittency."""
    squares = run.statistic("gradients_mean_square")
    squares = squares.where((squares["i"] == squares["j"]) == diagonal, 0)
    largest = squares.max(("i", "j"))
    weights = (squares / largest.where(largest > 0)) ** (order / 2)
    total = (weights * run.statistic(f"gradients_{tensor}")).sum(("i", "j"), skipna=False)
    return total / weights.sum(("i", "j"), skipna=False)


def _scalar_statistics(run: Run) -> dict[str, tuple[str, dict[Hashable, int]]]:
    """A vector or a tensor gives each of its components, as in reynolds_stress_xy. Each name leads
    to a statistic and its indices."""
    found = {}
    for name in map(str, run.statistics.data_vars):
        indices = run.statistics.variables[name].dims[1:]
        if set(indices) <= {"i", "j"}:
            for axes in product("xyz", repeat=len(indices)):
                place = dict(zip(indices, map("xyz".index, axes), strict=True))
                found[f"{name}_{''.join(axes)}".rstrip("_")] = name, place
    return found
