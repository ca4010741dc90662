"""A turbulent wake on half the z points, stretched and even, against the full even grid."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

from bounds import Bound, judge
from timed_run import Runner
from whorl_post import Run

# Too few z points to need memory. What this run takes is the libraries and the threads' planes.
EMPTY = ("grid.n=128 64 8", "initial.type=taylor-green", "time.end=1")
# Beyond that, memory goes with the z points: (192 - 8) / (384 - 8) = 48.9%. If stretching cost one
# more field, of 4.2 MB, that would be 52.5%.
MEMORY_SHARE = 0.52


def deviation(run: Run, full: Run) -> NDArray[np.float64]:
    """Of the dissipation, at the times of the full run."""
    there = np.interp(full.column("time"), run.column("time"), run.column("dissipation"))
    return np.asarray(there / full.column("dissipation") - 1)


def draw(full: Run, halves: dict[str, Run], path: Path) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
    left.plot(full.column("time"), full.column("dissipation"), "k", label="even, all z points")
    for label, run in halves.items():
        left.plot(run.column("time"), run.column("dissipation"), "--", label=label)
        right.semilogy(full.column("time"), abs(deviation(run, full)), "--")
    left.set(xlabel="time", ylabel="dissipation")
    left.ticklabel_format(axis="y", scilimits=(0, 0))
    left.legend(fontsize=8)
    right.set(xlabel="time", ylabel="relative deviation", ylim=(1e-6, 1))
    figure.savefig(path, dpi=90)


def measure(runner: Runner) -> list[Bound]:
    full = runner.run("wake.ini", "full")
    stretched = runner.run("wake.ini", "stretched", "grid.n=128 64 192", "grid.stretch=2")
    half = runner.run("wake.ini", "half", "grid.n=128 64 192")
    fixed = runner.run("wake.ini", "empty", *EMPTY).megabytes
    halves = {"stretch 2, half of them": stretched.run, "even, half of them": half.run}
    draw(full.run, halves, runner.folder / "wake.png")
    for name, cost in (("full", full), ("stretched", stretched), ("half", half)):
        steps = cost.run.column("step")[-1]
        print(f"{name:<10}{steps:6.0f} steps{cost.seconds:8.1f} s", end="")
        print(f"{cost.cpu_seconds:8.1f} CPU s{cost.megabytes:7.0f} MB")
    print(f"memory that does not depend on the z points: {fixed:.0f} MB")
    print(f"time of the stretched run over the full: {stretched.seconds / full.seconds:.1%}")
    print(f"likewise in CPU time: {stretched.cpu_seconds / full.cpu_seconds:.1%}")

    time = full.run.column("time")
    peak = time[np.argmax(full.run.column("dissipation"))]
    near, far = (float(abs(deviation(run, full.run)).max()) for run in halves.values())
    memory = (stretched.megabytes - fixed) / (full.megabytes - fixed)
    return [
        Bound("time of the peak of dissipation", peak, 5, time[-1] - 5, form=".1f"),
        Bound("dissipation, stretched against full", near, high=0.01),
        Bound("dissipation, half even against full", far, low=5 * near),
        Bound("whole memory, stretched over full", stretched.megabytes / full.megabytes),
        Bound("memory of the fields, stretched over full", memory, high=MEMORY_SHARE),
    ]


if __name__ == "__main__":
    sys.exit(judge(lambda: measure(Runner.from_command_line(__doc__))))
