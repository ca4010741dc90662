"""The time to a stationary, resolved forced flow, with a coarse first stage and without."""

import csv
import math
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from launch import Job

# k_max eta = 1.3 on both grids. A turnover takes about 2.5, and the spin-up is given eight.
CASE = """
[grid]
dealias = cycled-shift
[initial]
type = pope
energy = 0.5
dissipation = 0.1
[forcing]
type = constant-power
power = 0.1
[output]
series_every = 0.1
statistics_every = 0
snapshot_every = 0
"""
REFINED, STATIONARY, BATCH, BATCHES = 16, 20, 10, 8
FINE = ("grid.n=64", "fluid.viscosity=0.0071")
STAGED = ("grid.n=32", "fluid.viscosity=0.018", *(k.replace("=", f"@{REFINED}=") for k in FINE))
MEANS = ("energy", "dissipation", "re_lambda", "kmax_eta")


@dataclass
class Outcome:
    seconds: float  # until STATIONARY
    batches: dict[str, list[float]]  # the means over each BATCH of time from then on


def spin_up_and_average(job: Job, keys: tuple[str, ...]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.ini")
        case.write_text(CASE)
        command = job.command("run", str(case), f"output.directory={folder}/run", *keys)
        began = time.perf_counter()
        subprocess.run([*command, f"time.end={STATIONARY}"], stdout=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - began
        end = f"time.end={STATIONARY + BATCH * BATCHES}"
        subprocess.run([*command, end], stdout=subprocess.DEVNULL, check=True)
        with Path(folder, "run/series.csv").open() as file:
            rows = list(csv.DictReader(file))
    batches = [
        [row for row in rows if (float(row["time"]) - STATIONARY) // BATCH == batch]
        for batch in range(BATCHES)
    ]
    means = {n: [statistics.fmean(float(row[n]) for row in b) for b in batches] for n in MEANS}
    return Outcome(seconds, means)


def errors_apart(one: list[float], other: list[float]) -> float:
    """The difference of two means, in standard errors."""
    variance = statistics.variance(one) / len(one) + statistics.variance(other) / len(other)
    return abs(statistics.fmean(one) - statistics.fmean(other)) / math.sqrt(variance)
