"""What the arrays of xarray, h5py and netCDF4 say of themselves, and np.asarray() would lose."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .arrays import Array
from .errors import CaseError


class Dimension(NamedTuple):
    label: str
    at: Array | None = None  # its coordinates


def dimensions_of(values: Any) -> list[Dimension]:
    """None for a plain array."""
    if hasattr(values, "dimensions"):  # netCDF4, h5netcdf
        return [Dimension(str(label)) for label in values.dimensions]
    if not hasattr(values, "dims") or not hasattr(values, "shape"):
        return []
    coords = getattr(values, "coords", {})
    return [
        _dimension_in_hdf5(it)
        if hasattr(it, "label")
        else Dimension(str(it), np.asarray(coords[it]) if it in coords else None)
        for it in values.dims
    ]


def _dimension_in_hdf5(dimension: Any) -> Dimension:
    """NetCDF stands an array that was never written in for coordinates that it was not given."""
    if len(dimension) == 0:
        return Dimension(dimension.label)
    scale = dimension[0]
    label = dimension.label or scale.name.rpartition("/")[2]
    return Dimension(label, scale[()] if scale.id.get_storage_size() > 0 else None)


def numbers_of(name: str, values: object, dtype: DTypeLike = float) -> Array:
    """The values, unpacked by NetCDF's conventions. Missing ones are refused."""
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise CaseError(f"{name} is no array: its rows differ in length") from None
    if np.ma.is_masked(array) or (array.ndim > 0 and _holds_masked(values, array.ndim)):
        raise CaseError(f"{name} has masked values; fill them")
    if not np.can_cast(array.dtype, dtype, "same_kind"):
        found = array.dtype if array.dtype != object else type(values).__name__
        raise CaseError(f"{name} must hold {'real ' * (dtype is float)}numbers, not {found}")
    attributes = getattr(values, "attrs", None)
    if not isinstance(attributes, Mapping) or not attributes:
        return np.asarray(array)
    return _unpacked(name, np.asarray(array), attributes, getattr(values, "encoding", {}))


def _holds_masked(values: object, depth: int) -> bool:
    """NumPy drops the masks of arrays within a list. A masked number alone becomes NaN."""
    if isinstance(values, (list, tuple)):
        return depth > 1 and any(_holds_masked(part, depth - 1) for part in values)
    return isinstance(values, np.ma.MaskedArray) and bool(np.ma.is_masked(values))


def _unpacked(
    name: str, stored: Array, attributes: Mapping[str, Any], encoding: Mapping[str, Any]
) -> Array:
    """xarray moves the packing to `encoding` once it has applied it, but leaves the valid range."""

    def numbers(key: str, *default: float) -> Array:
        given = np.ravel(attributes.get(key, default))
        if given.dtype.kind not in "fiu" or (default and given.size != len(default)):
            raise CaseError(f"{name} has an attribute {key} of {given}, which is no such number")
        return given.astype(stored.dtype) if stored.dtype.kind == "f" else given

    missing = np.isin(stored, [*numbers("_FillValue"), *numbers("missing_value")])
    scale, offset = (
        float(np.ravel(attributes.get(key, encoding.get(key, default)))[0])
        for key, default in (("scale_factor", 1), ("add_offset", 0))
    )
    is_packed = "scale_factor" in attributes or "add_offset" in attributes
    unsigned = stored.dtype.kind == "i" and "true" in str(attributes.get("_Unsigned")).lower()
    meant = stored.view(stored.dtype.str.replace("i", "u")) if unsigned else stored
    values = meant.astype(float) * scale + offset if is_packed else meant
    for key, ends in (("valid_range", (-1, 1)), ("valid_min", (-1,)), ("valid_max", (1,))):
        for bound, end in zip(numbers(key), ends, strict=False):
            in_floats = np.asarray(attributes[key]).dtype.kind == "f"
            was_whole = np.dtype(encoding.get("dtype", stored.dtype)).kind in "iu"
            slack = 0.75 if was_whole and (scale, offset) != (1, 0) else 0
            if in_floats and slack:  # floats beside packed integers bound the values
                missing |= end * (values - bound) > slack * abs(scale)
            else:
                packed = (
                    meant if is_packed or (scale, offset) == (1, 0) else (values - offset) / scale
                )
                wrap = 2.0 ** (8 * stored.itemsize) if unsigned and bound < 0 else 0
                missing |= end * (packed - (float(bound) + wrap)) > slack
    if missing.any():
        index = tuple(int(i) for i in np.unravel_index(missing.argmax(), missing.shape))
        raise CaseError(
            f"{name} is missing at {list(index)}: by its attributes, {stored[index]:g} is a fill"
            " value or outside the valid range; give every point a value"
        )
    return values
