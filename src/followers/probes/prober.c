#include "followers/probes/prober.h"

#include <omp.h>
#include <stdlib.h>

#include "base/memory.h"
#include "uneven/map.h"

static int64_t line_points(const Box *box) {
    enum { POINTS_PER_WAVE = 4, FEWEST = 64 };
    return next_smooth_size(max_int(FEWEST, POINTS_PER_WAVE * box->max_mode[Z]));
}

static int64_t room_reals(const Slab *slab, int64_t count) {
    return (count * VECTORS_PER_PROBE +
            fft_line_room(line_points(&slab->box)) * 2 * PROBED_AT_ONCE) *
               slab->lanes +
           slab_pencil_reals(slab);
}

static int64_t lag_reals(const Slab *slab, int64_t count) {
    return slab->box.sheared ? 2 * slab->blocks * count * slab->lanes : 0;
}

int64_t prober_bytes(const Slab *slab, int components, int64_t count) {
    const int64_t reals = slab->team.threads * room_reals(slab, count) + 2 * count * slab->lanes +
                          lag_reals(slab, count);
    return reals * (int64_t)sizeof(real) + count * (int64_t)sizeof(Probe) +
           (slab->planes.count + 1) * count * components * (int64_t)sizeof(double);
}

/* Of the points from 3 before to 4 after a position that lies `fraction` beyond a point, by the
 * recurrence of Cox and de Boor. */
static void find_weights(double fraction, real weight[PROBE_ORDER]) {
    double spline[PROBE_ORDER] = {1};
    for (int degree = 1; degree < PROBE_ORDER; degree++)
        for (int j = degree; j >= 0; j--)
            spline[j] = ((j > 0 ? (fraction + degree - j) * spline[j - 1] : 0) +
                         (j + 1 - fraction) * spline[j]) /
                        degree;
    for (int j = 0; j < PROBE_ORDER; j++)
        weight[j] = (real)spline[j];
}

static Twiddle turned_by(double angle) {
    return (Twiddle){(real)cos(angle), (real)sin(angle)};
}

static Probe probe_at(const Slab *slab, const FftPlan *plan, int64_t number, const double xyz[]) {
    const Box *box = &slab->box;
    double z = fmod(xyz[Z], box->length[Z]) / box->length[Z];
    z += z < 0;
    z = (box_is_mapped(box) ? map_even(box->stretch, z) : z) * (double)plan->n;
    Probe probe = {number, fmod(xyz[X], box->length[X]), fmod(xyz[Y], box->length[Y]), .z = z,
                   .height = xyz[Z] / box->length[Z]};
    const int64_t first = (int64_t)floor(z) + 1 - PROBE_ORDER / 2;
    for (int j = 0; j < PROBE_ORDER; j++)
        probe.place[j] = (int32_t)plan->place_of_point[(first + j + plan->n) % plan->n];
    find_weights(z - floor(z), probe.weight);
    probe.next_block = turned_by(wavenumber_along(box, X, slab->lanes) * probe.x);
    return probe;
}

static int by_height(const void *a, const void *b) {
    const double first = ((const Probe *)a)->z, second = ((const Probe *)b)->z;
    return (first > second) - (first < second);
}

static void place_probes(Prober *prober, const double xyz[]) {
    const Slab *slab = &prober->flow->slab;
    prober->probe = allocate(prober->count, sizeof *prober->probe);
    for (int64_t i = 0; i < prober->count; i++)
        prober->probe[i] = probe_at(slab, &prober->plan, i, xyz + AXES * i);
    qsort(prober->probe, (size_t)prober->count, sizeof *prober->probe, by_height);
    prober->first_block = allocate(2 * prober->count * slab->lanes, sizeof(real));
    for (int64_t i = 0; i < prober->count; i++)
        for (int64_t lane = 0; lane < slab->lanes; lane++) {
            const Twiddle phase =
                turned_by(wavenumber_along(&slab->box, X, lane) * prober->probe[i].x);
            prober->first_block[2 * i * slab->lanes + lane] = phase.re;
            prober->first_block[(2 * i + 1) * slab->lanes + lane] = phase.im;
        }
}

static void prepare_line(Prober *prober) {
    const Slab *slab = &prober->flow->slab;
    const int64_t top = slab->box.max_mode[Z], n = line_points(&slab->box);
    prober->plan = fft_plan_create(n);
    prober->offsets = allocate(n, sizeof *prober->offsets);
    for (int64_t mz = -top; mz <= top; mz++)
        prober->offsets[prober->plan.entry_of_mode[mz]] = mz * slab_value_bytes(slab);
    prober->inverse_transfer = allocate(top + 1, sizeof(real));
    for (int64_t mz = 0; mz <= top; mz++) {
        const double angle = M_PI * (double)mz / (double)n;
        prober->inverse_transfer[mz] = (real)(mz > 0 ? pow(angle / sin(angle), PROBE_ORDER) : 1);
    }
}

Prober prober_create(const Flow *flow, int64_t count, const double xyz[]) {
    const Slab *slab = &flow->slab;
    Prober prober = {flow, .count = count};
    prepare_line(&prober);
    place_probes(&prober, xyz);
    if (slab->box.sheared)
        prober.lag_phases = allocate(lag_reals(slab, count), sizeof(real));
    prober.room = allocate(slab->team.threads * room_reals(slab, count), sizeof(real));
    prober.rows = allocate(slab->planes.count * count * flow->model.components, sizeof(double));
    prober.values = allocate(count * flow->model.components, sizeof(double));
    return prober;
}

void prober_destroy(Prober *prober) {
    if (!prober->flow)
        return;
    fft_plan_destroy(&prober->plan);
    free(prober->probe);
    free(prober->offsets);
    free(prober->inverse_transfer);
    free(prober->first_block);
    free(prober->lag_phases);
    free(prober->room);
    free(prober->rows);
    free(prober->values);
    *prober = (Prober){0};
}

static void find_lag_phases(Prober *prober) {
    const Slab *slab = &prober->flow->slab;
    real *phases = prober->lag_phases;
    for (int64_t block = 0; block < slab->blocks; block++)
        for (int64_t i = 0; i < prober->count; i++, phases += 2 * slab->lanes)
            for (int64_t lane = 0; lane < slab->lanes; lane++) {
                const double lag = kz_lag(slab->box.shear_offset, block * slab->lanes + lane);
                const Twiddle phase = turned_by(-TWO_PI * lag * prober->probe[i].height);
                phases[lane] = phase.re;
                phases[slab->lanes + lane] = phase.im;
            }
}

void prober_sample(Prober *prober) {
    if (prober->lag_phases)
        find_lag_phases(prober);
    const Slab *slab = &prober->flow->slab;
    const int components = prober->flow->model.components;
    const int64_t room = room_reals(slab, prober->count);
    PlaneProber *kernel = KERNEL_FOR(slab->isa, probe_plane);
#pragma omp parallel for num_threads(slab->team.threads) schedule(dynamic)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int first = 0; first < components; first += PROBED_AT_ONCE)
            kernel(prober, plane, first, (int)min_int(PROBED_AT_ONCE, components - first),
                   prober->room + omp_get_thread_num() * room);
    team_sum_rows(&slab->team, prober->rows, slab->planes.count, prober->count * components,
                  prober->values);
}
