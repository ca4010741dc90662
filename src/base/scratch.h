/* Memory that a step needs for a moment. What is returned is kept for the next taker, so once the
 * first steps have taken theirs, a step allocates nothing. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Scratch Scratch;

Scratch *scratch_create(void);
void scratch_destroy(Scratch *scratch);

/* Like allocate() and free(), which they are if `scratch` is NULL. Threads may call them at once.
 */
void *scratch_take(Scratch *scratch, int64_t count, size_t size);
void scratch_return(Scratch *scratch, void *memory);
