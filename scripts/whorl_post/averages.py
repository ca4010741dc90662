"""Time averages with error bars that allow for the correlation between samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import WhorlError

Array = NDArray[np.float64]

FEWEST_SAMPLES_FOR_AN_ERROR = 4
FEWEST_INDEPENDENT_SAMPLES = 10
FEW_SAMPLES_MARK = "†"
SAMPLES_SUFFIX = "_independent_samples"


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

    @property
    def few_samples(self) -> Any:
        """True where the error rests on fewer than ten independent samples, or is unknown."""
        return np.logical_not(self.independent_samples >= FEWEST_INDEPENDENT_SAMPLES)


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
        with np.errstate(invalid="ignore"):  # a constant signal, or one that is not finite
            error, independent = _standard_error(_evenly_spaced(times, samples))
    return Average(mean[()], error[()], independent[()], float(times[0]), float(times[-1]))


def running_mean(times: Array, values: Array, width: float) -> Array:
    """The mean over a span of this width about each time, or over as much of it as there is."""
    if len(times) < 2:
        return values
    totals = integral(times, values)
    low, high = (np.clip(times + side * width / 2, times[0], times[-1]) for side in (-1, 1))
    return np.asarray(
        (np.interp(high, times, totals) - np.interp(low, times, totals)) / (high - low)
    )


def integral(times: Array, rate: Array) -> Array:
    """From the first time to each, by the trapezoidal rule."""
    return np.append(0, np.cumsum(np.diff(times) * (rate[1:] + rate[:-1]) / 2))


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


def _evenly_spaced(times: Array, samples: Array) -> Array:
    """As many samples, interpolated to even times, with time as the last axis."""
    count = len(times)
    place = np.interp(np.linspace(times[0], times[-1], count), times, np.arange(count))
    before = np.minimum(place.astype(int), count - 2)
    signals, weight = np.moveaxis(samples, 0, -1), place - before
    return np.asarray(signals[..., before] + weight * np.diff(signals)[..., before])


def _standard_error(signals: Array) -> tuple[Array, Array]:
    """The error of the mean along the last axis, and the effective number of samples."""
    count = signals.shape[-1]
    spectrum = np.fft.rfft(signals - signals.mean(axis=-1, keepdims=True), 2 * count)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[..., : count - count % 2] / count
    spread = covariance[..., 0]
    # Geyer's initial positive sequence: add up pairs of lags until noise turns one negative.
    pairs = covariance[..., ::2] + covariance[..., 1::2]
    kept = np.cumprod(pairs > 0, axis=-1)
    total = np.maximum(2 * (kept * pairs).sum(axis=-1) - spread, spread)
    # Each summed lag is low by the variance of the mean, which was taken out of the signal.
    lags = np.maximum(2 * kept.sum(axis=-1) - 1, 0)
    variance = total / np.maximum((count - lags) * (count - lags - 1) / count, 1)
    independent = np.where(variance == 0, count, np.maximum(spread / variance, 1))
    return np.asarray(np.sqrt(variance)), independent
