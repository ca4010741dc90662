# Tests of what a cluster brings: SLURM, an installation, another compiler, another MPI.
# They are too slow for `make test`. `make deps TARGET` installs what one needs.

.PHONY: test-slurm test-install test-clang test-mpich

test-slurm: python-tools $(BUILD)/whorl
	PYTHONPATH=tests/command $(PYTEST) tests/slurm/jobs.py

test-install: python-tools
	$(PYTEST) tests/install/from_source.py

test-clang:
	OMPI_CC=clang MPICH_CC=clang $(MAKE) BUILD=$(BUILD)/clang CFLAGS='$(CFLAGS) -Werror' test

# Debian's FFTW calls Open MPI, so its MPI layer is built again.
MPICH_FFTW := $(BUILD)/mpich/fftw
$(MPICH_FFTW)/lib/libfftw3_mpi.a:
	scripts/make/fftw-for-mpich.sh $(MPICH_FFTW)

# MPICH's ranks spin while they wait, so more of them than cores make the long tests crawl.
test-mpich: $(MPICH_FFTW)/lib/libfftw3_mpi.a
	$(MAKE) BUILD=$(BUILD)/mpich MPICC=mpicc.mpich MPIRUN=mpirun.mpich FFTW_DIR=$(MPICH_FFTW) \
		TEST_RANKS='1 2' PYTEST_WORKERS=1 test
