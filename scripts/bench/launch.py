"""Starts the programs for the benchmarks, and reads their figures."""

import os
import re
import shlex
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Figures = dict[str, float]

STEP, MEMORY = "seconds_per_step", "bytes_per_point"
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Job:
    """One program on this machine, with a core for each thread."""

    program: Path
    keys: str = ""
    ranks: int = 2
    threads: int = 1
    launcher_options: str = ""

    def command(self, *arguments: str) -> list[str]:
        binding = "--bind-to none" if self.threads > 1 else "--bind-to core"
        launcher = f"{os.environ.get('MPIRUN', 'mpirun')} {binding} {self.launcher_options}"
        keys = [*self.keys.split(), f"run.threads={self.threads}"]
        return [*shlex.split(launcher), "-n", str(self.ranks), str(self.program), *arguments, *keys]


def bench(job: Job, *, baseline: bool = False) -> Figures:
    """The `name value` lines of `whorl bench`."""
    command = job.command("bench", *([] if baseline else ["--no-baseline"]))
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{shlex.join(command)} ended with status {done.returncode}")
    rows = re.findall(r"^(\w+) (\S+)$", done.stdout, re.MULTILINE)
    return {name: float(value) for name, value in rows}


@dataclass(frozen=True)
class Comparison:
    """A job's last figures, and its time and memory over those of the reference."""

    figures: Figures
    time: float
    memory: float


def bench_beside(reference: Job, jobs: Sequence[Job], turns: int = 1) -> list[Comparison]:
    """A shared machine's speed drifts, so each run stands between two of the reference.

    The time is the median over the turns.
    """
    before = bench(reference)
    comparisons = []
    for job in jobs:
        times = []
        for _ in range(turns):
            figures, after = bench(job), bench(reference)
            times.append(2 * figures[STEP] / (before[STEP] + after[STEP]))
            before = after
        comparisons.append(Comparison(figures, median(times), figures[MEMORY] / before[MEMORY]))
    return comparisons


def memory_of_children(parent: int) -> float:
    """In bytes, with each shared page counted once."""
    total = 0.0
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if int((process / "stat").read_text().rpartition(")")[2].split()[1]) != parent:
                continue
            lines = (process / "smaps_rollup").read_text().splitlines()
        except OSError:  # it has just ended
            continue
        total += sum(1024 * int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return total


def peak_memory_of_run(job: Job, case: Path) -> float:
    """Watches a whole `whorl run` from outside."""
    peak = 0.0
    with subprocess.Popen(job.command("run", str(case)), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, memory_of_children(process.pid))
            time.sleep(POLL_SECONDS)
    if process.returncode != 0:
        raise SystemExit(f"whorl run {case} ended with status {process.returncode}")
    return peak
