"""A folder of numbered HDF5 files as one Dataset over time, which reads only what is indexed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .errors import WhorlError
from .grid import k_max_of
from .hdf5 import attribute, numbered_files, open_file, read

ATTRIBUTES_OVER_TIME = ("time", "step", "position")
WHOLE_NUMBERS = ("i", "j", "order")
KIND_OF_FIELD = ("length", "normal", "truncation", "filter", "filter_width")

Places = list[NDArray[np.intp]]


@dataclass(frozen=True)
class Layout:
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


@dataclass(frozen=True)
class Contents:
    """The datasets of one file, and the values of its dimension scales."""

    layouts: dict[str, Layout]
    scales: dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Stack:
    """The files as one Dataset, and what differs from file to file."""

    data: xr.Dataset
    contents: list[Contents]
    viscosities: list[float]
    k_maxes: list[float]

    def written(self, name: str) -> xr.DataArray:
        """The variable at the times when it was written."""
        path = name.replace("_", "/", 1)
        has = [index for index, each in enumerate(self.contents) if path in each.layouts]
        return self.data[name].isel(time=has)

    def shell_widths(self) -> xr.DataArray:
        return self.over_time([each.scales.get("k", [0, np.nan])[1] for each in self.contents])

    def over_time(self, values: list[float]) -> xr.DataArray:
        return xr.DataArray(values, {"time": self.data["time"].values})


class DatasetOverTime(BackendArray):
    """One dataset of many files, with time as its first axis. NaN where a file lacks it.

    A file on another grid has only some of the points. `places` lists them, along each axis.
    """

    def __init__(
        self, paths: list[Path], name: str, layout: Layout, places: dict[int, Places] | None = None
    ) -> None:
        self.paths = paths
        self.name = name
        self.places = places or {}
        self.shape = (len(paths), *layout.shape)
        self.dtype = np.promote_types(layout.dtype, np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        times, *picked = (np.arange(size)[part] for size, part in zip(self.shape, key, strict=True))
        shape = [len(indices) for indices in picked if indices.ndim]
        values = np.full((times.size, *shape), np.nan, self.dtype)
        for row, index in enumerate(times.flat):
            path = self.paths[index]
            with open_file(path) as file:
                if self.name not in file:
                    continue
                if index in self.places:
                    whole = np.full(self.shape[1:], np.nan, self.dtype)
                    whole[np.ix_(*self.places[index])] = read(path, file[self.name])
                    values[row] = whole[np.ix_(*map(np.atleast_1d, picked))].reshape(shape)
                elif file[self.name].shape == self.shape[1:]:
                    values[row] = read(path, file[self.name], key[1:])
                else:
                    raise _stranger(path)
        return values.reshape((*times.shape, *shape))


def _stranger(path: Path) -> WhorlError:
    return WhorlError(f"{path}: its grid or plane is not that of the files beside it")


def open_slices(folder: Path, normal: str | None = None) -> list[Stack]:
    """The slices across one axis, by default the latest: a resumed run may have changed it."""
    return _like_the_latest(folder, lambda kind: normal in (None, kind["normal"]))


def open_snapshots(folder: Path, n: tuple[int, int, int] | None = None) -> list[Stack]:
    """The snapshots that are like the latest, or like the latest with nx, ny, nz points."""
    return _like_the_latest(folder, lambda kind: n in (None, kind["sizes"]))


def open_statistics(folder: Path) -> Stack:
    return _stack(numbered_files(folder))


def _like_the_latest(folder: Path, admits: Callable[[dict[str, Any]], bool]) -> list[Stack]:
    """The files with the plane and the filter of the last one that is admitted, in a stack for each
    grid. The first has that file's grid."""
    kinds: dict[Path, dict[str, Any]] = {}
    for path in numbered_files(folder):
        with open_file(path) as file:
            kinds[path] = {name: _plain(file, name) for name in KIND_OF_FIELD}
            kinds[path]["sizes"] = tuple(len(file.get(axis, ())) for axis in "xyz")
        if kinds[path]["length"] != next(iter(kinds.values()))["length"]:
            raise _stranger(path)
    latest = next(filter(admits, reversed(kinds.values())), None)
    if latest is None:
        return [_stack([])]
    grids: dict[Any, list[Path]] = {latest["sizes"]: []}
    for path, kind in kinds.items():
        if kind | {"sizes": latest["sizes"]} == latest:
            grids.setdefault(kind["sizes"], []).append(path)
    return [_stack(paths) for paths in grids.values()]


