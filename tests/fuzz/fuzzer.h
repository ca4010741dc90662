/* The entry point of a libFuzzer target. A target aborts when one of its properties fails. */
#pragma once

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
