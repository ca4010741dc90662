/* One z plane in scratch space, between its y and x passes.
 *
 * A column is a line of the y pass, for one field and one block of kx: it holds every y, in slot
 * order, with kx in the lanes. The x pass needs y in the lanes, so the y pass ends by turning each
 * `band` of 2 LANES rows where it lies:
 *
 *     rows:   a, b    LANES rows each, with the block's modes m in the lanes
 *     turned: z(m), z(-m)    LANES modes each, of z = a + i b, with the rows in the lanes
 *
 * The same band of all a field's columns then holds the modes of one line of the x pass. */
#pragma once

#include "transform/simd/fft.h"
#include "transform/simd/simd_engine.h"

enum { BAND_ROWS = 2 * LANES };
_Static_assert(FFT_GAP_MULTIPLE % BAND_ROWS == 0, "a column with gaps must hold only whole bands");

typedef struct {
    SimdEngine *engine;
    const Slab *slab;
    const Route *route;
    Crew crew;
    Range blocks, bands; /* this thread's */
    StripMap *strips;
    Complex *columns, *lines;
    int64_t column_stride, line_stride;
    real normalisation; /* of the products, on their way to modes */
    Prefetcher *ahead;
} PlaneSpace;

INLINE Complex *column_of(const PlaneSpace *space, int field, int64_t block) {
    return space->columns + (field * space->slab->blocks + block) * space->column_stride;
}

INLINE Complex *band_of(const PlaneSpace *space, Complex *column, int64_t band) {
    return column + space->engine->plan[Y].place_of_slot[band * BAND_ROWS];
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

/* Where the y pass finds a block of an input, and leaves one of a term. Terms that are filled at
 * once need a `table` each. After the last of a block, finish them. */
Modes KERNEL(strips_input)(const PlaneSpace *space, const struct RouteInput *input, int64_t block);
Modes KERNEL(strips_term)(const PlaneSpace *space, const struct RouteTerm *term, int64_t block,
                          int table);
void KERNEL(strips_finish_terms)(const PlaneSpace *space, int64_t block);
void KERNEL(strips_prefetch)(const PlaneSpace *space, int field, int64_t block);

/* The y pass, for one block: from the strips to the inputs' columns, and from the products' back.
 */
void KERNEL(columns_to_points)(const PlaneSpace *space, int64_t block);
void KERNEL(columns_to_modes)(const PlaneSpace *space, int64_t block);

/* Some bands of a column of `block`, from rows to turned and back. */
void KERNEL(bands_turn)(const PlaneSpace *space, int64_t block, Complex *column, Range bands);
void KERNEL(bands_turn_back)(const PlaneSpace *space, int64_t block, Complex *column, Range bands);

/* The points of a band, between the line of a field and their places in a whole plane. */
void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t band, real *plane);
void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t band, const real *plane);
