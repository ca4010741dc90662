"""The fixture `whorl`, which runs the built program in the test's own folder."""

import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("WHORL_BUILD", Path(__file__).parents[1] / "build")).resolve()
MPIRUN = shlex.split(os.environ.get("MPIRUN", "mpirun"))
TIMEOUT_SECONDS = 120

# Open MPI refuses root and more ranks than cores unless told; other MPIs ignore these.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "OMP_WAIT_POLICY": "passive",
    # Looking for devices takes a quarter of a short run.
    "HWLOC_COMPONENTS": "-pci,-linuxio",
    "HWLOC_PLUGINS_PATH": os.devnull,
}
# Open MPI 4 removes its top session folder as it ends, even while another job is making its own in
# there. So each program that a test starts has a different one, below this.
SESSIONS = tempfile.TemporaryDirectory(prefix="whorl-tests-", ignore_cleanup_errors=True)


def pytest_unconfigure():
    SESSIONS.cleanup()


def pytest_configure(config):
    config.addinivalue_line("markers", "long: left out of `make test-sanitize`")


class Whorl:
    """Runs the program in `folder`: whorl("run", "case.ini", ranks=2, status=75)."""

    def __init__(self, folder):
        self.folder = Path(folder)

    def command(self, *arguments, ranks=1, program="whorl"):
        launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
        return [*launcher, str(BUILD / program), *map(str, arguments)]

    def launch(self, command, env=None, **options):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")}
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        session = {"OMPI_MCA_orte_tmpdir_base": tempfile.mkdtemp(dir=SESSIONS.name)}
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env=MPI_ENVIRONMENT | session | inherited | (env or {}),
            encoding="utf-8",
            errors="replace",
            **(pipes | options),
        )

    def start(self, *arguments, ranks=1, program="whorl", **options):
        """The running process, to be passed to finish()."""
        return self.launch(self.command(*arguments, ranks=ranks, program=program), **options)

    def finish(self, process, status=0, timeout=TIMEOUT_SECONDS):
        """Waits for the process, and checks its exit status unless `status` is None."""
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()  # mpirun takes its ranks with it
            try:
                process.wait(timeout=5)
            finally:
                process.kill()
            raise
        assert status in (None, process.returncode), f"exit {process.returncode}\n{stdout}{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def __call__(self, *arguments, status=0, timeout=TIMEOUT_SECONDS, **options):
        return self.finish(self.start(*arguments, **options), status, timeout)


@pytest.fixture
def whorl(tmp_path):
    return Whorl(tmp_path)


@pytest.fixture(scope="session")
def whorl_in():
    """For fixtures that share one run among many tests: whorl_in(folder)("run", ...)."""
    return Whorl
