"""Checks a Taylor-Green run against van Rees et al. (Re = 1600) or Brachet et al. (100, 400)."""

import argparse
import sys
from pathlib import Path

from bounds import Bound, finished_run, judge
from whorl_post import Run, WhorlError
from whorl_post.reference import Curve, Deviation, deviation, read_reference

ENERGY_COLUMN, ENSTROPHY_COLUMN = 2, 4
PEAK_DISSIPATION = 0.012858  # the largest -dE/dt of van Rees et al.
END_TIME = 10


def compare(run: Run, quantity: str, reference: Path, column: int) -> Deviation:
    published = read_reference(reference, [column]).columns[column]
    found = deviation(Curve(run.column("time"), run.column(quantity)), published)
    if not found or found.end < 0.99 * END_TIME:
        raise WhorlError(f"{run.name} and {reference} must both reach t = {END_TIME}")
    return found


def against_van_rees(folder: Path, reference: Path) -> list[Bound]:
    run = finished_run(folder)
    energy = compare(run, "energy", reference, ENERGY_COLUMN)
    enstrophy = compare(run, "enstrophy", reference, ENSTROPHY_COLUMN)
    peak = run.column("dissipation").max()
    return [
        Bound("energy, largest deviation", energy.largest, high=0.002),
        Bound("enstrophy, largest deviation", enstrophy.largest, high=0.03),
        Bound(
            f"peak dissipation {peak:.6f} against {PEAK_DISSIPATION}",
            abs(peak / PEAK_DISSIPATION - 1),
            high=0.01,
        ),
    ]


def against_brachet(folder: Path, reference: Path) -> list[Bound]:
    found = compare(finished_run(folder), "dissipation", reference, 2)
    return [Bound("dissipation, largest deviation over the peak", found.of_peak, high=0.015)]


def against_exact_exchange(folder: Path, exact_folder: Path) -> list[Bound]:
    """Rounding must not make the automatic step shorter or longer."""
    steps, exact = (finished_run(each).column("step")[-1] for each in (folder, exact_folder))
    return [Bound(f"{steps:.0f} steps against {exact:.0f}", abs(steps / exact - 1), high=0.02)]


if __name__ == "__main__":
    studies = {
        "van-rees": against_van_rees,
        "brachet": against_brachet,
        "same-steps": against_exact_exchange,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("run", type=Path)
    parser.add_argument("reference", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: studies[options.study](options.run, options.reference)))
