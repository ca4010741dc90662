"""Measures speed and memory, and prints each figure beside its target. Takes two idle cores."""

import argparse
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from launch import MEMORY, STEP, Figures, Job, bench, bench_beside, peak_memory_of_run

PARTS = ("planes", "pencils", "exchange", "waiting")
SIZES = (128, 192, 320, 384, 512)

WRITING_CASE = """
[grid]
n = 256
[fluid]
viscosity = 1/1600
[time]
dt = 0.004
end = 0.012
[output]
fields = u v w pressure vorticity dissipation q_criterion
precision = single
"""


def show(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    verdict = ""
    if least is not None:
        verdict = f"at least {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        verdict = f"at most {most:g}: {'met' if value <= most else 'MISSED'}"
    print(f"  {what:<52}{value:>9.4g}  {verdict}".rstrip(), flush=True)


def show_parts(what: str, figures: Figures) -> None:
    parts = ", ".join(f"{part} {figures[part + '_seconds']:.3f}" for part in PARTS)
    print(f"  {what}: {figures[STEP]:.3f} s a step ({parts})", flush=True)


def headline(whorl: Path) -> None:
    """FFTW-MPI on one rank has nothing to exchange, so threads are set beside both baselines."""
    ranks = bench(Job(whorl), baseline=True)
    threads = bench(Job(whorl, ranks=1, threads=2), baseline=True)
    for layout, figures in (("2 ranks", ranks), ("2 threads", threads)):
        show_parts(layout, figures)
        show(f"baseline on {layout}, seconds", figures["baseline_seconds"])
        show("speedup over it", figures["speedup"], least=9)
        if figures is threads:
            show("speedup over that on 2 ranks", ranks["baseline_seconds"] / figures[STEP], least=9)
        show("bytes per point", figures[MEMORY], most=48)
        show("start-up, seconds", figures["startup_seconds"], most=2)
        show("statistics file, steps", figures["statistics_seconds"] / figures[STEP], most=10)
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "writing.ini")
        case.write_text(f"{WRITING_CASE}directory = {folder}/run\n")
        peak = peak_memory_of_run(Job(whorl), case)
    show("bytes per point of a run that writes every output", peak / 256**3, most=48)


def cores(whorl: Path) -> None:
    for layout, job in (("ranks", Job(whorl)), ("threads", Job(whorl, ranks=1, threads=2))):
        (one,) = bench_beside(job, [Job(whorl, ranks=1)])
        show(f"speed of 2 {layout} over 1", one.time, least=1.7)


def instruction_sets(whorl: Path) -> None:
    if "avx512dq" in Path("/proc/cpuinfo").read_text().split():
        (avx2,) = bench_beside(Job(whorl), [Job(whorl, "run.instruction_set=avx2")], turns=3)
        show("time of avx2 over the widest", avx2.time, most=1.5)
    (portable,) = bench_beside(Job(whorl), [Job(whorl, "run.instruction_set=portable")])
    show("time of portable over the widest", portable.time)


def single(whorl: Path) -> None:
    """At 256^3 single precision pads its vectors more than double, and at 384^3 neither does."""
    for n, turns in ((256, 3), (384, 1)):
        narrow = Job(whorl.with_name("whorl-single"), f"grid.n={n}")
        (double,) = bench_beside(narrow, [Job(whorl, f"grid.n={n}")], turns)
        show(f"speed over double precision, {n}^3", double.time, least=1.7)
        show("memory, likewise", 1 / double.memory, most=0.5)


def features(whorl: Path) -> None:
    keys = "time.dt=default time.cfl=0.3 forcing.type=constant-power forcing.power=0.1"
    (full,) = bench_beside(Job(whorl, "output.series_every=0"), [Job(whorl, keys)], turns=3)
    show("time with CFL steps, forcing and series, over none", full.time, most=1.1)


def sizes(whorl: Path) -> None:
    results = bench_beside(Job(whorl), [Job(whorl, f"grid.n={n}") for n in SIZES])
    for n, result in zip(SIZES, results, strict=True):
        work = (n / 256) ** 3 * math.log(n, 256)
        show_parts(f"{n}^3 in {result.figures[MEMORY]:.1f} bytes a point", result.figures)
        show("time per N^3 log N, over that of 256^3", result.time / work, most=1.4)


def dealiasing(whorl: Path) -> None:
    """At nearly equal k_max: 85 and 84."""
    (sphere,) = bench_beside(Job(whorl), [Job(whorl, "grid.n=180 grid.dealias=phase-shift")])
    show("time of phase shifts over the 2/3 rule", sphere.time)
    show("memory, likewise", sphere.memory * (180 / 256) ** 3)


def network(whorl: Path) -> None:
    """Each rank as a node of its own. The options are Open MPI's."""
    tcp = "--mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include lo"
    jobs = {
        "shared memory": Job(whorl),
        "MPI messages": Job(whorl, "run.ranks_per_node=1"),
        "MPI over TCP": Job(whorl, "run.ranks_per_node=1", launcher_options=tcp),
    }
    for name, job in jobs.items():
        figures = bench(job)
        show_parts(f"{name}, {figures[MEMORY]:.1f} bytes a point", figures)


STUDIES: dict[str, Callable[[Path], None]] = {
    study.__name__.replace("_", "-"): study
    for study in (headline, cores, instruction_sets, single, features, sizes, dealiasing, network)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of the programs")
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; default: all")
    options = parser.parse_args()
    for unknown in set(options.studies) - set(STUDIES):
        parser.error(f"no study is named {unknown}; choose among {', '.join(STUDIES)}")
    for chosen in options.studies or STUDIES:
        print(chosen, flush=True)
        STUDIES[chosen](options.build.resolve() / "whorl")
