/* The y pass, and the route's x and y derivatives. */
#include <string.h>

#include "transform/simd/plane.h"

/* Parts are transformed, and their bands turned, this many rows at a time: as many as stay in the
 * first-level cache meanwhile. */
enum { ROWS_AT_A_TIME = 64 };

/* Until the next call with the same `table`. */
static Modes modes_in_strips(const PlaneSpace *space, int field, int64_t block,
                             Derivative derivative, int table) {
    const StripMap *map = space->strips;
    const int64_t column = field * space->slab->blocks + block, count = map->mode_count;
    const int64_t *first = map->first, *step = map->step;
    Modes modes = {map->base, first, .differentiated = derivative != AS_IS};
    if (map->strip[0].ky.count * map->strip_count == count) { /* all steps are alike */
        modes.base = (char *)map->base + column * step[0];
    } else {
        int64_t *offset = map->tables + table * count;
#pragma omp simd
        for (int64_t turn = 0; turn < count; turn++)
            offset[turn] = first[turn] + column * step[turn];
        modes.offset = offset;
    }
    const double *dk = space->slab->box.dk;
    if (derivative == D_DX)
        modes.k_of_lane = (lane_numbers() + (real)(block * LANES)) * (real)dk[X];
    if (derivative == D_DY)
        modes.k_per_mode = (real)dk[Y];
    return modes;
}

static void prefetch_strips(const PlaneSpace *space, int field, int64_t block) {
    const StripMap *map = space->strips;
    const int64_t column = field * space->slab->blocks + block;
    for (const Strip *strip = map->strip; strip < map->strip + map->strip_count; strip++)
        prefetch_add(space->ahead, (Complex *)strip->values + column * strip->ky.count,
                     strip->ky.count);
}

/* The next few parts of a column, from part `first`. */
INLINE Parts next_parts(const FftPlan *plan, Complex *column, int64_t first) {
    Parts parts = {column + first * plan->part_stride, plan->part_stride, 1};
    while (first + parts.count < plan->parts && parts.count * plan->part_length < ROWS_AT_A_TIME)
        parts.count++;
    return parts;
}

/* A band is turned once all its rows are done. */
static void parts_to_bands(const PlaneSpace *space, int64_t block, Complex *column) {
    const FftPlan *plan = &space->engine->plan[Y];
    for (int64_t done = 0, turned = 0; done < plan->parts;) {
        const Parts parts = next_parts(plan, column, done);
        KERNEL(fft_parts_to_points)(plan, &parts, space->ahead);
        done += parts.count;
        const int64_t ready = done < plan->parts ? done * plan->part_length / BAND_ROWS
                                                 : divide_up(plan->n, BAND_ROWS);
        KERNEL(bands_turn)(space, block, column, (Range){turned, ready - turned});
        turned = ready;
    }
}

/* A band is turned back once any of its rows is needed. */
static void parts_from_bands(const PlaneSpace *space, int64_t block, Complex *column) {
    const FftPlan *plan = &space->engine->plan[Y];
    for (int64_t done = 0, turned = 0; done < plan->parts;) {
        const Parts parts = next_parts(plan, column, done);
        done += parts.count;
        const int64_t needed = divide_up(done * plan->part_length, BAND_ROWS);
        KERNEL(bands_turn_back)(space, block, column, (Range){turned, needed - turned});
        turned = needed;
        KERNEL(fft_parts_from_points)(plan, &parts, space->ahead);
    }
}

void KERNEL(columns_to_points)(const PlaneSpace *space, int64_t block) {
    const FftPlan *plan = &space->engine->plan[Y];
    const Route *route = space->route;
    const int64_t rows_beyond_grid = round_up(plan->n, BAND_ROWS) - plan->n;
    for (int i = 0; i < route->inputs; i++) {
        const int next = i + 1 < route->inputs ? i + 1 : 0;
        const int64_t next_block = block + (next == 0);
        prefetch_clear(space->ahead);
        if (next_block < end_of(space->blocks))
            prefetch_strips(space, route->input[next].sent, next_block);
        const Modes modes =
            modes_in_strips(space, route->input[i].sent, block, route->input[i].derivative, 0);
        Complex *column = column_of(space, i, block);
        if (rows_beyond_grid > 0)
            memset(column + plan->line_length, 0, (size_t)rows_beyond_grid * sizeof *column);
        KERNEL(fft_split)(plan, &modes, column);
        parts_to_bands(space, block, column);
    }
}

void KERNEL(columns_to_modes)(const PlaneSpace *space, int64_t block) {
    const Route *route = space->route;
    bool begun[ENGINE_MAX_FIELDS] = {false};
    for (int i = 0; i < route->products; i++) {
        Modes modes[ENGINE_MAX_FIELDS];
        int count = 0;
        prefetch_clear(space->ahead);
        for (const struct RouteTerm *term = route->term; term < route->term + route->terms;
             term++) {
            if (term->product != i)
                continue;
            modes[count] = modes_in_strips(space, term->returned, block, term->derivative, count);
            modes[count++].adding = begun[term->returned];
            if (!begun[term->returned])
                prefetch_strips(space, term->returned, block);
            begun[term->returned] = true;
        }
        Complex *column = column_of(space, i, block);
        parts_from_bands(space, block, column);
        KERNEL(fft_join)(&space->engine->plan[Y], column, modes, count);
    }
}
