"""The statistics of one species of particles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .averages import Array, time_average, trapezoid_weights
from .case import parse_case
from .clustering import PAIRS, checked_edges, default_edges, radial_distribution
from .errors import NotWrittenError
from .moments import ROUND_OFF, Moments
from .path_quantities import dimensions_of, path_quantity

PARTICLES_READ_AT_ONCE = 500_000  # even, so that no pair is split
FEWEST_PAIRS_AT_A_TIME = 1_000_000
RANDOM_PAIRS = 1 / 4  # their mean square separation, in sides of the box
PDF_BINS = 61


class UniformError(NotWrittenError):
    """All the particles have one value, so it has no PDF."""


@dataclass(frozen=True)
class Species:
    """The particles of one Stokes time, still unread. Their statistics use them all."""

    stokes_time: float
    data: xr.Dataset
    kolmogorov_rate: xr.DataArray | None = None  # 1 / tau_eta, over the times of the series

    @property
    def label(self) -> str:
        return self.label_at(range(self.data.sizes["time"]))

    def label_at(self, times: Sequence[int]) -> str:
        if not self.stokes_time:
            return "tracers"
        number = self.stokes_number(times)
        return f"St = {number:.3g}" if number > 0 else f"τ = {self.stokes_time:.3g}"

    def stokes_number(self, times: Sequence[int] | None = None) -> float:
        """The Stokes time over Kolmogorov's, averaged over these outputs, or over all."""
        if self.kolmogorov_rate is None:
            return np.nan
        when = self.data["time"].values[slice(None) if times is None else sorted(times)]
        rates = np.interp(when, self.kolmogorov_rate["time"], self.kolmogorov_rate)
        return self.stokes_time * float(trapezoid_weights(when) @ rates)

    def blocks(self, name: str, times: Sequence[int]) -> Iterator[tuple[int, Array, Array]]:
        """All the particles, a block at a time. Each block comes at every one of these time indices
        that has the quantity, as: the index, its values then, and its values at the first."""
        quantity, origin = path_quantity(self.data, name), None
        variable = self.data[quantity.source].variable
        for first in range(0, self.data.sizes["particle"], PARTICLES_READ_AT_ONCE):
            origin = None
            for index in times:
                stored = variable[index, first : first + PARTICLES_READ_AT_ONCE].values
                if not np.isnan(stored.flat[0]):
                    values = quantity.of(stored)
                    origin = values if origin is None else origin
                    yield index, values, origin
        if origin is None:
            raise NotWrittenError(f"the particles' {name} was not written at those times")

    def moments(
        self,
        name: str,
        times: Sequence[int],
        of: Callable[[Array, Array], Array] = lambda values, _: values,
        order: int = 2,
    ) -> dict[int, Moments]:
        """At each time index, those of a function of the quantity and of its first values."""
        found: dict[int, Moments] = {}
        for index, values, origin in self.blocks(name, times):
            found.setdefault(index, Moments(order)).add(of(values, origin))
        return found

    def dispersion(self, first: int = 0) -> xr.DataArray:
        """The variance of the displacement since output `first`, summed over the three axes."""
        moved = self.moments("position", self.since(first), lambda x, origin: x - origin)
        return self._over_lag({index: each.variance.sum() for index, each in moved.items()})

    def autocorrelation(self, name: str = "velocity", first: int = 0) -> xr.DataArray:
        """<f'(t0) . f'(t0 + lag)> over both rms, where f' is f less its mean over the particles."""
        found = self.moments(name, self.since(first), lambda f, origin: np.hstack([f, f - origin]))
        squares = {index: each.variance.reshape(2, -1).sum(axis=1) for index, each in found.items()}
        at_first = next(iter(squares.values()))[0]
        return self._over_lag(
            {
                index: (at_first + now - of_change) / (2 * np.sqrt(at_first * now) or np.nan)
                for index, (now, of_change) in squares.items()
            }
        )

    def pdf(self, name: str, times: Sequence[int]) -> xr.DataArray:
        """That of the components together, each about its mean at its time, over their rms."""
        found = self.moments(name, times)
        if all(each.uniform for each in found.values()):
            raise UniformError(f"all the particles have the same {name}")
        rms = np.sqrt(np.mean([each.variance for each in found.values()]))
        reach = max(each.reach.max() for each in found.values())
        edges = np.linspace(-1, 1, PDF_BINS + 1) * reach * (1 + ROUND_OFF)
        counts = np.zeros(PDF_BINS)
        for index, f, _ in self.blocks(name, times):
            counts += np.histogram(f - found[index].mean, PDF_BINS, (edges[0], edges[-1]))[0]
        density = counts / counts.sum() / np.diff(edges / rms)
        return xr.DataArray(density, {"bin": (edges[1:] + edges[:-1]) / (2 * rms)})

    def rdf(
        self, edges: ArrayLike | None = None, times: Sequence[int] = (-1,), pairs: int = PAIRS
    ) -> xr.DataArray:
        """g(r): the pairs at a distance between two edges, over those of uniform particles.

        It is the mean over the outputs with the indices `times`, and has the coordinate `error`.
        Where there are more than `pairs` pairs to count, a random subset of particles is used.
        """
        count, axes = self.data.sizes["particle"], dimensions_of(self.data)
        box = np.asarray(self.data.attrs["length"], np.float64)[:axes]
        if count < 2:
            raise NotWrittenError("one particle has no radial distribution function")
        radii = default_edges(count, box) if edges is None else checked_edges(edges, box)
        picked = np.unique(np.arange(self.data.sizes["time"])[np.asarray(times).ravel()])
        each = max(pairs // len(picked), min(pairs, FEWEST_PAIRS_AT_A_TIME))
        positions, when = self.data["position"].variable, self.data["time"].values[picked]
        found = [
            radial_distribution(positions[i].values[:, :axes], box, radii, each, i) for i in picked
        ]
        g, errors = np.swapaxes(found, 0, 1)
        average = time_average(when, g)
        sampling = np.linalg.norm(trapezoid_weights(when)[:, None] * errors, axis=0)
        coords = {
            "r": (radii[1:] + radii[:-1]) / 2,
            "error": ("r", np.fmax(average.error, sampling)),
            "few_samples": ("r", average.few_samples & (len(picked) > 1)),
        }
        return xr.DataArray(average.mean, coords, ["r"], "rdf")

    def pair_dispersion(self, first: int = 0) -> xr.DataArray:
        """<|r|^2> since output `first`, where r joins particle 2i to particle 2i + 1.

        Its coordinate `change` is <|r - r(first)|^2>, and `error` and `change_error` are their
        standard errors. r begins as the shortest way round the box, and is then never wrapped.
        """
        if self.data.sizes["particle"] < 2:
            raise NotWrittenError("one particle makes no pair")
        times, box = self.since(first), self.data.attrs["length"]
        case = parse_case(self.data.attrs["case"], "the particles' case")
        asked = case.get("particles", {}).get("pair_separation", 0)
        found, at_release = {index: Moments() for index in times}, Moments()
        for index, x, _ in self.blocks("position", sorted({0, *times})):
            if not len(r := x[1::2] - x[:-1:2]):
                continue
            if index == 0:
                as_asked = np.isclose(np.linalg.norm(r, axis=1), asked, rtol=1e-9)
                wraps = np.where(as_asked[:, None], 0, box * np.round(r / box))
                at_release.add(((r - wraps) / box) ** 2)
            if index == times[0]:
                origin = r
            if index in found:
                found[index].add((np.stack([r - wraps, r - origin], axis=1) ** 2).sum(axis=2))
        if not asked and at_release.mean.sum() > RANDOM_PAIRS / 2:
            raise NotWrittenError(
                "the particles did not start in pairs; set particles.pair_separation"
            )
        mean, error = np.transpose([(each.mean, each.error) for each in found.values()], (1, 2, 0))
        others = {"error": error[0], "change": mean[1], "change_error": error[1]}
        spread = self._over_lag(dict(zip(times, mean[0], strict=True))).rename("pair_dispersion")
        return spread.assign_coords({name: ("lag", values) for name, values in others.items()})

    def since(self, first: int) -> range:
        """The indices of that output and of the later ones."""
        return range(self.data.sizes["time"])[first:]

    def _over_lag(self, values: dict[int, float]) -> xr.DataArray:
        times = self.data["time"].values[list(values)]
        return xr.DataArray(list(values.values()), {"lag": times - times[0]})


def split_species(particles: xr.Dataset, kolmogorov_rate: xr.DataArray | None) -> list[Species]:
    if not particles.sizes["time"]:
        raise NotWrittenError("the run has written no particles")
    stokes_times = np.atleast_1d(particles.attrs["stokes_time"])
    each = particles.sizes["particle"] // len(stokes_times)
    parts = (slice(first, first + each) for first in range(0, particles.sizes["particle"], each))
    return [
        Species(float(time), particles.isel(particle=part), kolmogorov_rate)
        for time, part in zip(stokes_times, parts, strict=True)
    ]
