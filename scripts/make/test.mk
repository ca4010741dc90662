# `make test`: Check tests on one rank (tests/serial) and on several (tests/parallel), then pytest.

VENV ?= .venv
TEST_RANKS ?= 1 2 3 5
MPIRUN ?= mpirun
# Open MPI refuses root and more ranks than cores unless told; other MPIs ignore these.
MPI_ENVIRONMENT := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
	OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none \
	OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive

.PHONY: test test-serial test-parallel test-python
test: test-serial test-parallel test-python

test_objects = $(patsubst %.c,$(BUILD)/double/%.o,$(wildcard tests/support/*.c tests/$1/*.c))
$(BUILD)/double/tests/%.o: CPPFLAGS += -Itests

$(BUILD)/test-serial: $(call test_objects,serial) $(call objects,double)
	$(LINK) $^ $(LIBRARY_LIBS) $(CHECK_LIBS) -o $@

$(BUILD)/test-parallel: $(call test_objects,parallel) $(call objects,double)
	$(LINK) $^ $(LIBRARY_LIBS) $(CHECK_LIBS) -o $@

test-serial: $(BUILD)/test-serial
	$(MPI_ENVIRONMENT) $<

test-parallel: $(BUILD)/test-parallel
	for ranks in $(TEST_RANKS); do $(MPI_ENVIRONMENT) $(MPIRUN) -n $$ranks $< || exit 1; done

test-python: all
	$(MPI_ENVIRONMENT) MPIRUN='$(MPIRUN)' WHORL_BUILD='$(abspath $(BUILD))' \
		$(VENV)/bin/python -m pytest -q tests
