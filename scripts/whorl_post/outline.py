"""The line under a report's title, which names the flow's parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .case import Case
from .parameters import SCALARS, buoyancy_frequency, stratification
from .run import Run
from .stages import Stage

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
    case, first = run.case, run.stages[0]
    parts = [*_grid(case), f"ν = {first.viscosity:.4g}", *_scalars(case)]
    for name, words in KEYS.items():
        section, _, key = name.partition(".")
        if np.any(value := case.get(section, {}).get(key, 0)):
            parts.append(f"{words} = {_numbers(value)}")
    parts += [f"initial field {case.get('initial', {}).get('type', '?')}", _forcing(first)]
    if first.closure and first.closure != "hyperviscosity":
        parts.append(first.closure)
    for name, keys in case.items():
        if name.startswith("at "):
            changes = ", ".join(f"{key} = {_numbers(value)}" for key, value in keys.items())
            parts.append(f"from t = {name[3:]}: {changes}")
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


def _scalars(case: Case) -> Iterator[str]:
    names = [name for name in SCALARS if name in case]
    if squared := stratification(case):
        yield f"N = {buoyancy_frequency(case):.4g}" if squared > 0 else f"N² = {squared:.4g}"
    for name in names:
        keys, whose = case[name], f"{name}: " * (len(names) > 1)
        gradient = keys.get("mean_gradient", 0)
        yield (
            f"{whose}Sc = {_numbers(keys.get('schmidt', 1))}"
            + f", mean gradient {gradient:.4g}" * bool(gradient)
        )


def _forcing(stage: Stage) -> str:
    if not stage.forced:
        return "no forcing"
    keys = stage.case["forcing"]
    parts = [f"{keys['type'] if keys.get('type', 'none') != 'none' else 'custom'} forcing"]
    if "k_max" in keys:
        parts.append(f"{keys.get('k_min', 0):.4g} ≤ k ≤ {keys['k_max']:.4g}")
    if keys.get("modes", "all") != "all":
        parts.append(f"{keys['modes']} modes")
    named = ("kz_max", "power", "rate", "correlation_time")
    parts += [f"{key.replace('_t', ' t')} = {_numbers(keys[key])}" for key in named if key in keys]
    return ", ".join(parts)
