# `make test`: Check tests on one rank (tests/serial) and on several (tests/parallel), then pytest.

SUITES := serial parallel single python
TEST_RANKS ?= 1 2 3 5
TEST_RANKS_SINGLE ?= 2
PYTEST_ARGS ?= tests
PYTEST_WORKERS ?= $(shell cores=$(CORES); echo $$((cores < 8 ? cores : 8)))
MPIRUN ?= mpirun
# Open MPI refuses root and more ranks than cores unless told; other MPIs ignore these.
MPI_ENVIRONMENT := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
	OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
	OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive
OVER_TCP := OMPI_MCA_pml=ob1 OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo
PYTEST = $(MPI_ENVIRONMENT) MPIRUN='$(MPIRUN)' WHORL_BUILD='$(abspath $(BUILD))' \
	$(VENV)/bin/python -m pytest -q

.PHONY: test test-programs test-serial test-parallel test-single test-python python-tools

# Under -j the programs compile side by side, but the suites still take turns.
test: python-tools test-programs
	@for suite in $(SUITES); do $(MAKE) test-$$suite || exit; done

TEST_PROGRAMS := $(foreach kind,serial parallel,$(BUILD)/test-$(kind) $(BUILD)/test-$(kind)-single)
test-programs: all $(filter-out $(if $(filter single,$(SUITES)),,%-single),$(TEST_PROGRAMS))

# $(call test_objects,KIND,PRECISION)
test_objects = $(patsubst %.c,$(BUILD)/$2/%.o,$(wildcard tests/support/*.c tests/$1/*.c))
$(BUILD)/double/tests/%.o $(BUILD)/single/tests/%.o: \
	SOURCE_FLAGS += -Itests $(call system_headers,$(CHECK_CFLAGS))
$(call test_objects,*,double) $(call test_objects,*,single): | $(BUILD)/check-found

$(BUILD)/check-found: $(BUILD)/settings
	@$(call require,CHECK)
	@touch $@

$(BUILD)/test-serial: $(call test_objects,serial,double) $(call objects,double)
$(BUILD)/test-parallel: $(call test_objects,parallel,double) $(call objects,double)
$(BUILD)/test-serial-single: $(call test_objects,serial,single) $(call objects,single)
$(BUILD)/test-parallel-single: $(call test_objects,parallel,single) $(call objects,single)
$(TEST_PROGRAMS):
	$(BRIEFLY)$(LINK) -Wl,--wrap=posix_memalign $^ $(LIBRARY_LIBS) $(CHECK_LIBS) -o $@

test-serial: $(BUILD)/test-serial
	$(MPI_ENVIRONMENT) $<

test-parallel: $(BUILD)/test-parallel
	for ranks in $(TEST_RANKS); do $(MPI_ENVIRONMENT) $(MPIRUN) -n $$ranks $< || exit 1; done
	$(MPI_ENVIRONMENT) $(OVER_TCP) CK_RUN_SUITE=same_bits $(MPIRUN) -n $(lastword $(TEST_RANKS)) $<

test-single: $(BUILD)/test-serial-single $(BUILD)/test-parallel-single
	$(MPI_ENVIRONMENT) $<
	for ranks in $(TEST_RANKS_SINGLE); do \
		$(MPI_ENVIRONMENT) $(MPIRUN) -n $$ranks $(lastword $^) || exit 1; done

test-python: python-tools all
	$(PYTEST) --numprocesses=$(PYTEST_WORKERS) --dist=loadfile $(PYTEST_ARGS)

python-tools:
	@test -x $(VENV)/bin/pytest || { echo 'Missing: the Python tools in $(VENV). Run "make deps",' \
		'or see docs/install.md.' >&2; exit 1; }
