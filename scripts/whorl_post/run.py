"""An output folder."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from .averages import Array, Average, time_average, window_mask
from .case import Case, dimensions, parse_case, stages
from .errors import NotWrittenError, WhorlError, not_among
from .grid import k_max_of_case
from .parameters import SCALARS, buoyancies, rotation_rate
from .particle_files import open_particles
from .particles import Species, split_species
from .probes import frequency_spectrum, read_probes
from .provenance import read_solver_warnings, read_versions
from .series import read_series
from .stacks import Stack, open_slices, open_snapshots, open_statistics
from .stages import Stage, begun_stages

SINKS = ("dissipation", "subgrid_dissipation", "hyper_dissipation", "drag_dissipation")


def open_run(folder: str | PathLike[str]) -> "Run":
    """Opens a run, finished or still going. Open it again to see newer output."""
    return Run(Path(folder))


class Run:
    """Each kind of output is looked at when it is first used."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            problem = "a file, not an output folder" if folder.exists() else "no such folder"
            raise WhorlError(f"{folder}: {problem}")
        path = folder / "case.ini"
        try:
            self.case_text = path.read_text(encoding="utf-8-sig", errors="replace")
        except FileNotFoundError as error:
            raise WhorlError(f"{folder}: not a Whorl output folder: it has no case.ini") from error
        except OSError as error:
            raise WhorlError(f"{path}: {error.strerror}") from error
        self.case = parse_case(self.case_text, str(path))
        self.folder = folder.resolve()
        self.name = self.folder.name

    def __repr__(self) -> str:
        return f"open_run({str(self.folder)!r})"

    @cached_property
    def series(self) -> pd.DataFrame:
        """The whole rows of series.csv."""
        return read_series(self.folder / "series.csv")

    @cached_property
    def statistics_files(self) -> Stack:
        return open_statistics(self.folder / "statistics")

    @property
    def statistics(self) -> xr.Dataset:
        """NaN where a file lacks the dataset, or its grid lacks the point."""
        return self.statistics_files.data

    @property
    def snapshots(self) -> xr.Dataset:
        """Those with the grid and the filter of the latest, if these changed during the run."""
        return self.snapshot_files[0].data

    @cached_property
    def snapshot_files(self) -> list[Stack]:
        """A stack for each grid, beginning with the latest."""
        return open_snapshots(self.folder / "snapshots")

    def snapshots_on(self, n: int | tuple[int, int, int]) -> xr.Dataset:
        """Those with this many points along every axis, or along x, y and z."""
        sizes = (n, n, n) if isinstance(n, int) else n
        return open_snapshots(self.folder / "snapshots", sizes)[0].data

    @cached_property
    def slices(self) -> xr.Dataset:
        """Over time and the two axes of the plane."""
        return open_slices(self.folder / "slices")[0].data

    @cached_property
    def particles(self) -> xr.Dataset:
        """Over time and particle. Only the part that you index is read."""
        return open_particles(self.folder / "particles")

    @cached_property
    def probes(self) -> xr.Dataset:
        """Over time and probe, with the coordinates x, y and z."""
        return read_probes(self.folder / "probes.csv")

    @cached_property
    def species(self) -> list[Species]:
        """The particles of each Stokes time, with their statistics."""
        rate = None
        with suppress(NotWrittenError):
            if self.viscosities().all():
                squared = self.small_scale_dissipation() / self.viscosities()
                rate = xr.DataArray(np.sqrt(squared), {"time": self.column("time")})
        return split_species(self.particles, rate)

    @cached_property
    def versions(self) -> list[str]:
        """The releases of Whorl that wrote the run's HDF5 files, oldest first."""
        return read_versions(self.folder)

    @cached_property
    def solver_warnings(self) -> list[str] | None:
        """Those of all its jobs, or None if the release that wrote the run kept no record."""
        return read_solver_warnings(self.folder)

    def slices_across(self, axis: str) -> xr.Dataset:
        """Like `slices`, which has only the latest axis if a resumed run changed it."""
        return open_slices(self.folder / "slices", axis)[0].data

    @property
    def viscosity(self) -> float:
        return self.stages[-1].viscosity

    def viscosities(self) -> Array:
        """The viscosity at each row of the series, which a stage of the run may change."""
        of_case = self.over_stages(lambda stage: stage.viscosity)
        enstrophy = self.column("enstrophy")
        return np.divide(self.column("dissipation"), 2 * enstrophy, of_case, where=enstrophy > 0)

    def viscosity_of(self, statistic: xr.DataArray) -> xr.DataArray:
        """That of each file from which the statistic comes."""
        files = self.statistics_files
        return files.over_time(files.viscosities).sel(time=statistic["time"].values)

    @cached_property
    def stages(self) -> list[Stage]:
        """Those that the run has begun."""
        now = np.inf
        if stages(self.case):
            with suppress(NotWrittenError):
                now = self.column("time")[-1]
        return begun_stages(self.case, now)

    @property
    def latest(self) -> Case:
        """The case of the last of them, which has every field that the run has brought in."""
        return self.stages[-1].case

    def stage_at(self, time: float) -> Stage:
        return next(stage for stage in self.stages if time <= stage.end)

    def over_stages(self, parameter: Callable[[Stage], float]) -> Array:
        """A parameter at each row of the series."""
        numbers = np.searchsorted([stage.end for stage in self.stages], self.column("time"))
        return np.array([parameter(stage) for stage in self.stages], np.float64)[numbers]

    @property
    def k_max(self) -> float:
        """The largest wavenumber that the latest grid keeps along every axis."""
        return k_max_of_case(self.latest)

    @property
    def dimensions(self) -> int:
        return dimensions(self.case)

    def fluctuation_energy(self) -> Array:
        """The kinetic energy without that of a uniform flow, at each row of the series."""
        return self.dimensions / 2 * self.column("u_rms") ** 2

    @property
    def forced(self) -> bool:
        return any(stage.forced for stage in self.stages)

    @property
    def driven(self) -> Stage | None:
        """The last stage in which a force or convection can keep the flow stationary. It takes in
        the stages before it that have the same flow."""
        found = None
        for earlier, stage in zip([None, *self.stages], self.stages, strict=False):
            if stage.driven:
                goes_on = found and earlier and stage.same_flow(earlier)
                found = replace(stage, start=found.start) if found and goes_on else stage
        return found

    @property
    def axisymmetric(self) -> bool:
        """Whether rotation, buoyancy or a mean magnetic field ever sets one direction apart."""
        field = self.latest.get("magnetic", {}).get("mean_field", 0)
        rotates = any(rotation_rate(stage.case) for stage in self.stages)
        return self.dimensions == 3 and bool(rotates or buoyancies(self.latest) or np.any(field))

    @property
    def closure(self) -> str | None:
        return self.stages[-1].closure

    def sinks(self, prefix: str = "") -> list[str]:
        """The columns of all that takes kinetic energy, or that of the field with this prefix."""
        return [prefix + name for name in SINKS if prefix + name in self.series]

    def total_dissipation(self, prefix: str = "") -> Array:
        """The sum of those columns."""
        return self.series[self.sinks(prefix)].sum(axis=1).to_numpy(dtype=np.float64)

    def small_scale_dissipation(self) -> Array:
        """Kolmogorov's epsilon: the sum without drag, which acts on the large eddies."""
        names = [name for name in self.sinks() if name != "drag_dissipation"]
        return self.series[names].sum(axis=1).to_numpy(dtype=np.float64)

    @property
    def magnetic(self) -> bool:
        return "magnetic" in self.latest

    @property
    def scalars(self) -> list[str]:
        """The names of the run's scalars."""
        return [name for name in SCALARS if name in self.latest]

    @property
    def stretched(self) -> bool:
        return bool(self.case.get("grid", {}).get("stretch", 1) > 1)

    @property
    def layered(self) -> bool:
        """Whether the flow is expected to vary along z."""
        return self.stretched or self.case.get("initial", {}).get("type") == "wake"

    def column(self, name: str) -> Array:
        """One column of the series."""
        if name not in self.series:
            raise not_among(f"{self.name}: the series has no column", name, self.series)
        return self.series[name].to_numpy(dtype=np.float64)

    def statistic(self, name: str) -> xr.DataArray:
        """One variable of the statistics, at the times when it was written."""
        if name in self.statistics.data_vars:
            return self.statistics_files.written(name)
        group, _, member = name.partition("_")
        raise not_among(f"{self.name}: /{group} has no", member, self.members(group))

    def members(self, group: str) -> list[str]:
        """The datasets in a group of the statistics. If there are none, this says why."""
        known = [str(key).partition("_") for key in self.statistics.data_vars]
        if members := [rest for first, _, rest in known if first == group]:
            return members
        if self.stretched and known:
            raise NotWrittenError(f"{self.name}: a stretched grid has profiles, but no /{group}")
        advice = "; output.statistics names the groups to compute" if known else ""
        raise NotWrittenError(f"{self.name}: the run has written no statistics of {group}{advice}")

    def mean_velocity(self, times: Array) -> xr.DataArray:
        """Over these times of the statistics, and the component i."""
        mean = xr.DataArray(np.full((len(times), 3), np.nan), {"time": times, "i": [0, 1, 2]})
        with suppress(NotWrittenError):
            mean = (
                self.statistic("gradients_mean_velocity")
                .reindex(time=times)
                .reset_coords(drop=True)
            )
        if mean.notnull().all():
            return mean
        if not np.allclose(self.fluctuation_energy(), self.column("energy"), 1e-5, 0):
            raise NotWrittenError(
                f"{self.name}: the mean flow is unknown; add gradients to output.statistics"
            )
        return mean.fillna(0)

    def one_dimensional_spectrum(self, axis: str) -> xr.DataArray:
        """Pope's E_ii(k) along "x", "y" or "z", for each component i, without the mean flow.

        The stored `along_x` differs at k = 0 alone. That entry holds the mean flow, and is half of
        E_ii(0), because it stands for half an interval of k.
        """
        stored = self.statistic(f"spectrum_along_{axis}")
        k = stored[f"k{axis}"]
        mean_flow = self.mean_velocity(stored["time"].values) ** 2 / float(k[1])
        at_zero = 2 * (stored.isel({k.name: 0}, drop=True) - mean_flow).clip(min=0)
        return stored.where(k > 0, at_zero)

    def frequency_spectrum(
        self,
        name: str = "energy",
        start: float | None = None,
        end: float | None = None,
        segments: int = 1,
    ) -> xr.DataArray:
        """That of a quantity at the probes, over `omega`. Its integral is the variance in time."""
        return frequency_spectrum(self.probes, name, start, end, segments)

    def average(self, name: str, start: float | None = None, end: float | None = None) -> Average:
        """The time average of a series column (floats) or of a statistic (DataArrays)."""
        if name not in self.statistics.data_vars:
            return time_average(self.column("time"), self.column(name), start, end)
        return average_over_time(self.statistic(name), start, end)


def average_over_time(data: xr.DataArray, start: float | None, end: float | None) -> Average:
    data = data.isel(time=window_mask(data["time"].values, start, end)).transpose("time", ...)
    average = time_average(data["time"].values, data.values)
    sample = data.isel(time=0, drop=True)
    return replace(
        average,
        mean=sample.copy(data=average.mean),
        error=sample.copy(data=average.error),
        independent_samples=sample.copy(data=average.independent_samples),
    )
