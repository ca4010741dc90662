"""Power laws, fitted to a curve."""

from dataclasses import dataclass

import numpy as np

from .averages import Array
from .errors import NotWrittenError
from .reference import Curve

FEWEST_POINTS = 3
MOST_BEND = 0.1  # of the exponent, between the two halves of the range


@dataclass(frozen=True)
class PowerLaw:
    """y = amplitude x^exponent. Neighbouring points are not independent, so in place of a standard
    error there are the exponents of the range's two halves."""

    amplitude: float
    exponent: float
    halves: tuple[float, float]
    start: float
    end: float

    def curve(self, variable: str) -> Curve:
        x = np.geomspace(self.start, self.end, 50)
        return Curve(x, self.amplitude * x**self.exponent, f"${variable}^{{{self.exponent:.3f}}}$")

    def __str__(self) -> str:
        early, late = self.halves
        bent = abs(late - early) > MOST_BEND * abs(self.exponent)
        return (
            f"exponent {self.exponent:.4f} and amplitude {self.amplitude:.5g}, from"
            f" {self.start:.4g} to {self.end:.4g}; the two halves of that range give {early:.3f}"
            f" and {late:.3f}"
        ) + ", so this is no single power law" * bent


def fit_power_law(curve: Curve, start: float, end: float | None) -> PowerLaw:
    """Least squares in log x and log |y|, over the points with start <= x <= end and x > 0."""
    high = np.inf if end is None else end
    inside = (curve.x > 0) & (curve.x >= start * (1 - 1e-9)) & (curve.x <= high * (1 + 1e-9))
    x, y = curve.x[inside], curve.y[inside]
    where = f"{curve.label}: " * bool(curve.label) + f"from {start:g} to {high:g}"
    if len(x) < FEWEST_POINTS:
        raise NotWrittenError(f"{where} there are {len(x)} points, and a fit needs {FEWEST_POINTS}")
    if not (np.isfinite(y).all() and (np.all(y > 0) or np.all(y < 0))):
        raise NotWrittenError(
            f"{where} the curve has a zero, a gap or both signs: no power law fits"
        )
    logs = np.log([x, np.abs(y)])
    exponent, offset = _line(logs)
    middle = int(np.clip(np.searchsorted(x, np.sqrt(x[0] * x[-1])), 1, len(x) - 2))
    halves = _line(logs[:, : middle + 1])[0], _line(logs[:, middle:])[0]
    with np.errstate(over="ignore"):
        return PowerLaw(float(np.sign(y[0]) * np.exp(offset)), exponent, halves, x[0], x[-1])


def _line(points: Array) -> tuple[float, float]:
    slope, offset = np.polyfit(points[0], points[1], 1)
    return float(slope), float(offset)
