"""Checks each model of large-eddy simulation against a measurement, or a resolved simulation."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from bounds import Bound, finished_run, judge
from whorl_post import Run, WhorlError
from whorl_post.reference import Curve, deviation, read_reference

Comparison = Callable[[Run, Path], dict[str, float]]

MODELS = ("smagorinsky", "dynamic", "spectral", "none")

# U t / M of each station, its time in the run, and its column in Comte-Bellot and Corrsin's table.
STATIONS = {98: (0.28448, 3), 171: (0.65532, 4)}
ENERGY_COLUMN, DECAY_RATE_COLUMN = 2, 3  # in the table of Dairay et al.

# Of the deviation without a model. Energy leaves the grid before viscosity takes it, so an LES
# loses it earlier than the reference does, and the rate of decay is only reported.
SHARE_ALLOWED = {
    **{f"E(k) at station {station}, rms": 0.5 for station in STATIONS},
    "energy, largest": 1,
}


def spectrum_at(run: Run, time: float) -> Curve:
    """E(k) in the shells that the grid holds whole."""
    energy = run.statistic("spectrum_energy").sel(time=time, method="nearest")
    k = energy["k"].values
    whole = slice(1, round(run.k_max / k[1]))
    return Curve(k[whole], energy.values[whole])


def decay_rate(run: Run) -> Curve:
    """-dK/dt."""
    return Curve(run.column("time"), run.total_dissipation())


def against_comte_bellot(run: Run, reference: Path) -> dict[str, float]:
    deviations = {}
    for station, (time, column) in STATIONS.items():
        measured = read_reference(reference, [column]).columns[column]
        found = deviation(spectrum_at(run, time), measured, logarithmic=True)
        if not found:
            raise WhorlError(f"{reference} shares no wavenumbers with {run.name}")
        deviations[f"E(k) at station {station}, rms"] = found.rms
    return deviations


def against_dairay(run: Run, reference: Path) -> dict[str, float]:
    columns = read_reference(reference, [ENERGY_COLUMN, DECAY_RATE_COLUMN]).columns
    energy = deviation(Curve(run.column("time"), run.column("energy")), columns[ENERGY_COLUMN])
    rate = deviation(decay_rate(run), columns[DECAY_RATE_COLUMN])
    if not energy or not rate or energy.end < 0.99 * run.column("time")[-1]:
        raise WhorlError(f"{reference} ends before {run.name} does")
    return {"energy, largest": energy.largest, "-dK/dt, largest over the peak": rate.of_peak}


def measure(deviations_of: Comparison, runs: Path, reference: Path) -> list[Bound]:
    """Each deviation with a model, against a share of that without one."""
    found = {model: deviations_of(finished_run(runs / model), reference) for model in MODELS}
    return [
        Bound(f"{model}: {what}", value, high=SHARE_ALLOWED[what] * found["none"][what], form=".1%")
        if model != "none" and what in SHARE_ALLOWED
        else Bound(f"{model}: {what}", value, form=".1%")
        for model, deviations in found.items()
        for what, value in deviations.items()
    ]


if __name__ == "__main__":
    studies = {"comte-bellot": against_comte_bellot, "dairay": against_dairay}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("runs", type=Path, help="with a folder for each model")
    parser.add_argument("reference", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(studies[options.study], options.runs, options.reference)))
