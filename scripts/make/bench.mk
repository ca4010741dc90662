# `make bench`: speed and memory; see docs/performance.md.

# Any of: headline cores instruction-sets single features closures sizes dealiasing balance forced
# taylor-green unknowns network link python particles statistics probes stages. Default: all.
BENCH_STUDIES ?=

.PHONY: bench
bench: all
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 MPIRUN='$(MPIRUN)' \
		$(if $(wildcard $(VENV)/bin/python),WHORL_PYTHON='$(VENV)/bin/python') \
		python3 scripts/bench/studies.py $(BUILD) $(BENCH_STUDIES)
