/* One z plane in scratch space, between its y and x passes.
 *
 * A column is a line of the y pass, for one field and one block of kx: it holds every y, in slot
 * order, with kx in the lanes. The x pass needs y in the lanes, so the y pass ends by transposing
 * each `batch` of 2 LANES rows in place:
 *
 *     before: a, b           LANES rows each, with the block's modes m in the lanes
 *     after:  z(m), z(-m)    LANES modes each, of z = a + i b, with the rows in the lanes
 *
 * The same batch of all a field's columns then holds the modes of one line of the x pass. */
#pragma once

#include "transform/simd/fft.h"
#include "transform/simd/simd_engine.h"

enum { BATCH_ROWS = 2 * LANES };
_Static_assert(FFT_GAP_MULTIPLE % BATCH_ROWS == 0,
               "a column with gaps must hold only whole batches");

typedef struct {
    SimdEngine *engine;
    const Slab *slab;
    const Route *route;
    ThreadGroup group;
    Range blocks, batches; /* this thread's */
    StripMap *strips;
    Complex *columns, *lines;
    int64_t column_stride, line_stride;
    real normalisation; /* of the products, on their way to modes */
    Prefetcher *ahead;
} PlaneSpace;

INLINE Complex *column_of(const PlaneSpace *space, int field, int64_t block) {
    return space->columns + (field * space->slab->blocks + block) * space->column_stride;
}

INLINE Complex *batch_of(const PlaneSpace *space, Complex *column, int64_t batch) {
    return column + space->engine->plan[Y].place_of_slot[batch * BATCH_ROWS];
}

INLINE Complex *line_of(const PlaneSpace *space, int field) {
    return space->lines + field * space->line_stride;
}

INLINE int64_t end_of(Range range) {
    return range.first + range.count;
}

INLINE void keep_messages_moving(const PlaneSpace *space) {
    if (space->group.thread == 0)
        exchange_progress(&space->engine->exchange);
}

/* Where the y pass reads a block of an input, and writes a block of a term: in the strips if it
 * can, and otherwise in the input's column, or in the `line` that gathers the returned field. Terms
 * that are written together need different `table` numbers. Call strips_finish_terms() after a
 * block's last term. */
Modes KERNEL(strips_input)(const PlaneSpace *space, const struct RouteInput *input, int64_t block,
                           Complex *column);
Modes KERNEL(strips_term)(const PlaneSpace *space, const struct RouteTerm *term, int64_t block,
                          Complex *line, int table);
void KERNEL(strips_finish_terms)(const PlaneSpace *space, int64_t block, Complex *const line[]);
void KERNEL(strips_prefetch)(const PlaneSpace *space, int field, int64_t block);

/* One block's y pass: from the strips to the inputs' columns, and from the products' back. */
void KERNEL(columns_to_points)(const PlaneSpace *space, int64_t block);
void KERNEL(columns_to_modes)(const PlaneSpace *space, int64_t block);

/* Some batches of a column of `block`, from kx in the lanes to y in the lanes, and back. */
void KERNEL(transpose_rows)(const PlaneSpace *space, int64_t block, Complex *column, Range batches);
void KERNEL(transpose_back)(const PlaneSpace *space, int64_t block, Complex *column, Range batches);

/* The points of a batch, between the line of a field and their places in a whole plane. */
void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t batch, real *plane);
void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t batch, const real *plane);
