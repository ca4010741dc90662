"""run.exchange_bits in whole runs. tests/parallel/rounded_exchange.c has the weak fields."""

import re
from pathlib import Path

import numpy as np
import pytest
from runs import ONE_STEP, RUN, assert_same_results, read_arrays, read_series, the_message

FORCED = Path(__file__).parents[2] / "inputs/forced-constant-power.ini"
WIDE = ("grid.n=36,30,8", "grid.dealias=cycled-shift")  # so that some lines are rounded
SIXTEEN = "run.exchange_bits=16"


def last_file(folder):
    return read_arrays(max(folder.glob("*.h5")))


@pytest.mark.long
def test_forced_turbulence_keeps_its_vorticity_for_three_time_units(whorl):
    keys = ("grid.n=64", "fluid.viscosity=0.007", "time.end=3", "time.dt=0.01")
    outputs = ("output.statistics_every=0", "output.slice_every=0", "output.fields=vorticity")
    vorticity = {}
    for bits in (64, 16):
        folder = whorl.folder / str(bits)
        whorl(
            "run",
            FORCED,
            *keys,
            *outputs,
            f"run.exchange_bits={bits}",
            f"output.directory={folder}",
        )
        snapshot = last_file(folder / "snapshots")
        vorticity[bits] = np.array([snapshot[f"vorticity_{axis}"] for axis in "xyz"])
    assert 0 < np.linalg.norm(vorticity[16] - vorticity[64]) < 5e-4 * np.linalg.norm(vorticity[64])


@pytest.mark.parametrize(("program", "epsilon"), [("whorl", 2**-52), ("whorl-single", 2**-23)])
def test_the_outputs_of_a_state_do_not_depend_on_the_key(whorl, out, program, epsilon):
    keys = (*WIDE, "scalar.initial=sin(9*x+y+z)", "time.end=0.01")
    fields = "output.fields=u,v,w,scalar,vorticity,dissipation,pressure"
    whorl(*RUN, *keys, fields, "output.directory=exact", program=program)
    whorl(*RUN, *keys, fields, SIXTEEN, program=program, ranks=2)
    for name in ("snapshots/000000.h5", "statistics/000000.h5"):
        found, expected = (read_arrays(run / name) for run in (out, whorl.folder / "exact"))
        for key, values in expected.items():
            if key == "pressure":  # whose passes add up in another order
                bound = 50 * epsilon * np.abs(values).max()
                assert np.abs(found[key] - values).max() < bound
            elif not re.search("transfer|flux", key):  # those are what the step applies
                assert np.asarray(found[key]).tobytes() == np.asarray(values).tobytes(), key


def test_a_stopped_run_keeps_its_bits_on_other_nodes_and_may_change_the_key(whorl, out):
    keys = (*RUN, *WIDE, "particles.count=20", "output.particle_fields=velocity,acceleration")
    whorl(*keys, SIXTEEN, "output.directory=whole")
    whorl(*keys, SIXTEEN, "run.threads=2", env=ONE_STEP, status=75)
    whorl(*keys, SIXTEEN, "run.ranks_per_node=2", ranks=3)
    assert_same_results(out, whorl.folder / "whole")
    whorl(*keys, "time.end=0.12")
    whorl(*keys, "time.end=0.12", SIXTEEN, "output.directory=whole")
    exact, rounded = (read_series(run)["enstrophy"][-1] for run in (out, whorl.folder / "whole"))
    assert 0 < abs(rounded / exact - 1) < 5e-4


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (["run.exchange_bits=24"], "16, 32 or 64"),
        (["run.exchange_bits=8"], "16, 32 or 64"),
        ([SIXTEEN, "run.engine=fftw"], "needs the simd engine"),
        ([SIXTEEN, "grid.n=14"], "the nearest fast size is 15"),
        ([SIXTEEN, "grid.stretch=2", "initial.type=wake"], "only the exact exchange"),
    ],
)
def test_what_cannot_be_rounded_is_refused(whorl, out, keys, reason):
    message = the_message(whorl(*RUN, *keys, status=2))
    assert "run.exchange_bits" in message
    assert reason in message
    assert not out.exists()


@pytest.mark.parametrize(("waves", "warned"), [(7, False), (9, True)])
def test_a_base_flow_in_rounded_lines_is_warned_of(whorl, out, waves, warned):
    flow = ("initial.type=formula", f"initial.u=sin({waves}*y+z)", "fluid.viscosity=0.1")
    result = whorl(*RUN, *WIDE, *flow, SIXTEEN)
    assert (f"a pattern of {waves} waves" in result.stderr) == warned
    assert ("exchange_bits" in (out / "whorl-warnings.txt").read_text()) == warned


@pytest.mark.parametrize(("seed", "warned"), [(0, False), (1e-9, True), (0.1, False)])
def test_a_seed_below_the_errors_of_a_sharp_base_flow_is_warned_of(whorl, out, seed, warned):
    flow = ("initial.type=formula", "initial.u=tanh(4*sin(y))", f"initial.v={seed}*sin(z)")
    result = whorl(*RUN, *WIDE, *flow, SIXTEEN)
    assert ("starts with a large-scale seed" in result.stderr) == warned


def test_check_foretells_the_bytes_that_bench_counts_and_advises_the_key(whorl, out):
    layout = ("grid.n=96,96,4", "run.ranks_per_node=2")
    counted = {}
    for bits in (64, 16):
        keys = (*layout, f"run.exchange_bits={bits}")
        plan = whorl("check", "case.ini", *keys, "--ranks", 3).stdout
        (kilobytes,) = re.findall(r"network: (\S+) kB cross between 2 nodes", plan)
        assert ("run.exchange_bits=16 sends" in plan) == (bits == 64)
        figures = whorl("bench", "--no-baseline", "--paced", *keys, ranks=3).stdout
        counted[bits] = float(re.findall(r"network_bytes_per_step (\S+)", figures)[0])
        assert counted[bits] == pytest.approx(1e3 * float(kilobytes), rel=6e-3)
    # Seven fields of 32 x 63 lines of 16 bytes. Each of the nodes has 2/3 or 1/3 of them, and needs
    # 1 or 3 of the 4 planes from the other.
    assert counted[64] == pytest.approx(7 * 32 * 63 * 16 * (2 / 3 + 1), rel=1e-3)
    assert counted[16] < counted[64] / 3
    assert "exchange_bits=16" not in whorl("check", "case.ini", layout[0], "--ranks", 3).stdout
