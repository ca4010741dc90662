# `make test-sanitize`: the Check tests and the command tests, under AddressSanitizer, LeakSanitizer
# and UndefinedBehaviorSanitizer, in a build folder of their own.

SANITIZE_CFLAGS := -O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined \
	-fno-sanitize-recover=all
# These double the time to compile a kernel. AddressSanitizer still checks every access there.
SANITIZE_KERNEL_CFLAGS := -fno-sanitize=null,pointer-overflow,object-size,alignment \
	-fno-sanitize-address-use-after-scope
SANITIZE_RANKS ?= 3
# A finding gets an exit status that no test expects.
SANITIZE_ENVIRONMENT := UBSAN_OPTIONS=print_stacktrace=1:exitcode=99 \
	ASAN_OPTIONS=detect_leaks=1:allocator_may_return_null=1:exitcode=99 \
	LSAN_OPTIONS=print_suppressions=0

# Both precisions and all instruction sets have one source. So only some variants are instrumented,
# and the other objects are those of the plain build.
WIDEST_ISA = $(or $(if $(filter avx2,$(ISAS)),$(shell grep -qw avx512dq /proc/cpuinfo && echo avx512 \
	|| { grep -qw avx2 /proc/cpuinfo && echo avx2; })),portable)
SANITIZE_VARIANTS ?= double/$(WIDEST_ISA) double/portable
PLAIN_OBJECTS := $(if $(filter single/%,$(SANITIZE_VARIANTS)),,$(SOURCES:%.c=single/%.o)) \
	$(foreach variant,$(filter-out $(SANITIZE_VARIANTS),$(ISAS:%=double/%) $(ISAS:%=single/%)), \
	$(KERNELS:%.kernel.c=$(dir $(variant))%.$(notdir $(variant)).o))

# Tests marked "long" take seconds, on paths that shorter tests take too. These files test make, the
# job scripts and the manual.
SANITIZE_LEFT_OUT := test_build.py test_chain.py test_readme.py test_tutorial.py
SANITIZE_PYTEST_ARGS ?= tests/command -m "not long" $(SANITIZE_LEFT_OUT:%=--ignore=tests/command/%)

.PHONY: test-sanitize
test-sanitize: $(PLAIN_OBJECTS:%=$(BUILD)/%)
	$(SANITIZE_ENVIRONMENT) $(MAKE) BUILD=$(BUILD)/sanitize PLAIN_BUILD=$(BUILD) \
		CFLAGS='$(SANITIZE_CFLAGS)' KERNEL_CFLAGS='$(SANITIZE_KERNEL_CFLAGS)' \
		TEST_RANKS='$(SANITIZE_RANKS)' PYTEST_ARGS='$(SANITIZE_PYTEST_ARGS)' \
		SUITES='serial parallel python' test

# What differs within that build.
ifdef PLAIN_BUILD
$(PLAIN_OBJECTS:%=$(BUILD)/%): $(BUILD)/%: $(PLAIN_BUILD)/%
	@mkdir -p $(@D) && cp $< $@

$(foreach program,whorl test-serial test-parallel,$(BUILD)/$(program) $(BUILD)/$(program)-single): \
	$(BUILD)/double/tests/sanitize/leaks.o
endif
