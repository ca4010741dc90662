"""Draws the figures of docs/kulkarni.md, and prints its numbers.

Usage: kulkarni_figures.py PROGRAM FOLDER
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from kulkarni_lines import Derived, Line, gaussian, grid, sine, wake, write_table

NOT_CONVERGED = 3


class Study:
    def __init__(self, program: Path, scratch: Path) -> None:
        self.program, self.scratch = program, scratch

    def derive(self, line: Line, points: int, stretch: float, *options: object) -> Derived:
        x = grid(points, stretch)
        table = write_table(self.scratch / "line.txt", x, line(x)[0])
        words = [self.program, "derive", table, "--length=1", f"--modes={points * stretch:g}"]
        done = subprocess.run(
            [*map(str, words), *map(str, options)], capture_output=True, text=True, check=False
        )
        if done.returncode not in (0, NOT_CONVERGED):
            sys.exit(done.stderr)
        return Derived(done.stdout)

    def errors(self, axes: Axes, line: Line, points: int, modes: int) -> None:
        stretch = modes / points
        for method in ("min-norm", "focuss", "mapped"):
            x = grid(points, stretch)
            exact, result = line(x)[1], self.derive(line, points, stretch, "--method", method)
            miss = np.abs(result.slope - exact) / np.abs(exact).max()
            axes.semilogy(x, np.maximum(miss, 1e-16), label=method, linewidth=0.9)
            print(f"{line.__name__} {method}: error {result.error(exact):.1e}")
        even = self.derive(line, points, 1, "--method=mapped").error(line(grid(points, 1))[1])
        print(f"{line.__name__} on even points: error {even:.1e}")
        axes.set(xlabel="x", title=f"{line.__name__}, m = {points}, n = {modes}", ylim=(1e-17, 1e2))

    def conditions_by_pass(self, axes: Axes) -> None:
        for points, stretch in ((128, 1.75), (128, 1.5), (64, 1.75), (64, 1.5)):
            values = self.derive(gaussian, points, stretch, "--method=focuss").conditions
            label = f"m = {points}, n = {points * stretch:g}"
            axes.semilogy(np.arange(len(values)) + 1, values, "o-", label=label)
            print(f"condition by pass, {label}: {values}")
        axes.set(xlabel="pass", ylabel="condition number of K", title="Gaussian")
        axes.legend()

    def conditions_by_modes(self, axes: Axes) -> None:
        modes = range(64, 321, 4)
        quick = ("--method=min-norm", "--iterations=1")
        values = [self.derive(sine, 128, 1.5, *quick, "--modes", n).conditions[0] for n in modes]
        axes.semilogy(modes, values, ".-")
        axes.axvline(192, color="grey", linestyle=":")
        axes.set(xlabel="modes n", title="No weights, m = 128, stretch 1.5")
        print("condition by modes:", dict(zip(modes, values, strict=True)))

    def iterations(self, axes: Axes) -> None:
        x = grid(64, 1.5)
        earlier = write_table(self.scratch / "start.txt", x, gaussian(1.001 * x)[0])
        variants: dict[str, list[str]] = {
            "no factor": ["--precondition=0"],
            "factor in 2 passes": ["--precondition=2"],
            "factor in 4 passes": ["--precondition=4"],
            "factor in all": [],
            "all, warm start": ["--start", str(earlier)],
        }
        for label, options in variants.items():
            loose = ("--method=focuss", "--tolerance=1e-5")
            counts = self.derive(gaussian, 64, 1.5, *loose, *options).iterations
            axes.semilogy(np.arange(len(counts)) + 1, counts, "o-", label=label)
            print(f"iterations, {label}: {counts}, {sum(counts)} in all")
        axes.set(xlabel="pass", ylabel="iterations", title="Gaussian, m = 64, n = 96")
        axes.set_ylim(top=1e6)
        axes.legend(ncols=2, columnspacing=0.8)


def draw(study: Study, folder: Path) -> None:
    plt.rcParams.update({"font.size": 9, "legend.fontsize": 7.5, "savefig.dpi": 90})
    figure, row = plt.subplots(1, 3, figsize=(10, 3), sharey=True, layout="constrained")
    study.errors(row[0], sine, 128, 224)
    study.errors(row[1], gaussian, 128, 224)
    study.errors(row[2], wake, 256, 512)
    row[0].set_ylabel("error of df/dx over its peak")
    row[0].legend(loc="center")
    figure.savefig(folder / "kulkarni-errors.png")

    figure, row = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
    study.conditions_by_pass(row[0])
    study.conditions_by_modes(row[1])
    study.iterations(row[2])
    figure.savefig(folder / "kulkarni-conditioning.png")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        draw(Study(Path(sys.argv[1]).resolve(), Path(scratch)), folder)


if __name__ == "__main__":
    main()
