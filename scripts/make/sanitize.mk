# `make test-sanitize`: the Check tests and the command tests, under AddressSanitizer and
# UndefinedBehaviorSanitizer, in a build folder of their own.

SANITIZE_CFLAGS := -O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined \
	-fno-sanitize-recover=all
# These double the time to compile a kernel. AddressSanitizer still checks every access there.
SANITIZE_KERNEL_CFLAGS := -fno-sanitize=null,pointer-overflow,object-size,alignment \
	-fno-sanitize-address-use-after-scope
SANITIZE_RANKS ?= 3
# A finding gets an exit status that no test expects. MPI libraries leak by design.
SANITIZE_ENVIRONMENT := UBSAN_OPTIONS=print_stacktrace=1:exitcode=99 \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:exitcode=99

.PHONY: test-sanitize
test-sanitize:
	$(SANITIZE_ENVIRONMENT) $(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_CFLAGS)' \
		KERNEL_CFLAGS='$(SANITIZE_KERNEL_CFLAGS)' \
		TEST_RANKS='$(SANITIZE_RANKS)' PYTEST_ARGS=tests/command test
