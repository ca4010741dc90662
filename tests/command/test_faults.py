"""Kills, damage and failing disks give the unbroken result or one clear message, never a hang."""

import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import time

import h5py
import pytest
from runs import (
    ENDLESS,
    ONE_STEP,
    RUN,
    assert_only_whole_files,
    assert_same_results,
    contents,
    copy_run,
    pid_of_rank,
    read_arrays,
    read_series,
    the_message,
    wait_until_stepping,
)

ALWAYS_WRITING = ("output.snapshot_every=0.02", "output.checkpoint_minutes=1e-9")


@pytest.mark.long
def test_fifty_kills_change_no_bit(whorl, out):
    command = (*RUN, *ALWAYS_WRITING, "time.end=0.6", "time.cfl=0.05")
    whorl(*command, "output.directory=whole")
    chance, kills, inside_writes = random.Random(1), 0, 0
    while kills < 50:
        process = whorl.start(*command)
        moment = chance.choice(["output:", "time left"])  # starting up, or stepping
        next((line for line in process.stdout if moment in line), None)
        time.sleep(chance.uniform(0, 0.04))
        process.kill()
        result = whorl.finish(process, status=None)
        assert result.stderr == ""
        if result.returncode == 0:
            assert_same_results(out, whorl.folder / "whole")
            shutil.rmtree(out)
            continue
        assert result.returncode == -signal.SIGKILL
        kills += 1
        inside_writes += any(out.rglob("*.partial"))
        assert_only_whole_files(out)
    whorl(*command, ranks=2)
    assert_same_results(out, whorl.folder / "whole")
    assert inside_writes >= 5


def test_a_rank_killed_before_the_first_checkpoint_blocks_nothing(whorl, out, unbroken):
    process = whorl.start(*RUN, *ENDLESS, ranks=2)
    wait_until_stepping(process)
    os.kill(pid_of_rank(process, 1), signal.SIGKILL)
    assert whorl.finish(process, status=None).returncode != 0
    assert "fluid.viscosity" in the_message(whorl(*RUN, "fluid.viscosity=1", status=2))
    assert "starting again" in whorl(*RUN).stdout
    assert_same_results(out, unbroken)


@pytest.fixture
def cut(whorl, out):
    """A copy of the run with checkpoints at steps 4 and 8."""
    whorl(*RUN, "time.end=0.04", "output.statistics_every=0")
    whorl(*RUN, "time.end=0.08", "output.statistics_every=0")
    copy_run(out, whorl.folder / "cut")
    return whorl.folder / "cut"


def flip_bit(path, offset, bit=0):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1 << bit
    path.write_bytes(data)


def offset_of(path, name):
    with h5py.File(path) as file:
        return file[name].id.get_offset()


def change_a_record(path):
    """Through HDF5, whose own checksums then hold."""
    with h5py.File(path, "r+") as file:
        file["records"].attrs["past_dt"] *= 2


DAMAGE = {
    "record": change_a_record,
    "empty": lambda path: os.truncate(path, 0),
    "short": lambda path: os.truncate(path, path.stat().st_size - 1),
    "state": lambda path: flip_bit(path, offset_of(path, "state/w") + 4000),
    "history": lambda path: flip_bit(path, offset_of(path, "history_2/u")),
    "case": lambda path: flip_bit(path, offset_of(path, "case") + 11),
    "attribute": lambda path: flip_bit(path, path.read_bytes().index(b"series_rows") + 2),
}


def assert_ends_as(out, unbroken):
    for name in ("series.csv", "snapshots.xdmf"):
        assert (out / name).read_text() == (unbroken / name).read_text()
    found, expected = (read_arrays(run / "checkpoint.h5") for run in (out, unbroken))
    assert found["checksum"] == expected["checksum"]


