"""Measures speed and memory on two idle cores. A figure that has a bound is printed beside it."""

import argparse
import math
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from launch import (
    CROSSING,
    MEMORY,
    OVER_TCP,
    STEP,
    Figures,
    Job,
    bench,
    bytes_per_point,
    figures_in,
    peak_memory_of_run,
    why_no_link,
)
from stages import FINE, MEANS, STAGED, errors_apart, spin_up_and_average
from steps import CASES, count_steps
from turns import median_ratio, take_turns, time_ratio

PARTS = ("planes", "pencils", "exchange", "waiting")
SIZES = (128, 192, 320, 384, 512)
CYCLED = "grid.dealias=cycled-shift"
# Two cores' share of 25 GB/s for a node of 64. It is halved, since only half of the exchange
# crosses between two nodes, and nearly all of it between many.
LINK_MEGABITS = 25_000 * 8 * (2 / 64) / 2
FORCING = "forcing.type=constant-power forcing.power=0.1"
RANDOM_FIELD = "initial.type=pope initial.energy=0.5 initial.dissipation=0.1"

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
        verdict = f"at least {least:g}: {'within' if value >= least else 'OUTSIDE'}"
    if most is not None:
        verdict = f"at most {most:g}: {'within' if value <= most else 'OUTSIDE'}"
    print(f"  {what:<52}{value:>9.4g}  {verdict}".rstrip(), flush=True)


def show_parts(what: str, figures: Figures) -> None:
    parts = ", ".join(f"{part} {figures[part + '_seconds']:.3f}" for part in PARTS)
    print(f"  {what}: {figures[STEP]:.3f} s a step ({parts})", flush=True)


def headline(whorl: Path) -> None:
    """FFTW-MPI on one rank has nothing to exchange, so threads are set beside both baselines."""
    jobs = {"2 ranks": Job(whorl), "2 threads": Job(whorl, ranks=1, threads=2)}
    timings = take_turns(list(jobs.values()), count=15, baseline=True)
    for (layout, job), timing in zip(jobs.items(), timings, strict=True):
        show_parts(layout, timing.figures)
        show(f"baseline on {layout}, seconds", timing.figures["baseline_seconds"])
        show("speedup over it", median_ratio(timing.baselines, timing.steps), least=9)
        if job.ranks == 1:
            speedup = median_ratio(timings[0].baselines, timing.steps)
            show("speedup over that on 2 ranks", speedup, least=9)
        alone = bench(job)
        show("bytes per point", alone[MEMORY], most=48)
        show("start-up, seconds", alone["startup_seconds"], most=2)
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "writing.ini")
        case.write_text(f"{WRITING_CASE}directory = {folder}/run\n")
        peak = peak_memory_of_run(Job(whorl), case)
    show("bytes per point of a run that writes every output", peak / 256**3, most=48)


def steps_of(output: str, job: Job) -> float:
    figures = bench(job)
    return figures[f"{output}_seconds"] / figures[STEP]


def statistics(whorl: Path) -> None:
    """What a file adds to a step, in steps."""
    jobs = {
        "256^3": Job(whorl, RANDOM_FIELD),
        "256^3 in single precision": Job(whorl.with_name("whorl-single"), RANDOM_FIELD),
        "180^3, cycled": Job(whorl, f"{RANDOM_FIELD} grid.n=180 {CYCLED}"),
    }
    for name, job in jobs.items():
        full, spectra, axisymmetric = (
            steps_of("statistics", Job(job.program, f"{job.keys} output.statistics={groups}"))
            for groups in ("default", "spectrum", "spectrum,axisymmetric")
        )
        show(f"{name}: the default groups", full, most=4)
        show(f"{name}: spectrum", spectra, most=1.5)
        show(f"{name}: axisymmetric, beyond that", axisymmetric - spectra, most=1)


