"""The report shows what a paper on that kind of flow would."""

import re

import numpy as np
import pytest

from whorl_post import open_run
from whorl_post.averages import running_mean
from whorl_post.health import find_warnings
from whorl_post.outline import outline
from whorl_post.plots.comparison_figures import DECAY, KOLMOGOROV, PEAK
from whorl_post.plots.report_figures import FIGURES
from whorl_post.subject import examine


def subjects(run):
    return examine([run], ["a"], None)


def laminar(run, window=(10, None)):
    return [warning for warning in find_warnings(run, window) if "laminar" in warning]


def test_stationary_and_decaying_flows_get_their_own_figures(forced, vortex):
    stationary, decaying = subjects(open_run(forced)), open_run(vortex)
    assert PEAK[2](stationary) is DECAY[2](stationary) is None
    assert len(KOLMOGOROV[2](stationary).figure.axes) == 2
    decaying.series["u_rms"] = decaying.series["time"].clip(0.1) ** -0.7
    assert KOLMOGOROV[2](subjects(decaying)) is None
    figure, [note] = DECAY[2](subjects(decaying))
    assert "exponent -1.4000 and amplitude 1.5" in note
    assert figure.axes[0].get_xscale() == figure.axes[0].get_yscale() == "log"


def test_the_parameters_are_named(vortex):
    run = open_run(vortex)
    run.case["fluid"] |= {"rotation": 0.5, "drag": 0.1}
    run.case["scalar"] = {"brunt_vaisala": 2, "mean_gradient": 5, "schmidt": 0.7}
    assert re.search("N = 3 · Sc = 0.7, mean gradient 5 · Ω = 0.5 · drag = 0.1", outline(run))


def test_a_forced_flow_without_a_cascade_is_called_laminar(solve, forced):
    """Constant power sustains a shear flow, which has no transfer at all."""
    keys = "grid.n=8", "initial.type=formula", "initial.u=sin(z)", "time.end=12", "time.dt=0.1"
    assert "energy flux is at most" in laminar(open_run(solve("forced", *keys)))[0]
    run = open_run(forced)
    assert not laminar(run)
    run.series["dissipation"] = 0.1
    assert "dissipation is steady" in laminar(run)[0]


def test_a_random_power_is_smoothed(forced):
    run = open_run(forced)
    run.case["forcing"]["type"] = "random"
    time = run.column("time")
    run.series["power"] += 5 * np.random.default_rng(0).normal(size=len(time)) * (time > 5)
    assert (
        np.ptp(FIGURES[0][2](*subjects(run)).axes[1].get_ylim()) < np.ptp(run.series["power"]) / 4
    )
    time = np.linspace(0, 10, 2001) ** 2 / 10
    inside = (time > 0.5) & (time < 9.5)
    assert running_mean(time, time + np.sin(2 * np.pi * time), 1)[inside] == pytest.approx(
        time[inside], abs=1e-3
    )
