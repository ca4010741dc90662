"""Particles, and their statistics of pairs, as tables."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from .averages import Array
from .path_quantities import path_quantity
from .run import Run
from .selection import Selection

ROWS_AT_ONCE = 100_000
PAIRS_OF_AXES = [i + j for i in "xyz" for j in "xyz"]
COMPONENTS = {3: list("xyz"), 6: [ij for ij in PAIRS_OF_AXES if ij[0] != ij[1]], 9: PAIRS_OF_AXES}


def particle_tables(
    run: Run, selection: Selection, quantities: Sequence[str] = ()
) -> Iterator[pd.DataFrame]:
    """A row for each time and particle, in parts that fit in memory."""
    times, particles = run.species[0].data["time"].values, run.particles
    names = dict.fromkeys(["position", *(quantities or map(str, particles.data_vars))])
    found = {name: path_quantity(particles, name) for name in names}
    for index in selection.kept(times):
        for first in range(0, particles.sizes["particle"], ROWS_AT_ONCE):
            some = particles.isel(time=index, particle=slice(first, first + ROWS_AT_ONCE))
            columns = {"time": times[index], "particle": first + np.arange(some.sizes["particle"])}
            columns |= {name: some[name].values for name in ("species", "stokes_time")}
            for name, quantity in found.items():
                values = quantity.of(some[quantity.source].values).T
                columns |= dict(zip(_headings(name, len(values)), values, strict=True))
            yield pd.DataFrame(columns)


def _headings(name: str, count: int) -> list[str]:
    """A table of one time and species can then start the particles of another run."""
    if count == 1:
        return [name]
    return [part if name == "position" else f"{name}_{part}" for part in COMPONENTS[count]]


def rdf_tables(run: Run, selection: Selection, edges: Array | None) -> Iterator[pd.DataFrame]:
    times = run.species[0].data["time"].values
    for picked in selection.groups(times):
        when = {} if selection.window else {"time": times[picked[0]]}
        for number, species in enumerate(run.species):
            g = species.rdf(edges, picked).drop_vars("few_samples").rename(error="rdf_error")
            yield _rows(g, when | {"species": number, "stokes_time": species.stokes_time})


def pair_dispersion_tables(run: Run) -> Iterator[pd.DataFrame]:
    for number, species in enumerate(run.species):
        spread = species.pair_dispersion().rename("separation").rename(error="separation_error")
        yield _rows(spread, {"species": number, "stokes_time": species.stokes_time})


def _rows(curve: xr.DataArray, constants: dict[str, float]) -> pd.DataFrame:
    others = {str(name): values.values for name, values in curve.coords.items()}
    abscissa = {str(curve.dims[0]): others.pop(str(curve.dims[0]))}
    return pd.DataFrame({**constants, **abscissa, str(curve.name): curve.values, **others})
