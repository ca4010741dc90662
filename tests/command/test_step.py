"""time.tolerance as users meet it: the default, its warnings, and runs begun under the old rule."""

import numpy as np
import pytest
from runs import copy_run, read_series

CASE = """
[grid]
n = 8
[fluid]
viscosity = 0.001
[initial]
type = abc
[time]
end = 1
[output]
directory = out
snapshot_every = 0
statistics_every = 0
"""
RUN = ("run", "abc.ini")


@pytest.fixture
def out(tmp_path):
    (tmp_path / "abc.ini").write_text(CASE)
    return tmp_path / "out"


def test_fast_rotation_leaves_a_beltrami_field_its_exact_decay(whorl, out):
    result = whorl(*RUN, "fluid.rotation=10")
    series = read_series(out)
    assert "tolerance = 0.001" in (out / "case.ini").read_text()
    assert "warning" not in result.stderr
    assert np.log(series["energy"][0] / series["energy"][-1]) == pytest.approx(0.002, rel=1e-9)
    assert series["dt"].max() > 0.02  # a wave turns by 0.4 radians in such a step


@pytest.mark.parametrize("rule", ["cfl=0.3", "dt=0.005"])
def test_a_step_that_distorts_the_budget_is_warned_of_also_after_a_resume(whorl, out, rule):
    for end in (0.5, 1):
        result = whorl(*RUN, "fluid.rotation=10", f"time.{rule}", f"time.end={end}")
        assert f"lower time.{rule.split('=')[0]}" in result.stderr
    # AB3 takes 3/4 theta^4 a step from the third of the energy that is in waves.
    expected = 0.75 * 0.1**4 / 3 / (2 * 0.001 * 0.005)
    assert read_series(out)["step_error"][-1] == pytest.approx(expected, rel=0.02)


def test_round_off_that_distorts_the_budget_is_warned_of(whorl, out):
    assert "round-off" in whorl(*RUN, "time.dt=0.001", program="whorl-single").stderr
    energy = read_series(out)["energy"]
    assert abs(np.log(energy[0] / energy[-1]) / 0.002 - 1) > 0.01
    for keys, program in (("time.dt=0.001", "whorl"), ("time.dt=default", "whorl-single")):
        assert "warning" not in whorl(*RUN, keys, "--overwrite", program=program).stderr
        energy = read_series(out)["energy"]
        assert np.log(energy[0] / energy[-1]) == pytest.approx(0.002, rel=0.005)


def test_a_step_that_is_too_long_is_not_blamed_on_round_off(whorl, out):
    """A wind of 30 hides the wave's energy in its round-off. It turns by 0.3 radians a step."""
    keys = ("initial.type=formula", "initial.u=30", "initial.v=0.01*sin(2*x)", "time.dt=0.005")
    warning = whorl(*RUN, *keys, program="whorl-single").stderr
    assert "lower time.dt" in warning
    assert "round-off" not in warning


def test_aliases_that_distort_the_budget_are_named(whorl, out):
    keys = ("grid.n=16", "initial.type=taylor-green", "fluid.viscosity=0", "time.end=15")
    assert "grid.dealias" in whorl(*RUN, *keys, "grid.dealias=cycled-shift").stderr


def test_a_run_of_release_1_2_keeps_its_rule_and_its_columns(whorl, out, request):
    """tests/fixtures/default-step-1.2 is what that release wrote for CASE. Never renew it."""
    copy_run(request.config.rootpath / "tests/fixtures/default-step-1.2", out)
    for end in (2, 3):
        whorl(*RUN, f"time.end={end}")
        series = read_series(out)
        assert series["time"][-1] == end
        assert series["cfl"][-4] == pytest.approx(0.3)
        assert "step_error" not in series.dtype.names
    whorl(*RUN, "time.end=4", "time.tolerance=1e-3")
    assert "cfl" not in (out / "case.ini").read_text()


def test_a_later_run_that_chose_the_rule_of_release_1_2_may_return_to_the_default(whorl, out):
    whorl(*RUN, "time.cfl=0.3")
    whorl(*RUN, "time.end=2")
    assert "tolerance = 0.001" in (out / "case.ini").read_text()
