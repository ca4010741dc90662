/* The linker sends all of Whorl's own allocations through here. */
#include <stdatomic.h>

#include "support/test.h"

static atomic_long allocations;

int real_memalign(void **memory, size_t alignment, size_t bytes) __asm__("__real_posix_memalign");
int count_memalign(void **memory, size_t alignment, size_t bytes) __asm__("__wrap_posix_memalign");

int count_memalign(void **memory, size_t alignment, size_t bytes) {
    allocations++;
    return real_memalign(memory, alignment, bytes);
}

long test_allocations(void) {
    return allocations;
}