def _plain(file: h5py.File, name: str) -> Any:
    return np.asarray(attribute(file, name)).tolist() if name in file.attrs else None


def _stack(paths: list[Path]) -> Stack:
    """Dataset /group/name becomes variable group_name; dimension scales become coordinates."""
    contents: list[Contents] = []
    attributes: dict[str, Any] = {}
    over_time: dict[str, list[float]] = {"time": []}
    viscosities, k_maxes, offsets, outline = [], [], [], None
    for path in paths:
        with open_file(path) as file:
            box = attributes.get("length")
            attributes = {name: attribute(file, name) for name in file.attrs if name[0] != "_"}
            # Listing a file's contents is slow. They change only with the case or with its size.
            changed = outline != (
                outline := (attributes.get("case"), list(file), path.stat().st_size)
            )
            contents.append(_contents(path, file) if changed else contents[-1])
            viscosities.append(attributes["viscosity"])
            k_maxes.append(k_max_of(attributes))
            offsets.append(attributes.pop("shear_offset", 0.0))
        for name in ATTRIBUTES_OVER_TIME:
            if name in attributes:
                over_time.setdefault(name, []).append(attributes.pop(name))
        same_box = box is None or np.array_equal(box, attributes.get("length", ()))
        in_order = over_time["time"][-1] == max(over_time["time"][-2:])
        if len({len(values) for values in over_time.values()}) > 1 or not (same_box and in_order):
            raise _stranger(path)
    coords: dict[str, Any] = _all_points(contents)
    names = dict.fromkeys(name for each in contents for name in each.layouts)
    variables = {name.replace("/", "_"): _variable(paths, name, contents, coords) for name in names}
    if any(offsets):
        over_time["shear_offset"] = offsets
    coords |= {name: ("time", np.array(values)) for name, values in over_time.items()}
    return Stack(xr.Dataset(variables, coords, attributes), contents, viscosities, k_maxes)


def _all_points(contents: list[Contents]) -> dict[str, NDArray[Any]]:
    """Each coordinate, with the points of every grid that the run has had."""
    coords: dict[str, NDArray[Any]] = {}
    for each in {id(each): each for each in contents}.values():
        for name, values in each.scales.items():
            if not np.array_equal(coords.setdefault(name, values), values):
                points = np.union1d(coords[name], values)
                coords[name] = points[np.diff(points, prepend=-np.inf) > _slack(points)]
    return coords


def _slack(points: NDArray[Any]) -> float:
    return 1e-12 * float(np.abs(points).max())


def _variable(
    paths: list[Path], name: str, contents: list[Contents], coords: dict[str, Any]
) -> xr.Variable:
    layouts = {
        index: each.layouts[name] for index, each in enumerate(contents) if name in each.layouts
    }
    dims = next(iter(layouts.values())).dims
    axes = [coords[dim] for dim in dims]
    dtype = np.result_type(*{layout.dtype for layout in layouts.values()})
    whole, places = Layout(dims, tuple(map(len, axes)), dtype), {}
    for index, layout in layouts.items():
        if layout.dims != dims:
            raise _stranger(paths[index])
        if layout.shape != whole.shape:
            places[index] = [
                np.searchsorted(points, contents[index].scales[dim] - _slack(points))
                for dim, points in zip(dims, axes, strict=True)
            ]
    lazy = indexing.LazilyIndexedArray(DatasetOverTime(paths, name, whole, places))
    return xr.Variable(("time", *dims), lazy)


def _contents(path: Path, file: h5py.File) -> Contents:
    names: list[str] = []
    file.visit(names.append)
    found = Contents({}, {})
    for name in names:
        item = file[name]
        if not isinstance(item, h5py.Dataset):
            continue
        if item.is_scale:
            values = read(path, item)
            if _last_part(name) in WHOLE_NUMBERS:
                values = values.astype(int)
            if not np.array_equal(found.scales.setdefault(_last_part(name), values), values):
                raise _stranger(path)
        elif all(len(dim) for dim in item.dims):
            dims = tuple(_last_part(dim[0].name) for dim in item.dims)
            found.layouts[name] = Layout(dims, item.shape, item.dtype)
        else:
            raise WhorlError(f"{path}: not a Whorl file: /{name} has no dimension scales")
    return found


def _last_part(name: str) -> str:
    return name.rpartition("/")[2]
