"""Jobs that take turns on the cores, a step or two at a time, so that all meet the same noise."""

import shlex
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from statistics import median

from launch import Figures, Job, figures_in

TURNS = 25


@dataclass
class Timing:
    """Seconds in each turn, and the job's own report of them."""

    steps: list[float] = field(default_factory=list)
    baselines: list[float] = field(default_factory=list)
    figures: Figures = field(default_factory=dict)


class PacedBench:
    """One `whorl bench --paced`, which waits between its turns."""

    def __init__(self, command: list[str], stack: ExitStack) -> None:
        self.command, self.timing = command, Timing()
        self.process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        )
        self.read_turn()  # the first comes unasked, and long before the other jobs'

    def failure(self) -> SystemExit:
        return SystemExit(f"{shlex.join(self.command)} ended with status {self.process.wait()}")

    def read_turn(self) -> list[float]:
        for line in self.process.stdout or ():
            if line.startswith("turn "):
                return [float(word) for word in line.split()[1:]]
        raise self.failure()

    def take_turn(self) -> None:
        print(file=self.process.stdin, flush=True)
        step, *baseline = self.read_turn()
        self.timing.steps.append(step)
        self.timing.baselines.extend(baseline)

    def finish(self) -> Timing:
        self.timing.figures = figures_in(self.process.communicate()[0])
        if self.process.returncode != 0:
            raise self.failure()
        return self.timing


def take_turns(jobs: Sequence[Job], count: int = TURNS, *, baseline: bool = False) -> list[Timing]:
    options = ["--paced"] if baseline else ["--paced", "--no-baseline"]
    with ExitStack() as stack:
        benches = [PacedBench(job.command("bench", *options), stack) for job in jobs]
        for _ in range(count):
            for bench in benches:
                bench.take_turn()
        return [bench.finish() for bench in benches]


def median_ratio(above: Sequence[float], below: Sequence[float]) -> float:
    return median(a / b for a, b in zip(above, below, strict=True))


def time_ratio(job: Job, reference: Job) -> float:
    timing, of_reference = take_turns([job, reference])
    return median_ratio(timing.steps, of_reference.steps)