def probes(whorl: Path) -> None:
    """What a sample of a thousand random points takes, in steps."""
    draw = random.Random(1).uniform
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "points.csv")
        table.write_text("".join(f"{draw(0, 6)},{draw(0, 6)},{draw(0, 6)}\n" for _ in range(1000)))
        for name, keys in (("256^3", ""), ("180^3, cycled", f"grid.n=180 {CYCLED}")):
            show(name, steps_of("probes", Job(whorl, f"{keys} output.probes={table}")), most=0.5)


def cores(whorl: Path) -> None:
    for layout, job in (("ranks", Job(whorl)), ("threads", Job(whorl, ranks=1, threads=2))):
        show(f"speed of 2 {layout} over 1", time_ratio(Job(whorl, ranks=1), job), least=1.7)


def instruction_sets(whorl: Path) -> None:
    flags = Path("/proc/cpuinfo").read_text().split()
    avx2 = Job(whorl, "run.instruction_set=avx2")
    if "avx2" in flags:
        (timing,) = take_turns([avx2], count=15, baseline=True)
        show("speedup with avx2", median_ratio(timing.baselines, timing.steps), least=9)
    if "avx512dq" in flags:
        show("time of avx2 over the widest", time_ratio(avx2, Job(whorl)), most=1.5)
    portable = Job(whorl, "run.instruction_set=portable")
    show("time of portable over the widest", time_ratio(portable, Job(whorl)))


def single(whorl: Path) -> None:
    for n in (256, 384):
        double = Job(whorl, f"grid.n={n}")
        narrow = Job(whorl.with_name("whorl-single"), double.keys)
        show(f"speed over double precision, {n}^3", time_ratio(double, narrow), least=1.7)
        show("memory, likewise", bytes_per_point(narrow) / bytes_per_point(double), most=0.5)


def features(whorl: Path) -> None:
    full = Job(whorl, f"time.dt=default time.cfl=0.3 {FORCING}")
    bare = Job(whorl, "output.series_every=0")
    show("time with CFL steps, forcing and series, over none", time_ratio(full, bare), most=1.1)


def closures(whorl: Path) -> None:
    """All with the same fixed step; the two Smagorinsky models also need more memory."""
    plain = Job(whorl)
    for name, keys, most in (
        ("hyperviscosity", "fluid.hyperviscosity=1e-14 fluid.hyper_order=4", 1.05),
        ("the spectral eddy viscosity", "les.model=spectral", None),
        ("Smagorinsky's model", "les.model=smagorinsky", 2),
        ("the dynamic model", "les.model=dynamic", None),
    ):
        job = Job(whorl, keys)
        show(f"time with {name}, over none", time_ratio(job, plain), most=most)
        show("memory, likewise", bytes_per_point(job) / bytes_per_point(plain))


def sizes(whorl: Path) -> None:
    for n in SIZES:
        job = Job(whorl, f"grid.n={n}")
        timing, reference = take_turns([job, Job(whorl)], count=15)
        ratio = median_ratio(timing.steps, reference.steps) / ((n / 256) ** 3 * math.log(n, 256))
        show_parts(f"{n}^3 in {bytes_per_point(job):.1f} bytes a point", timing.figures)
        show("time per N^3 log N, over that of 256^3", ratio, most=1.4)


def dealiasing(whorl: Path) -> None:
    """Over the 2/3 rule on 256^3: 180^3 has nearly its k_max, and 200^3 its accuracy."""
    cube = Job(whorl)
    cube_bytes = bytes_per_point(cube) * 256**3
    for n, rule, most_time, most_memory in (
        (180, "cycled-shift", 0.5, 0.6),
        (200, "cycled-shift", None, None),
        (180, "phase-shift", None, None),
    ):
        sphere = Job(whorl, f"grid.n={n} grid.dealias={rule}")
        show(f"time of {rule} on {n}^3", time_ratio(sphere, cube), most=most_time)
        show("its memory", bytes_per_point(sphere) * n**3 / cube_bytes, most=most_memory)


