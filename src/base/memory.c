#include "base/memory.h"

#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

void *allocate_large(int64_t count, size_t size) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count, size, &bytes))
        return NULL;
    const bool huge = bytes >= HUGE_PAGE_BYTES;
    void *memory = NULL;
    if (posix_memalign(&memory, huge ? HUGE_PAGE_BYTES : CACHE_LINE_BYTES, bytes ? bytes : 1) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge)
        madvise(memory, bytes, MADV_HUGEPAGE); /* only advice: a refusal costs speed alone */
#endif
    return memset(memory, 0, bytes);
}

Status allocated(const void *memory, int64_t bytes) {
    if (memory)
        return SUCCESS;
    return failure(EXIT_SYSTEM,
                   "memory ran out (asking for %.4g MB more); use more nodes or a smaller grid",
                   (double)bytes / 1e6);
}

void *allocate(int64_t count, size_t size) {
    void *memory = allocate_large(count, size);
    if (memory)
        return memory;
    fprintf(stderr, "whorl: %s\n", allocated(NULL, count * (int64_t)size).message);
    int started = 0;
    MPI_Initialized(&started);
    if (started)
        MPI_Abort(MPI_COMM_WORLD, EXIT_SYSTEM);
    exit(EXIT_SYSTEM);
}
