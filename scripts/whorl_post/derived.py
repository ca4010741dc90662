"""The numbers that papers quote and the series lacks, at each of its rows."""

from collections.abc import Callable

import numpy as np

from .averages import Array
from .parameters import buoyancies, buoyancy_frequency, mean_gradient, rotation_rate, shear_rate
from .run import Run

# These follow from the resolved viscous dissipation, so with a closure they mean little.
VISCOUS_SCALES = ("re_lambda", "taylor_scale", "kolmogorov_scale", "kmax_eta")


def derived_series(run: Run) -> dict[str, Array]:
    """Those that apply to the run. A ratio is NaN where it is 0 / 0, or its parameter is off."""
    epsilon, nu = run.small_scale_dissipation(), run.viscosities()
    u, length = run.column("u_rms"), run.column("integral_scale")
    n = run.over_stages(lambda stage: buoyancy_frequency(stage.case))
    omega = run.over_stages(lambda stage: rotation_rate(stage.case))
    shear = run.over_stages(lambda stage: shear_rate(stage.case))
    formulas: dict[str, tuple[Array, Callable[[], Array]]] = {  # each after what must be above 0
        "c_epsilon": (epsilon * length, lambda: epsilon * length / u**3),
        "turnover_time": (length, lambda: length / u),
        "kolmogorov_time": (nu, lambda: np.sqrt(nu / epsilon)),
        "froude": (n, lambda: epsilon / (n * u**2)),
        "re_buoyancy": (n * nu, lambda: epsilon / (nu * n**2)),
        "mixing_efficiency": (n, lambda: 1 / (1 + epsilon / potential_dissipation(run))),
        "rossby": (omega, lambda: epsilon / (2 * omega * u**2)),
        "shear_parameter": (shear, lambda: 3 * shear * u**2 / epsilon),
    }
    with np.errstate(invalid="ignore", divide="ignore"):
        return {
            name: np.where(needed > 0, formula(), np.nan)
            for name, (needed, formula) in formulas.items()
            if (needed > 0).any()
        }


def potential_energy(run: Run) -> Array:
    """<b^2> / (2 N^2)."""
    return _per_potential(run, lambda name: run.column(f"{name}_variance"))


def potential_dissipation(run: Run) -> Array:
    return _per_potential(run, lambda name: run.total_dissipation(f"{name}_"))


def _per_potential(run: Run, of_variance: Callable[[str], Array]) -> Array:
    total = np.zeros(len(run.series))
    for name, factor in buoyancies(run.latest).items():
        total += factor * of_variance(name) / (2 * mean_gradient(run.latest, name) or np.nan)
    return total
