"""The default step against RK4 at half its mean length, in every kind of flow.

step_sweep.py BUILD FOLDER
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

BOUND = 0.005
CASE = "[grid]\nn = 24\n[fluid]\nviscosity = 0.04\n[time]\nend = 3\n"
QUIET = "output.snapshot_every=0 output.statistics_every=0 output.checkpoint_minutes=0"
POPE = "initial.type=pope initial.energy=0.5 initial.dissipation=0.15 "
FORCED = POPE + "forcing.type=constant-power forcing.power=0.15 "
RANDOM = "forcing.type=random forcing.power=0.1 forcing.correlation_time=1"
WAKE = "initial.type=wake initial.width=1 "
FLOWS = {
    "laminar": "initial.type=taylor-green",
    "decaying": POPE,
    "forced": FORCED,
    "forced, cycled shifts": FORCED + "grid.dealias=cycled-shift",
    "inviscid": "initial.type=taylor-green fluid.viscosity=0",
    "rotating": POPE + "fluid.rotation=20",
    "stratified": POPE + "scalar.brunt_vaisala=20",
    "stratified, Sc = 0.7": POPE + "scalar.brunt_vaisala=5 scalar.schmidt=0.7",
    "from rest": "initial.amplitude=0 " + RANDOM,
    "Sc = 0.01": FORCED + "scalar.schmidt=0.01 scalar.mean_gradient=1 time.end=1",
    "Sc = 100": FORCED + "scalar.schmidt=100 scalar.mean_gradient=1",
    "stretched": WAKE + "grid.n=16,16,48 grid.length=8,8,16 grid.stretch=2",
}
COLUMNS = ("energy", "enstrophy", "scalar_variance", "scalar_dissipation")


def last_row(program: Path, folder: Path, keys: str) -> dict[str, float]:
    command = [str(program), "run", str(folder / "sweep.ini"), *f"{keys} {QUIET}".split()]
    command += [f"output.directory={folder / 'run'}", "--overwrite"]
    subprocess.run(command, check=True, capture_output=True)
    series = np.genfromtxt(folder / "run/series.csv", delimiter=",", names=True)
    return {name: float(series[name][-1]) for name in series.dtype.names or ()}


def main(build: Path, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sweep.ini").write_text(CASE)
    print(f"{'flow':24}{'steps':>6}{'double':>9}{'single':>9}")
    worst = 0.0
    for name, keys in FLOWS.items():
        rows = [last_row(build / program, folder, keys) for program in ("whorl", "whorl-single")]
        dt = rows[0]["time"] / rows[0]["step"] / 2
        fine = last_row(build / "whorl", folder, f"{keys} time.scheme=rk4 time.dt={dt}")
        errors = [np.max([abs(row[c] / fine[c] - 1) for c in COLUMNS if c in row]) for row in rows]
        print(f"{name:24}{rows[0]['step']:6.0f}{errors[0]:9.3%}{errors[1]:9.3%}", flush=True)
        worst = float(np.max([worst, *errors]))  # unlike max(), it passes a NaN on
    print(f"largest error {worst:.3%}, bound {BOUND:.1%}")
    return 0 if worst <= BOUND else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
