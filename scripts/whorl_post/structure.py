"""Structure functions averaged over directions, and the terms of the four-fifths law."""

import numpy as np
import xarray as xr

from .averages import Array
from .run import Run

DIRECTIONS = "xy"  # the files hold none along z
MEANS = ("longitudinal", "transverse")


def structure_function(run: Run, name: str) -> xr.DataArray:
    """Over time, order and r. "longitudinal" and "transverse" are the means over the directions."""
    if name not in MEANS:
        return run.statistic(f"structure_{name}")
    along = [run.statistic(f"structure_{name}_{axis}") for axis in DIRECTIONS]
    r = _shared_separations([data[data.dims[-1]].values for data in along])
    mean = np.mean([_at_separations(data, r) for data in along], axis=0)
    coords = {"time": along[0]["time"], "order": along[0]["order"], "r": r}
    return xr.DataArray(mean, coords, ["time", "order", "r"], name)


def viscous_term(run: Run, name: str, r: Array) -> xr.DataArray:
    """6 nu dS_2/dr, of the longitudinal function with this name. As S_2 is the sum of
    2 E_11 (1 - cos k r) dk, the 1D spectra give its derivative exactly."""
    slopes = []
    for axis in DIRECTIONS if name == "longitudinal" else name[-1]:
        spectrum = run.statistic(f"spectrum_along_{axis}").isel(i="xyz".index(axis), drop=True)
        k = spectrum[f"k{axis}"]
        kernel = 2 * float(k[1]) * k * np.sin(k * xr.DataArray(r, {"r": r}))
        slopes.append(spectrum.fillna(0) @ kernel)
    return 6 * run.viscosity_of(slopes[0]) * xr.concat(slopes, "direction").mean("direction")


def _shared_separations(each: list[Array]) -> Array:
    """Those of the coarsest direction, as far as every direction reaches."""
    r = max(each, key=lambda separations: separations[0])
    return np.asarray(r[r <= min(separations[-1] for separations in each) * (1 + 1e-9)])


def _at_separations(data: xr.DataArray, r: Array) -> Array:
    """The rms and the standardised moments are far smoother than S_p, so they are interpolated."""
    own, values = data[data.dims[-1]].values, data.values
    if len(own) >= len(r) and np.allclose(own[: len(r)], r, rtol=1e-9, atol=0):
        return np.asarray(values[..., : len(r)])
    from scipy.interpolate import CubicSpline  # slow to import

    power = data["order"].values[:, None]
    found = np.full((*values.shape[:-1], len(r)), np.nan)
    for index, moments in enumerate(values):
        has = ~np.isnan(moments[0])  # the rest belong to other grids of the run
        known, reached = moments[:, has], r >= own[has][0] * (1 - 1e-9)
        rms = np.sqrt(known[0])
        shape = CubicSpline(own[has], known / np.where(rms > 0, rms, 1) ** power, axis=1)(r)
        size = CubicSpline([0, *own[has]], [0, *rms], bc_type=("natural", "not-a-knot"))(r)
        found[index][:, reached] = (shape * size**power)[:, reached]
    return found
