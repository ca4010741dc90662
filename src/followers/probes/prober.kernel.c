#include "followers/probes/prober.h"

#include "analysis/doubles.h"
#include "spectral/lanes.h"
#include "transform/simd/fft.h"

/* Of one probe, as the blocks of a plane go by. */
typedef struct {
    Complex phase; /* exp(i kx x + i ky y) */
    Vector sum[PROBED_AT_ONCE];
} Running;

_Static_assert(sizeof(Running) == VECTORS_PER_PROBE * sizeof(Vector), "the room is too small");

INLINE Complex in_every_lane(real re, real im) {
    return (Complex){broadcast(re), broadcast(im)};
}

static void begin_plane(const Prober *prober, int64_t plane, Running running[]) {
    const Slab *slab = &prober->flow->slab;
    const double ky = wavenumber_along(&slab->box, Y, slab_mode_y(slab, plane));
    for (int64_t i = 0; i < prober->count; i++) {
        const double angle = ky * prober->probe[i].y;
        assign(&running[i].phase, multiply(modes_of(prober->first_block)[i],
                                           in_every_lane((real)cos(angle), (real)sin(angle))));
        for (int c = 0; c < PROBED_AT_ONCE; c++)
            running[i].sum[c] = (Vector){0};
    }
}

/* To the coefficients of the splines. Each mode also stands for its conjugate. Meanwhile the `next`
 * pencil comes from memory. */
static void pencil_to_line(const Prober *prober, const PencilPlace *place, const real *f,
                           const real *next, Complex *copy, Complex *line) {
    Vector weights = {0};
    for (int lane = 0; lane < LANES; lane++)
        weights[lane] = (real)lane_weight(place, lane);
    for (int64_t i = 0; i < place->length; i++) {
        const int64_t mz = place->first_mz + i;
        assign(&copy[i],
               scale(weights * prober->inverse_transfer[mz < 0 ? -mz : mz], modes_of(f)[i]));
    }
    const Modes modes = {.base = (uintptr_t)(copy - place->first_mz),
                         .offset = prober->offsets,
                         .max_mode = -place->first_mz};
    const Parts parts = parts_of_line(&prober->plan, line);
    Prefetcher ahead;
    prefetch_clear(&ahead);
    prefetch_add(&ahead, modes_of(next), place->length);
    KERNEL(fft_split)(&prober->plan, &modes, line);
    KERNEL(fft_parts_to_points)(&prober->plan, &parts, &ahead);
}

INLINE void add_block(const Prober *prober, int64_t block, int count, const Complex *lines,
                      Running running[]) {
    const Complex *lags =
        prober->lag_phases ? modes_of(prober->lag_phases) + block * prober->count : NULL;
    const int64_t stride = fft_line_room(prober->plan.n);
    for (int64_t i = 0; i < prober->count; i++) {
        const Probe *probe = &prober->probe[i];
        const Complex phase = copy_of(&running[i].phase);
        const Complex whole = lags ? multiply(phase, lags[i]) : phase;
        UNROLLED
        for (int c = 0; c < count; c++) {
            const Complex *line = lines + c * stride;
            Complex value = scale(broadcast(probe->weight[0]), line[probe->place[0]]);
            UNROLLED
            for (int j = 1; j < PROBE_ORDER; j++)
                value = add_scaled(value, broadcast(probe->weight[j]), line[probe->place[j]]);
            running[i].sum[c] += value.re * whole.re - value.im * whole.im;
        }
        assign(&running[i].phase,
               multiply(phase, in_every_lane(probe->next_block.re, probe->next_block.im)));
    }
}

/* In a sphere of modes, the blocks after an empty one are empty too. */
void KERNEL(probe_plane)(const Prober *prober, int64_t plane, int first, int count, real *room) {
    const Flow *flow = prober->flow;
    const Slab *slab = &flow->slab;
    const int64_t stride = fft_line_room(prober->plan.n), components = flow->model.components;
    Running *running = (Running *)room;
    Complex *lines = (Complex *)(running + prober->count), *copy = lines + PROBED_AT_ONCE * stride;
    const Field *state = flow->state + first;
    begin_plane(prober, plane, running);
    for (int64_t block = 0; block < slab->blocks; block++) {
        const PencilPlace place = pencil_place(slab, &flow->vertical, block, plane, 0);
        if (place.length == 0)
            break;
        const int64_t next = slab_pencil_offset(slab, min_int(block + 1, slab->blocks - 1), plane);
        for (int c = 0; c < count; c++)
            pencil_to_line(prober, &place, state[c].values + place.offset, state[c].values + next,
                           copy, lines + c * stride);
        if (count == PROBED_AT_ONCE)
            add_block(prober, block, PROBED_AT_ONCE, lines, running);
        else
            add_block(prober, block, count, lines, running);
    }
    double *row = prober->rows + plane * prober->count * components + first;
    for (int64_t i = 0; i < prober->count; i++)
        for (int c = 0; c < count; c++)
            row[prober->probe[i].number * components + c] =
                sum_of_lanes(widened(running[i].sum[c]));
}
