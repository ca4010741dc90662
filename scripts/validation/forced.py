"""Checks that forced turbulence is stationary and has the gradient skewness of real turbulence."""

import argparse
import sys
from pathlib import Path

from bounds import Bound, finished_run, judge
from whorl_post.health import turnover_time

SPIN_UP = 10.0
SKEWNESS = "gradients_longitudinal_skewness"
REPORTED = ("re_lambda", "kmax_eta", "power", "dissipation", SKEWNESS)


def measure(folder: Path) -> list[Bound]:
    run = finished_run(folder)
    mean = {}
    for name in REPORTED:
        average = run.average(name, start=SPIN_UP)
        mean[name] = float(average.mean)
        doubt = " (under 10 independent samples)" if average.few_samples else ""
        print(f"mean  {name:<44}{mean[name]:>10.4g} +- {float(average.error):.2g}{doubt}")
    turnovers = (run.column("time")[-1] - SPIN_UP) / turnover_time(run, (SPIN_UP, None))
    imbalance = abs(mean["dissipation"] / mean["power"] - 1)
    return [
        Bound(f"turnover times after t = {SPIN_UP:g}", turnovers, low=10, form=".1f"),
        Bound("k_max eta", mean["kmax_eta"], 1.2, 1.4, form=".3f"),
        Bound("mean dissipation against power", imbalance, high=0.03),
        Bound("skewness of the longitudinal gradients", mean[SKEWNESS], -0.55, -0.45, form=".3f"),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(options.run)))
