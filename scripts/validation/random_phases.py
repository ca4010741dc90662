"""Measures how much longer a large-eddy simulation keeps its energy if its phases are random.

The Taylor-Green vortex decays fastest near t = 9. From then on it runs beside a twin, which has the
same energy in every mode. There are no bounds.
"""

import numpy as np

import whorl

N, START = 64, 9
VORTEX = {
    "grid.n": N,
    "grid.dealias": "cycled-shift",
    "fluid.viscosity": 1 / 5000,
    "les.model": "dynamic",
}


def main() -> None:
    vortex, twin = whorl.Simulation(VORTEX), whorl.Simulation(VORTEX)
    vortex.advance(to=START)
    phase = np.exp(1j * np.angle(np.fft.fftn(np.random.default_rng(1).normal(size=(N, N, N)))))
    twin.set(**{name: np.fft.ifftn(phase * np.fft.fftn(vortex[name])).real for name in "uvw"})
    first = vortex.means["energy"]
    print(f"{'time':>6}{'energy left':>14}{'excess of the twin':>21}")
    for age in (1, 2, 4, 6, 8, 11):
        vortex.advance(to=START + age)
        twin.advance(to=age)
        energy = vortex.means["energy"]
        print(f"{START + age:6}{energy / first:14.0%}{twin.means['energy'] / energy - 1:+21.0%}")


if __name__ == "__main__":
    main()
