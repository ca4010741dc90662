"""A run as a report sees it: under a name, and with the times that it is averaged over."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from .averages import window_mask
from .errors import NotWrittenError, WhorlError
from .health import Window, default_window, find_warnings
from .run import Run
from .selection import Selection


@dataclass(frozen=True)
class Subject:
    run: Run
    name: str
    window: Window | None
    warnings: list[str] = field(default_factory=list)  # of the report's own checks

    def selection(self, statistic: str, count: int = 1) -> Selection:
        """Its average over the window; without one, `count` of its times up to the last."""
        times = self.run.statistic(statistic)["time"].values
        with suppress(WhorlError):
            if self.window and window_mask(times, *self.window).sum() > 1:
                return Selection(window=self.window)
        if self.window and self.window[1] is not None and times[0] <= self.window[1]:
            times = times[window_mask(times, None, self.window[1])]
        picked = np.linspace(len(times) - 1, 0, 1 if self.window else count).round().astype(int)
        return Selection(times=times[picked[::-1]].tolist())

    def peak_row(self) -> int:
        """The row with the most dissipation of kinetic energy, since any driving ended."""
        later = self.run.column("time") >= self.decay_start
        return int(np.where(later, self.run.total_dissipation(), -np.inf).argmax())

    @property
    def decay_start(self) -> float:
        stage = self.run.driven
        return stage.end if stage and stage.end < np.inf else 0.0


def examine(runs: list[Run], names: list[str], window: Window | None) -> list[Subject]:
    """A run with no output in `window` is not averaged, unless that is so for all of them."""
    misses = [_miss(run, window) for run in runs]
    if all(misses):
        raise WhorlError(misses[0])
    subjects = []
    for run, name, miss in zip(runs, names, misses, strict=True):
        try:
            own_window = None if miss else window or default_window(run)
            warnings = find_warnings(run, own_window) + [f"Not averaged: {miss}."] * bool(miss)
        except NotWrittenError:
            own_window = window
            warnings = ["No series: resolution and stationarity were not checked."]
        subjects.append(Subject(run, name, own_window, warnings))
    return subjects


def _miss(run: Run, window: Window | None) -> str:
    """Why the series cannot be averaged over the window, or nothing."""
    with suppress(NotWrittenError):
        time = run.column("time")
        try:
            window_mask(time, *(window or (None, None)))
        except WhorlError as error:
            return str(error)
    return ""
