/* The global transpose between pencils and z planes. A rank holds its own ky, transformed along z:
 *
 *     buffer[slot of z], each a strip as in strip_layout.h
 *
 * A z plane is thus one `strip` from every rank. The rank that works on the plane reads and
 * rewrites the strips of its own node in place. Strips from other nodes travel in rounds, a few
 * planes at a time: while one round is worked on, the next is arriving and the one before is going
 * home.
 *
 * A pass of an exact trip takes every few slots, and the buffer holds just those, side by side. */
#pragma once

#include "transform/backend.h"
#include "transform/simd/node_memory.h"
#include "transform/simd/strip_layout.h"

enum { ROUNDS_IN_FLIGHT = 3 };

typedef struct {
    const EngineSpec *spec;
    StripLayout exact, rounded; /* the second only if the engine rounds */
    NodeMemory memory;
    Range slots;          /* of the z planes that this rank works on */
    int64_t round_planes; /* all of them, if the team is one node */

    /* Of the trip that is under way. Strip i of a buffer is that of slot i * step + first_slot. */
    const StripLayout *layout;
    int fields; /* that each strip has room for */
    int64_t first_slot, step;
    char *own_strips;
    int64_t own_stride; /* in bytes */

    char *remote;           /* [round in flight][plane][rank]: strips from other nodes */
    int64_t *remote_offset; /* of each rank's strip within a plane; the last entry is their sum */

    /* Likewise for the first planes of a rounded trip, which head_start.h sends ahead. */
    char *early;
    int64_t *early_offset;
    int64_t early_planes; /* of each rank; whole rounds */
    int early_fields;     /* that have arrived there, or 0 */

    Messages arriving[ROUNDS_IN_FLIGHT], leaving[ROUNDS_IN_FLIGHT];
} Exchange;

/* How many planes a rank works on at once: one for each thread, or one for all its threads. */
int exchange_planes_at_once(const EngineSpec *spec);

int64_t exchange_bytes(const EngineSpec *spec, int node_ranks);

/* exchange_destroy() is safe after a failure. */
Status exchange_create(const EngineSpec *spec, Exchange *exchange);
void exchange_destroy(Exchange *exchange);

/* Lays the buffers out for a trip. */
void exchange_select(Exchange *exchange, ExactPass pass);

/* The strip from `rank` of this rank's plane `index`, during the round of that plane. */
char *exchange_strip(const Exchange *exchange, int64_t index, int rank);

/* This `thread` of the rank is number `member` of the `size` that share one z plane. */
typedef struct {
    int thread, member, size;
} ThreadGroup;

typedef struct {
    /* `index` counts from this rank's first plane. */
    void (*work)(void *context, int64_t index, ThreadGroup group);
    void *context;
    int threads;
    bool any_rank; /* whether a rank that is done may take planes from a slower one */
} PlaneJob;

/* Brings every plane its sent fields, has it worked on, and takes its returned fields home. */
void exchange_run(Exchange *exchange, const Route *route, const PlaneJob *job, EngineTimes *times);

/* The main thread calls this now and then in a round, since MPI moves data only when called. */
void exchange_progress(Exchange *exchange);
