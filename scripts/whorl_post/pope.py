"""Pope's model spectrum (Turbulent Flows, section 6.5.3)."""

import numpy as np
from numpy.typing import ArrayLike

from .averages import Array
from .errors import WhorlError

KOLMOGOROV_CONSTANT = 1.5
BETA = 5.2
P0 = 2


def pope_spectrum(k: ArrayLike, energy: float, dissipation: float, viscosity: float) -> Array:
    """E(k) = C eps^(2/3) k^(-5/3) f_L(k L) f_eta(k eta), with this energy and dissipation."""
    if not min(energy, dissipation, viscosity) > 0:
        raise WhorlError("Pope's model needs energy, dissipation and viscosity above zero")
    eta = (viscosity**3 / dissipation) ** 0.25
    re_lambda = energy * np.sqrt(20 / (3 * viscosity * dissipation))
    shape = _shape(np.asarray(k, dtype=float) * eta, re_lambda, *pope_constants(re_lambda))
    return np.asarray((dissipation * viscosity**5) ** 0.25 * shape)


def pope_constants(re_lambda: float) -> tuple[float, float]:
    """c_L and c_eta, by Newton's method on their logarithms."""
    logs, nudge = np.log([4.0, 0.45]), 1e-6
    with np.errstate(all="ignore"):
        for _ in range(60):
            misfit = _misfit(re_lambda, logs)
            if np.abs(misfit).max() < 1e-12:
                return float(np.exp(logs[0])), float(np.exp(logs[1]))
            columns = [(_misfit(re_lambda, logs + nudge * e) - misfit) / nudge for e in np.eye(2)]
            jacobian = np.column_stack(columns)
            if not abs(np.linalg.det(jacobian)) > 1e-12:
                break
            logs = logs - np.clip(np.linalg.solve(jacobian, misfit), -0.5, 0.5)
    raise WhorlError(f"Pope's model has no constants for Re_lambda = {re_lambda:.3g}")


def _shape(k_eta: Array, re_lambda: float, c_l: float, c_eta: float) -> Array:
    """The spectrum in Kolmogorov's units, where L / eta = (3 Re_lambda^2 / 20)^(3/4)."""
    scale_ratio = (0.15 * re_lambda**2) ** 0.75
    large = k_eta**P0 * (k_eta**2 + c_l / scale_ratio**2) ** (-(5 / 3 + P0) / 2)
    small = np.exp(-BETA * ((k_eta**4 + c_eta**4) ** 0.25 - c_eta))
    return np.asarray(KOLMOGOROV_CONSTANT * large * small)


def _misfit(re_lambda: float, logs: Array) -> Array:
    """Logarithms of the model's energy and dissipation over what they should be."""
    log_k, step = np.linspace(-25, 5, 1500, retstep=True)
    k = np.exp(log_k)
    shells = _shape(k, re_lambda, *np.exp(logs)) * k * step
    return np.asarray(np.log([shells.sum() / (re_lambda * 0.15**0.5), 2 * (k**2 * shells).sum()]))
