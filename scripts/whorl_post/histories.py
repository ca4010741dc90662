"""Any single number over time: a column of the series, or a scalar among the statistics."""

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
    for full_name, data in known.items():
        if SHORT_NAMES.get(name, name) in (full_name, data.name):
            # Zero is stored for the skewness and the flatness of a gradient that vanishes.
            flatness = full_name.replace("skewness", "flatness")
            return data.where(known[flatness] > 0) if "flatness" in flatness else data
    if name.endswith(tuple(SHORT_NAMES)):
        run.members("gradients")  # says why, if they are missing
    choices = [*run.series, *columns, *(data.name for data in known.values()), *WEIGHTED_MOMENTS]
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


def _scalar_statistics(run: Run) -> dict[str, xr.DataArray]:
    """A vector or a tensor gives each of its components, as in reynolds_stress_xy."""
    found = {}
    for name in map(str, run.statistics.data_vars):
        indices = run.statistics[name].dims[1:]
        if not set(indices) <= {"i", "j"}:
            continue
        data = run.statistic(name)
        for axes in product("xyz", repeat=len(indices)):
            full_name = f"{name}_{''.join(axes)}".rstrip("_")
            component = data.isel(dict(zip(indices, map("xyz".index, axes), strict=True)))
            found[full_name] = component.rename(full_name.partition("_")[2])
    return found
