# `make demo`: a small run on this machine's cores, and its report.

DEMO_FOLDER ?= runs/demo
# The demo's grid is too small to keep more ranks busy.
DEMO_RANKS ?= $(shell cores=$(CORES); echo $$((cores < 16 ? cores : 16)))
# More for `whorl run`, such as --overwrite.
DEMO_ARGS ?=
POST = PYTHONPATH=scripts $(VENV)/bin/python -m whorl_post

.PHONY: demo
demo: $(BUILD)/whorl
	@echo 'Running inputs/demo.ini on $(DEMO_RANKS) ranks'
	@$(MPI_ENVIRONMENT) $(MPIRUN) -n $(DEMO_RANKS) $< run inputs/demo.ini run.threads=1 \
		output.directory='$(DEMO_FOLDER)' $(DEMO_ARGS)
	@if test -x $(VENV)/bin/python; then $(POST) report '$(DEMO_FOLDER)'; else \
		echo 'The results are in $(DEMO_FOLDER). A report of them needs Python: "make deps demo".'; fi
