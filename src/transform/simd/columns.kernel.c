/* The y pass, and the route's x and y derivatives. */
#include <string.h>

#include "transform/simd/plane.h"

INLINE Complex *strip_column(const PlaneSpace *space, const Strip *strip, int field,
                             int64_t block) {
    return (Complex *)strip->values + (field * space->slab->blocks + block) * strip->ky.count;
}

/* Where a column keeps mode my. */
INLINE int64_t position_of(int64_t my, int64_t n) {
    return my < 0 ? my + n : my;
}

/* A derivative and a constant factor, as `plain` + i (`k` + my `k_per_mode`). */
typedef struct {
    Vector plain, k, k_per_mode;
} Factor;

INLINE Factor factor_of(const PlaneSpace *space, Derivative derivative, int64_t block,
                        double constant) {
    const double *dk = space->slab->box.dk;
    Factor factor = {{0}, {0}, {0}};
    if (derivative == AS_IS)
        factor.plain = broadcast((real)constant);
    else if (derivative == D_DX)
        factor.k = (lane_numbers() + (real)(block * LANES)) * (real)(constant * dk[X]);
    else
        factor.k_per_mode = broadcast((real)(constant * dk[Y]));
    return factor;
}

INLINE Complex apply(const Factor *factor, Vector my, Complex value) {
    return multiply((Complex){factor->plain, factor->k + my * factor->k_per_mode}, value);
}

static void gather(const PlaneSpace *space, const struct RouteInput *input, int64_t block,
                   Complex *column) {
    const int64_t n = space->engine->plan[Y].n, top = space->engine->plan[Y].max_mode;
    const Factor factor = factor_of(space, input->derivative, block, 1);
    for (const Strip *strip = space->strips; strip < space->strips + space->strip_count; strip++) {
        const Complex *from = strip_column(space, strip, input->sent, block);
        const int64_t first = strip->ky.first - top, count = strip->ky.count;
        if (input->derivative == AS_IS)
            for (int64_t i = 0; i < count; i++)
                column[position_of(first + i, n)] = (Complex){from[i].re, from[i].im};
        else
            for (int64_t i = 0; i < count; i++)
                column[position_of(first + i, n)] =
                    apply(&factor, broadcast((real)(first + i)), from[i]);
    }
}

static void scatter(const PlaneSpace *space, const struct RouteTerm *term, int64_t block,
                    bool adding) {
    const int64_t *n = space->engine->base.spec.n, top = space->engine->plan[Y].max_mode;
    const int64_t ny = n[Y];
    /* The x pass left each row doubled. */
    const double normalisation = 0.5 / ((double)n[X] * (double)ny * (double)n[Z]);
    const Factor factor = factor_of(space, term->derivative, block, normalisation);
    const Complex *column = column_of(space, term->product, block);
    for (const Strip *strip = space->strips; strip < space->strips + space->strip_count; strip++) {
        Complex *to = strip_column(space, strip, term->returned, block);
        const int64_t first = strip->ky.first - top, count = strip->ky.count;
        Vector my = broadcast((real)first);
        for (int64_t i = 0; i < count; i++, my += 1) {
            const Complex value = apply(&factor, my, column[position_of(first + i, ny)]);
            to[i] = adding ? add(to[i], value) : value;
        }
    }
}

static void prefetch_strips(PlaneSpace *space, int field, int64_t block) {
    for (const Strip *strip = space->strips; strip < space->strips + space->strip_count; strip++)
        prefetch_add(&space->ahead, strip_column(space, strip, field, block), 1, strip->ky.count);
}

void KERNEL(columns_to_points)(PlaneSpace *space, int64_t block) {
    const FftPlan *plan = &space->engine->plan[Y];
    const Route *route = space->route;
    for (int i = 0; i < route->inputs; i++) {
        const int next = (i + 1) % route->inputs;
        const int64_t next_block = block + (next == 0);
        prefetch_clear(&space->ahead);
        if (next_block < space->slab->blocks) {
            prefetch_strips(space, route->input[next].sent, next_block);
            prefetch_add(&space->ahead, column_of(space, next, next_block), 1, plan->n);
            prefetch_spread(&space->ahead, plan->butterflies);
        }
        Complex *column = column_of(space, i, block);
        gather(space, &route->input[i], block, column);
        fft_to_points(plan, modes_in_line(plan, column), column, (Slots){column, 1}, &space->ahead);
        /* The last band may reach beyond the grid. */
        memset(column + plan->n, 0, (size_t)(space->column_stride - plan->n) * sizeof *column);
    }
}

void KERNEL(columns_to_modes)(PlaneSpace *space, int64_t block) {
    const FftPlan *plan = &space->engine->plan[Y];
    const Route *route = space->route;
    bool begun[ENGINE_MAX_FIELDS] = {false};
    for (int i = 0; i < route->products; i++) {
        const struct RouteTerm *const end = route->term + route->terms;
        const int next = (i + 1) % route->products;
        const int64_t next_block = block + (next == 0);
        prefetch_clear(&space->ahead);
        for (const struct RouteTerm *term = route->term; term < end; term++)
            if (term->product == i && !begun[term->returned])
                prefetch_strips(space, term->returned, block);
        if (next_block < space->slab->blocks)
            prefetch_add(&space->ahead, column_of(space, next, next_block), 1, plan->n);
        prefetch_spread(&space->ahead, plan->butterflies);
        Complex *column = column_of(space, i, block);
        fft_to_modes(plan, (Slots){column, 1}, column, modes_in_line(plan, column), &space->ahead);
        for (const struct RouteTerm *term = route->term; term < end; term++)
            if (term->product == i) {
                scatter(space, term, block, begun[term->returned]);
                begun[term->returned] = true;
            }
    }
}
