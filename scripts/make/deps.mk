# `make deps [TARGET...]` installs what is missing on Debian or Ubuntu, then makes each TARGET.
# Those go to a fresh make, because make looks for the libraries as it starts.

TARGETS := $(filter-out deps,$(MAKECMDGOALS))

PACKAGES := gcc libc6-dev pkg-config openmpi-bin libopenmpi-dev libfftw3-dev libfftw3-mpi-dev \
	libhdf5-openmpi-dev libgsl-dev check python3-venv ca-certificates
# What only some targets need is installed when they are named.
PACKAGES_dist := git
PACKAGES_fuzz := clang libclang-rt-dev libomp-dev
PACKAGES_lint := clang-format clang-tidy libomp-dev shellcheck
PACKAGES_test-bare-root := debootstrap
PACKAGES_test-clang := clang libomp-dev
PACKAGES_test-install := git man-db
PACKAGES_test-mpich := mpich libmpich-dev libhdf5-mpich-dev
PACKAGES_test-paraview := python3-paraview
PACKAGES_test-slurm := slurmctld slurmd slurm-client munge
PACKAGES_test-wheel := git
# Likewise, from pip.
PIP_PACKAGES_docs := 'mkdocs>=1.6,<2' 'mkdocs-material>=9.5,<10' 'mkdocstrings-python>=1.16'
PIP_PACKAGES := $(strip $(foreach name,$(TARGETS),$(PIP_PACKAGES_$(name))))

PYTHON ?= python3

.PHONY: deps debian-packages after-deps $(TARGETS)
deps: $(VENV)/pyproject.toml
	$(if $(PIP_PACKAGES),$(VENV)/bin/python -m pip install --quiet $(PIP_PACKAGES))

debian-packages:
	@scripts/make/install-packages.sh $(PACKAGES) $(foreach name,$(TARGETS),$(PACKAGES_$(name)))

# The copy marks the requirements that the environment was last brought up to. Installing the
# package builds the solver, in its usual place.
$(VENV)/pyproject.toml: scripts/pyproject.toml pyproject.toml setup.py | debian-packages
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	BUILD='$(BUILD)' $(VENV)/bin/python -m pip install --quiet --editable '.[test,lint]'
	cp $< $@

$(TARGETS): after-deps
	@:

after-deps: deps
	@for target in $(TARGETS); do $(MAKE) $(JOBS) $$target || exit; done
