"""Runs whose case changes at given times."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, assert_same_results, contents, read_arrays, read_series, the_message

RUN = ("run", "case.ini")
WAVES = """
[grid]
n = 8
[fluid]
viscosity = 0.1
[initial]
type = formula
u = sin(y) + 0.5*sin(2*y)
[time]
end = 1
dt = 0.05
[output]
directory = out
"""
CAMPAIGN = """
[grid]
n = 8
[fluid]
viscosity = 0.08
[initial]
type = pope
energy = 0.3
re_lambda = 8
[forcing]
power = 0.05    # of use only from t = 0.2 on
k_max = 2
[time]
end = 0.6
[output]
directory = out
particles_every = 0.07
statistics_every = 0.2

[at 0.2]
grid.n = 12 16 12
fluid.viscosity = 1/20
forcing.type = constant-power
particles.count = 5
particles.stokes_time = 0 0.1
[at 0.3]
scalar2.initial = sin(x)
magnetic.energy = 1e-3
magnetic.diffusivity = 0.1
output.snapshot_every = 0.1
[at 0.4]
output.series_every = 0.02
[at 0.45]
forcing.type = none
grid.n = 10
grid.dealias = cycled-shift
scalar.mean_gradient = 1
"""


@pytest.fixture
def waves(tmp_path):
    (tmp_path / "case.ini").write_text(WAVES)
    return tmp_path / "out"


@pytest.fixture(scope="module")
def campaign(whorl_in, tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "case.ini").write_text(CAMPAIGN)
    assert "ignored" not in whorl_in(folder)(*RUN).stderr
    return folder / "out"


def test_shear_waves_decay_and_are_cut_as_each_stage_says(whorl, waves):
    """The wave sin ky decays as exp(-nu k^2 t), and 6 points keep only k = 1."""
    keys = ("grid.n@0.23=12,16,10", "fluid.viscosity@0.23=0.2", "grid.n@0.5=6")
    said = whorl(*RUN, *keys, "scalar.initial@0.5=cos(y)", "output.snapshot_every=0.25", ranks=3)
    series = read_series(waves)
    t = series["time"]
    spread = np.where(t <= 0.23, 0.1 * t, 0.023 + 0.2 * (t - 0.23))
    first, second = np.exp(-2 * spread) / 4, np.exp(-8 * spread) / 16
    assert series["energy"] == pytest.approx(first + second * (t <= 0.5), rel=1e-13)
    assert {0.23, 0.5} <= set(t) and np.diff(series["step"]).tolist() == [1] * (len(t) - 1)
    assert np.isnan(series["scalar_variance"]).tolist() == (t <= 0.5).tolist()
    assert series["scalar_variance"][-1] == pytest.approx(np.exp(-0.2) / 2, rel=1e-13)

    (lost,) = (second / (first + second))[t == 0.5]
    told = re.search(r"at t = 0.5, the new grid drops (\S+)% of the energy", said.stderr)
    assert float(told[1]) == pytest.approx(100 * lost, rel=5e-3)
    shapes = [read_arrays(path)["u"].shape for path in sorted(waves.glob("snapshots/*.h5"))]
    assert shapes == [(8, 8, 8), (10, 16, 12), (10, 16, 12), (6, 6, 6), (6, 6, 6)]
    meshes = re.findall(r'RectMesh" Dimensions="(.*)"', (waves / "snapshots.xdmf").read_text())
    assert meshes == [" ".join(map(str, shape)) for shape in shapes]


def test_particles_carry_on_across_a_change_of_grid(whorl, waves):
    """In u = sin(y) exp(-nu t), a tracer moves by sin(y) (1 - exp(-nu t)) / nu."""
    keys = ("initial.u=sin(y)", "grid.n=4,24,4", "grid.n@0.5=6,32,4", "particles.count@0.2=7")
    whorl(*RUN, *keys, "particles.order@0.2=8", ranks=2)
    first, last = (read_arrays(waves / f"particles/00000{i}.h5") for i in (0, 1))
    moved = np.sin(first["position"][:, 1]) * (np.exp(-0.02) - np.exp(-0.1)) / 0.1
    assert (first["time"], last["time"]) == (0.2, 1)
    assert (last["position"] - first["position"])[:, 0] == pytest.approx(moved, abs=1e-7)


def test_the_resolved_case_repeats_the_campaign(whorl, campaign):
    whorl("run", campaign / "case.ini", ranks=3)
    assert (whorl.folder / "out/case.ini").read_text() == (campaign / "case.ini").read_text()
    assert_same_results(whorl.folder / "out", campaign)


def test_every_checkpoint_leads_to_the_same_bits(whorl):
    """Each job takes one step, and so some stop just before a change, and some just after."""
    (whorl.folder / "case.ini").write_text(CAMPAIGN)
    keys = (*RUN, "grid.n@0.1=10", "time.dt@0.2=0.1")
    whorl(*keys)
    unbroken = (whorl.folder / "out").rename(whorl.folder / "unbroken")
    for status in [75] * int(read_series(unbroken)["step"][-1] - 1) + [0]:
        whorl(*keys, env=ONE_STEP, status=status)
    assert_same_results(whorl.folder / "out", unbroken)


def test_a_kill_after_a_change_goes_back_to_the_stage_before(whorl, campaign):
    (whorl.folder / "case.ini").write_text(CAMPAIGN)
    out = shutil.copytree(campaign, whorl.folder / "out")
    assert read_arrays(out / "checkpoint.previous.h5")["time"] == 0.45
    (out / "checkpoint.h5").write_bytes(b"torn")
    assert "resuming from t = 0.45" in whorl(*RUN, ranks=2).stdout
    assert_same_results(out, campaign)


def test_a_kill_at_any_file_of_a_change_costs_no_bit(whorl):
    """The changes bring checkpoints, a grid, particles and columns. Each job is killed later."""
    source, library = Path(__file__).with_name("kill_at_rename.c"), whorl.folder / "kill.so"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", library], check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    killer = {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}
    (whorl.folder / "case.ini").write_text(CAMPAIGN)
    probes = f"output.probes={source.with_name('probe_points.csv')}"
    keys = (*RUN, probes, "time.end=0.35", "output.statistics_every=0")
    whorl(*keys)
    unbroken = (whorl.folder / "out").rename(whorl.folder / "unbroken")
    for place in (
        "1 checkpoint.h5",
        "2 case.ini",
        "1 particles/000000.h5",
        "1 particles.xdmf",
        "1 checkpoint.h5",
        "1 probes.csv",
    ):
        whorl(*keys, env=killer | {"KILL_AT_RENAME": place}, status=-signal.SIGKILL)
    assert "resuming from t = 0.3" in whorl(*keys, ranks=2).stdout
    assert_same_results(whorl.folder / "out", unbroken)


def test_a_resumed_run_may_add_stages_only_ahead_of_its_checkpoint(whorl, waves):
    whorl(*RUN, "time.end=0.5", "fluid.viscosity@0.25=0.3")
    before, past = contents(waves), "fluid.viscosity@0.25=0.3"
    for keys in (["fluid.viscosity=0.3"], [past, "grid.n@0.4=12"], ["fluid.viscosity@0.2=0.3"]):
        assert "cannot resume" in the_message(whorl(*RUN, *keys, status=2))
    assert "add grid.n@0.5=12" in the_message(whorl(*RUN, past, "grid.n=12", status=2))
    assert contents(waves) == before

    later = ("grid.n@0.5=12", "scalar.mean_gradient@0.75=1")
    whorl(*RUN, past, *later)
    whorl(*RUN, past, *later, "output.directory=unbroken")
    assert (waves / "series.csv").read_text() == (waves / "../unbroken/series.csv").read_text()


def test_a_stage_of_outputs_alone_keeps_the_bits(whorl, waves):
    keys = ("initial.type=taylor-green", "time.dt=default", "output.snapshot_every=0.5")
    whorl(*RUN, *keys, "output.slice_every@0.5=0.5")
    whorl(*RUN, *keys, "output.directory=plain")
    assert (waves / "series.csv").read_text() == (waves / "../plain/series.csv").read_text()
    assert [read_arrays(path)["time"] for path in waves.glob("slices/*.h5")] == [1]


@pytest.mark.parametrize(
    ("keys", "words", "status"),
    [
        (["grid.length@0.5=1"], "grid.length cannot change", 2),
        (["initial.seed@0.5=1"], "initial.seed cannot change", 2),
        (["time.end@0.5=2"], "time.end cannot change", 2),
        (["scalar.schmidt=1", "scalar.schmidt@0.5=2"], "scalar.schmidt cannot change", 2),
        (["grid.n@-1=8"], "a time of 0 or more", 2),
        (["fluid.viscocity@0.5=1"], 'did you mean "fluid.viscosity"', 2),
        (["forcing.type@0.5=random"], "missing.*from t = 0.5", 2),
        (["forcing.type@0.5=constant-energy", "forcing.k_max@0.5=0.1"], "no modes.*t = 0.5", 2),
        (["particles.path@0.5=absent.csv"], "absent.csv.*t = 0.5", None),
        (["output.slice_every@0.5=1e-7"], "limit is 1000000", 2),
    ],
)
def test_a_bad_stage_is_refused_before_the_run(whorl, waves, keys, words, status):
    for command in ("run", "check"):
        result = whorl(command, "case.ini", *keys, status=status)
        assert result.returncode > 0 and re.search(words, the_message(result))
    assert not waves.exists()


def test_check_tells_of_each_stage_and_a_run_that_will_not_fit_never_starts(whorl, waves):
    keys = ("grid.n@0.5=32768", "output.snapshot_every=0.25")
    said = whorl("check", "case.ini", *keys).stdout
    assert re.findall(r"points, k_max = (\d+)", said) == ["2", "10922"]
    assert re.findall(r"snapshots: (\d+)", said) == ["3", "2"]
    assert said.count("\nmemory: ") == said.count("\nresolution: ") == 2
    assert re.search("memory.*from t = 0.5", the_message(whorl(*RUN, *keys, status=4)))
    assert not waves.exists()


@pytest.mark.parametrize(
    ("writer", "reader", "bound"),
    [("whorl", "whorl", 1e-14), ("whorl-single", "whorl", 1e-6), ("whorl", "whorl-single", 1e-6)],
)
def test_a_checkpoint_serves_as_an_initial_field(whorl, waves, writer, reader, bound):
    flow = ("initial.type=abc", "scalar.initial=sin(x+2*z)", "time.end=0.2")
    whorl(*RUN, *flow, program=writer)
    keys = ("initial.type=file", "scalar.schmidt=1", "time.end=0", "grid.n=12,10,6")
    for name in ("checkpoint.h5", "snapshots/000001.h5"):
        output = f"output.directory={name[:4]}"
        whorl(*RUN, *keys, f"initial.path=out/{name}", output, program=reader, ranks=2)
    one, other = (read_arrays(whorl.folder / f"{n}/snapshots/000000.h5") for n in ("chec", "snap"))
    for name in ("u", "v", "w", "scalar"):
        assert one[name].any() and abs(one[name] - other[name]).max() < 4 * bound


def test_a_checkpoint_as_an_initial_field_is_neither_lost_nor_trusted_blindly(whorl, waves):
    whorl(*RUN)
    keys = (*RUN, "initial.type=file", "initial.path=out/checkpoint.h5", "time.end=0")
    assert "its own initial.path" in the_message(whorl(*keys, "--overwrite", status=2))
    assert "drops" in whorl(*keys, "grid.n=6", "output.directory=coarse").stderr
    with h5py.File(waves / "checkpoint.h5", "r+") as file:
        file["state/u"][0, 0, 0, 0] += 1
    assert "damaged" in the_message(whorl(*keys, "output.directory=new", status=4))