def test_a_damaged_checkpoint_is_named_and_the_previous_one_used(whorl, out, cut, unbroken):
    for kind, damage in DAMAGE.items():
        copy_run(cut, out)
        damage(out / "checkpoint.h5")
        result = whorl(*RUN, ranks=2 if kind in ("state", "short") else 1)
        assert "out/checkpoint.h5 is damaged" in the_message(result), kind
        assert_ends_as(out, unbroken)
        assert read_arrays(out / "checkpoint.previous.h5")["step"] == 4


def test_no_flipped_bit_changes_the_result(whorl, out, cut, unbroken):
    chance = random.Random(2)
    structures = offset_of(cut / "checkpoint.h5", "state/u")
    for end in [structures] * 8 + [(cut / "checkpoint.h5").stat().st_size] * 4:
        copy_run(cut, out)
        flip_bit(out / "checkpoint.h5", chance.randrange(end), chance.randrange(8))
        whorl(*RUN)
        assert_ends_as(out, unbroken)


def test_with_both_checkpoints_damaged_nothing_is_touched(whorl, out, cut):
    DAMAGE["state"](out / "checkpoint.h5")
    DAMAGE["short"](out / "checkpoint.previous.h5")
    before = contents(out)
    message = the_message(whorl(*RUN, ranks=2, status=4))
    assert "checkpoint.h5 is damaged" in message
    assert "checkpoint.previous.h5 is damaged" in message
    assert contents(out) == before


def private_mounts_work():
    trial = ["unshare", "-rm", "mount", "-t", "tmpfs", "none", "/tmp"]
    return shutil.which("unshare") and not subprocess.run(trial, check=False).returncode


@pytest.mark.skipif(not private_mounts_work(), reason="cannot mount a small file system")
@pytest.mark.parametrize(("kilobytes", "ranks"), [(4, 1), (12, 1), (16, 2), (40, 2), (340, 1)])
def test_a_full_disk_loses_nothing(whorl, out, unbroken, kilobytes, ranks):
    out.mkdir()
    command = shlex.join(whorl.command(*RUN, "output.checkpoint_minutes=1e-9", ranks=ranks))
    mount = f"mount -t tmpfs -o size={kilobytes}k none out"
    script = f"{mount}; {command}; status=$?; cp -r out kept; exit $status"
    result = whorl.finish(whorl.launch(["unshare", "-rm", "sh", "-c", script]), status=4)
    *warnings, error = (line for line in result.stderr.splitlines() if line.startswith("whorl:"))
    assert "No space left on device" in error
    assert ["of disk space" in line for line in warnings] == [True] * (kilobytes > 4)
    copy_run(whorl.folder / "kept", out)
    assert_only_whole_files(out)
    assert not list(out.rglob("*.partial"))
    whorl(*RUN)
    assert_same_results(out, unbroken)


@pytest.mark.parametrize(("rank", "limit"), [(0, 100), (0, 20_000), (1, 100), (2, 20_000)])
def test_a_write_that_fails_on_one_rank_ends_all(whorl, out, rank, limit):
    process = whorl.start(*RUN, *ENDLESS, *ALWAYS_WRITING, "time.end=100", ranks=3)
    wait_until_stepping(process)
    resource.prlimit(pid_of_rank(process, rank), resource.RLIMIT_FSIZE, (limit, limit))
    assert "File too large" in the_message(whorl.finish(process, status=4))
    assert_only_whole_files(out)
    assert not list(out.rglob("*.partial"))
    whorl(*RUN, *ENDLESS, *ALWAYS_WRITING, "time.end=100", env=ONE_STEP, status=75)
    steps = list(read_series(out)["step"])
    assert steps == list(range(len(steps)))


def test_a_folder_that_cannot_be_written_is_named(whorl, out):
    assert "case.ini/x" in the_message(whorl(*RUN, "output.directory=case.ini/x", status=4))
    out.mkdir(mode=0o555)
    like_any_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    process = whorl.launch([*like_any_user, *whorl.command(*RUN, ranks=2)])
    assert "out: Permission denied" in the_message(whorl.finish(process, status=4))
