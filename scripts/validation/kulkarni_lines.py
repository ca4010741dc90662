"""The test lines of docs/kulkarni.md, on a period of 1, and what `whorl derive` says of them."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Line = Callable[[Array], tuple[Array, Array]]  # x -> f, df/dx


def grid(points: int, stretch: float) -> Array:
    """Equation 4.1 of the thesis, on [-1/2, 1/2)."""
    even = np.arange(points) / points - 0.5
    return np.asarray(np.arctan(np.tan(np.pi * even) / stretch) / np.pi)


def sine(x: Array) -> tuple[Array, Array]:
    return np.sin(2 * np.pi * x), 2 * np.pi * np.cos(2 * np.pi * x)


def gaussian(x: Array) -> tuple[Array, Array]:
    f = np.exp(-50 * x**2)
    return f, -100 * x * f


def wake(x: Array) -> tuple[Array, Array]:
    """150 modes of random phase with a -5/3 spectrum, under a Gaussian envelope."""
    k, width = np.arange(1, 151), 0.04
    phases = np.random.RandomState(1).random_sample(k.size)
    waves = k ** (-5 / 6) * np.exp(2j * np.pi * (np.outer(x, k) + phases))
    envelope = np.exp(-((x / width) ** 2))
    f = envelope * waves.sum(axis=1).real
    return f, envelope * (waves @ (2j * np.pi * k)).real - 2 * x / width**2 * f


def write_table(path: Path, x: Array, f: Array) -> Path:
    np.savetxt(path, np.column_stack([x, f]), fmt="%.17g")
    return path


@dataclass(frozen=True)
class Derived:
    """The output of `whorl derive`; with --start, the passes are those of the line itself."""

    text: str

    @property
    def slope(self) -> Array:
        return np.asarray(np.loadtxt(io.StringIO(self.text))[:, 1])

    def _of_each_pass(self, name: str) -> list[str]:
        own = self.text.split("from the start's modes")[-1]
        return re.findall(rf"^# pass .*{name} ([^,\n]+)", own, re.MULTILINE)

    @property
    def iterations(self) -> list[int]:
        return [int(text) for text in self._of_each_pass("iterations")]

    @property
    def conditions(self) -> list[float]:
        return [np.inf if "above" in t else float(t) for t in self._of_each_pass("condition")]

    def error(self, exact: Array) -> float:
        return float(np.linalg.norm(self.slope - exact) / np.linalg.norm(exact))
