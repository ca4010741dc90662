"""Measures speed and memory, and prints each figure beside its target. Takes two idle cores."""

import argparse
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from launch import Figures, Job, bench, bench_in_turns, peak_memory_of_run

STEP, MEMORY = "seconds_per_step", "bytes_per_point"
PARTS = ("planes", "pencils", "exchange", "waiting")
SIZES = (128, 192, 256, 320, 384, 512)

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
    one, ranks, threads = bench_in_turns([Job(whorl, ranks=1), Job(whorl), Job(whorl, "", 1, 2)])
    show("speed of 2 ranks over 1", one[STEP] / ranks[STEP], least=1.7)
    show("speed of 2 threads over 1", one[STEP] / threads[STEP], least=1.7)


def instruction_sets(whorl: Path) -> None:
    flags = Path("/proc/cpuinfo").read_text().split()
    names = ["auto", *(["avx2"] if "avx512dq" in flags else []), "portable"]
    widest, *others = bench_in_turns([Job(whorl, f"run.instruction_set={n}") for n in names])
    for name, figures in zip(names[1:], others, strict=True):
        most = 1.5 if name == "avx2" else None
        show(f"time of {name} over the widest", figures[STEP] / widest[STEP], most=most)


def single(whorl: Path) -> None:
    """At 256^3 single precision pads its vectors more than double, and at 384^3 neither does."""
    for n, turns in ((256, 3), (384, 1)):
        jobs = [Job(program, f"grid.n={n}") for program in (whorl, whorl.with_name("whorl-single"))]
        double, half = bench_in_turns(jobs, turns)
        show(f"speed over double precision, {n}^3", double[STEP] / half[STEP], least=1.7)
        show("memory, likewise", half[MEMORY] / double[MEMORY], most=0.5)


def features(whorl: Path) -> None:
    keys = "time.dt=default time.cfl=0.3 forcing.type=constant-power forcing.power=0.1"
    bare, full = bench_in_turns([Job(whorl, "output.series_every=0"), Job(whorl, keys)], turns=3)
    show("time with CFL steps, forcing and series, over none", full[STEP] / bare[STEP], most=1.1)


def sizes(whorl: Path) -> None:
    results = bench_in_turns([Job(whorl, f"grid.n={n}") for n in SIZES], turns=1)
    cost = {n: f[STEP] / (n**3 * math.log(n)) for n, f in zip(SIZES, results, strict=True)}
    for n, figures in zip(SIZES, results, strict=True):
        show_parts(f"{n}^3 in {figures[MEMORY]:.1f} bytes a point", figures)
        show("time per N^3 log N, over that of 256^3", cost[n] / cost[256], most=1.4)


def dealiasing(whorl: Path) -> None:
    """At nearly equal k_max: 85 and 84."""
    jobs = [Job(whorl), Job(whorl, "grid.n=180 grid.dealias=phase-shift")]
    cube, sphere = bench_in_turns(jobs)
    show("time of phase shifts over the 2/3 rule", sphere[STEP] / cube[STEP])
    show("memory, likewise", sphere[MEMORY] * 180**3 / (cube[MEMORY] * 256**3))


def network(whorl: Path) -> None:
    """Each rank as a node of its own. The options are Open MPI's."""
    tcp = "--mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include lo"
    jobs = {
        "shared memory": Job(whorl),
        "MPI messages": Job(whorl, "run.ranks_per_node=1"),
        "MPI over TCP": Job(whorl, "run.ranks_per_node=1", launcher_options=tcp),
    }
    for name, figures in zip(jobs, bench_in_turns(list(jobs.values()), turns=1), strict=True):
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
