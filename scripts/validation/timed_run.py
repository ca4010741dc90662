"""Runs a case on one rank, and measures what it costs."""

import argparse
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from bounds import finished_run
from whorl_post import Run, WhorlError


@dataclass(frozen=True)
class TimedRun:
    run: Run
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak resident size


def watch_memory(pid: int) -> float:
    """Until the process ends. Its ru_maxrss would count this script's memory before the exec."""
    peak = 0.0
    while found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
        peak = int(found[1]) * 1024 / 1e6
        time.sleep(0.01)
    return peak


@dataclass(frozen=True)
class Runner:
    program: Path
    folder: Path
    keys: list[str]

    @classmethod
    def from_command_line(cls, description: str | None) -> "Runner":
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("program", type=Path)
        parser.add_argument("folder", type=Path, help="each run goes in a folder under this one")
        parser.add_argument("keys", nargs="*", metavar="section.key=value")
        return cls(**vars(parser.parse_args()))

    def run(self, case: str, name: str, *keys: str) -> TimedRun:
        folder = self.folder / name
        words = [str(self.program), "run", str(Path(__file__).with_name(case)), "--overwrite"]
        print(f"running {name}", flush=True)
        start = time.monotonic()
        process = subprocess.Popen(
            [*words, f"output.directory={folder}", *keys, *self.keys], stdout=subprocess.DEVNULL
        )
        megabytes = watch_memory(process.pid)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise WhorlError(f"{folder}: the run ended with status {process.returncode}")
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return TimedRun(finished_run(folder), seconds, cpu_seconds, megabytes)
