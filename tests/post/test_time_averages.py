"""Time averages, their error bars, and Pope's model."""

import numpy as np
import pytest

from whorl_post import WhorlError, open_run, pope_spectrum, time_average
from whorl_post.pope import pope_constants


def autoregressive(memory, count, signals):
    """Unit variance, and correlation memory^lag."""
    values = np.random.default_rng(2).standard_normal((count, signals))
    for step in range(1, count):
        values[step] = memory * values[step - 1] + np.sqrt(1 - memory**2) * values[step]
    return values


@pytest.mark.parametrize("memory", [0, 0.8, 0.97])
def test_error_of_a_correlated_signal_is_that_of_theory(memory):
    count = 2000
    average = time_average(np.arange(count), autoregressive(memory, count, 400))
    theory = np.sqrt((1 + memory) / (1 - memory) / count)
    assert average.error.mean() == pytest.approx(theory, rel=0.1)
    assert 0.9 < np.mean(np.abs(average.mean) < 2 * average.error) < 0.99


def test_uneven_steps_are_weighted_by_their_length():
    time = np.linspace(0, 1, 200) ** 3
    assert time_average(time, 2 * time + 1).mean == pytest.approx(2, abs=1e-14)


def test_window_takes_its_ends_despite_round_off():
    average = time_average(np.arange(10) * 0.1, np.arange(10), 0.1, 0.3)
    assert average.mean == pytest.approx(2)
    assert np.isnan(average.error)


def test_error_is_finite_and_below_the_range_for_any_short_signal():
    random = np.random.default_rng(3)
    for count in range(4, 30):
        values = random.standard_normal((count, 30)).cumsum(axis=0) * random.choice(
            [-1, 1], (count, 1)
        )
        error = time_average(np.arange(count), values).error
        assert ((error > 0) & (error < np.ptp(values, axis=0))).all()


def test_empty_window_says_which_times_there_are():
    with pytest.raises(WhorlError, match="from 0 to 2"):
        time_average([0, 1, 2], [1, 1, 1], start=5)


def test_averaged_spectrum_keeps_its_coordinates(forced):
    run = open_run(forced)
    assert run.average("power", 10).mean == pytest.approx(0.1)
    average = run.average("spectrum_energy", 10, 30)
    samples = run.statistics["spectrum_energy"].sel(time=slice(9.9, 30.1))
    np.testing.assert_allclose(average.mean, samples.integrate("time") / 20)
    assert average.error.sel(k=1) > 0


@pytest.mark.parametrize(
    ("re_lambda", "constants"),
    [(20, (2.2540677, 0.5026103)), (100, (5.1204978, 0.4103414)), (1e4, (6.7627438, 0.4016857))],
)
def test_popes_constants_are_those_of_adaptive_quadrature(re_lambda, constants):
    assert pope_constants(re_lambda) == pytest.approx(constants, rel=1e-6)


def test_popes_model_is_the_solvers_initial_spectrum(forced):
    first = open_run(forced).statistics["spectrum_energy"].sel(time=0, k=[1, 2, 3, 4])
    np.testing.assert_allclose(pope_spectrum(first.k, 0.5, 0.03, 0.07), first, rtol=1e-6)
