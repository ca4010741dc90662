"""Time averages with error bars that allow for the correlation between samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import WhorlError

Array = NDArray[np.float64]

FEWEST_SAMPLES_FOR_AN_ERROR = 4


@dataclass(frozen=True)
class Average:
    """`mean` and its standard `error`, each shaped like one sample.

    `independent_samples` is how many uncorrelated samples would give that error. Below about
    ten, the error is itself uncertain, and more often too small than too large.
    """

    mean: Any
    error: Any
    independent_samples: Any
    start: float
    end: float


def time_average(
    time: ArrayLike, values: ArrayLike, start: float | None = None, end: float | None = None
) -> Average:
    """Averages `values` along its first axis over start <= time <= end. Steps may be uneven."""
    times = np.asarray(time, dtype=float)
    inside = window_mask(times, start, end)
    times, samples = times[inside], np.asarray(values, dtype=float)[inside]
    mean = np.tensordot(trapezoid_weights(times), samples, axes=1)
    error, independent = np.full(mean.shape, np.nan), np.full(mean.shape, np.nan)
    if len(times) >= FEWEST_SAMPLES_FOR_AN_ERROR:
        even_times = np.linspace(times[0], times[-1], len(times))
        for index in np.ndindex(mean.shape):
            signal = np.interp(even_times, times, samples[(slice(None), *index)])
            error[index], independent[index] = _standard_error(signal)
    return Average(mean[()], error[()], independent[()], float(times[0]), float(times[-1]))


def window_mask(times: Array, start: float | None, end: float | None) -> NDArray[np.bool_]:
    low, high = -np.inf if start is None else start, np.inf if end is None else end
    slack = 1e-9 * np.abs(times).max(initial=0)  # 3 * 0.1 belongs to a window that ends at 0.3
    inside: NDArray[np.bool_] = (times >= low - slack) & (times <= high + slack)
    if not inside.any():
        held = f"; there is output from {times[0]:g} to {times[-1]:g}" if times.size else ""
        raise WhorlError(f"no output lies between t = {low:g} and {high:g}{held}")
    return inside


def trapezoid_weights(times: Array) -> Array:
    if len(times) == 1:
        return np.ones(1)
    steps = np.diff(times, prepend=times[0], append=times[-1])
    return np.asarray((steps[:-1] + steps[1:]) / (2 * (times[-1] - times[0])))


def _standard_error(signal: Array) -> tuple[float, float]:
    """The error of the mean of evenly spaced samples, and the effective number of them."""
    count = len(signal)
    if not np.isfinite(signal).all():
        return np.nan, np.nan
    power = np.abs(np.fft.rfft(signal - signal.mean(), 2 * count)) ** 2
    covariance = np.fft.irfft(power)[:count] / count
    if covariance[0] == 0:
        return 0.0, count
    # Geyer's initial positive sequence: add up pairs of lags until noise turns one negative.
    pairs = covariance[: count - count % 2].reshape(-1, 2).sum(axis=1)
    kept = int(np.argmax(np.append(pairs, 0) <= 0))
    total = max(2 * pairs[:kept].sum() - covariance[0], covariance[0])
    # Each summed lag is low by the variance of the mean, which was taken out of the signal.
    lags = max(2 * kept - 1, 0)
    variance = total / (count * (1 - lags / count) * (1 - (lags + 1) / count) or 1)
    return float(np.sqrt(variance)), max(1.0, float(covariance[0] / variance))
