"""The door for the user's arrays: fields, forces and positions.

They are read as the library reads files: by their labels, coordinates and headings, unpacked, and
refused if a value is missing.
"""

import ctypes
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .arrays import Array, Shape
from .errors import CaseError, CaseWarning
from .labelled import Dimension, dimensions_of, numbers_of
from .relay import levels_to_user
from .solver import Solver

AXIS_LABEL = re.compile(r"n?([xyz])(?![a-z]{2})", re.IGNORECASE)  # x, X, nx, x_c, xu
NOT_IN_SPACE = re.compile(r"t|time|k[xyz]", re.IGNORECASE)
SAME_PLACE = 1e-6  # of the box's side; coordinates may be in single precision


class Points:
    """The grid that fields must lie on, along z, y and x."""

    def __init__(self, solver: Solver) -> None:
        grid = solver.ask("grid").contents
        self.own = solver.coordinates()
        self.whole = {a: np.array(grid.coordinate[i][: grid.n[i]]) for i, a in enumerate("xyz")}
        self.shape = tuple(map(len, self.own.values()))

    def find_among(self, axis: str, given: Array) -> Array | None:
        """The index of each of this rank's points among coordinates of one period, if all are."""
        own, whole = self.own[axis], self.whole[axis]
        side = whole[-1] + whole[1]  # the gap that closes the period is like the first
        if len(given) > len(whole) + 1 or np.ptp(given) > side * (1 + SAME_PLACE):
            return None
        distance = abs(((given - own[:, None]) / side + 0.5) % 1 - 0.5)
        return distance.argmin(axis=1) if (distance.min(axis=1) < SAME_PLACE).all() else None


def field(name: str, values: object, points: Points) -> Array:
    """A contiguous array of this rank's points, which is `values` itself if that will do."""
    return _on_points(name, numbers_of(name, values), dimensions_of(values), points)


def vector(name: str, values: object, where: Points | int) -> Array:
    """Three components, real at points or complex on so many modes. One never serves for all."""
    on_points = isinstance(where, Points)
    wanted = (3, *where.shape) if isinstance(where, Points) else (3, where)
    dtype = float if on_points else complex

    def component(axis: str, part: object, dimensions: list[Dimension]) -> Array:
        title = f"component {axis} of {name}"
        array = numbers_of(title, part, dtype)
        if isinstance(where, Points):
            return _on_points(title, array, dimensions, where)
        return _broadcast(title, array, wanted[1:], dtype)

    if isinstance(values, (list, tuple)) and len(values) == 3:
        parts = zip("xyz", values, strict=True)
        return np.stack([component(axis, part, dimensions_of(part)) for axis, part in parts])
    found, dimensions = getattr(values, "shape", None), dimensions_of(values)
    if found is None:
        raise CaseError(f"{name} must be an array of the shape {wanted}, not {values!r:.60}")
    stacked = [d for d, it in enumerate(dimensions) if found[d] == 3 and not _axis_of(it)]
    if stacked and len(found) == len(wanted):
        order = _order_of_components(dimensions.pop(stacked[0]))
        array = np.moveaxis(numbers_of(name, values, dtype), stacked[0], 0)
        parts = zip("xyz", array[order], strict=True)
        return np.stack([component(axis, part, dimensions) for axis, part in parts])
    if dimensions or (
        found != wanted and not (on_points and len(found) == len(wanted) and found[0] == 3)
    ):
        raise CaseError(f"{name} has the shape {found}; it must be {wanted}, the components first")
    return _broadcast(name, numbers_of(name, values, dtype), wanted, dtype)


def positions(name: str, values: Any, solver: Solver) -> Array:
    """Rows of x, y and z, from an array or from a table with headings."""
    if headings := _headings_of(values):
        columns = [headings[i] for i in _position_columns(name, headings, solver)]
        parts = [numbers_of(f'the column "{c}" of {name}', _column(values, c)) for c in columns]
        if len({part.shape for part in parts}) > 1:
            raise CaseError(f"the columns of {name} differ in length")
        array = np.stack(parts, axis=-1)
    else:
        array = numbers_of(name, values)
        array = _rows_by_labels(name, array, dimensions_of(values), solver)
    if array.ndim != 2 or len(array) == 0 or array.shape[1] != 3:
        raise CaseError(f"{name} have the shape {array.shape}; it must be (count, 3)")
    return np.ascontiguousarray(array, float)


def _warn(text: str) -> None:
    warnings.warn(CaseWarning(text), stacklevel=levels_to_user())


def _broadcast(name: str, array: Array, shape: Shape, dtype: DTypeLike = float) -> Array:
    try:
        return np.ascontiguousarray(np.broadcast_to(array, shape), dtype)
    except ValueError:
        raise CaseError(f"{name} has the shape {array.shape}, which does not fit {shape}") from None


