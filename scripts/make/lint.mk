# `make lint`: the formatters and analysers, over the program, the scripts and the tests.
# One file alone: `make build/tidy/src/main.c.ok`.

C_FILES = $(sort $(shell find src tests -name '*.[ch]'))
SHELL_FILES = .ci/run $(sort $(shell find jobs scripts tests -name '*.sh' -o -name '*.sbatch'))
TIDY_MARKS := $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))
HEADERS := $(filter %.h,$(C_FILES))
MPI_HEADERS = $(call system_headers,$(filter -I%,$(shell $(MPICC) -show)))

# Paths through one function. The default of 225000 takes most of a minute on some files.
ANALYZER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=20000

.PHONY: lint lint-format lint-tidy lint-shell lint-python format
lint: lint-format lint-shell lint-python lint-tidy

lint-format:
	@echo 'clang-format'
	@clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	shellcheck --external-sources $(SHELL_FILES)

lint-python: python-tools
	$(VENV)/bin/ruff format --check scripts tests setup.py
	$(VENV)/bin/ruff check scripts tests setup.py
	$(VENV)/bin/mypy --config-file scripts/pyproject.toml --strict scripts/whorl_post \
		scripts/whorl scripts/examples scripts/validation scripts/bench scripts/gallery scripts/docs

lint-tidy: $(TIDY_MARKS)

# Kernels are read as for the widest instruction set.
$(BUILD)/tidy/%.kernel.c.ok: TIDY_FLAGS = $(FLAGS_$(lastword $(ISAS)))
$(BUILD)/tidy/%.ok: % $(HEADERS) .clang-tidy $(BUILD)/settings
	@echo 'clang-tidy $<'
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) -Itests $(MPI_HEADERS) $(TIDY_FLAGS) \
		-fno-caret-diagnostics $(ANALYZER_BUDGET)
	@mkdir -p $(@D) && touch $@

format: python-tools
	@clang-format -i $(C_FILES)
	$(VENV)/bin/ruff format scripts tests setup.py
