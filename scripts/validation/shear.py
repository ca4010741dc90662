"""Checks the budget of stationary shear turbulence, and sets its stresses beside measured ones."""

import argparse
import sys
from pathlib import Path

import numpy as np

from bounds import Bound, finished_run, judge
from whorl_post.budget import energy_budget

SPIN_UP = 30.0
# <u_i u_j> / <u.u> in the wind tunnel of Tavoularis and Karnik, J. Fluid Mech. 204, 457 (1989): the
# means of their case A from S t = 13 to 26. Their y is z here.
MEASURED = {"uu": 0.535, "vv": 0.262, "ww": 0.203, "uw": -0.165}


def measure(folder: Path) -> list[Bound]:
    run = finished_run(folder)
    mean = {}
    for name in ("re_lambda", "kmax_eta", "energy", "production", "dissipation"):
        average = run.average(name, start=SPIN_UP)
        mean[name] = float(average.mean)
        print(f"mean  {name:<44}{mean[name]:>10.4g} +- {float(average.error):.2g}")
    time, lost = run.column("time"), run.column("lost_energy")
    loss = (lost[-1] - np.interp(SPIN_UP, time, lost)) / (time[-1] - SPIN_UP)
    stresses = run.statistic("gradients_reynolds_stress").sel(time=slice(SPIN_UP, None))
    stress = stresses.mean("time").values
    share = {
        name: stress["uvw".index(name[0]), "uvw".index(name[1])] / stress.trace()
        for name in MEASURED
    }
    labels = {name: f"<{name}> / <u.u>, in the tunnel {MEASURED[name]}" for name in MEASURED}
    parameter = run.case["fluid"]["shear"] * 2 * mean["energy"] / mean["dissipation"]
    imbalance = abs(mean["dissipation"] / mean["production"] - 1)
    return [
        Bound("k_max eta", mean["kmax_eta"], low=1, form=".3f"),
        Bound("mean dissipation against production", imbalance, high=0.03),
        Bound("energy carried off, over that dissipated", loss / mean["dissipation"], high=0.01),
        Bound("residual of the budget", np.abs(energy_budget(run).residual()).max(), high=0.002),
        Bound(labels["uw"], share["uw"], 1.2 * MEASURED["uw"], 0.8 * MEASURED["uw"], form=".3f"),
        *(Bound(labels[name], share[name], form=".3f") for name in ("uu", "vv", "ww")),
        Bound("shear parameter 2 S K / epsilon", parameter, form=".2f"),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(options.run)))
