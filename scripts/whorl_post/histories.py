"""Any single number over time: a column of the series, or a scalar among the statistics."""

from contextlib import suppress
from itertools import product

import xarray as xr

from .errors import NotWrittenError, not_among
from .run import Run

SHORT_NAMES = {"skewness": "longitudinal_skewness", "flatness": "longitudinal_flatness"}


def history(run: Run, name: str) -> xr.DataArray:
    """A statistic may be named without its group. The result has the name without it."""
    with suppress(NotWrittenError):
        return xr.DataArray(run.column(name), {"time": run.column("time")}, ["time"], name)
    known = _scalar_statistics(run)
    for full_name, data in known.items():
        if SHORT_NAMES.get(name, name) in (full_name, data.name):
            # Zero is stored for the skewness and the flatness of a gradient that vanishes.
            flatness = full_name.replace("skewness", "flatness")
            return data.where(known[flatness] > 0) if "flatness" in flatness else data
    choices = [*run.series, *(data.name for data in known.values())]
    raise not_among(f"{run.name}: neither the series nor the statistics have", name, choices)


def _scalar_statistics(run: Run) -> dict[str, xr.DataArray]:
    """A vector or a tensor gives each of its components, as in reynolds_stress_xy."""
    found = {}
    for name, data in run.statistics.data_vars.items():
        indices = data.dims[1:]
        if not set(indices) <= {"i", "j"}:
            continue
        for axes in product("xyz", repeat=len(indices)):
            full_name = f"{name}_{''.join(axes)}".rstrip("_")
            component = data.isel(dict(zip(indices, map("xyz".index, axes), strict=True)))
            found[full_name] = component.rename(full_name.partition("_")[2])
    return found
