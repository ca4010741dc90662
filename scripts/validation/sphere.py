"""Measures what a sphere of modes, and cycled shifts, do to barely resolved turbulence.

A run at k_max eta = 3 is the reference. Coarser runs start from its state again and again, and
follow it for a few turnovers, so that most of the noise of sampling cancels. There are no bounds.
"""

from collections.abc import Iterator

import numpy as np

import whorl
from whorl_post.averages import Array

# A Kolmogorov length of 1/15, and a Kolmogorov time of 0.35.
FORCED = {
    "fluid.viscosity": 0.0125,
    "forcing.type": "constant-power",
    "forcing.power": 0.1,
    "grid.dealias": "cycled-shift",
}
FINE, COARSE = 96, {32: 15, 48: 22}  # points, and their k_max
SPIN_UP, STARTS = 8, 8
AGES = (1.5, 2, 2.5, 3)  # at which a coarse run has forgotten its start, and is compared
REPORTED = ("last shell", "skewness", "flatness")


def restart(source: whorl.Simulation, n: int, keys: dict[str, object]) -> whorl.Simulation:
    """From the modes of `source` that a grid of n points has."""
    m = np.fft.fftfreq(n, 1 / n).astype(int)
    fields = {}
    for name in "uvw":
        modes = np.fft.fftn(source[name], norm="forward")[np.ix_(m, m, m)]
        fields[name] = np.fft.ifftn(modes, norm="forward").real
    run = whorl.Simulation(FORCED | {"grid.n": n} | keys)
    run.set(**fields)
    return run


def sample(run: whorl.Simulation, k_max: int) -> list[float]:
    """The last shell that lies wholly within k_max, and moments of the longitudinal gradients."""
    found = run.statistics()
    return [
        float(found["spectrum_energy"].sel(k=k_max - 1, method="nearest")),
        float(found["gradients_longitudinal_skewness"]),
        float(found["gradients_longitudinal_flatness"]),
    ]


def samples(fine: whorl.Simulation) -> Iterator[Array]:
    """For each start, the means over AGES: [grid][coarse, fine][quantity]."""
    for _ in range(STARTS):
        start, coarse, found = fine.time, {n: restart(fine, n, {}) for n in COARSE}, []
        for age in AGES:
            fine.advance(to=start + age)
            for run in coarse.values():
                run.advance(to=age)
            found.append([[sample(coarse[n], k), sample(fine, k)] for n, k in COARSE.items()])
        yield np.mean(found, axis=0)


def acceleration_noise(fine: whorl.Simulation, n: int, dt: float) -> float:
    """The rms difference between cycled and exact shifts, over the rms acceleration."""
    settled, found = restart(fine, n, {}), []
    settled.advance(to=AGES[0])
    for rule in ("cycled-shift", "phase-shift"):
        run = restart(settled, n, {"grid.dealias": rule, "time.dt": dt, "particles.count": 4000})
        run.advance(to=0.2)
        found.append(run.particles["acceleration"].values)
    return float(np.linalg.norm(found[0] - found[1]) / np.linalg.norm(found[1]))


def main() -> None:
    start = {"initial.type": "pope", "initial.energy": 0.5, "initial.dissipation": 0.1}
    fine = whorl.Simulation(FORCED | start | {"grid.n": FINE})
    fine.advance(to=SPIN_UP)
    found = np.array(list(samples(fine)))
    change = found[:, :, 0] / found[:, :, 1] - 1
    mean, error = change.mean(axis=0), change.std(axis=0, ddof=1) / np.sqrt(STARTS)
    eta = (0.0125**3 / 0.1) ** 0.25
    print(f"re_lambda at the end: {fine.means['re_lambda']:.0f}")
    for i, (n, k_max) in enumerate(COARSE.items()):
        print(f"{n} points, k_max eta = {k_max * eta:.2f}")
        for j, name in enumerate(REPORTED):
            print(f"  {name:<36}{mean[i, j]:+8.1%} +- {error[i, j]:.1%}")
        for dt in (0.01, 0.0025):
            print(
                f"  {f'noise in acceleration, dt = {dt}':<36}{acceleration_noise(fine, n, dt):8.1%}"
            )


if __name__ == "__main__":
    main()
