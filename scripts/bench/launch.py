"""Starts the programs for the benchmarks, and reads their figures."""

import os
import re
import shlex
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

Figures = dict[str, float]

STEP, MEMORY, CROSSING = "seconds_per_step", "bytes_per_point", "network_bytes_per_step"
POLL_SECONDS = 0.05

# These options are Open MPI's.
OVER_TCP = (
    "--mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo"
)


def on_a_link(megabits: float) -> list[str]:
    """Runs what follows in a new network namespace, whose loopback carries so many Mb/s in all.

    The machine's own network is not touched. Anyone but root needs a user namespace too.
    """
    limit = f"tc qdisc add dev lo root tbf rate {megabits:.0f}mbit burst 2mb latency 50ms"
    script = f'PATH="$PATH:/usr/sbin:/sbin"; ip link set lo up && {limit} && exec "$@"'
    as_root = ["--map-root-user"] if os.geteuid() != 0 else []
    return ["unshare", "--net", *as_root, "sh", "-c", script, "sh"]


def why_no_link() -> str:
    """Empty if on_a_link() works here."""
    try:
        done = subprocess.run([*on_a_link(1), "true"], capture_output=True, text=True, check=False)
    except OSError as error:
        return str(error)
    return (done.stderr.strip() or f"status {done.returncode}") if done.returncode else ""


@dataclass(frozen=True)
class Job:
    """One program on this machine, with a core for each thread."""

    program: Path
    keys: str = ""
    ranks: int = 2
    threads: int = 1
    launcher_options: str = ""
    link_megabits: float = 0  # above 0, each rank is a node, and all share a link of this speed

    def command(self, *arguments: str) -> list[str]:
        binding = "--bind-to none" if self.threads > 1 else "--bind-to core"
        launcher = f"{os.environ.get('MPIRUN', 'mpirun')} {binding} {self.launcher_options}"
        keys = [*self.keys.split(), f"run.threads={self.threads}"]
        if self.link_megabits:
            launcher = f"{shlex.join(on_a_link(self.link_megabits))} {launcher} {OVER_TCP}"
            keys.append("run.ranks_per_node=1")
        program = ["env", "OMP_PROC_BIND=true", str(self.program)]
        return [*shlex.split(launcher), "-n", str(self.ranks), *program, *arguments, *keys]


def figures_in(output: str) -> Figures:
    """The `name value` lines of `whorl bench`."""
    rows = re.findall(r"^(\w+) (\S+)$", output, re.MULTILINE)
    return {name: float(value) for name, value in rows if name != "turn"}


def bench(job: Job, *options: str) -> Figures:
    command = job.command("bench", "--no-baseline", *options)
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(f"{shlex.join(command)} ended with status {done.returncode}")
    return figures_in(done.stdout)


def bytes_per_point(job: Job) -> float:
    """From a run of its own: beside another job, the two would share the libraries' pages."""
    return bench(job, "--paced")[MEMORY]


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
