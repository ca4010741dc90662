"""The statistics as tables, with a row for each time and point."""

from collections.abc import Sequence

import pandas as pd
import xarray as xr

from .averages import SAMPLES_SUFFIX
from .errors import WhorlError, not_among
from .health import probe_window
from .run import Run, average_over_time
from .selection import Selection
from .structure import MEANS, structure_function

Columns = dict[str, xr.DataArray]


def spectra_table(
    run: Run, selection: Selection, along: str | None = None, quantities: Sequence[str] = ()
) -> pd.DataFrame:
    """A column for each spectrum."""
    spectra = _one_dimensional(run, along) if along else _shells(run)
    chosen = _chosen("spectrum", quantities, list(spectra))
    return _table({name: spectra[name] for name in chosen}, selection)


def pdf_table(run: Run, selection: Selection, quantities: Sequence[str] = ()) -> pd.DataFrame:
    """One PDF after another, since their bins differ. `bin` and `width` are in units of `scale`."""
    if list(quantities) == ["qr"]:
        return _table({"density": run.statistic("pdf_qr"), **_scale(run, "qr")}, selection)
    if "qr" in quantities:
        raise WhorlError('"qr" has bins in two directions, so export it by itself')
    known = [name for name in run.members("pdf") if f"pdf_{name}_width" in run.statistics]
    tables = {}
    for name in _chosen("PDF", quantities, known):
        density, width = (
            run.statistic(f"pdf_{name}{part}").rename({f"{name}_bin": "bin"})
            for part in ("", "_width")
        )
        density = density.assign_coords(width=("bin", width.isel(time=0).values))
        tables[name] = _table({"density": density, **_scale(run, name)}, selection, ["width"])
    return _one_after_another(tables)


def structure_table(run: Run, selection: Selection, quantities: Sequence[str] = ()) -> pd.DataFrame:
    """One function after another, with a column for each order. The moments keep their signs."""
    tables = {}
    stored = run.members("structure")
    for name in _chosen("structure function", quantities or stored, [*stored, *MEANS]):
        data = structure_function(run, name)
        data = data.rename({data.dims[-1]: "r"})
        orders = {f"order_{p}": data.sel(order=p, drop=True) for p in data["order"].values}
        tables[name] = _table(orders, selection)
    return _one_after_another(tables)


def group_table(
    run: Run, group: str, selection: Selection, quantities: Sequence[str] = ()
) -> pd.DataFrame:
    """A column for each dataset, of a group in which they all have the same points."""
    chosen = _chosen(f"/{group} dataset", quantities, run.members(group))
    return _table({name: run.statistic(f"{group}_{name}") for name in chosen}, selection)


def frequency_table(
    run: Run, selection: Selection, quantities: Sequence[str], segments: int
) -> pd.DataFrame:
    start, end = selection.window or selection.between or probe_window(run)
    names = quantities or ["energy", *map(str, run.probes.data_vars)]
    spectra = {name: run.frequency_spectrum(name, start, end, segments) for name in names}
    return xr.Dataset(spectra).to_dataframe().reset_index()


def _chosen(what: str, quantities: Sequence[str], known: list[str]) -> list[str]:
    for name in quantities:
        if name not in known:
            raise not_among(f"there is no {what}", name, known)
    return list(dict.fromkeys(quantities)) or known


def _scale(run: Run, name: str) -> Columns:
    return {"scale": run.statistic(f"pdf_{name}_scale")}


def _table(columns: Columns, selection: Selection, coords: Sequence[str] = ()) -> pd.DataFrame:
    """Every time unless some are selected. An average has a NAME_error beside each column, and at
    the end of the row the number of independent samples behind each error."""
    dims = list(map(str, next(iter(columns.values())).dims))
    if selection.window:
        dims.remove("time")
        averages = {name: average_over_time(columns[name], *selection.window) for name in columns}
        columns = {}
        for name, average in averages.items():
            columns |= {name: average.mean, f"{name}_error": average.error}
        for name, average in averages.items():
            columns[name + SAMPLES_SUFFIX] = average.independent_samples
    dataset = xr.Dataset(columns)
    if not selection.window:
        dataset = dataset.isel(time=selection.kept(dataset["time"].values))
    rows = dataset.to_dataframe(dims).dropna(how="all", subset=list(columns))  # of other grids
    return rows.reset_index()[[*dims, *coords, *columns]]


def _one_after_another(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["quantity"]).reset_index("quantity").reset_index(drop=True)


def _shells(run: Run) -> Columns:
    spectra = {"energy": run.statistic("spectrum_energy")}
    for name, data in run.statistics.data_vars.items():
        if "k" in data.dims:
            spectra[str(name).removeprefix("spectrum_")] = run.statistic(str(name))
    return spectra


def _one_dimensional(run: Run, axis: str) -> Columns:
    velocity = run.statistic(f"spectrum_along_{axis}")
    spectra = {name: velocity.isel(i=i, drop=True) for i, name in enumerate("uvw")}
    for name, data in run.statistics.data_vars.items():
        if str(name).endswith(f"_along_{axis}") and "i" not in data.dims:
            spectra[str(name).split("_")[1]] = run.statistic(str(name))
    return spectra
