#include "base/scratch.h"

#include <string.h>

#include "base/memory.h"

/* Its memory follows it. */
typedef struct Block {
    _Alignas(CACHE_LINE_BYTES) struct Block *next;
    size_t bytes;
} Block;

struct Scratch {
    Block *unused; /* the smallest first */
};

Scratch *scratch_create(void) {
    return allocate(1, sizeof(Scratch));
}

void scratch_destroy(Scratch *scratch) {
    for (Block *block = scratch ? scratch->unused : NULL, *next = NULL; block; block = next) {
        next = block->next;
        free(block);
    }
    free(scratch);
}

/* The link to the first block with room for `bytes`, or to the end. */
static Block **first_to_fit(Scratch *scratch, size_t bytes) {
    Block **link = &scratch->unused;
    while (*link && (*link)->bytes < bytes)
        link = &(*link)->next;
    return link;
}

void *scratch_take(Scratch *scratch, int64_t count, size_t size) {
    if (!scratch)
        return allocate(count, size);
    const size_t bytes = (size_t)count * size;
    Block *block = NULL;
#pragma omp critical(scratch)
    {
        Block **link = first_to_fit(scratch, bytes);
        block = *link;
        *link = block ? block->next : NULL;
    }
    if (block)
        return memset(block + 1, 0, bytes);
    block = allocate(1, sizeof *block + bytes);
    block->bytes = bytes;
    return block + 1;
}

void scratch_return(Scratch *scratch, void *memory) {
    if (!scratch || !memory) {
        free(memory);
        return;
    }
    Block *block = (Block *)memory - 1;
#pragma omp critical(scratch)
    {
        Block **link = first_to_fit(scratch, block->bytes);
        block->next = *link;
        *link = block;
    }
}
