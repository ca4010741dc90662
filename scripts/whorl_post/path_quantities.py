"""What can be followed along the particles' paths: the arrays of their files, and what follows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .averages import Array
from .case import dimensions, parse_case
from .errors import NotWrittenError, not_among

FIELDS = ("velocity", "fluid_velocity", "acceleration", "gradient", "scalar")
OFF_DIAGONAL = ~np.eye(3, dtype=bool)


@dataclass(frozen=True)
class PathQuantity:
    source: str
    formula: Callable[[Array], Array] = np.asarray

    def of(self, stored: Array) -> Array:
        """A row for each particle, and a column for each component."""
        return self.formula(stored).reshape(len(stored), -1)


def _vorticity(a: Array) -> Array:
    return np.asarray(a[:, [2, 0, 1], [1, 2, 0]] - a[:, [1, 2, 0], [2, 0, 1]])


def _strain(a: Array) -> Array:
    return np.asarray((a + a.swapaxes(1, 2)) / 2)


OF_THE_GRADIENT: dict[str, Callable[[Array], Array]] = {
    "longitudinal_gradient": lambda a: a[:, ~OFF_DIAGONAL],
    "transverse_gradient": lambda a: a[:, OFF_DIAGONAL],
    "vorticity": _vorticity,
    "strain": _strain,
    "strain_rate": lambda a: np.sqrt(2 * (_strain(a) ** 2).sum(axis=(1, 2))),
    "enstrophy": lambda a: (_vorticity(a) ** 2).sum(axis=1) / 2,
    "q_criterion": lambda a: -np.einsum("pij,pji->p", a, a) / 2,
}


# The columns that are not 0 in a plane. Pooled with the others, they would have the wrong moments.
IN_A_PLANE = {
    **dict.fromkeys(
        ("velocity", "fluid_velocity", "acceleration", "longitudinal_gradient"), (0, 1)
    ),
    **dict.fromkeys(("gradient", "strain"), (0, 1, 3, 4)),
    "transverse_gradient": (0, 2),
    "vorticity": (2,),
}


def dimensions_of(particles: xr.Dataset) -> int:
    """Those of their flow."""
    text = particles.attrs.get("case")
    return dimensions(parse_case(text, "the particles' case")) if text else 3


def path_quantity(particles: xr.Dataset, name: str) -> PathQuantity:
    """A component is named as in velocity_z or gradient_xy."""
    known = {str(stored): PathQuantity(str(stored)) for stored in (*particles.data_vars, *FIELDS)}
    known |= {key: PathQuantity("gradient", formula) for key, formula in OF_THE_GRADIENT.items()}
    whole, _, axes = (name, "", "") if name in known else name.rpartition("_")
    if whole not in known:
        raise not_among("the particles have no", name, known)
    found = known[whole]
    if found.source not in particles:
        raise NotWrittenError(
            f'the particle files hold no "{found.source}"; add it to output.particle_fields'
        )
    if not axes and whole in IN_A_PLANE and dimensions_of(particles) == 2:
        return PathQuantity(found.source, lambda stored: found.of(stored)[:, IN_A_PLANE[whole]])
    if not axes:
        return found
    indices = found.formula(np.zeros((1, *particles[found.source].shape[2:]))).ndim - 1
    if len(axes) != indices or set(axes) - set("xyz") or whole.endswith("_gradient"):
        raise NotWrittenError(f'{whole} has no component "{axes}"')
    place: tuple[slice | int, ...] = (slice(None), *("xyz".index(axis) for axis in axes))
    return PathQuantity(found.source, lambda stored: found.formula(stored)[place])
