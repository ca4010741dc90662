"""Checks the growth rate of the magnetic field in the ABC flow against the leading eigenvalue."""

import argparse
import sys
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigs

from bounds import Bound, finished_run, judge
from whorl_post.averages import Array

DIFFUSIVITY = 1 / 12
TRANSIENT = 120.0


def leading_eigenvalue(largest_mode: int = 7) -> complex:
    """That of db/dt = curl(u x b) + eta lap b, for the ABC flow u with A = B = C = 1.

    The default is the largest mode that the run keeps.
    """
    size = 2 * largest_mode + 1

    def along(axis: int, matrix: sparse.spmatrix) -> sparse.spmatrix:
        before, after = sparse.identity(size**axis), sparse.identity(size ** (2 - axis))
        return sparse.kron(sparse.kron(before, matrix), after, format="csr")

    # Each of these is a matrix on the Fourier modes. A product with exp(i x) shifts them by one.
    modes, shift = np.arange(size) - largest_mode, sparse.eye(size, k=-1)
    dx, dy, dz = (along(axis, sparse.diags(1j * modes)) for axis in range(3))
    sin = [along(axis, (shift - shift.T) / 2j) for axis in range(3)]
    cos = [along(axis, (shift + shift.T) / 2) for axis in range(3)]
    u, v, w = sin[2] + cos[1], sin[0] + cos[2], sin[1] + cos[0]
    curl = sparse.bmat([[None, -dz, dy], [dz, None, -dx], [-dy, dx, None]])
    u_cross = sparse.bmat([[None, -w, v], [w, None, -u], [-v, u, None]])
    laplacian = sparse.block_diag([dx @ dx + dy @ dy + dz @ dz] * 3)
    induction = curl @ u_cross + DIFFUSIVITY * laplacian
    start = np.random.default_rng(1).normal(size=3 * size**3)
    values = eigs(induction, 2, which="LR", v0=start, ncv=40, tol=1e-7, return_eigenvectors=False)
    return complex(max(values, key=np.real))


def fit(time: Array, energy: Array, frequency: float) -> tuple[float, float]:
    """The growth rate of b, and the misfit, where log(energy) is a line and a periodic ripple."""
    phases = np.outer(time, 2 * frequency * np.arange(1, 4))
    basis = np.column_stack([2 * time, np.ones_like(time), np.cos(phases), np.sin(phases)])
    weights, misfit, *_ = np.linalg.lstsq(basis, np.log(energy), rcond=None)
    return float(weights[0]), float(misfit[0])


def measure(folder: Path) -> list[Bound]:
    run = finished_run(folder)
    late = run.column("time") >= TRANSIENT
    time, energy = run.column("time")[late], run.column("magnetic_energy")[late]
    frequency = min(np.arange(0.4, 0.9, 1e-4), key=lambda guess: fit(time, energy, guess)[1])
    rate = fit(time, energy, frequency)[0]
    print(f"b grows at {rate:.6f}, with frequency {frequency:.4f}")
    value = leading_eigenvalue()
    growth, turning = value.real, abs(value.imag)
    return [
        Bound(f"growth rate, from {growth:.6f}", abs(rate / growth - 1), high=0.01),
        Bound(f"frequency, from {turning:.6f}", abs(frequency / turning - 1), high=0.01),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(options.run)))
