/* Between a line of the x pass, which holds the rows of a band in its lanes and in slot order, and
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

void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t band, real *plane) {
    const FftPlan *along_x = &space->engine->plan[X], *along_y = &space->engine->plan[Y];
    Complex *line = line_of(space, field);
    int64_t row = band * BAND_ROWS;
    for (Component part = RE; part <= IM; part++, row += LANES)
        for (int64_t x = 0; x < along_x->n; x += LANES) {
            const int64_t count = min_int(LANES, along_x->n - x);
            Vector tile[LANES];
            UNROLLED
            for (int i = 0; i < LANES; i++)
                tile[i] =
                    *component_of(&line[along_x->place_of_point[x + (i < count ? i : 0)]], part);
            transpose(tile);
            for (int lane = 0; lane < LANES && row + lane < along_y->n; lane++)
                copy_reals(plane + along_y->point_in_slot[row + lane] * along_x->n + x, &tile[lane],
                           count);
        }
}

void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t band, const real *plane) {
    const FftPlan *along_x = &space->engine->plan[X], *along_y = &space->engine->plan[Y];
    Complex *line = line_of(space, field);
    int64_t row = band * BAND_ROWS;
    for (Component part = RE; part <= IM; part++, row += LANES)
        for (int64_t x = 0; x < along_x->n; x += LANES) {
            const int64_t count = min_int(LANES, along_x->n - x);
            Vector tile[LANES] = {{0}};
            for (int lane = 0; lane < LANES && row + lane < along_y->n; lane++)
                copy_reals(&tile[lane], plane + along_y->point_in_slot[row + lane] * along_x->n + x,
                           count);
            transpose(tile);
            for (int i = 0; i < count; i++)
                *component_of(&line[along_x->place_of_point[x + i]], part) = tile[i];
        }
}
