"""probes.csv as a Dataset, and the frequency spectrum of its signals."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from .averages import Array, window_mask
from .errors import NotWrittenError, WhorlError, not_among

FEWEST_IN_A_SEGMENT = 8
SPLINE_DEGREE = 5
PROBES_AT_ONCE = 64
SUMS = {"energy": ("u", "v", "w"), "magnetic": ("bx", "by", "bz")}


def read_probes(path: Path) -> xr.Dataset:
    """Over time and probe. A last time that is still being written is left out."""
    rows = _whole_rows(path)
    if np.any(np.diff(rows["time"]) < 0) or rows.duplicated(["time", "probe"]).any():
        raise WhorlError(f"{path}: damaged: its rows are not in the order of time")
    counts = rows.groupby("time").size().to_numpy()
    if len(counts) > 1 and counts[-1] < counts[-2]:
        rows = rows[: -counts[-1]]
    probes = xr.Dataset.from_dataframe(rows.set_index(["time", "probe"]))
    with suppress(OSError, KeyError, ValueError):  # the signals are of use without their points
        points = np.genfromtxt(path.with_name("probe-points.csv"), delimiter=",", names=True)
        probes = probes.assign_coords({axis: ("probe", points[axis].ravel()) for axis in "xyz"})
    return probes


def _whole_rows(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as file:
            lines = sum(part.count(b"\n") for part in iter(partial(file.read, 2**22), b""))
        if lines < 2:
            raise NotWrittenError(f"{path}: no row has been written yet")
        with path.open(encoding="utf-8-sig") as text:
            header = text.readline().strip().split(",")
            if header[:2] != ["time", "probe"]:
                raise WhorlError(f"{path}: not Whorl's probes: it does not begin with time,probe")
            values = np.loadtxt(text, delimiter=",", ndmin=2, max_rows=lines - 1)
        rows = pd.DataFrame(values, columns=header)
        return rows.astype({"probe": "int64"})
    except FileNotFoundError as error:
        raise NotWrittenError(
            f"{path}: the run has written no probes; set output.probes"
        ) from error
    except OSError as error:
        raise WhorlError(f"{path}: {error.strerror}") from error
    except ValueError as error:
        raise WhorlError(f"{path}: damaged: {error}") from error


def frequency_spectrum(
    probes: xr.Dataset, name: str, start: float | None, end: float | None, segments: int
) -> xr.DataArray:
    """One-sided, over the angular frequency omega, and averaged over the probes. Its integral is
    the variance in time; for "energy" and "magnetic", half that of the three components."""
    known = [*(key for key, parts in SUMS.items() if parts[0] in probes), *probes.data_vars]
    if name not in known:
        raise not_among("the probes have no", name, known)
    signals = probes[list(SUMS.get(name, [name]))].to_array("part").transpose("time", ...)
    signals = signals[window_mask(signals["time"].values, start, end)].dropna("time", how="all")
    times, values = signals["time"].values, signals.values.reshape(len(signals), -1)
    if np.isnan(values).any():
        raise WhorlError("some probes have no value at some of those times")
    if len(times) < FEWEST_IN_A_SEGMENT * (segments + 1) // 2:
        raise NotWrittenError(
            f"{len(times)} samples are too few for a spectrum in {segments} segments"
        )
    omega, density = _welch(times, values, segments)
    if np.count_nonzero(resolved := omega <= np.pi / np.diff(times).max() * (1 + 1e-9)) < 3:
        raise NotWrittenError("the samples have a long gap; choose times on one side of it")
    factor = (0.5 if name in SUMS else 1) / probes.sizes["probe"]
    attributes = {"start": float(times[0]), "end": float(times[-1])}
    return xr.DataArray(
        factor * density[resolved], {"omega": omega[resolved]}, ["omega"], name, attributes
    )


def _welch(times: Array, signals: Array, segments: int) -> tuple[Array, Array]:
    """The sum of the columns' spectra. Straight lines between uneven samples would take away much
    of the high frequencies, so a spline gives the even ones."""
    from scipy.interpolate import make_interp_spline  # slow to import
    from scipy.signal import welch

    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    length = len(times) if segments == 1 else len(times) // (segments + 1) * 2
    total = np.zeros(length // 2 + 1)
    for first in range(0, signals.shape[1], PROBES_AT_ONCE):
        spline = make_interp_spline(
            times, signals[:, first : first + PROBES_AT_ONCE], SPLINE_DEGREE
        )
        omega, density = welch(spline(even), 2 * np.pi / step, "hann", length, axis=0)
        total += density.sum(axis=1)
    return omega, total
