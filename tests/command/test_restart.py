"""The same command goes on from any cut, with the bits of an unbroken run."""

import h5py
import numpy as np
import pytest
from runs import (
    CASE,
    ONE_STEP,
    RUN,
    assert_same_results,
    contents,
    copy_run,
    read_arrays,
    read_series,
    the_message,
)

PHYSICS = {
    "decay": ["output.slice_every=0.03", "run.transfer_limit=64"],
    "rk4": ["time.scheme=rk4", "grid.dealias=3/2"],
    "cycled": ["grid.dealias=cycled-shift", "time.cfl=0.03", "output.slice_every=0.03"],
    "cfl": ["time.cfl=0.03", "time.dt=1", "output.series_every=0.015"],
    "constant-power": ["forcing.type=constant-power", "forcing.power=0.3", "fluid.rotation=2"],
    "constant-energy": ["forcing.type=constant-energy", "scalar.mean_gradient=1"],
    "random": [
        *("forcing.type=random", "forcing.power=0.3", "forcing.correlation_time=0.05"),
        *("scalar.brunt_vaisala=3", "time.cfl=0.03"),
    ],
}


@pytest.mark.parametrize(
    ("physics", "program"), [*((name, "whorl") for name in PHYSICS), ("random", "whorl-single")]
)
@pytest.mark.long
def test_cuts_on_other_ranks_and_threads_change_no_bit(whorl, out, physics, program):
    command = (*RUN, *PHYSICS[physics])
    whorl(*command, "output.directory=whole", program=program)
    for step, (ranks, threads) in enumerate([(1, 1), (3, 1), (1, 2), (1, 1)], start=1):
        threads = f"run.threads={threads}"
        whorl(*command, threads, ranks=ranks, program=program, env=ONE_STEP, status=75)
        assert read_arrays(out / "checkpoint.h5")["step"] == step
    assert "resuming" in whorl(*command, ranks=2, program=program).stdout
    assert_same_results(out, whorl.folder / "whole")


def test_another_engine_and_instruction_set_go_on_to_round_off(whorl, out, unbroken):
    whorl(*RUN, "time.end=0.04", "run.instruction_set=portable")
    whorl(*RUN, "run.engine=fftw")
    found, expected = (read_arrays(run / "snapshots/000003.h5") for run in (out, unbroken))
    np.testing.assert_allclose(found["u"], expected["u"], rtol=0, atol=1e-13)


@pytest.mark.parametrize("program", ["whorl", "whorl-single"])
def test_a_cut_changes_no_bit_where_terms_are_kept_in_fewer_pencils(whorl, out, program):
    """18 modes along x take several blocks, of which the last is narrow."""
    command = (*RUN, "grid.n=54,8,10")
    whorl(*command, "output.directory=whole", program=program)
    whorl(*command, "time.end=0.08", program=program)
    whorl(*command, ranks=2, program=program)
    found, expected = (read_arrays(run / "checkpoint.h5") for run in (out, whorl.folder / "whole"))
    for name in ("state/u", "state/v", "state/w", "history_2/v", "history_2/w"):
        assert found[name].tobytes() == expected[name].tobytes()


def test_a_mapped_grid_goes_on_to_round_off_with_its_terms_folded(whorl, out):
    """Long vectors hold these 5 kx in one block, which is kept whole. Short ones need several."""
    command = (*RUN, "grid.n=15,8,16", "grid.stretch=2", "initial.type=taylor-green")
    whorl(*command, "output.directory=whole")
    whorl(*command, "time.end=0.04")
    whorl(*command, "run.instruction_set=portable")
    found, expected = (read_arrays(run / "checkpoint.h5") for run in (out, whorl.folder / "whole"))
    assert not found["history_1/u"][:, :, 2:].any()
    for name in ("state/u", "state/v", "state/w"):
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-15)


def test_checkpoint_holds_the_fourier_coefficients(unbroken):
    u = read_arrays(unbroken / "snapshots/000003.h5")["u"]
    modes = (np.fft.rfftn(u) / u.size)[np.ix_(range(-3, 4), range(-5, 6), range(4))]
    stored = read_arrays(unbroken / "checkpoint.h5")["state/u"] @ [1, 1j]
    np.testing.assert_allclose(stored, modes.transpose(1, 0, 2), rtol=0, atol=1e-15)


@pytest.mark.parametrize("end", [0.1, 0.05])
def test_a_finished_run_says_so_and_changes_nothing(whorl, out, unbroken, end):
    copy_run(unbroken, out)
    before = contents(out)
    assert "already finished" in whorl(*RUN, f"time.end={end}").stdout
    assert contents(out) == before


def test_a_later_end_extends_the_run(whorl, out, unbroken):
    whorl(*RUN, "time.end=0.08")
    whorl(*RUN)
    assert (out / "series.csv").read_text() == (unbroken / "series.csv").read_text()
    assert (out / "snapshots.xdmf").read_text() == (unbroken / "snapshots.xdmf").read_text()
    assert read_arrays(out / "checkpoint.previous.h5")["time"] == 0.08
    assert "end = 0.1\n" in (out / "case.ini").read_text()


