# `make` builds build/whorl and build/whorl-single, and installs nothing.
# The other targets live in scripts/make, one file a topic.

VERSION := 1.0.0
BUILD ?= build

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all clean

include scripts/make/libraries.mk
include scripts/make/compile.mk
include $(filter-out %/libraries.mk %/compile.mk,$(sort $(wildcard scripts/make/*.mk)))

all: $(BUILD)/whorl $(BUILD)/whorl-single

clean:
	rm -rf $(BUILD)
