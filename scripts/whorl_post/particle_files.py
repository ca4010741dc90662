"""Particle files as one Dataset."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .errors import WhorlError
from .hdf5 import attribute, numbered_files, open_file
from .stacks import DatasetOverTime, Layout

DIMENSIONS = {1: ("particle",), 2: ("particle", "axis"), 3: ("particle", "axis", "along")}
AXES = ["x", "y", "z"]


class OfSpecies(BackendArray):
    """One value for each species, repeated for its particles only when it is read."""

    def __init__(self, values: NDArray[Any], total: int) -> None:
        self.values = values
        self.shape = (total,)
        self.dtype = values.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        total, picked = self.shape[0], key[0]
        numbers = np.arange(*picked.indices(total)) if isinstance(picked, slice) else picked
        return np.asarray(self.values[numbers // (total // len(self.values))])


def particle_coordinates(stokes_times: Any, total: int) -> dict[str, Any]:
    times = np.atleast_1d(np.asarray(stokes_times, np.float64))
    labels = {"species": np.arange(len(times)), "stokes_time": times}
    lazy = {
        name: xr.Variable("particle", indexing.LazilyIndexedArray(OfSpecies(values, total)))
        for name, values in labels.items()
    }
    return lazy | {"axis": AXES}


def open_particles(folder: Path) -> xr.Dataset:
    """In `gradient`, `axis` is the component of u, and `along` the direction of its derivative."""
    paths = numbered_files(folder)
    layouts: dict[str, Layout] = {}
    attributes: dict[str, Any] = {}
    times, steps, totals = [], [], set()
    for path in paths:
        with open_file(path) as file:
            attributes = {name: attribute(file, name) for name in file.attrs}
            times.append(attributes.pop("time"))
            steps.append(attributes.pop("step"))
            totals.add((len(file["position"]), np.size(file.attrs["stokes_time"])))
            if len(totals) > 1:
                raise WhorlError(f"{path}: its particles are not those of the files beside it")
            for name in set(file) - set(layouts) - {"species"}:
                item = file[name]
                if isinstance(item, h5py.Dataset) and item.shape[:1] == file["position"].shape[:1]:
                    layouts[name] = Layout(DIMENSIONS[item.ndim], item.shape, item.dtype)
    coords: dict[str, Any] = {"time": ("time", np.array(times)), "step": ("time", np.array(steps))}
    if paths:
        coords |= particle_coordinates(attributes["stokes_time"], layouts["position"].shape[0])
    if "gradient" in layouts:
        coords["along"] = AXES
    variables = {
        name: xr.Variable(
            ("time", *layout.dims),
            indexing.LazilyIndexedArray(DatasetOverTime(paths, name, layout)),
        )
        for name, layout in sorted(layouts.items())
    }
    return xr.Dataset(variables, coords, attributes)
