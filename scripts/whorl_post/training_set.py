"""The snapshots of many runs as one NetCDF file, for training a closure."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
import xarray as xr

from .errors import Doubt, NotWrittenError, WhorlError, not_among
from .hdf5 import numbered_files
from .run import Run
from .selection import Selection

POINTS_AT_ONCE = 2**21
SAME_IN_EVERY_RUN = ("length", "truncation", "filter")
UNFILTERED = (
    "these subgrid stresses were written without output.filter, so most of each follows from the"
    " coarse field alone, and a network can score well on them without learning a closure"
)


@dataclass(frozen=True)
class Sample:
    run: int
    snapshot: xr.Dataset  # still unread
    viscosity: float


def write_training_set(
    runs: list[Run], names: list[str], selection: Selection, fields: Sequence[str], path: Path
) -> None:
    """Each field is an array over sample, z, y and x. Only a few planes are ever in memory."""
    for run in runs:
        _check_alike(run, runs[0])
    first, fields = runs[0].snapshots, _common_fields(runs, fields)
    if "filter" not in first.attrs and any(name.startswith("subgrid_") for name in fields):
        warnings.warn(UNFILTERED, Doubt, stacklevel=1)
    samples = [each for n, run in enumerate(runs) for each in _samples(n, run, selection, fields)]
    labels: dict[str, Sequence[object]] = {
        "run": [names[each.run] for each in samples],
        "time": [float(each.snapshot["time"]) for each in samples],
        "viscosity": [each.viscosity for each in samples],
    }
    if "filter_width" in first.attrs:
        labels["filter_width"] = [each.snapshot.attrs["filter_width"] for each in samples]
    planes = max(1, POINTS_AT_ONCE // (first.sizes["x"] * first.sizes["y"]))
    with h5netcdf.File(path, "w") as file:
        file.attrs.update(
            {key: first.attrs[key] for key in SAME_IN_EVERY_RUN if key in first.attrs}
        )
        for axis in "zyx":
            _write_list(file, axis, axis, first[axis].values.tolist())
        for name, values in labels.items():
            _write_list(file, name, "sample", values)
        _write_list(file, "source", "source", names)
        _write_list(file, "case", "source", [run.case_text for run in runs])
        for name in fields:
            dtype = np.result_type(*(run.snapshots[name].dtype for run in runs))
            variable = file.create_variable(name, ("sample", "z", "y", "x"), dtype)
            variable.attrs["coordinates"] = " ".join(labels)
            for row, sample in enumerate(samples):
                for z in range(0, first.sizes["z"], planes):
                    variable[row, z : z + planes] = sample.snapshot[name][z : z + planes].values


def _write_list(file: h5netcdf.File, name: str, dimension: str, values: Sequence[object]) -> None:
    if dimension not in file.dimensions:
        file.dimensions[dimension] = len(values)
    if isinstance(values[0], str):
        texts = [str(text).encode(errors="replace").decode() for text in values]
        file.create_variable(name, (dimension,), h5py.string_dtype())[:] = np.array(texts, object)
    else:
        file.create_variable(name, (dimension,), np.float64)[:] = values


def _check_alike(run: Run, first: Run) -> None:
    own, other = run.snapshots, first.snapshots
    if not own.sizes["time"]:
        raise NotWrittenError(f"{run.name}: the run has written no snapshots")
    unlike = [
        key
        for key in SAME_IN_EVERY_RUN
        if not np.array_equal(own.attrs.get(key, ""), other.attrs.get(key, ""))
    ]
    unlike += [
        f"points along {axis}" for axis in "xyz" if not np.array_equal(own[axis], other[axis])
    ]
    if unlike:
        raise WhorlError(
            f"{run.name}: its snapshots differ from those of {first.name} in their {unlike[0]}"
        )


def _common_fields(runs: list[Run], asked: Sequence[str]) -> list[str]:
    every = list(dict.fromkeys(str(name) for run in runs for name in run.snapshots.data_vars))
    common = [name for name in every if all(name in run.snapshots for run in runs)]
    if unknown := [name for name in asked if name not in common]:
        raise not_among("not every run's snapshots have", unknown[0], common)
    if not asked and (dropped := [name for name in every if name not in common]):
        warnings.warn(f"left out, as not every run has them: {', '.join(dropped)}", Doubt, 1)
    return list(dict.fromkeys(asked)) or common


def _samples(number: int, run: Run, selection: Selection, fields: Sequence[str]) -> list[Sample]:
    files = run.snapshot_files[0]
    try:
        picked = selection.kept(files.data["time"].values)
    except WhorlError as error:
        raise WhorlError(f"{run.name}: {error}") from error
    whole = [index for index in picked if set(fields) <= set(files.contents[index].layouts)]
    if not whole:
        raise NotWrittenError(f"{run.name}: no snapshot of those times has all the fields")
    offered = (
        len(numbered_files(run.folder / "snapshots")) if selection == Selection() else len(picked)
    )
    if left_out := offered - len(whole):
        message = (
            f"{run.name}: {left_out} snapshots with another grid, filter or fields are left out"
        )
        warnings.warn(message, Doubt, stacklevel=1)
    return [
        Sample(number, files.data.isel(time=index), files.viscosities[index]) for index in whole
    ]
