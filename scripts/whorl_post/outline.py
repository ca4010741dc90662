"""The line under a report's title, which names the flow's parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .case import Case, stages
from .parameters import buoyancy_frequency, stratification
from .run import Run

# A key appears if the case has it, and it is not zero.
KEYS = {
    "fluid.rotation": "Ω",
    "fluid.shear": "S",
    "fluid.drag": "drag",
    "fluid.hyperviscosity": "hyperviscosity",
    "fluid.hyperdiffusivity": "hyperdiffusivity",
    "fluid.hyper_order": "hyper order",
    "les.constant": "Smagorinsky constant",
    "magnetic.diffusivity": "magnetic diffusivity",
    "magnetic.mean_field": "B₀",
    "particles.count": "particles of each species",
    "particles.stokes_time": "Stokes times",
    "particles.gravity": "gravity",
    "particles.pair_separation": "pair separation",
}


def outline(run: Run) -> str:
    case = run.case
    parts = [*_grid(case), f"ν = {run.viscosity:.4g}", *_scalars(run)]
    for name, words in KEYS.items():
        section, _, key = name.partition(".")
        if np.any(value := case.get(section, {}).get(key, 0)):
            parts.append(f"{words} = {_numbers(value)}")
    parts += [f"initial field {case.get('initial', {}).get('type', '?')}", _forcing(run)]
    if run.closure and run.closure != "hyperviscosity":
        parts.append(run.closure)
    if times := tuple(time for time, _ in stages(case)):
        parts.append(f"changes at t = {_numbers(times)}")
    return " · ".join([*parts, f"Whorl {' and '.join(run.versions) or 'of unknown version'}"])


def _numbers(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_numbers, value))})"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _grid(case: Case) -> Iterator[str]:
    grid = case.get("grid", {})
    yield " × ".join(map(str, grid.get("n", "?"))) + " points"
    if not np.allclose(grid.get("length", 2 * np.pi), 2 * np.pi):
        yield "box " + " × ".join(map(_numbers, grid["length"]))
    if grid.get("stretch", 1) > 1:
        yield f"stretch = {_numbers(grid['stretch'])}"


def _scalars(run: Run) -> Iterator[str]:
    if squared := stratification(run.case):
        yield f"N = {buoyancy_frequency(run.case):.4g}" if squared > 0 else f"N² = {squared:.4g}"
    for name in run.scalars:
        keys, whose = run.case[name], f"{name}: " * (len(run.scalars) > 1)
        gradient = keys.get("mean_gradient", 0)
        yield (
            f"{whose}Sc = {_numbers(keys.get('schmidt', 1))}"
            + f", mean gradient {gradient:.4g}" * bool(gradient)
        )


def _forcing(run: Run) -> str:
    if not run.forced:
        return "no forcing"
    keys = run.case["forcing"]
    parts = [f"{keys['type'] if keys.get('type', 'none') != 'none' else 'custom'} forcing"]
    if "k_max" in keys:
        parts.append(f"{keys.get('k_min', 0):.4g} ≤ k ≤ {keys['k_max']:.4g}")
    if keys.get("modes", "all") != "all":
        parts.append(f"{keys['modes']} modes")
    named = ("kz_max", "power", "rate", "correlation_time")
    parts += [f"{key.replace('_t', ' t')} = {_numbers(keys[key])}" for key in named if key in keys]
    return ", ".join(parts)
