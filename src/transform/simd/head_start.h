/* Between nodes, the link would idle while the pencils are worked on. So a rounded trip takes its
 * pencils in a few `parts`, and as each is done, its records for the first planes of every other
 * node set out. The exchange then finds those planes waiting. */
#pragma once

#include "transform/simd/exchange.h"

enum { HEAD_START_PARTS = 8 };

typedef struct {
    Exchange *exchange;
    const PencilWork *work; /* that is under way, or NULL if it has no head start */
    /* Where the records of a part lie in the planes, for work on all pencils: [sent][part][rank].
     * They are described when first needed. */
    MPI_Datatype *shapes;
    MPI_Request *requests;
    int request_count;
} HeadStart;

HeadStart head_start_create(Exchange *exchange);
void head_start_destroy(HeadStart *head);

/* Around the work on the pencils. The first returns the number of parts. Collective. */
int head_start_begin(HeadStart *head, const PencilWork *work);
void head_start_send(HeadStart *head, int part);
void head_start_finish(HeadStart *head);

/* The main thread calls this now and then in a part. */
void head_start_progress(HeadStart *head);

/* The pencils that a thread begins with in one part. Over all the parts they are consecutive. */
static inline Range pencils_of_part(int64_t count, int threads, int thread, int parts, int part) {
    return range_share(count, (int64_t)threads * parts, (int64_t)thread * parts + part);
}
