/* The y pass. */
#include <string.h>

#include "transform/simd/plane.h"

/* Parts are transformed and their batches transposed a few at a time, while they are in the
 * first-level cache, but not fewer rows than this. */
enum { ROWS_AT_A_TIME = 8192 / sizeof(Complex) };

/* The next few parts of a column, from part `first`. */
INLINE Parts next_parts(const FftPlan *plan, Complex *column, int64_t first) {
    Parts parts = {column + first * plan->part_stride, plan->part_stride, 1};
    while (first + parts.count < plan->parts && parts.count * plan->part_length < ROWS_AT_A_TIME)
        parts.count++;
    return parts;
}

/* A batch is transposed once all its rows are done. */
static void parts_to_batches(const PlaneSpace *space, int64_t block, Complex *column) {
    const FftPlan *plan = &space->engine->plan[Y];
    for (int64_t done = 0, transposed = 0; done < plan->parts;) {
        const Parts parts = next_parts(plan, column, done);
        KERNEL(fft_parts_to_points)(plan, &parts, space->ahead);
        done += parts.count;
        const int64_t ready = done < plan->parts ? done * plan->part_length / BATCH_ROWS
                                                 : divide_up(plan->n, BATCH_ROWS);
        KERNEL(transpose_rows)(space, block, column, (Range){transposed, ready - transposed});
        transposed = ready;
    }
}

/* A batch is transposed back once any of its rows is needed. `next_column` may be NULL. */
static void parts_from_batches(const PlaneSpace *space, int64_t block, Complex *column,
                               const Complex *next_column) {
    const FftPlan *plan = &space->engine->plan[Y];
    for (int64_t done = 0, transposed = 0; done < plan->parts;) {
        const Parts parts = next_parts(plan, column, done);
        done += parts.count;
        space->ahead->cursor.soon =
            (uintptr_t)(done < plan->parts ? column + done * plan->part_stride : next_column);
        const int64_t needed = divide_up(done * plan->part_length, BATCH_ROWS);
        KERNEL(transpose_back)
        (space, block, column, (Range){transposed, needed - transposed});
        transposed = needed;
        KERNEL(fft_parts_from_points)(plan, &parts, space->ahead);
    }
}

void KERNEL(columns_to_points)(const PlaneSpace *space, int64_t block) {
    const FftPlan *plan = &space->engine->plan[Y];
    const Route *route = space->route;
    const int64_t rows_beyond_grid = round_up(plan->n, BATCH_ROWS) - plan->n;
    strip_map_select_block(space->strips, block);
    for (int i = 0; i < route->inputs; i++) {
        const int next = i + 1 < route->inputs ? i + 1 : 0;
        const int64_t next_block = block + (next == 0);
        prefetch_clear(space->ahead);
        if (next_block < end_of(space->blocks))
            KERNEL(strips_prefetch)(space, route->input[next].sent, next_block);
        Complex *column = column_of(space, i, block);
        const Modes modes = KERNEL(strips_input)(space, &route->input[i], block, column);
        if (rows_beyond_grid > 0) /* the last batch has zeros there */
            memset(column + plan->line_length, 0, (size_t)rows_beyond_grid * sizeof *column);
        KERNEL(fft_split)(plan, &modes, column);
        parts_to_batches(space, block, column);
    }
}

/* The column that goes to modes next, or NULL. Blocks go from the last to the first. */
static const Complex *product_after(const PlaneSpace *space, int product, int64_t block) {
    if (product + 1 < space->route->products)
        return column_of(space, product + 1, block);
    return block > space->blocks.first ? column_of(space, 0, block - 1) : NULL;
}

static Complex *spare_line(const PlaneSpace *space, int field) {
    return (Complex *)space->strips->spare_lines + field * fft_line_room(space->engine->plan[Y].n);
}

/* A returned field gathers in the column of its first product, unless another field does. */
void KERNEL(columns_to_modes)(const PlaneSpace *space, int64_t block) {
    const Route *route = space->route;
    Complex *gathered[ENGINE_MAX_FIELDS];
    memset(gathered, 0, (size_t)route->returned * sizeof(Complex *));
    strip_map_select_block(space->strips, block);
    for (int i = 0; i < route->products; i++) {
        Complex *column = column_of(space, i, block);
        Modes modes[ENGINE_MAX_FIELDS];
        int count = 0, begun = 0;
        prefetch_clear(space->ahead);
        for (const struct RouteTerm *term = route->term; term < route->term + route->terms;
             term++) {
            if (term->product != i)
                continue;
            Complex **line = &gathered[term->returned];
            const bool adding = *line != NULL;
            if (!adding) {
                *line = begun++ == 0 ? column : spare_line(space, term->returned);
                KERNEL(strips_prefetch)(space, term->returned, block);
            }
            modes[count] = KERNEL(strips_term)(space, term, block, *line, count);
            modes[count++].adding = adding;
        }
        parts_from_batches(space, block, column, product_after(space, i, block));
        KERNEL(fft_join)(&space->engine->plan[Y], column, modes, count);
    }
    KERNEL(strips_finish_terms)(space, block, gathered);
}
