"""`whorl check`, and the refusals and warnings that come from the same estimates."""

import os
import re

import pytest
from runs import RUN, contents, copy_run, read_series, the_message

CHECK = ("check", "case.ini")
UNITS = {"bytes": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12, "PB": 1e15}


def size_after(pattern, text):
    number, unit = re.search(pattern + r" ([\d.]+) (\w+)", text).groups()
    return float(number) * UNITS[unit]


def test_check_prints_the_resolved_case_and_writes_nothing(whorl, out, unbroken):
    result = whorl(*CHECK)
    assert result.stdout.startswith((unbroken / "case.ini").read_text())
    assert "k_max = 3," in result.stdout
    assert not out.exists()


def test_sizes_are_right_at_8192_cubed_on_4096_ranks(whorl, out):
    result = whorl(*CHECK, "grid.n=8192", "--ranks", 4096)
    points, field = 8192**3, 5461**2 * 2731 * 16
    assert "k_max = 2730," in result.stdout
    assert size_after("snapshots: 4 of", result.stdout) == pytest.approx(24 * points, rel=5e-3)
    assert size_after("checkpoints: 3 of", result.stdout) == pytest.approx(9 * field, rel=5e-3)
    assert size_after("disk:", result.stdout) == pytest.approx(96 * points + 27 * field, rel=5e-3)
    memory = size_after("memory:", result.stdout)
    working_planes = 4096 * 32 * 8 * 8192**2  # each rank transforms whole planes
    assert 9 * field < memory < 48 * points + working_planes
    assert memory / 4096 <= size_after("at most", result.stdout) < 2 * memory / 4096
    assert "idle" not in result.stderr


def test_the_disk_estimate_matches_the_files(whorl, out):
    options = ["grid.n=32", "output.fields=pressure", "output.checkpoint_minutes=1e-9"]
    estimate = size_after("disk:", whorl(*CHECK, *options).stdout)
    whorl(*RUN, *options)
    sizes = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
    peak = sum(sizes) + (out / "checkpoint.h5").stat().st_size
    assert estimate == pytest.approx(peak, rel=0.03)


def test_a_run_that_cannot_fit_is_refused_before_it_allocates(whorl, out):
    message = the_message(whorl(*RUN, "grid.n=16384", ranks=2, status=4))
    assert size_after("the run needs", message) > 16384**3 * 20
    assert not out.exists()


def test_idle_ranks_are_warned_of_and_do_no_harm(whorl, out):
    assert "1 of 11 ranks" in the_message(whorl(*CHECK, "--ranks", 11))
    tiny = ["grid.n=4", "initial.type=abc", "time.end=0.02"]
    assert "2 of 5 ranks" in the_message(whorl(*RUN, *tiny, ranks=5, status=0))
    assert "resuming" in whorl(*RUN, *tiny, "time.end=0.03", ranks=5).stdout


def test_too_few_cores_for_the_threads_are_warned_of(whorl, out):
    core = str(min(os.sched_getaffinity(0)))
    process = whorl.launch(["taskset", "-c", core, *whorl.command(*RUN, "run.threads=2")])
    assert "2 threads but is bound to 1 core;" in the_message(whorl.finish(process))


def test_the_energy_and_dissipation_on_the_grid_are_the_fields_own_and_are_explained(whorl, out):
    notes = whorl(*RUN, "grid.n=32", "fluid.viscosity=0.05", "time.end=0").stdout
    first = read_series(out)[0]
    for symbol, column, asked in (("K", "energy", 0.5), ("epsilon", "dissipation", 0.2)):
        assert f"{symbol} = {first[column]:.4g} ({first[column] / asked - 1:+.1%})" in notes
    assert first["dissipation"] > 1.05 * 0.2
    assert "the box has few modes" in notes
    larger = whorl(*CHECK, "grid.n=128", "grid.length=8pi", "fluid.viscosity=0.05").stdout
    assert "on the grid" in larger
    assert "the box has few modes" not in larger


def test_the_box_is_not_blamed_for_what_a_coarse_grid_leaves_out(whorl, out):
    result = whorl(*CHECK)
    assert "raise grid.n" in result.stdout + result.stderr
    assert "the box has few modes" not in result.stdout


TABLE = "initial.type=spectrum initial.path=table.txt"


@pytest.mark.parametrize(
    ("refused", "mended"),
    [
        ("forcing.type=random forcing.correlation_time=0.001", "time.dt=0.002"),
        ("initial.type=taylor-green forcing.k_max=1.7", "forcing.k_max=1.7320508075688772"),
        ("initial.type=abc initial.amplitude=0 forcing.k_max=1", "initial.amplitude=1"),
        ("grid.length=8pi,2pi,2pi forcing.k_max=0.4", "forcing.k_max=0.5"),
        (f"{TABLE} forcing.type=constant-energy forcing.k_max=2.4", "forcing.k_max=2.6"),
    ],
)
def test_check_refuses_a_force_that_cannot_work(whorl, out, refused, mended):
    (out.parent / "table.txt").write_text("2.8 1\n9 0.1\n")
    options = ["forcing.type=constant-power", "forcing.power=1", *refused.split()]
    assert "forcing." in the_message(whorl(*CHECK, *options, status=2))
    whorl(*CHECK, *options, mended, status=0)


def test_check_warns_of_a_folder_that_run_would_refuse(whorl, out, unbroken):
    assert "Not a directory" in the_message(whorl(*CHECK, "output.directory=case.ini/a/b"))
    assert whorl(*CHECK, "output.directory=new/folder/").stderr == ""
    copy_run(unbroken, out)
    before = contents(out)
    assert whorl(*CHECK, "time.end=1").stderr == ""
    assert "fluid.viscosity was 0.02" in the_message(whorl(*CHECK, "fluid.viscosity=0.03"))
    assert contents(out) == before


def test_a_step_too_long_for_the_scalars_diffusion_is_warned_of(whorl, out):
    """The flow holds the scalar at -w / kappa, of variance 1 / kappa^2, with kappa = 50."""
    options = ["grid.n=8", "initial.type=abc", "fluid.viscosity=1e-6", "scalar.schmidt=2e-8"]
    options += ["scalar.mean_gradient=1", "time.end=0.4", "output.snapshot_every=0"]
    options += ["output.statistics_every=0", "--overwrite"]
    assert "set time.dt below 0.01" in whorl(*RUN, *options, "time.dt=0.02").stderr
    assert "budget of the scalar" in the_message(whorl(*RUN, *options, "time.dt=0.01"))
    assert 50 * read_series(out)["scalar_variance"][-1] ** 0.5 == pytest.approx(0.97, abs=0.005)


@pytest.mark.parametrize(
    ("n", "smaller", "k_max"), [("256", "180,180,180", 84), ("64,128,512", "45,90,360", 21)]
)
def test_check_names_the_cycled_grid_with_the_same_k_max(whorl, out, n, smaller, k_max):
    """The cube reaches (n - 1) / 3, and the sphere sqrt(2) n / 3."""
    keys = f"grid.dealias=cycled-shift grid.n={smaller}"
    assert f"{keys} reaches k_max = {k_max} " in whorl(*CHECK, f"grid.n={n}").stdout
    text = whorl(*CHECK, *keys.split(), "--ranks", 3).stdout
    assert f"k_max = {k_max}," in text
    assert "faster:" not in text
    assert 1 <= float(re.search(r"largest share is (\S+)", text)[1]) < 1.1
