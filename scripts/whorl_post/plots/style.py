"""The look of every figure: a journal column wide, legible in grey and to the colour-blind."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from ..output import whole_file

PANEL_INCHES = (3.5, 2.75)
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
DASHES = ("-", (0, (5, 1.2)), (0, (6, 1.2, 1.2, 1.2)), (0, (1.2, 1)), (0, (3, 1)))
SETTINGS: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.3,
    "lines.markeredgewidth": 0.7,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.4,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "xtick.major.pad": 5,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}

SYMBOLS = {
    "energy": "Energy $K$",
    "enstrophy": r"Enstrophy $\Omega$",
    "dissipation": r"Dissipation $\varepsilon$",
    "power": "Power $P$",
    "dt": r"$\Delta t$",
    "u_rms": r"$u^\prime$",
    "re_lambda": r"$Re_\lambda$",
    "taylor_scale": r"Taylor scale $\lambda$",
    "kolmogorov_scale": r"Kolmogorov scale $\eta$",
    "kmax_eta": r"$k_\mathrm{max}\eta$",
    "longitudinal_skewness": r"Skewness of $\partial u_i / \partial x_i$",
    "longitudinal_flatness": r"Flatness of $\partial u_i / \partial x_i$",
    "transverse_skewness": r"Skewness of $\partial u_i / \partial x_j$",
    "transverse_flatness": r"Flatness of $\partial u_i / \partial x_j$",
    "weighted_skewness": r"Skewness of $\partial u_i / \partial x_i$",
    "weighted_flatness": r"Flatness of $\partial u_i / \partial x_i$",
    "weighted_transverse_flatness": r"Flatness of $\partial u_i / \partial x_j$",
    "c_epsilon": r"$C_\varepsilon$",
    "turnover_time": r"Turnover time $L\,/\,u^\prime$",
    "kolmogorov_time": r"Kolmogorov time $\tau_\eta$",
    "froude": "Froude number $Fr$",
    "re_buoyancy": "Buoyancy Reynolds number $Re_b$",
    "rossby": "Rossby number $Ro$",
    "cfl": "CFL number",
    "vorticity": r"$|\omega|$",
    "speed": r"$|\mathbf{u}|$",
    "magnetic": r"$|\mathbf{b}|$",
    "current": r"$|\mathbf{j}|$",
    "q_criterion": "$Q$",
    **{name: f"${name}$" for name in "uvw"},
    **{f"mean_{name}": rf"$\overline{{{name}}}$" for name in "uvw"},
    **{f"rms_{name}": rf"${name}_\mathrm{{rms}}$" for name in "uvw"},
    **{f"flux_{name}": rf"$\overline{{{name}^\prime w^\prime}}$" for name in "uvw"},
    **{f"vorticity_{axis}": rf"$\omega_{axis}$" for axis in "xyz"},
    **{f"b{axis}": f"$b_{axis}$" for axis in "xyz"},
    **{f"current_{axis}": f"$j_{axis}$" for axis in "xyz"},
}


def paper_style() -> AbstractContextManager[None]:
    return matplotlib.style.context(["default", SETTINGS])


def symbol(name: str) -> str:
    return SYMBOLS.get(name) or literal(name.replace("_", " ").capitalize())


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def save_figure(figure: Figure, path: Path, dpi: int = 300) -> None:
    with whole_file(path, (".png", ".pdf", ".svg")) as partial, paper_style():
        figure.savefig(partial, dpi=dpi)
