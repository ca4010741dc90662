"""One plane of a field, from the slices or the snapshots, and what can be derived on it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from .averages import Array
from .errors import NotWrittenError, WhorlError, not_among
from .run import Run
from .sheared import along_z
from .stacks import open_slices

VELOCITY = {"x": "u", "y": "v", "z": "w"}
MAGNITUDES = {
    "speed": ["u", "v", "w"],
    "vorticity": [f"vorticity_{axis}" for axis in "xyz"],
    "magnetic": ["bx", "by", "bz"],
    "current": [f"current_{axis}" for axis in "xyz"],
}
NOT_BAND_LIMITED = {"dissipation", "q_criterion"}
POINTS_FOR_A_SMOOTH_PICTURE = 512


@dataclass(frozen=True)
class Planes:
    """`field` on one plane at every time of `source`, which is still unread."""

    source: xr.Dataset
    field: str
    normal: str
    from_slices: bool

    @property
    def times(self) -> Array:
        return self.source["time"].values

    def at(self, index: int) -> xr.DataArray:
        """The plane at one time, Fourier-interpolated to a finer grid where that is exact."""
        plane = self.source.isel(time=index)
        if self.field in NOT_BAND_LIMITED or self.field.startswith("subgrid_"):
            values = plane[self.field].load()
        elif self.field in plane:
            values = self._refined(plane[self.field])
        elif self.field in MAGNITUDES:
            squares = [self._refined(plane[name]) ** 2 for name in MAGNITUDES[self.field]]
            values = sum(squares[1:], squares[0]) ** 0.5
        else:
            a, b = _cyclic_axes(self.normal)
            curl = self._derivative(plane[VELOCITY[b]], a) - self._derivative(plane[VELOCITY[a]], b)
            values = self._refined(curl)
        if not np.isfinite(values.values).all():
            raise NotWrittenError(f"{self.field} was not written at t = {self.times[index]:g}")
        return values

    def where_written(self) -> "Planes":
        """Without the times before a resumed run added the field, or after it dropped it."""
        parts = [self.field] if self.field in self.source else _recipes(self.normal)[self.field]
        corner = self.source[parts].isel(dict.fromkeys(_cyclic_axes(self.normal), 0))
        written = np.all([corner[part].notnull().values for part in parts], axis=0)
        return replace(self, source=self.source.isel(time=np.flatnonzero(written)))

    def length(self, axis: Any) -> float:
        return float(self.source.attrs["length"]["xyz".index(axis)])

    def _stretching(self, axis: Any) -> Array:
        """How far each point lies from that of an even grid: a smooth, periodic function."""
        points = self.source[axis].values
        return np.asarray(points - _even_points(self.length(axis), len(points)))

    def _derivative(self, values: xr.DataArray, axis: str) -> xr.DataArray:
        """df/dx = (df/dq) / (dx/dq), where the points are evenly spaced in q."""
        length = self.length(axis)
        if axis == "z" and _offset(values):
            slopes = along_z(values.values, _offset(values), len(values), derivatives=1)
            return values.copy(data=slopes / length)
        slope = 1 + _fourier_derivative(self._stretching(axis), length)
        along = values.transpose(..., axis)
        result = along.copy(data=_fourier_derivative(along.values, length) / slope)
        return result.transpose(*values.dims)

    def _refined(self, values: xr.DataArray) -> xr.DataArray:
        data, coords = values.values, {}
        for axis in reversed(values.dims):
            count = data.shape[-1] * max(1, POINTS_FOR_A_SMOOTH_PICTURE // data.shape[-1])
            if axis != "z" or not _offset(values):
                data = _fourier_resample(data, count).T
            elif self.normal == "y":
                data = along_z(data.T, _offset(values), count)
            else:
                data, count = data.T, data.shape[-1]
            offsets = _fourier_resample(self._stretching(axis), count)
            coords[axis] = _even_points(self.length(axis), count) + offsets
        return xr.DataArray(data, coords | {"position": values["position"]}, values.dims)


def find_planes(
    run: Run, field: str | None = None, axis: str | None = None, position: float | None = None
) -> list[Planes]:
    """The slices and then the snapshots of each grid, as far as they hold this field on this plane.

    `position` is a fraction of the box along `axis`. With no `field`, vorticity is preferred.
    """
    sources = []
    slices = [stack.data for stack in open_slices(run.folder / "slices", axis)]
    normal = slices[0].attrs.get("normal")
    if normal and position is None:
        sources += [(each, normal, True) for each in slices]
    if run.snapshots.sizes["time"]:
        normal = axis or normal or ("y" if run.layered else "z")
        sources += [
            (_cut(each.data, normal, position), normal, False) for each in run.snapshot_files
        ]
    if not sources:
        raise NotWrittenError(f"{run.name}: no slice or snapshot holds that plane")
    offered = [_fields(source, normal) for source, normal, _ in sources]
    known = list(dict.fromkeys(name for names in offered for name in names))
    field = field or next((name for name in known if name.startswith("vorticity")), known[0])
    if field not in known:
        raise not_among(f"{run.name}: no slice or snapshot gives", field, known)
    found = [
        Planes(source, field, normal, from_slices).where_written()
        for (source, normal, from_slices), names in zip(sources, offered, strict=True)
        if field in names
    ]
    if not any(planes.times.size for planes in found):
        raise NotWrittenError(f"{run.name}: no one slice holds all the parts of {field}")
    return [planes for planes in found if planes.times.size]


def _cut(snapshots: xr.Dataset, normal: str, fraction: float | None) -> xr.Dataset:
    fraction = 0.5 if fraction is None else fraction
    if not 0 <= fraction <= 1:
        raise WhorlError(f"position {fraction:g} is not a fraction of the box, from 0 to 1")
    length = snapshots.attrs["length"]["xyz".index(normal)]
    points = np.append(snapshots[normal].values, length)
    index = np.abs(points - fraction * length).argmin() % snapshots.sizes[normal]
    return snapshots.isel({normal: index}).rename({normal: "position"})


def _recipes(normal: str) -> dict[str, list[str]]:
    return MAGNITUDES | {f"vorticity_{normal}": [VELOCITY[a] for a in _cyclic_axes(normal)]}


def _fields(source: xr.Dataset, normal: str) -> list[str]:
    # Under shear, a plane of y and z does not hold what a derivative along z takes.
    recipes = MAGNITUDES if normal == "x" and "shear_offset" in source.coords else _recipes(normal)
    derived = [name for name, parts in recipes.items() if all(part in source for part in parts)]
    return derived + [str(name) for name in source.data_vars]


def _offset(plane: xr.DataArray) -> float:
    return float(plane.coords.get("shear_offset", 0))


def _cyclic_axes(normal: str) -> tuple[str, str]:
    return {"x": ("y", "z"), "y": ("z", "x"), "z": ("x", "y")}[normal]


def _even_points(length: float, count: int) -> Array:
    return np.linspace(0, length, count, endpoint=False, dtype=np.float64)


def _fourier_derivative(values: Array, length: float) -> Array:
    count = values.shape[-1]
    k = 2 * np.pi / length * np.arange(count // 2 + 1)
    return np.fft.irfft(1j * k * np.fft.rfft(values), count)


def _fourier_resample(values: Array, count: int) -> Array:
    if count == values.shape[-1]:
        return values
    modes = np.fft.rfft(values, norm="forward")
    if values.shape[-1] % 2 == 0:
        modes[..., -1] /= 2  # the Nyquist mode gains a conjugate
    return np.fft.irfft(modes, count, norm="forward")
