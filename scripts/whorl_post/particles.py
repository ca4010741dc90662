"""Particle files as one Dataset, and the statistics of one species."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .averages import Array
from .errors import NotWrittenError, WhorlError
from .hdf5 import attribute, numbered_files, open_file
from .moments import Moments
from .stacks import DatasetOverTime, Layout

DIMENSIONS = {1: ("particle",), 2: ("particle", "axis"), 3: ("particle", "axis", "along")}
AXES = ["x", "y", "z"]
PARTICLES_READ_AT_ONCE = 500_000
PDF_BINS = 61
ROUND_OFF = 1e-13


class UniformError(NotWrittenError):
    """All the particles have one value, so it has no PDF."""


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


@dataclass(frozen=True)
class Species:
    """The particles of one Stokes time, still unread."""

    stokes_time: float
    data: xr.Dataset

    @property
    def label(self) -> str:
        return f"τ = {self.stokes_time:.3g}" if self.stokes_time else "tracers"

    def blocks(self, name: str, times: Sequence[int]) -> Iterator[tuple[int, Array, Array]]:
        """All the particles, a block at a time. Each block comes at every one of these time indices
        that has the vector, as: the index, its values then, and its values at the first."""
        if name not in self.data or self.data[name].dims[2:] != ("axis",):
            raise NotWrittenError(
                f'the particle files hold no vector "{name}"; output.particle_fields adds one'
            )
        variable, origin = self.data[name].variable, None
        for first in range(0, self.data.sizes["particle"], PARTICLES_READ_AT_ONCE):
            origin = None
            for index in times:
                values = variable[index, first : first + PARTICLES_READ_AT_ONCE].values
                if not np.isnan(values.flat[0]):
                    origin = values if origin is None else origin
                    yield index, values, origin
        if origin is None:
            raise NotWrittenError(f"the particles' {name} was not written at those times")

    def dispersion(self, first: int = 0) -> xr.DataArray:
        """The variance of the displacement since output `first`, summed over the three axes."""
        moved = self._moments("position", self._since(first), lambda x, origin: x - origin)
        return self._over_lag({index: each.variance.sum() for index, each in moved.items()})

    def autocorrelation(self, name: str = "velocity", first: int = 0) -> xr.DataArray:
        """<f'(t0) . f'(t0 + lag)> over both rms, where f' is f less its mean over the particles."""
        found = self._moments(
            name, self._since(first), lambda f, origin: np.hstack([f, f - origin])
        )
        squares = {index: each.variance.reshape(2, -1).sum(axis=1) for index, each in found.items()}
        at_first = next(iter(squares.values()))[0]
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._over_lag(
                {
                    index: (at_first + now - of_change) / (2 * np.sqrt(at_first * now))
                    for index, (now, of_change) in squares.items()
                }
            )

    def pdf(self, name: str, times: Sequence[int]) -> xr.DataArray:
        """That of the components together, each about its mean at its time, over their rms."""
        found = self._moments(name, times, lambda f, _: f)
        rms = np.sqrt(np.mean([each.variance for each in found.values()]))
        reach = max(each.reach.max() for each in found.values())
        if not rms > ROUND_OFF * max(np.abs(each.mean).max() for each in found.values()):
            raise UniformError(f"all the particles have the same {name}")
        edges = np.linspace(-1, 1, PDF_BINS + 1) * reach * (1 + ROUND_OFF)
        counts = np.zeros(PDF_BINS)
        for index, f, _ in self.blocks(name, times):
            counts += np.histogram(f - found[index].mean, PDF_BINS, (edges[0], edges[-1]))[0]
        density = counts / counts.sum() / np.diff(edges / rms)
        return xr.DataArray(density, {"bin": (edges[1:] + edges[:-1]) / (2 * rms)})

    def _moments(
        self, name: str, times: Sequence[int], of: Callable[[Array, Array], Array]
    ) -> dict[int, Moments]:
        found: dict[int, Moments] = {}
        for index, values, origin in self.blocks(name, times):
            found.setdefault(index, Moments()).add(of(values, origin))
        return found

    def _since(self, first: int) -> range:
        return range(self.data.sizes["time"])[first:]

    def _over_lag(self, values: dict[int, float]) -> xr.DataArray:
        times = self.data["time"].values[list(values)]
        return xr.DataArray(list(values.values()), {"lag": times - times[0]})


def split_species(particles: xr.Dataset) -> list[Species]:
    if not particles.sizes["time"]:
        raise NotWrittenError("the run has written no particles")
    stokes_times = np.atleast_1d(particles.attrs["stokes_time"])
    each = particles.sizes["particle"] // len(stokes_times)
    return [
        Species(float(time), particles.isel(particle=slice(number * each, (number + 1) * each)))
        for number, time in enumerate(stokes_times)
    ]
