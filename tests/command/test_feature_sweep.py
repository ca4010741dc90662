"""Random combinations of features, since most faults lie where two of them meet.

There are enough to try each row of features.py once. SWEEP_SEEDS=50 asks for more.
"""

import os

import numpy as np
import pytest
from features import BASE, combinations
from runs import ONE_STEP, assert_same_results, read_arrays, read_series

COMBINATIONS = combinations(at_least=int(os.environ.get("SWEEP_SEEDS", "0")))
# The means of each unknown, and the bound that `make validate-step` sets for them.
MEANS = ("energy", "enstrophy", "_variance", "scalar_dissipation", "magnetic_dissipation")
BOUND = 0.005


def keys_of(features):
    return [key for feature in features for key in feature.keys.split()]


def assert_close(folder, expected_folder, bound):
    """The means at the end, and the paths of any particles."""
    found, expected = (read_series(run)[-1] for run in (folder, expected_folder))
    assert found["time"] == expected["time"]
    for name in found.dtype.names:
        if "lost_" in name:  # to a shear: no mean, but a small part of the budget of one
            held = expected[name.replace("lost_", "")]
            assert found[name] == pytest.approx(expected[name], rel=0, abs=bound * held), name
        elif name.endswith(MEANS):
            assert found[name] == pytest.approx(expected[name], rel=bound, abs=0), name
    if files := sorted(path.name for path in expected_folder.glob("particles/*.h5")):
        start, end, found_end = (
            read_arrays(run / "particles" / files[i])["position"]
            for run, i in ((expected_folder, 0), (expected_folder, -1), (folder, -1))
        )
        assert np.linalg.norm(found_end - end) < bound * np.linalg.norm(end - start)


@pytest.mark.long
@pytest.mark.parametrize(
    ("seed", "features"),
    list(enumerate(COMBINATIONS)),
    ids=[f"{i}-" + "+".join(each.name for each in chosen) for i, chosen in enumerate(COMBINATIONS)],
)
def test_it_agrees_with_short_steps_and_with_a_broken_run_on_other_ranks(whorl, seed, features):
    (whorl.folder / "case.ini").write_text(BASE)
    whole, fine, broken = (whorl.folder / name for name in ("whole", "fine", "broken"))
    program = max(feature.program for feature in features)

    def run(folder, chosen, *keys, **options):
        whorl("run", "case.ini", f"output.directory={folder}", *keys_of(chosen), *keys, **options)

    run(whole, features, program=program)

    # RK4 is then 16 times as accurate as at the run's own step, and far more so than AB3.
    last = read_series(whole)[-1]
    short_steps = ("time.scheme=rk4", f"time.dt={last['time'] / last['step'] / 2}")
    run(fine, [each for each in features if not each.approximation], *short_steps)
    assert_close(whole, fine, BOUND)

    # The first cut is within the start of the scheme, and the second where the steps land anyway.
    run(broken, features, "run.threads=2", program=program, env=ONE_STEP, status=75)
    run(broken, features, "time.end=1", program=program, ranks=2 + seed % 2)
    run(broken, features, program=program)
    if all(feature.same_bits for feature in features):
        assert_same_results(broken, whole)
    else:
        # Where round-off tips a decision of the step control, the two differ by the steps' error.
        assert_close(broken, fine, BOUND)
