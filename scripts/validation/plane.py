"""Checks the two invariants of two-dimensional flow, and its two cascades."""

import argparse
import sys
from pathlib import Path

import numpy as np

from bounds import Bound, finished_run, judge
from whorl_post import Run

SPIN_UP = 15.0
# Shells well below the forced band, and between it and the hyperviscous range.
LARGE_EDDIES, SMALL_EDDIES = slice(4, 17), slice(23, 50)


def invariants(run: Run) -> list[Bound]:
    """A step of RK4 takes theta^6 / 72 of a mode that turns by theta, which here is about 0.03."""
    enstrophy = run.statistic("spectrum_enstrophy")[-1]
    far = float(enstrophy.sel(k=slice(10, None)).sum() / enstrophy.sum())
    return [
        *(
            Bound(f"ideal: drift of {name}", float(np.ptp(f) / f[0]), high=1e-5, form=".1e")
            for name in ("energy", "enstrophy")
            for f in [run.column(name)]
        ),
        Bound("ideal: enstrophy that has reached k = 10", far, low=0.1),
    ]


def cascades(run: Run) -> list[Bound]:
    """In a steady state, the flux through a shell feeds the sinks on its unforced side."""
    fluid, bounds = run.case["fluid"], []
    for name, flux_name in (("energy", "flux"), ("enstrophy", "enstrophy_flux")):
        flux = run.average(f"spectrum_{flux_name}", SPIN_UP).mean
        spectrum = run.average(f"spectrum_{name}", SPIN_UP).mean
        rate = fluid["drag"] + fluid["hyperviscosity"] * spectrum["k"] ** (2 * fluid["hyper_order"])
        lost = (2 * rate * spectrum).cumsum("k")
        below, above = (flux.sel(k=side) / lost[-1] for side in (LARGE_EDDIES, SMALL_EDDIES))
        up = -flux / lost
        down = flux / (lost[-1] - lost).sel(k=SMALL_EDDIES)
        bounds += [
            Bound(f"{name} flux below the band, highest", float(below.max()), high=0),
            Bound(f"{name} flux above the band, lowest", float(above.min()), low=0),
            Bound(f"{name} flux at k = 17 over its sinks", float(up.sel(k=17)), 0.9, 1.1, ".3f"),
            Bound(f"{name} flux at k = 30 over its sinks", float(down.sel(k=30)), 0.9, 1.1, ".3f"),
            Bound(f"{name} that goes to large eddies", float(-below.sel(k=17))),
        ]
    return bounds


def measure(folder: Path) -> list[Bound]:
    return invariants(finished_run(folder / "ideal")) + cascades(finished_run(folder / "forced"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="holds the runs ideal and forced")
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(options.runs)))
