/* Zeroed memory, aligned for any vector. Release it with free(). */
#pragma once

#include <stdint.h>
#include <stdlib.h>

#include "base/status.h"

enum { CACHE_LINE_BYTES = 64, HUGE_PAGE_BYTES = 2 << 20 };

/* For tables and scratch space. Never NULL: if even these fail, all ranks end with EXIT_SYSTEM. */
__attribute__((malloc, returns_nonnull)) void *allocate(int64_t count, size_t size);

/* For arrays that grow with the grid: on huge pages, or NULL if memory ran out. */
__attribute__((malloc)) void *allocate_large(int64_t count, size_t size);

/* The outcome of an allocate_large() of `bytes` on this rank. */
Status allocated(const void *memory, int64_t bytes);
