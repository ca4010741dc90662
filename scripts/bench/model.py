"""Prints the model of large runs in docs/performance.md. Nothing here is measured at that size."""

import argparse
import math
import re
import subprocess
from pathlib import Path

CORES_PER_NODE = 64
NETWORK_BYTES_PER_SECOND = 25e9  # 200 Gb/s, each way, for each node
SECONDS_PER_MESSAGE = 2e-6  # of a rank's own time
MEASURED_N, MEASURED_CORES = 512, 2
LANES, BYTES_PER_MODE = 8, 16
FIELDS_EXCHANGED = (3, 4)  # out and back

# n, nodes, threads for each rank
LAYOUTS = (
    *((1024, 1, 1), (1024, 4, 4), (1024, 16, 16)),
    *((2048, 4, 4), (2048, 16, 16), (2048, 64, 16)),
    *((4096, 16, 16), (4096, 64, 32), (4096, 256, 32)),
    *((8192, 64, 32), (8192, 256, 32), (8192, 1024, 64)),
)


def exchanged_bytes(n: int, nodes: int) -> float:
    """What crosses between nodes in one step."""
    top = (n - 1) // 3
    blocks, narrow = top // LANES + 1, top % LANES < LANES // 2
    columns = sum(fields * blocks - narrow * (fields // 2) for fields in FIELDS_EXCHANGED)
    return columns * LANES * (2 * top + 1) * n * BYTES_PER_MODE * (1 - 1 / nodes)


def imbalance(planes: int, ranks: int) -> float:
    return math.ceil(planes / ranks) * ranks / planes


def memory(whorl: Path, n: int, ranks: int, threads: int) -> tuple[str, str]:
    """Bytes a point, and the most on a node, from `whorl check`."""
    case = Path(__file__).parents[1] / "validation/taylor-green.ini"
    keys = [f"grid.n={n}", f"run.threads={threads}", "output.slice_every=0"]
    keys.append(f"run.ranks_per_node={CORES_PER_NODE // threads}")
    command = [str(whorl), "check", str(case), *keys, "--ranks", str(ranks)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r"(\S+) bytes a point.*?and (\S+ \S+) a node", text, re.DOTALL)
    if not found:
        raise SystemExit(f"no memory estimate in the output of {whorl} check")
    return found[1], found[2]


def row(options: argparse.Namespace, n: int, nodes: int, threads: int) -> str:
    cores = nodes * CORES_PER_NODE
    ranks = cores // threads
    work = (n / MEASURED_N) ** 3 * math.log(n, MEASURED_N) * MEASURED_CORES / cores
    planes = options.planes * work * imbalance(n, ranks)
    pencils = options.pencils * work * imbalance(2 * ((n - 1) // 3) + 1, ranks)
    volume = exchanged_bytes(n, nodes)
    network = volume / nodes / NETWORK_BYTES_PER_SECOND
    messages = 4 * math.ceil(n / ranks) * ranks * (1 - 1 / nodes) * SECONDS_PER_MESSAGE
    step = pencils + max(planes + messages, network)
    efficiency = (options.planes + options.pencils) * work / step
    cells = [f"{n}³", nodes, f"{ranks} x {threads}", *memory(options.whorl, n, ranks, threads)]
    cells += [f"{volume / 1e9:.0f}", f"{step:.2g}", f"{efficiency:.0%}"]
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("whorl", type=Path, help="the program")
    for part in ("planes", "pencils"):
        parser.add_argument(part, type=float, help=f"{part}_seconds at 512^3 on two cores")
    arguments = parser.parse_args()
    for layout in LAYOUTS:
        print(row(arguments, *layout))
