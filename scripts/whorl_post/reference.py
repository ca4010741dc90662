"""Published curves, and how far a run's curve lies from one."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .averages import Array
from .errors import WhorlError
from .tables import ABSCISSA_NAMES, Table, counts_rows, first_word, read_table

INDEX_NAMES = ("", "i", "id", "idx", "index", "no", "row", "unnamed")


@dataclass(frozen=True)
class Curve:
    x: Array
    y: Array
    label: str = ""
    error: Array | None = None
    few_samples: NDArray[np.bool_] | None = None  # where the error rests on too few


@dataclass(frozen=True)
class Deviation:
    """Fractions, over the range of x that both curves cover."""

    largest: float  # of the reference's own value at each point
    largest_at: float
    rms: float  # likewise
    of_peak: float  # the largest difference over the reference's largest magnitude
    start: float
    end: float

    def __str__(self) -> str:
        return (
            f"largest deviation {100 * self.largest:.3g}% (at {self.largest_at:.4g}),"
            f" rms {100 * self.rms:.3g}%, {100 * self.of_peak:.3g}% of the peak,"
            f" from {self.start:.4g} to {self.end:.4g}"
        )


@dataclass(frozen=True)
class Reference:
    """The curves of one file, by column number from 1. A curve's label is its column's header."""

    path: Path
    columns: dict[int, Curve]
    chosen: bool = False  # the user picked these columns
    doubts: tuple[str, ...] = ()  # what may have been misread

    def column_named(self, quantity: str) -> int | None:
        """The column whose header is `quantity`, or else the only one that mentions it."""
        wanted = _words(quantity)
        headers = {number: _words(curve.label) for number, curve in self.columns.items()}
        exact = [number for number, header in headers.items() if header == wanted]
        loose = [number for number, header in headers.items() if f" {wanted} " in f" {header} "]
        found = exact or loose
        return found[0] if len(found) == 1 else None


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _index_columns(table: Table, filled: list[int]) -> list[int]:
    """The leading columns that only number the rows, as pandas and R write them."""
    found = []
    for index, following in pairwise(filled[:-1] if table.names else []):
        column = table.values[:, index]
        unnamed = first_word(table.names[index]) in INDEX_NAMES
        before_abscissa = first_word(table.names[following]) in ABSCISSA_NAMES + INDEX_NAMES[1:]
        before_abscissa |= bool(np.all(np.diff(table.values[:, following]) > 0))
        if not (unnamed and before_abscissa and np.all(column == np.round(column))):
            break
        found.append(index)
    return found


def _abscissa(table: Table, filled: list[int]) -> int:
    """The column headed "time", or else the first. That gives way to a column headed as an abscissa
    if energies come before that, or it only numbers the rows. A constant column is never taken."""
    varying = [index for index in filled if len(np.unique(table.values[:, index])) > 1] or filled
    words = {index: first_word(table.names[index]) for index in varying if table.names}
    timed = [index for index, word in words.items() if word == "time"]
    headed = [index for index, word in words.items() if word in ABSCISSA_NAMES]
    if timed or not headed:
        return (timed or varying)[0]
    first, other = table.values[:, varying[0]], table.values[:, headed[0]]
    is_index = np.all(first == np.round(first)) and np.all(np.diff(other) > 0)
    follows_energy = any(words[index] in ("e", "energy") for index in varying if index < headed[0])
    gives_way = follows_energy or (is_index and headed[0] != varying[-1])
    return headed[0] if gives_way else varying[0]


def _doubts(path: Path, table: Table, abscissa: int) -> tuple[str, ...]:
    values = table.values
    named = table.names and first_word(table.names[0]) in ABSCISSA_NAMES
    others = [name for name in table.names if first_word(name) in ABSCISSA_NAMES]
    if abscissa == 0 and others and not named:
        return (
            *table.doubts,
            f"{path}: column 1 is the abscissa, though column {table.names.index(others[0]) + 1} is"
            f' headed "{others[0]}"; move that column first if it is the one',
        )
    if abscissa > 0 or named or min(values.shape) < 3 or not counts_rows(values[:, 0]):
        return tuple(table.doubts)
    if not np.all(np.diff(values[:, 1]) > 0):
        return tuple(table.doubts)
    return (
        *table.doubts,
        f"{path}: column 1 is the abscissa, but only counts the rows, like an index;"
        ' if it is one, remove it, or head the right column "time" or "k"',
    )


def _rows_without_abscissa(path: Path, table: Table, abscissa: int) -> tuple[str, ...]:
    lines = [table.lines[row] for row in np.flatnonzero(np.isnan(table.values[:, abscissa]))]
    more = f", as are {len(lines) - 1} more" if lines[1:] else ""
    return tuple(
        f"{path}:{line}: this row has no number in column {abscissa + 1}, the abscissa,"
        f" and is skipped{more}"
        for line in lines[:1]
    )


def read_reference(
    path: str | Path, columns: list[int] | None = None, scale: tuple[float, float] = (1, 1)
) -> Reference:
    """The header picks the abscissae, or else they come first; `scale` multiplies x and y."""
    path = Path(path)
    table = read_table(path)
    names = table.names or [""] * table.values.shape[1]
    filled = [index for index in range(len(names)) if np.isfinite(table.values[:, index]).any()]
    filled = filled[len(_index_columns(table, filled)) :]
    abscissa = _abscissa(table, filled)
    rows = table.values[np.argsort(table.values[:, abscissa], kind="stable")]
    curves = {}
    for index in filled:
        x, y = rows[:, abscissa] * scale[0], rows[:, index] * scale[1]
        known = np.isfinite(x) & np.isfinite(y)
        if index != abscissa and known.any():
            curves[index + 1] = Curve(x[known], y[known], names[index])
    if not curves:
        raise WhorlError(f"{path}: only one column holds numbers; a curve needs two")
    for number in columns or []:
        if number not in curves:
            choices = ", ".join(map(str, curves))
            raise WhorlError(f"{path}: column {number} holds no curve; these do: {choices}")
    chosen = {number: curves[number] for number in columns or curves}
    doubts = _doubts(path, table, abscissa) + _rows_without_abscissa(path, table, abscissa)
    return Reference(path, chosen, bool(columns), doubts)


def deviation(curve: Curve, reference: Curve, logarithmic: bool = False) -> Deviation | None:
    """The denser curve is interpolated to the other's points; None if they do not overlap.

    On logarithmic axes, interpolation is log-log, and zeros are padding, not data.
    """
    ours, theirs = _usable(curve, logarithmic), _usable(reference, logarithmic)
    if not ours.x.size or not theirs.x.size:
        return None
    start, end = max(ours.x[0], theirs.x[0]), min(ours.x[-1], theirs.x[-1])
    shared = [x[(x >= start) & (x <= end)] for x in (ours.x, theirs.x)]
    x = min(shared, key=lambda points: len(points) or np.inf)
    value, expected = _interpolate(x, ours, logarithmic), _interpolate(x, theirs, logarithmic)
    if not expected.any():
        return None
    difference, nonzero = np.abs(value - expected), expected != 0
    relative = difference[nonzero] / np.abs(expected[nonzero])
    return Deviation(
        largest=float(relative.max()),
        largest_at=float(x[nonzero][relative.argmax()]),
        rms=float(np.sqrt(np.mean(relative**2))),
        of_peak=float(difference.max() / np.abs(theirs.y).max()),
        start=float(start),
        end=float(end),
    )


def _usable(curve: Curve, logarithmic: bool) -> Curve:
    keep = (curve.x > 0) & (curve.y > 0) if logarithmic else np.isfinite(curve.y)
    return Curve(curve.x[keep], curve.y[keep])


def _interpolate(x: Array, curve: Curve, logarithmic: bool) -> Array:
    if logarithmic:
        return np.asarray(np.exp(np.interp(np.log(x), np.log(curve.x), np.log(curve.y))))
    return np.asarray(np.interp(x, curve.x, curve.y))
