"""Measured values beside their bounds, and the exit status that follows."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from whorl_post import Run, WhorlError, open_run


@dataclass(frozen=True)
class Bound:
    """With neither limit it is only a measurement, which cannot pass, but fails if not finite."""

    what: str
    measured: float
    low: float = -math.inf
    high: float = math.inf
    form: str = ".3%"

    @property
    def holds(self) -> bool:
        return math.isfinite(self.measured) and self.low <= self.measured <= self.high

    def __str__(self) -> str:
        limits = [
            f"{word} {limit:{self.form}}"
            for word, limit in (("at least", self.low), ("at most", self.high))
            if math.isfinite(limit)
        ]
        verdict = "FAIL" if not self.holds else "pass" if limits else "    "
        note = ", ".join(limits) or "measured only"
        return f"{verdict}  {self.what:<44}{self.measured:>10{self.form}}   {note}"


def finished_run(folder: Path) -> Run:
    run = open_run(folder)
    reached, end = run.column("time")[-1], run.case["time"]["end"]
    if not math.isclose(reached, end):
        raise WhorlError(f"{folder}: the run has only reached t = {reached:g} of {end:g}")
    return run


def judge(measure: Callable[[], list[Bound]]) -> int:
    """Prints the bounds. The status is 0 if all hold, 1 if one fails, and 2 for bad input."""
    try:
        bounds = measure()
    except WhorlError as error:
        print(f"validate: {error}", file=sys.stderr)
        return 2
    print(*bounds, sep="\n")
    return 0 if all(bound.holds for bound in bounds) else 1
