"""The stages of a run: the spans of time between its sections [at T]."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .averages import Array
from .case import Case, stages
from .parameters import shear_rate, stratification

# Keys that leave the flow and its statistics as they are.
HARMLESS = ("output", "particles", "time", "run")


@dataclass(frozen=True)
class Stage:
    """From `start` to `end`, the run has this case. Output at `end` precedes the next change."""

    start: float
    end: float
    case: Case

    def holds(self, times: Array) -> NDArray[np.bool_]:
        return np.asarray((times > (self.start or -math.inf)) & (times <= self.end))

    @property
    def viscosity(self) -> float:
        return float(self.case["fluid"]["viscosity"])

    @property
    def forced(self) -> bool:
        forcing = self.case.get("forcing", {})
        return bool(forcing.get("type", "none") != "none" or forcing.get("user_forces"))

    @property
    def driven(self) -> bool:
        """Whether a force, a shear or convection can keep the flow stationary."""
        return self.forced or shear_rate(self.case) != 0 or stratification(self.case) < 0

    @property
    def closure(self) -> str | None:
        """What stands in for the eddies that the grid does not resolve, in words."""
        model = self.case.get("les", {}).get("model", "none")
        if model != "none":
            return f"{model} eddy viscosity"
        return "hyperviscosity" if self.case["fluid"].get("hyperviscosity") else None

    def same_flow(self, other: "Stage") -> bool:
        sections = {name for name in (*self.case, *other.case) if name not in HARMLESS}
        shells = {each.case.get("output", {}).get("shell_width") for each in (self, other)}
        return len(shells) == 1 and all(
            self.case.get(name) == other.case.get(name) for name in sections
        )


def begun_stages(case: Case, now: float) -> list[Stage]:
    """A run without changes has one. The last has no end."""
    begun = [(0.0, case), *((start, later) for start, later in stages(case) if start < now)]
    ends = [*(start for start, _ in begun[1:]), math.inf]
    return [Stage(start, end, each) for (start, each), end in zip(begun, ends, strict=True)]
