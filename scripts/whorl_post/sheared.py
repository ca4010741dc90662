"""A plane of x and z in a sheared box, where f(x, z + Lz) = f(x - offset Lx, z)."""

import numpy as np

from .averages import Array


def along_z(values: Array, offset: float, count: int, derivatives: int = 0) -> Array:
    """`values` [z, x], or their derivative by z / Lz, at `count` even heights.

    A mode with mx waves along x has mz - lag waves along z, and the lag is at most a half.
    """
    nz, nx = values.shape
    turns = offset * np.arange(nx // 2 + 1)
    lag = turns - np.rint(turns)
    mz = np.rint(np.fft.fftfreq(nz) * nz).astype(int)
    periodic = np.fft.rfft(values) * np.exp(2j * np.pi * np.outer(np.arange(nz) / nz, lag))
    modes = np.zeros((count, len(lag)), complex)
    modes[mz] = np.fft.fft(periodic, axis=0, norm="forward")
    modes[mz] *= (2j * np.pi * (mz[:, None] - lag)) ** derivatives
    lines = np.fft.ifft(modes, axis=0, norm="forward")
    return np.fft.irfft(lines * np.exp(-2j * np.pi * np.outer(np.arange(count) / count, lag)), nx)
