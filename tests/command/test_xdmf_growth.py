"""snapshots.xdmf grows by what is new, and stays whole."""

import os
import re
import resource
import shlex
import xml.etree.ElementTree as ET

from runs import RUN, assert_only_whole_files, wait_until_stepping

TINY = ("grid.n=4", "time.dt=0.01", "time.cfl=default", "output.snapshot_every=0.01")
QUIET = ("output.statistics_every=0", "output.series_every=0", "output.checkpoint_minutes=0")


def snapshots_listed(out):
    return len(ET.parse(out / "snapshots.xdmf").findall(".//Grid[@GridType='Uniform']"))


def test_bytes_written_are_about_those_of_the_files(whorl, out):
    command = shlex.join(whorl.command(*RUN, *TINY, *QUIET, "time.end=2"))
    counted = whorl.finish(whorl.launch(["sh", "-c", f"{command}; cat /proc/$$/io"]))
    written = int(re.search(r"wchar: (\d+)", counted.stdout)[1])
    assert snapshots_listed(out) == 201
    assert written < 3 * sum(path.stat().st_size for path in out.rglob("*"))


def test_a_full_disk_leaves_it_whole_and_a_start_mends_a_torn_one(whorl, out):
    process = whorl.start(*RUN, *TINY, *QUIET[:2], "time.end=100")
    wait_until_stepping(process)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200_000, 200_000))
    assert "snapshots.xdmf" in whorl.finish(process, status=4).stderr.splitlines()[-1]
    assert_only_whole_files(out)
    assert snapshots_listed(out) == len(list((out / "snapshots").iterdir())) - 1

    whorl(*RUN, *TINY, "time.end=0.02", "--overwrite")
    os.truncate(out / "snapshots.xdmf", 500)
    whorl(*RUN, *TINY, "time.end=0.04")
    assert snapshots_listed(out) == 5