def balance(whorl: Path) -> None:
    command = [str(whorl), "check", str(CASES / "forced.ini"), "grid.n=360", CYCLED, "--ranks=16"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    (share,) = re.findall(r"the largest share is (\S+) times the mean", text)
    show("largest share of modes among 16 ranks, at 360^3", float(share), most=1.1)


def time_to_solution(
    whorl: Path, case: str, keys: str, n: tuple[int, int], start: float = 0, timed: str = ""
) -> float:
    """Cycled shifts and the default step on n[0], over the 2/3 rule and cfl = 0.3 on n[1].

    Steps are counted in a run of `case` with `keys`, and timed in turns with the keys `timed`.
    """
    cycled = f"grid.n={n[0]} {CYCLED} time.dt=default"
    steps, at_fixed_cfl = count_steps(Job(whorl, f"{cycled} {keys}"), case, start, n[1] / n[0], 0.3)
    reference = Job(whorl, f"grid.n={n[1]} time.dt=default time.cfl=0.3 {timed}")
    each = time_ratio(Job(whorl, f"{cycled} {timed}"), reference)
    print(f"  {steps:.0f} steps in place of {at_fixed_cfl:.0f}, each in {each:.3f} of the time")
    return each * steps / at_fixed_cfl


def forced(whorl: Path, n: tuple[int, int] = (180, 256)) -> None:
    """At k_max eta = 1.3, once a turnover has formed the cascade."""
    viscosity = (0.1 * (1.3 / (n[1] // 3)) ** 4) ** (1 / 3)
    keys = f"fluid.viscosity={viscosity} time.end=4"
    ratio = time_to_solution(whorl, "forced.ini", keys, n, start=2, timed=FORCING)
    show("time for a unit of forced turbulence", ratio, most=0.25)


def taylor_green(whorl: Path, n: tuple[int, int] = (200, 256)) -> None:
    """`make validate-re1600-cycled` holds the same run against the published one."""
    ratio = time_to_solution(whorl, "taylor-green.ini", "", n)
    show("time for Taylor-Green at Re = 1600", ratio, most=0.4)


def unknowns(whorl: Path) -> None:
    """What a magnetic field and scalars cost, over a plain step."""
    plain, mhd = Job(whorl), Job(whorl, "magnetic.diffusivity=1/1600 magnetic.energy=0.1")
    memory = bytes_per_point(plain)
    show("time of MHD over a plain step", time_ratio(mhd, plain), most=2.2)
    show("memory, likewise", bytes_per_point(mhd) / memory, most=2.2)
    sections = ("scalar", "scalar2", "scalar3", "scalar4")
    for count in (1, 4):
        job = Job(whorl, " ".join(f"{name}.mean_gradient=1" for name in sections[:count]))
        added = (time_ratio(job, plain) - 1) / count
        show(f"time that a scalar adds, as one of {count}", added, most=0.45)
        show("memory, likewise", (bytes_per_point(job) / memory - 1) / count, most=0.45)


def network(whorl: Path) -> None:
    """Each rank as a node of its own, with no limit to the speed of messages."""
    jobs = {
        "shared memory": Job(whorl),
        "MPI messages": Job(whorl, "run.ranks_per_node=1"),
        "MPI over TCP": Job(whorl, "run.ranks_per_node=1", launcher_options=OVER_TCP),
    }
    for (name, job), timing in zip(jobs.items(), take_turns(list(jobs.values())), strict=True):
        show_parts(f"{name}, {bytes_per_point(job):.1f} bytes a point", timing.figures)


def compare_bits(where: str, exact: Job, most: dict[int, float | None]) -> None:
    """The same job with each of some numbers of bits in the exchange."""
    jobs = [replace(exact, keys=f"{exact.keys} run.exchange_bits={bits}") for bits in most]
    reference, *timings = take_turns([exact, *jobs], count=9)
    show_parts(f"{where}, exact", reference.figures)
    for bits, timing in zip(most, timings, strict=True):
        show_parts(f"{where}, {bits} bits", timing.figures)
        ratio = median_ratio(timing.steps, reference.steps)
        show("time over the exact exchange's", ratio, most=most[bits])
        if exact.link_megabits:
            show("MB that cross in a step", timing.figures[CROSSING] / 1e6)
    if exact.link_megabits:
        show("the same, exact", reference.figures[CROSSING] / 1e6)


def link(whorl: Path, n: int = 180) -> None:
    """What run.exchange_bits saves, on one node and on a cluster's link, at the k_max of 256^3."""
    job = Job(whorl, f"grid.n={n} {CYCLED}")
    compare_bits("one node", job, {16: 1, 32: None})
    compare_bits("2 threads", replace(job, ranks=1, threads=2), {16: 1})
    for bits, most in ((64, None), (32, None), (16, 17)):
        memory = bytes_per_point(replace(job, keys=f"{job.keys} run.exchange_bits={bits}"))
        show(f"bytes for each point of 256^3, with {bits} bits", memory * (n / 256) ** 3, most=most)
    if reason := why_no_link():
        print(f"  NOT MEASURED: cannot make a network namespace with a slow link: {reason}")
        return
    slow = replace(job, link_megabits=LINK_MEGABITS)
    compare_bits("on the link", slow, {16: 0.3, 32: None})
    compare_bits("4 times as fast", replace(job, link_megabits=4 * LINK_MEGABITS), {16: None})
    single_program = whorl.with_name("whorl-single")
    compare_bits("whorl-single on the link", replace(slow, program=single_program), {16: None})


def python(whorl: Path) -> None:
    """At 128^3 on one core. The times of forces leave out the user's own function."""
    script = Path(__file__).with_name("python_costs.py")
    variables = {"WHORL_BUILD": str(whorl.parent), "PYTHONPATH": str(script.parents[1])}
    command = [os.environ.get("WHORL_PYTHON", sys.executable), str(script), str(whorl)]
    ratios = figures_in(subprocess.check_output(command, env=os.environ | variables, text=True))
    show("time of advance over the command", ratios["advance"], most=1.02)
    show("time with a force on |k| <= 3, over none", ratios["spectral"], most=1.05)
    show("time with a physical force, over none", ratios["physical"])
    show("time that it adds, in steps", ratios["physical"] - 1, most=2)


def particles(whorl: Path) -> None:
    """The cost of tracers is the time that they add to a step."""
    jobs = [Job(whorl), *(Job(whorl, f"particles.count={count}") for count in (1, "1e6", "1e7"))]
    bare, one, million, ten_million = (timing.steps for timing in take_turns(jobs, count=15))
    show("time with one tracer, over none", median_ratio(one, bare))
    show("time with a million tracers, over none", median_ratio(million, bare), most=2)
    costs = [[a - b for a, b in zip(steps, bare, strict=True)] for steps in (ten_million, million)]
    show("cost of ten million, over that of a million", median_ratio(*costs), most=10)
    added = (bytes_per_point(jobs[2]) - bytes_per_point(jobs[0])) * 256**3
    show("bytes for each of a million tracers", added / 1e6, most=250)


def stages(whorl: Path) -> None:
    """Student's t with 14 degrees of freedom passes 3 by chance once in a hundred."""
    plain, staged = (spin_up_and_average(Job(whorl), keys) for keys in (FINE, STAGED))
    show(
        "time to a stationary flow with stages, over none", staged.seconds / plain.seconds, most=0.3
    )
    for name in MEANS:
        apart = errors_apart(plain.batches[name], staged.batches[name])
        show(f"difference in the mean {name}, in errors", apart, most=3)


STUDIES: dict[str, Callable[[Path], None]] = {
    study.__name__.replace("_", "-"): study
    for study in (
        *(headline, statistics, probes, cores, instruction_sets, single, features, closures, sizes),
        *(dealiasing, balance, forced, taylor_green, unknowns, network, link, python, particles),
        stages,
    )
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
