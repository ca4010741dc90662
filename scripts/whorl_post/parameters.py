"""The physical parameters of a case."""

import numpy as np

from .case import Case

SCALARS = ("scalar", "scalar2", "scalar3", "scalar4")


def buoyancies(case: Case) -> dict[str, float]:
    """The scalars that add to dw/dt, each with its factor."""
    factors = {
        name: float(case[name].get("buoyancy", case[name].get("brunt_vaisala", 0) > 0))
        for name in SCALARS
        if name in case
    }
    return {name: factor for name, factor in factors.items() if factor}


def mean_gradient(case: Case, scalar: str) -> float:
    """G + N^2, the gradient along z that the scalar's fluctuation lies on."""
    keys = case[scalar]
    return float(keys.get("mean_gradient", 0) + keys.get("brunt_vaisala", 0) ** 2)


def stratification(case: Case) -> float:
    """The square of the buoyancy frequency. It is negative in convection."""
    return sum(factor * mean_gradient(case, name) for name, factor in buoyancies(case).items())


def buoyancy_frequency(case: Case) -> float:
    return float(np.sqrt(max(stratification(case), 0)))


def rotation_rate(case: Case) -> float:
    return float(np.linalg.norm(case["fluid"].get("rotation", 0)))


def shear_rate(case: Case) -> float:
    return abs(float(case["fluid"].get("shear", 0)))
