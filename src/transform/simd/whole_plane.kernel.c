/* Between a line of the x pass, which holds the rows of a batch in its lanes and in slot order, and
 * a whole plane in the order of the grid. */
#include <string.h>

#include "transform/simd/plane.h"
#include "transform/simd/transpose.h"

INLINE void copy_reals(void *to, const void *from, int64_t count) {
    if (count == LANES)
        memcpy(to, from, sizeof(Vector));
    else
        memcpy(to, from, (size_t)count * sizeof(real));
}

/* The next LANES rows of the plane in slot order. Returns how many of them are within the grid. */
INLINE int64_t find_rows(const PlaneSpace *space, int64_t first_slot, int64_t row_offset[LANES]) {
    const FftPlan *plan = space->engine->plan;
    const int64_t count = min_int(LANES, plan[Y].n - first_slot);
    for (int64_t lane = 0; lane < count; lane++)
        row_offset[lane] = plan[Y].point_in_slot[first_slot + lane] * plan[X].n;
    return count;
}

/* `count` points, from the real or imaginary parts at `places` in a line, to `rows` rows. */
INLINE void tile_to_rows(const Vector *parts, const int64_t places[], int64_t count, int64_t rows,
                         const int64_t row_offset[LANES], real *first) {
    enum { STORE_LEAD_BYTES = 4 * CACHE_LINE_BYTES };
    Vector tile[LANES];
    UNROLLED
    for (int i = 0; i < LANES; i++)
        tile[i] = parts[2 * places[i < count ? i : 0]];
    transpose(tile);
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        if (lane < rows) {
            real *to = first + row_offset[lane];
            prefetch_vector((uintptr_t)to + STORE_LEAD_BYTES, SECOND_LEVEL);
            const Vector values = tile[lane];
            copy_reals(to, &values, count);
        }
}

/* Whole tiles get a loop of their own, with no tests. */
void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t batch, real *plane) {
    const int64_t n = space->engine->plan[X].n, *places = space->engine->plan[X].place_of_point;
    for (ReOrIm which = RE; which <= IM; which++) {
        const Vector *parts = re_or_im(line_of(space, field), which);
        int64_t row_offset[LANES], x = 0;
        const int64_t rows =
            find_rows(space, batch * BATCH_ROWS + (int64_t)which * LANES, row_offset);
        for (; rows == LANES && x + LANES <= n; x += LANES)
            tile_to_rows(parts, places + x, LANES, LANES, row_offset, plane + x);
        for (; x < n; x += LANES)
            tile_to_rows(parts, places + x, min_int(LANES, n - x), rows, row_offset, plane + x);
    }
}

void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t batch, const real *plane) {
    const FftPlan *plan = &space->engine->plan[X];
    Complex *line = line_of(space, field);
    for (ReOrIm which = RE; which <= IM; which++) {
        int64_t row_offset[LANES];
        const int64_t rows =
            find_rows(space, batch * BATCH_ROWS + (int64_t)which * LANES, row_offset);
        for (int64_t x = 0; x < plan->n; x += LANES) {
            const int64_t count = min_int(LANES, plan->n - x);
            Vector tile[LANES] = {{0}};
            for (int lane = 0; lane < rows; lane++)
                copy_reals(&tile[lane], plane + row_offset[lane] + x, count);
            transpose(tile);
            for (int i = 0; i < count; i++)
                *re_or_im(&line[plan->place_of_point[x + i]], which) = tile[i];
        }
    }
}
