"""whorl-warnings.txt holds what the solver said, over all the jobs of a run."""

from runs import ENDLESS, RUN, wait_until_stepping

NAME = "whorl-warnings.txt"
QUIET = ("initial.type=taylor-green", "initial.energy=default", "initial.dissipation=default")


def test_a_kill_loses_no_warning_and_overwrite_clears_them(whorl, out):
    process = whorl.start(*RUN, *ENDLESS, "forcing.power=1")
    wait_until_stepping(process)
    process.kill()
    whorl.finish(process, status=None)
    before_the_folder, in_the_run, *_ = (out / NAME).read_text().splitlines()
    assert before_the_folder.startswith("k_max eta = ")
    assert in_the_run.startswith("forcing.power: ignored")
    whorl(*RUN, *QUIET, "fluid.viscosity=1", "time.end=0", "--overwrite")
    assert (out / NAME).read_text() == ""


def test_a_resumed_run_adds_only_what_is_new(whorl, out):
    keys = (*RUN, *QUIET, "fluid.viscosity=0.002", "time.dt=0.05", "output.snapshot_every=0")
    keys += ("output.statistics_every=0", "forcing.power=1")
    whorl(*keys, "time.end=2")
    first = (out / NAME).read_text()
    assert "under-resolved at t = " in first
    assert "under-resolved at t = 2.5" in whorl(*keys, "time.end=2.5", ranks=2).stderr
    assert (out / NAME).read_text() == first

    (out / NAME).write_text("a torn li")
    whorl(*keys, "time.end=2.6")
    torn, ignored, unresolved = (out / NAME).read_text().splitlines()
    assert (torn, ignored) == ("a torn li", first.splitlines()[0])
    assert "under-resolved at t = 2.6" in unresolved

    (out / NAME).unlink()  # as in a folder of release 1.2.0
    whorl(*keys, "time.end=2.7")
    assert "were not recorded" in (out / NAME).read_text().splitlines()[0]


def test_a_record_that_cannot_be_written_fails_no_run(whorl, out):
    (out / NAME).mkdir(parents=True)
    assert "ignored" in whorl(*RUN, "forcing.power=1").stderr
    assert not list(out.glob("*.partial"))
