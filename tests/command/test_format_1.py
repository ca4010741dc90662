"""Files of format_version 1 work for ever.

tests/fixtures/format-1 is what release 1.0.0 wrote for the case.ini there. Never renew it.
"""

from pathlib import Path

import numpy as np
import pytest
from runs import copy_run, read_arrays, read_series

FIXTURE = Path(__file__).parents[1] / "fixtures/format-1"


@pytest.fixture(scope="module")
def today(whorl_in, tmp_path_factory):
    """The fixture's case, run now and for twice as long."""
    folder = tmp_path_factory.mktemp("today")
    whorl_in(folder)("run", FIXTURE / "case.ini", "time.end=0.1")
    return folder / "out"


@pytest.mark.parametrize("vectors", ["auto", "portable"])
def test_its_checkpoint_goes_on_like_an_unbroken_run(whorl, today, vectors):
    """With short vectors, even this grid's earlier terms must be folded into two components."""
    out = whorl.folder / "out"
    copy_run(FIXTURE, out)
    result = whorl("run", "out/case.ini", "time.end=0.1", f"run.instruction_set={vectors}", ranks=2)
    assert "resuming from t = 0.05" in result.stdout
    assert "whorl:" not in result.stderr
    found, expected = (read_arrays(run / "snapshots/000002.h5") for run in (out, today))
    for name in ("u", "v", "w", "scalar"):
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-13)
    np.testing.assert_allclose(read_series(out)["energy"], read_series(today)["energy"], rtol=1e-13)
    assert "snapshots/000001.h5" in (out / "snapshots.xdmf").read_text()


def test_its_snapshot_starts_a_run(whorl):
    snapshot = FIXTURE / "snapshots/000001.h5"
    whorl("run", FIXTURE / "case.ini", "initial.type=file", f"initial.path={snapshot}")
    found, expected = read_arrays(whorl.folder / "out/snapshots/000000.h5"), read_arrays(snapshot)
    for name in ("u", "v", "w", "scalar"):
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-14)


def test_its_arrays_are_still_written_under_their_names(today):
    for name in ("snapshots/000001.h5", "statistics/000001.h5"):
        assert read_arrays(FIXTURE / name).keys() <= read_arrays(today / name).keys()
    old, new = (read_arrays(run / "statistics/000001.h5") for run in (FIXTURE, today))
    for name in ("k", "energy", "dissipation", "transfer", "flux"):
        np.testing.assert_allclose(new[f"spectrum/{name}"], old[f"spectrum/{name}"], atol=1e-13)