def _axis_of(dimension: Dimension) -> str:
    match = AXIS_LABEL.match(dimension.label)
    return match[1].lower() if match else ""


def _on_points(name: str, array: Array, dimensions: list[Dimension], points: Points) -> Array:
    """Dimensions without labels are z, y and x, in the order that the others leave them."""
    long = [it for it, size in zip(dimensions, array.shape, strict=False) if size != 1]
    labels, axes = tuple(it.label for it in long), [_axis_of(it) for it in long]
    named = [axis for axis in axes if axis]
    if any(map(NOT_IN_SPACE.fullmatch, labels)) or (named and "" in axes and len(axes) != 3):
        raise CaseError(f"{name} has the dimensions {labels}; they must be among x, y and z")
    if not named or len(set(named)) < len(named):  # x1, x2 and x3 tell nothing
        return _broadcast(name, array, points.shape)
    left = (axis for axis in "zyx" if axis not in named)
    axes = [axis or next(left) for axis in axes]
    array = array.squeeze()
    for d, (axis, dimension) in enumerate(zip(axes, long, strict=True)):
        if dimension.at is not None and dimension.at.dtype.kind in "fiu" and dimension.at.size:
            array = _by_coordinates(name, array, d, axis, dimension.at.astype(float), points)
    axes += left
    array = array.reshape(array.shape + (1,) * (3 - array.ndim))
    return _broadcast(name, array.transpose([axes.index(axis) for axis in "zyx"]), points.shape)


def _by_coordinates(name: str, array: Array, d: int, axis: str, at: Array, points: Points) -> Array:
    index = points.find_among(axis, at)
    if index is not None:
        return array if np.array_equal(index, np.arange(len(at))) else array.take(index, d)
    if len(at) == len(points.own[axis]):  # or else its shape is refused
        _warn(
            f"{name} lies at other {axis} than the grid's points, and is moved onto them in rising"
            f" order; interpolate it to sim.{axis}, or drop its coordinates"
        )
    return array.take(at.argsort(), d)


def _order_of_components(dimension: Dimension) -> Array:
    """By names such as u, v, w or f_x, f_y, f_z."""
    names = [] if dimension.at is None else [str(name).lower() for name in dimension.at]
    letters = ["".join(re.findall("[u-z]", name)[-1:]) for name in names]
    return np.argsort(letters) if "".join(sorted(letters)) in ("uvw", "xyz") else np.arange(3)


def _headings_of(table: Any) -> list[Any]:
    """Of a DataFrame, a Dataset, a dictionary, a record array, or a list of named tuples."""
    if isinstance(table, (list, tuple)):
        return list(getattr(table[0], "_fields", ())) if table else []
    if names := getattr(getattr(table, "dtype", None), "names", None):
        return list(names)
    if hasattr(table, "columns"):
        return list(table.columns)
    return list(table.keys()) if hasattr(table, "keys") else []


def _column(table: Any, heading: Any) -> object:
    if isinstance(table, (list, tuple)):
        return [getattr(row, heading) for row in table]
    return table[heading]


def _position_columns(name: str, headings: list[Any], solver: Solver) -> list[int]:
    texts = [h if isinstance(h, bytes) else str(h).encode(errors="replace") for h in headings]
    columns = (ctypes.c_int * 3)()
    status = solver.library.whorl_position_columns(
        name.encode(), len(texts), (ctypes.c_char_p * len(texts))(*texts), columns
    )
    message = status.message.decode(errors="replace")
    if status.code:
        raise CaseError(message)
    if message:
        _warn(message)
    return list(columns)


def _rows_by_labels(name: str, array: Array, dimensions: list[Dimension], solver: Solver) -> Array:
    if len(dimensions) != 2:
        return array
    texts = [it.at is not None and it.at.dtype.kind in "OSU" for it in dimensions]
    first, last = (it.label.lower() for it in dimensions)
    if (
        first.startswith(("axis", "component", "coord", "xyz"))
        or last.startswith(("particle", "probe", "point"))
        or (texts == [True, False] and {"x", "y", "z"} <= set(map(str, dimensions[0].at)))  # type: ignore[arg-type]
    ):
        array, dimensions, texts = array.T, dimensions[::-1], texts[::-1]
    if NOT_IN_SPACE.fullmatch(dimensions[0].label):
        raise CaseError(f"{name} run over {dimensions[0].label}; give those of one time")
    if dimensions[1].at is None or not texts[1]:
        return array
    return array[:, _position_columns(name, list(dimensions[1].at), solver)]
