/* Two real rows a and b share one complex line, z = a + i b, whose modes are
 *
 *     z(m) = a(m) + i b(m)   and   z(-m) = conj(a(m)) + i conj(b(m)).
 *
 * A band's first LANES rows are the a of each lane, and its other rows the b. */
#include <string.h>

#include "transform/simd/plane.h"
#include "transform/simd/transpose.h"

typedef enum { RE, IM } Part;

INLINE Vector *part_of(Complex *value, Part part) {
    return part == RE ? &value->re : &value->im;
}

/* One part of z(m) or z(-m), for the first `count` modes of a block. */
INLINE void tile_to_line(const Complex *rows, int sign, Part part, Complex *modes, int64_t count) {
    Vector tile[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        const Complex *a = &rows[lane], *b = &rows[LANES + lane];
        if (sign > 0)
            tile[lane] = part == RE ? a->re - b->im : b->re + a->im;
        else
            tile[lane] = part == RE ? a->re + b->im : b->re - a->im;
    }
    transpose(tile);
    UNROLLED
    for (int64_t m = 0; m < LANES; m++)
        if (m < count)
            *part_of(&modes[sign * m], part) = tile[m];
}

INLINE void block_to_line(const Complex *rows, Complex *positive, Complex *negative,
                          int64_t count) {
    tile_to_line(rows, +1, RE, positive, count);
    tile_to_line(rows, -1, RE, negative, count);
    tile_to_line(rows, +1, IM, positive, count);
    tile_to_line(rows, -1, IM, negative, count);
}

void KERNEL(band_to_line)(const PlaneSpace *space, int field, int64_t row) {
    const int64_t n = space->engine->plan[X].n, modes = space->engine->plan[X].max_mode + 1;
    Complex *line = line_of(space, field);
    for (int64_t m = 0; m < modes; m += LANES) {
        const Complex *rows = column_of(space, field, m / LANES) + row;
        if (m + LANES <= modes)
            block_to_line(rows, line + m, line + n - m, LANES);
        else
            block_to_line(rows, line + m, line + n - m, modes - m);
    }
    /* The mean of z(+0) and z(-0) drops the imaginary round-off in a(0) and b(0). */
    line[0] = scale(broadcast((real)0.5), add(line[0], line[n]));
}

/* One part of 2 a(m) or 2 b(m), and zero in the lanes from `count` on. */
INLINE void tile_from_line(const Complex *positive, const Complex *negative, bool second, Part part,
                           Complex *rows, int64_t count) {
    Vector tile[LANES];
    UNROLLED
    for (int m = 0; m < LANES; m++) {
        if (m >= count)
            tile[m] = (Vector){0};
        else if (second)
            tile[m] =
                part == RE ? positive[m].im + negative[-m].im : negative[-m].re - positive[m].re;
        else
            tile[m] =
                part == RE ? positive[m].re + negative[-m].re : positive[m].im - negative[-m].im;
    }
    transpose(tile);
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        *part_of(&rows[second ? LANES + lane : lane], part) = tile[lane];
}

INLINE void block_from_line(const Complex *positive, const Complex *negative, Complex *rows,
                            int64_t count) {
    tile_from_line(positive, negative, false, RE, rows, count);
    tile_from_line(positive, negative, true, IM, rows, count);
    tile_from_line(positive, negative, false, IM, rows, count);
    tile_from_line(positive, negative, true, RE, rows, count);
}

void KERNEL(band_from_line)(const PlaneSpace *space, int field, int64_t row) {
    const int64_t n = space->engine->plan[X].n, modes = space->engine->plan[X].max_mode + 1;
    Complex *line = line_of(space, field);
    line[n] = line[0];
    for (int64_t m = 0; m < modes; m += LANES) {
        Complex *rows = column_of(space, field, m / LANES) + row;
        if (m + LANES <= modes)
            block_from_line(line + m, line + n - m, rows, LANES);
        else
            block_from_line(line + m, line + n - m, rows, modes - m);
    }
}

INLINE void copy_reals(void *to, const void *from, int64_t count) {
    if (count == LANES)
        memcpy(to, from, sizeof(Vector));
    else
        memcpy(to, from, (size_t)count * sizeof(real));
}

void KERNEL(line_to_plane)(const PlaneSpace *space, int field, int64_t row, real *plane) {
    const FftPlan *along_x = &space->engine->plan[X], *along_y = &space->engine->plan[Y];
    Complex *line = line_of(space, field);
    for (Part part = RE; part <= IM; part++, row += LANES)
        for (int64_t x = 0; x < along_x->n; x += LANES) {
            const int64_t count = min_int(LANES, along_x->n - x);
            Vector tile[LANES];
            UNROLLED
            for (int i = 0; i < LANES; i++)
                tile[i] = *part_of(&line[along_x->slot_of_point[x + (i < count ? i : 0)]], part);
            transpose(tile);
            for (int lane = 0; lane < LANES && row + lane < along_y->n; lane++)
                copy_reals(plane + along_y->point_in_slot[row + lane] * along_x->n + x, &tile[lane],
                           count);
        }
}

void KERNEL(line_from_plane)(const PlaneSpace *space, int field, int64_t row, const real *plane) {
    const FftPlan *along_x = &space->engine->plan[X], *along_y = &space->engine->plan[Y];
    Complex *line = line_of(space, field);
    for (Part part = RE; part <= IM; part++, row += LANES)
        for (int64_t x = 0; x < along_x->n; x += LANES) {
            const int64_t count = min_int(LANES, along_x->n - x);
            Vector tile[LANES] = {{0}};
            for (int lane = 0; lane < LANES && row + lane < along_y->n; lane++)
                copy_reals(&tile[lane], plane + along_y->point_in_slot[row + lane] * along_x->n + x,
                           count);
            transpose(tile);
            for (int i = 0; i < count; i++)
                *part_of(&line[along_x->slot_of_point[x + i]], part) = tile[i];
        }
}
