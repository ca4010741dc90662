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

/* to[i], or 0, plus `factor` times a derivative of from[i], for the modes my = first + i. */
INLINE void differentiate(const PlaneSpace *space, Derivative derivative, real factor,
                          int64_t block, Range my, const Complex *from, Complex *to, bool adding) {
    const double *dk = space->slab->box.dk;
    const Vector kx = (lane_numbers() + (real)(block * LANES)) * (factor * (real)dk[X]);
    const real dky = factor * (real)dk[Y];
    Vector mode = broadcast((real)my.first);
    for (int64_t i = 0; i < my.count; i++, mode += 1) {
        const Complex value = {from[i].re, from[i].im};
        const Vector k = derivative == AS_IS  ? broadcast(factor)
                         : derivative == D_DX ? kx
                                              : mode * dky;
        if (adding && derivative != AS_IS)
            to[i] = (Complex){to[i].re - k * value.im, to[i].im + k * value.re};
        else if (adding)
            to[i] = add_scaled(to[i], k, value);
        else
            to[i] = derivative == AS_IS ? scale(k, value) : (Complex){-k * value.im, k * value.re};
    }
}

/* Each derivative gets a loop of its own. */
INLINE void move_modes(const PlaneSpace *space, Derivative derivative, real factor, int64_t block,
                       Range my, const Complex *from, Complex *to, bool adding) {
    if (derivative == AS_IS)
        differentiate(space, AS_IS, factor, block, my, from, to, adding);
    else if (derivative == D_DX)
        differentiate(space, D_DX, factor, block, my, from, to, adding);
    else
        differentiate(space, D_DY, factor, block, my, from, to, adding);
}

/* A strip's negative modes, or its others: each of the two is contiguous in a column. */
INLINE Range modes_of_sign(const PlaneSpace *space, const Strip *strip, bool negative) {
    const int64_t first = strip->ky.first - space->engine->plan[Y].max_mode,
                  end = first + strip->ky.count;
    const int64_t border = min_int(max_int(0, first), end);
    return negative ? (Range){first, border - first} : (Range){border, end - border};
}

static void gather(const PlaneSpace *space, const struct RouteInput *input, int64_t block,
                   Complex *column) {
    for (const Strip *strip = space->strips; strip < space->strips + space->strip_count; strip++) {
        const Complex *from = strip_column(space, strip, input->sent, block);
        for (int negative = 1; negative >= 0; negative--) {
            const Range my = modes_of_sign(space, strip, negative);
            move_modes(space, input->derivative, 1, block, my, from,
                       column + position_of(my.first, space->engine->plan[Y].n), false);
            from += my.count;
        }
    }
}

static void scatter(const PlaneSpace *space, const struct RouteTerm *term, int64_t block,
                    bool adding) {
    const int64_t *n = space->engine->base.spec.n;
    const real normalisation = (real)(0.5 / (double)(n[X] * n[Y] * n[Z])); /* the x pass doubles */
    const Complex *column = column_of(space, term->product, block);
    for (const Strip *strip = space->strips; strip < space->strips + space->strip_count; strip++) {
        Complex *to = strip_column(space, strip, term->returned, block);
        for (int negative = 1; negative >= 0; negative--) {
            const Range my = modes_of_sign(space, strip, negative);
            const Complex *from = column + position_of(my.first, n[Y]);
            if (adding)
                move_modes(space, term->derivative, normalisation, block, my, from, to, true);
            else
                move_modes(space, term->derivative, normalisation, block, my, from, to, false);
            to += my.count;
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
        if (next_block < end_of(space->blocks)) {
            prefetch_strips(space, route->input[next].sent, next_block);
            prefetch_add(&space->ahead, column_of(space, next, next_block), 1, plan->n);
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
        const int64_t next_block = block - (next == 0);
        prefetch_clear(&space->ahead);
        for (const struct RouteTerm *term = route->term; term < end; term++)
            if (term->product == i && !begun[term->returned])
                prefetch_strips(space, term->returned, block);
        if (next_block >= space->blocks.first)
            prefetch_add(&space->ahead, column_of(space, next, next_block), 1, plan->n);
        Complex *column = column_of(space, i, block);
        fft_to_modes(plan, (Slots){column, 1}, column, modes_in_line(plan, column), &space->ahead);
        for (const struct RouteTerm *term = route->term; term < end; term++)
            if (term->product == i) {
                scatter(space, term, block, begun[term->returned]);
                begun[term->returned] = true;
            }
    }
}
