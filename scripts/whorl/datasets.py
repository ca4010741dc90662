"""The present state as xarray Datasets, named as whorl_post names those of files."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from whorl_post.case import parse_case
from whorl_post.particle_files import AXES, DIMENSIONS
from whorl_post.stacks import WHOLE_NUMBERS

from . import library
from .arrays import view
from .solver import Solver


def _case_text(solver: Solver) -> str:
    return str(solver.ask("stage_case").decode(errors="replace"))


def _dataset(solver: Solver, variables: dict[str, Any], coords: dict[str, Any]) -> xr.Dataset:
    case = parse_case(_case_text(solver), "the case")
    attributes = {
        "viscosity": float(case["fluid"]["viscosity"]),
        "length": np.array(case["grid"]["length"], float),
        "case": _case_text(solver),
    }
    now = {"time": solver.ask("time"), "step": solver.ask("steps")}
    return xr.Dataset(variables, coords | now, attributes)


def snapshot_dataset(solver: Solver, names: Iterable[str], truncated: bool) -> xr.Dataset:
    variables = {name: (("z", "y", "x"), solver.field(str(name), truncated)) for name in names}
    return _dataset(solver, variables, solver.coordinates(truncated))


def statistics_dataset(solver: Solver) -> xr.Dataset:
    variables: dict[str, Any] = {}
    coords: dict[str, Any] = {}

    def keep(statistic: library.Statistic) -> None:
        name = statistic.name.decode()
        dims = tuple(dim.decode() for dim in statistic.dimension[: statistic.dimensions])
        values = view(statistic.values, tuple(statistic.size[: statistic.dimensions])).copy()
        if dims == (name,):
            coords[name] = values.astype(int) if name in WHOLE_NUMBERS else values
        else:
            variables[f"{statistic.group.decode()}_{name}"] = (dims, values)

    visitor = library.StatisticVisitor(lambda _, it: solver.relay.guard(lambda: keep(it.contents)))
    solver.do("statistics", visitor, None)
    return _dataset(solver, variables, coords)


def particle_dataset(solver: Solver) -> xr.Dataset:
    variables: dict[str, Any] = {}
    coords: dict[str, Any] = {"axis": AXES}

    def keep(array: library.ParticleArray) -> None:
        values = view(array.values, (array.count, 3, 3)[: array.dimensions]).copy()
        variables[array.name.decode()] = (DIMENSIONS[array.dimensions], values)
        if "particle" not in coords:
            case = parse_case(_case_text(solver), "the case")
            stokes_times = np.array(case["particles"]["stokes_time"], float, ndmin=1)
            coords["particle"] = np.arange(array.first, array.first + array.count)
            species = coords["particle"] // (array.total // len(stokes_times))
            coords["species"] = ("particle", species)
            coords["stokes_time"] = ("particle", stokes_times[species])

    visitor = library.ParticleVisitor(lambda _, it: solver.relay.guard(lambda: keep(it.contents)))
    solver.do("particles", visitor, None)
    return _dataset(
        solver, variables, coords | ({"along": AXES} if "gradient" in variables else {})
    )
