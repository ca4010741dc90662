# `make fuzz`: libFuzzer on the parsers of what users write or save, under AddressSanitizer and
# UndefinedBehaviorSanitizer. It needs clang. An input that fails is left in $(BUILD)/fuzz.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 30
FUZZERS := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZED := $(wildcard src/case/*.c) src/base/log.c src/base/memory.c src/base/message.c \
	src/base/status.c \
	$(patsubst %,src/io/input/%.c,array cells decimals headings npy position_table table table_layout)

.PHONY: fuzz $(FUZZERS:%=fuzz-%)
fuzz: $(FUZZERS:%=fuzz-%)

$(BUILD)/fuzz/%: tests/fuzz/%.c $(FUZZED) $(wildcard src/case/*.h src/base/*.h src/io/input/*.h)
	@mkdir -p $@-corpus
	OMPI_CC=$(FUZZ_CC) MPICH_CC=$(FUZZ_CC) $(MPICC) -std=c11 -D_GNU_SOURCE $(WARNINGS) -Isrc -Itests \
		-O1 -g -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all \
		$< $(FUZZED) -lm -o $@

$(FUZZERS:%=fuzz-%): fuzz-%: $(BUILD)/fuzz/%
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10 -verbosity=0 -print_final_stats=1 \
		-artifact_prefix=$<- $<-corpus inputs
