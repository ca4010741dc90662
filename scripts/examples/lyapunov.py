"""The largest Lyapunov exponent of forced turbulence, from a twin that differs by 1e-12.

The difference grows as exp(exponent t) while it is small. Runs on any number of ranks.
"""

import numpy as np

import whorl

SPIN_UP, SETTLING, SPAN = 10, 10, 20

sim = whorl.Simulation(
    {
        "grid": {"n": 16, "dealias": "cycled-shift"},
        "fluid.viscosity": 0.03,
        "initial": {"type": "pope", "energy": 0.4, "dissipation": 0.1},
        "forcing": {"type": "constant-power", "power": 0.1},
    }
)
sim.advance(to=SPIN_UP)
twin = sim.copy()
twin.add(u=1e-12 * np.sin(sim.y + 2 * sim.z))


def distance_at(time: float) -> float:
    sim.advance(to=time)
    twin.advance(to=time)
    squares = sum(((twin[name] - sim[name]) ** 2).sum() for name in "uvw")
    return float(np.sqrt(sim.sum(squares) / sim.sum(np.prod(sim.shape))))


# The difference first turns into the shape that grows fastest.
first = distance_at(SPIN_UP + SETTLING)
last = distance_at(SPIN_UP + SETTLING + SPAN)
if sim.rank == 0:
    print(f"distance {first:.3e} -> {last:.3e}, exponent {np.log(last / first) / SPAN:.3f}")
