/* One z plane in scratch space, between its y and x passes.
 *
 * A column holds every y, in slot order, for one field and one block of kx: the y pass works along
 * it, with kx in the lanes. The x pass takes a `band` of 2 LANES rows across all blocks, and turns
 * it into one line for each field, with y in the lanes. */
#pragma once

#include "transform/simd/fft.h"
#include "transform/simd/simd_engine.h"

enum { BAND_ROWS = 2 * LANES };

typedef struct {
    SimdEngine *engine;
    const Slab *slab;
    const Route *route;
    Crew crew;
    Range blocks, bands; /* this thread's */
    const Strip *strips; /* from each rank that has modes */
    int strip_count;
    Complex *columns, *lines;
    int64_t column_stride, line_stride;
    Prefetcher ahead;
} PlaneSpace;

INLINE Complex *column_of(const PlaneSpace *space, int field, int64_t block) {
    return space->columns + (field * space->slab->blocks + block) * space->column_stride;
}

INLINE Complex *line_of(const PlaneSpace *space, int field) {
    return space->lines + field * space->line_stride;
}

INLINE int64_t end_of(Range range) {
    return range.first + range.count;
}

INLINE void keep_messages_moving(const PlaneSpace *space) {
    if (space->crew.thread == 0)
        exchange_progress(&space->engine->exchange);
}

/* The y pass, for one block: from the strips to the inputs' columns, and from the products' back.
 */
void KERNEL(columns_to_points)(PlaneSpace *space, int64_t block);
void KERNEL(columns_to_modes)(PlaneSpace *space, int64_t block);

/* The modes of the band from `row`, between the columns and the line of a field. */
void KERNEL(band_to_line)(const PlaneSpace *space, int field, int64_t row);
void KERNEL(band_from_line)(const PlaneSpace *space, int field, int64_t row);

/* Its points, between the line and their places in a whole plane. */
void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t row, real *plane);
void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t row, const real *plane);