@pytest.mark.parametrize("change", ["fluid.viscosity=0.03", "grid.n=16", "initial.seed=2"])
def test_changed_physics_is_refused_by_its_key(whorl, out, unbroken, change):
    copy_run(unbroken, out)
    before = contents(out)
    assert change.split("=")[0] in the_message(whorl(*RUN, change, "time.end=1", status=2))
    assert contents(out) == before


def test_the_other_precision_is_refused(whorl, out, unbroken):
    copy_run(unbroken, out)
    result = whorl(*RUN, "time.end=1", program="whorl-single", status=2)
    assert "go on with whorl," in the_message(result)


def test_a_newer_format_is_refused_and_not_taken_for_damage(whorl, out, unbroken):
    copy_run(unbroken, out)
    (out / "checkpoint.previous.h5").write_bytes((out / "checkpoint.h5").read_bytes())
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 3
    assert "format_version 3" in the_message(whorl(*RUN, "time.end=1", status=2))


def test_overwrite_removes_only_whorls_files(whorl, out, unbroken):
    whorl(*RUN, "fluid.viscosity=0.05", "output.snapshot_every=0.01", "output.slice_every=0.05")
    names = ["notes.txt", "snapshots/best.h5", "snapshots/7.h5", "statistics/000001.h5.bak"]
    for name in names:
        (out / name).write_text("mine")
    before = contents(out)
    whorl(*RUN, "--overwrite", "initial.type=file", "initial.path=absent.h5", status=4)
    assert contents(out) == before
    whorl(*RUN, "--overwrite")
    for name in names:
        assert (out / name).read_text() == "mine"
        (out / name).unlink()
    assert_same_results(out, unbroken)


def test_a_run_never_replaces_its_own_input(whorl, out, unbroken):
    assert "case.ini" in the_message(whorl(*RUN, "output.directory=.", "--overwrite", status=2))
    assert (whorl.folder / "case.ini").read_text() == CASE
    copy_run(unbroken, out)
    own = ["initial.type=file", "initial.path=out/snapshots/000003.h5", "--overwrite"]
    assert "initial.path" in the_message(whorl(*RUN, *own, status=2))
    assert_same_results(out, unbroken)


def test_results_whose_checkpoints_were_deleted_are_kept(whorl, out, unbroken):
    copy_run(unbroken, out)
    (out / "checkpoint.h5").unlink()
    before = contents(out)
    assert "--overwrite" in the_message(whorl(*RUN, status=2))
    assert contents(out) == before


def test_without_checkpoints_a_run_starts_again_or_has_finished(whorl, out, unbroken):
    command = (*RUN, "output.checkpoint_minutes=0")
    out.mkdir()
    (out / "STOP").touch()
    assert "no run can continue" in whorl(*command, status=75).stdout
    assert "--overwrite" in the_message(whorl(*command, "output.snapshot_every=0", status=2))
    assert "starting again" in whorl(*command).stdout
    assert "already finished" in whorl(*command).stdout
    assert "no checkpoint" in the_message(whorl(*command, "time.end=1", status=2))
    assert not list(out.glob("checkpoint*"))
    assert (out / "series.csv").read_text() == (unbroken / "series.csv").read_text()


def test_results_beyond_an_old_checkpoint_are_kept(whorl, out, unbroken):
    copy_run(unbroken, out)
    whorl(*RUN, "time.end=0.2", "output.checkpoint_minutes=0")
    before = contents(out)
    assert "no checkpoint" in the_message(whorl(*RUN, "time.end=0.3", status=2))
    assert contents(out) == before


def test_a_checkpoint_alone_goes_on_in_a_new_folder(whorl, out, unbroken):
    out.mkdir()
    (out / "checkpoint.h5").write_bytes((unbroken / "checkpoint.h5").read_bytes())
    assert "0 of the 11 rows" in the_message(whorl(*RUN, "time.end=0.12"))
    assert list(read_series(out)["step"]) == [11, 12]


def test_a_series_saved_by_an_editor_loses_no_row(whorl, out, unbroken):
    copy_run(unbroken, out)
    text = (out / "series.csv").read_text()
    (out / "series.csv").write_text(text.replace(",", ";"))
    before = contents(out)
    assert "series.csv" in the_message(whorl(*RUN, "time.end=0.12", status=2))
    assert contents(out) == before
    (out / "series.csv").write_text(text + "11,0.1", encoding="utf-8-sig", newline="\r\n")
    assert whorl(*RUN, "time.end=0.12").stderr == ""
    rows = (out / "series.csv").read_text().splitlines()[1:]
    assert [row.split(",")[0] for row in rows] == [str(step) for step in range(13)]
