"""Published curves, and how far a run's curve lies from one."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .averages import Array
from .errors import WhorlError
from .tables import read_table


@dataclass(frozen=True)
class Curve:
    x: Array
    y: Array
    label: str = ""
    error: Array | None = None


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


def read_reference(
    path: str | Path, columns: list[int] | None = None, scale: tuple[float, float] = (1, 1)
) -> Reference:
    """Abscissae are the column headed "time" or else the first; `scale` multiplies x and y."""
    path = Path(path)
    table = read_table(path)
    names = table.names or [""] * table.values.shape[1]
    filled = [index for index in range(len(names)) if np.isfinite(table.values[:, index]).any()]
    abscissa = next(
        (index for index in filled if _words(names[index]).split()[:1] == ["time"]), filled[0]
    )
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
    return Reference(path, {number: curves[number] for number in columns or curves}, bool(columns))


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
