#include "analysis/cut.h"

#include <string.h>

#include "base/memory.h"
#include "spectral/mapped.h"
#include "uneven/map.h"

#include <fftw3.h> /* after complex.h, so that its complex type is C's */

enum { NO_DERIVATIVE = -1 };

/* The inner sum of one wavevector, and that of the derivative along the normal. */
typedef struct {
    double complex value, slope;
} Sum;

/* Sums are laid out [my][mx or mz], so that a rank's own are consecutive. With y normal they are
 * [mx][mz], so that a block's are. */
typedef struct {
    const Slab *slab;
    const Cut *cut;
    Field field;
    int64_t lowest[AXES]; /* the first stored mode */
    int64_t stride[AXES]; /* from one mode's sum to the next; 0 along the normal */
    int64_t count;        /* of the sums on this rank; rank 0 ends with them all */
    Sum *sums;
    double complex *phase; /* exp(i k_n x_n), from the lowest mode */
    double complex *slope; /* its derivative along the normal, over it, for each of those modes */
} Cutter;

static double complex times_i(double complex value) {
    return __builtin_complex(-cimag(value), creal(value));
}

Cut cut_at(const Box *box, int normal, double fraction) {
    Cut cut = {.normal = normal, .slow = normal == Z ? Y : Z, .fast = normal == X ? Y : X};
    const double even =
        normal == Z && box->stretch > 1 ? map_even(box->stretch, fraction) : fraction;
    cut.index = llround(even * (double)box->n[normal]) % box->n[normal];
    cut.points = box->n[cut.slow] * box->n[cut.fast];
    return cut;
}

static int64_t stored_modes(const Cutter *cutter, int axis) {
    return cutter->slab->box.max_mode[axis] - cutter->lowest[axis] + 1;
}

static Cutter cutter_of(const Slab *slab, const Cut *cut) {
    const int64_t *top = slab->box.max_mode;
    Cutter cutter = {.slab = slab, .cut = cut, .lowest = {0, -top[Y], -top[Z]}};
    const int outer = cut->normal == Y ? X : Y, inner = cut->normal == Z ? X : Z;
    cutter.stride[inner] = 1;
    cutter.stride[outer] = stored_modes(&cutter, inner);
    const int64_t own = outer == Y ? slab->planes.count : slab->lanes;
    cutter.count =
        cutter.stride[outer] * (slab->team.rank == 0 ? stored_modes(&cutter, outer) : own);
    return cutter;
}

static double complex *phases_of(const Cutter *cutter) {
    const int normal = cutter->cut->normal;
    const int64_t n = cutter->slab->box.n[normal];
    double complex *phase = allocate(stored_modes(cutter, normal), sizeof *phase);
    for (int64_t i = 0; i < stored_modes(cutter, normal); i++) {
        const int64_t turn = (cutter->lowest[normal] + i) * cutter->cut->index % n;
        phase[i] = cexp(I * (TWO_PI * (double)turn / (double)n));
    }
    return phase;
}

/* On a mapped grid d/dz is i A, which couples each mode to its neighbours (spectral/mapped.h).
 * Snapshots and the equations take that derivative, and not the exact one at the point. */
static double complex *slopes_of(const Cutter *cutter) {
    const Box *box = &cutter->slab->box;
    const int normal = cutter->cut->normal;
    const int64_t count = stored_modes(cutter, normal), lowest = cutter->lowest[normal];
    double complex *slope = allocate(count, sizeof *slope);
    for (int64_t i = 0; i < count; i++) {
        if (normal != Z || !box_is_mapped(box)) {
            slope[i] = I * (wavenumber_along(box, normal, lowest + i));
            continue;
        }
        for (int64_t j = max_int(i - 1, 0); j <= min_int(i + 1, count - 1); j++)
            slope[i] += I * mapped_entry(box, lowest + j, lowest + i) * cutter->phase[j] *
                        conj(cutter->phase[i]);
    }
    return slope;
}

static int64_t lanes_in_use(const Slab *slab, int64_t block) {
    return min_int(slab->lanes, slab->box.max_mode[X] + 1 - block * slab->lanes);
}

/* Adds the lanes at the `z`th place of a pencil to the sums from `first` on. Modes with mx > 0
 * count twice, for their conjugates: the field is then the real part of the transform. */
static void add_lanes(const Cutter *cutter, int64_t block, int64_t plane, int64_t z, Sum *first) {
    const Slab *slab = cutter->slab;
    const int normal = cutter->cut->normal;
    const int64_t mz = z + cutter->lowest[Z];
    const Range held = slab_pencil_mz(slab, block, plane);
    if (mz < held.first || mz >= held.first + held.count)
        return;
    const real *re = cutter->field.values + slab_pencil_offset(slab, block, plane) +
                     (mz - held.first) * 2 * slab->lanes,
               *im = re + slab->lanes;
    const int64_t place[AXES] = {block * slab->lanes, slab->planes.first + plane, z};
    for (int64_t lane = 0; lane < lanes_in_use(slab, block); lane++) {
        const int64_t along = place[normal] + (normal == X ? lane : 0);
        const double complex phase = cutter->phase[along] * (place[X] + lane == 0 ? 1 : 2);
        const double complex term = re[lane] * phase + im[lane] * times_i(phase);
        Sum *sum = first + lane * cutter->stride[X];
        sum->value += term;
        sum->slope +=
            creal(cutter->slope[along]) * term + cimag(cutter->slope[along]) * times_i(term);
    }
}

/* With x or z normal, each sum lies within one rank's plane of modes. */
static void sum_within_planes(const Cutter *cutter) {
    const Slab *slab = cutter->slab;
    const int64_t *stride = cutter->stride;
#pragma omp parallel for num_threads(slab->team.threads)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int64_t block = 0; block < slab->blocks; block++)
            for (int64_t z = 0; z < slab->pencil_length; z++)
                add_lanes(cutter, block, plane, z,
                          cutter->sums + block * slab->lanes * stride[X] + plane * stride[Y] +
                              z * stride[Z]);
    const int64_t plane_bytes = stride[Y] * (int64_t)sizeof(Sum);
    Messages messages = {.team = &slab->team};
    if (slab->team.rank > 0)
        messages_send(&messages, cutter->sums, slab->planes.count * plane_bytes, 0, 0);
    for (int rank = 1; slab->team.rank == 0 && rank < slab->team.size; rank++) {
        const Range planes = slab_planes_of(slab, rank);
        messages_receive(&messages, cutter->sums + planes.first * stride[Y],
                         planes.count * plane_bytes, rank, 0);
    }
    messages_finish(&messages);
}

/* With y normal, the sums run down through the ranks in falling my. They go a block at a time, so
 * that the ranks work at once, each on another block. */
static void sum_across_planes(const Cutter *cutter) {
    const Slab *slab = cutter->slab;
    const Team *team = &slab->team;
    Messages messages = {.team = team};
    for (int64_t block = 0; block < slab->blocks; block++) {
        Sum *sums = cutter->sums + (team->rank == 0 ? block * slab->lanes * cutter->stride[X] : 0);
        const int64_t bytes = lanes_in_use(slab, block) * cutter->stride[X] * (int64_t)sizeof *sums;
        memset(sums, 0, (size_t)bytes);
        if (team->rank < team->size - 1)
            messages_receive(&messages, sums, bytes, team->rank + 1, 0);
        messages_finish(&messages);
#pragma omp parallel for num_threads(team->threads)
        for (int share = 0; share < team->threads; share++) {
            const Range places = range_share(slab->pencil_length, team->threads, share);
            for (int64_t plane = slab->planes.count - 1; plane >= 0; plane--)
                for (int64_t z = places.first; z < places.first + places.count; z++)
                    add_lanes(cutter, block, plane, z, sums + z);
        }
        if (team->rank > 0)
            messages_send(&messages, sums, bytes, team->rank - 1, 0);
        messages_finish(&messages);
    }
}

/* The coefficient of the derivative along an axis of the plane, at the mode `m` of that axis. */
static double complex derivative_in_plane(const Cutter *cutter, int axis, int64_t m,
                                          const Sum *sum) {
    const Box *box = &cutter->slab->box;
    if (axis != Z || !box_is_mapped(box))
        return wavenumber_along(box, axis, m) * times_i(sum->value);
    double complex product = 0;
    for (int64_t n = max_int(m - 1, -box->max_mode[Z]); n <= min_int(m + 1, box->max_mode[Z]); n++)
        product += mapped_entry(box, m, n) * sum[(n - m) * cutter->stride[Z]].value;
    return times_i(product);
}

/* The coefficients of the field, or of its derivative along `axis`, in FFTW's order. */
static void spread(const Cutter *cutter, int axis, double complex *plane) {
    const Box *box = &cutter->slab->box;
    const int slow = cutter->cut->slow, fast = cutter->cut->fast;
    memset(plane, 0, (size_t)cutter->cut->points * sizeof *plane);
    int64_t m[AXES] = {0};
    for (m[slow] = cutter->lowest[slow]; m[slow] <= box->max_mode[slow]; m[slow]++) {
        double complex *line = plane + (m[slow] + box->n[slow]) % box->n[slow] * box->n[fast];
        for (m[fast] = cutter->lowest[fast]; m[fast] <= box->max_mode[fast]; m[fast]++) {
            const Sum *sum = cutter->sums +
                             (m[slow] - cutter->lowest[slow]) * cutter->stride[slow] +
                             (m[fast] - cutter->lowest[fast]) * cutter->stride[fast];
            double complex value = axis == cutter->cut->normal ? sum->slope : sum->value;
            if (axis == slow || axis == fast)
                value = derivative_in_plane(cutter, axis, m[axis], sum);
            line[m[fast] < 0 ? m[fast] + box->n[fast] : m[fast]] = value;
        }
    }
}

/* FFTW_ESTIMATE picks the same plan in every run, and so gives the same bits. */
static Status transform(const Cutter *cutter, real *values, real *const derivative[AXES]) {
    const Cut *cut = cutter->cut;
    const int64_t *n = cutter->slab->box.n;
    double complex *plane = allocate_large(cut->points, sizeof *plane);
    TRY(allocated(plane, cut->points * (int64_t)sizeof *plane));
    fftw_plan plan = fftw_plan_dft_2d((int)n[cut->slow], (int)n[cut->fast], plane, plane,
                                      FFTW_BACKWARD, FFTW_ESTIMATE);
    if (!plan) {
        free(plane);
        return failure(EXIT_SYSTEM, "FFTW could not plan the transform of a slice");
    }
    for (int axis = NO_DERIVATIVE; axis < AXES; axis++) {
        real *out = axis == NO_DERIVATIVE ? values : derivative[axis];
        if (!out)
            continue;
        spread(cutter, axis, plane);
        fftw_execute(plan);
        for (int64_t point = 0; point < cut->points; point++)
            out[point] = (real)creal(plane[point]);
    }
    fftw_destroy_plan(plan);
    free(plane);
    return SUCCESS;
}

Status cut_field(const Slab *slab, const Cut *cut, Field field, real *values,
                 real *const derivative[AXES]) {
    Cutter cutter = cutter_of(slab, cut);
    cutter.field = field;
    cutter.phase = phases_of(&cutter);
    cutter.slope = slopes_of(&cutter);
    cutter.sums = allocate_large(cutter.count, sizeof(Sum));
    Status status =
        team_agree(&slab->team, allocated(cutter.sums, cutter.count * (int64_t)sizeof(Sum)));
    if (!failed(status)) {
        if (cut->normal == Y)
            sum_across_planes(&cutter);
        else
            sum_within_planes(&cutter);
        if (slab->team.rank == 0)
            status = transform(&cutter, values, derivative);
    }
    free(cutter.sums);
    free(cutter.slope);
    free(cutter.phase);
    return team_agree(&slab->team, status);
}

int64_t cut_bytes(const Slab *slab, const Cut *cut) {
    const int64_t transformed = slab->team.rank == 0 ? cut->points : 0;
    return cutter_of(slab, cut).count * (int64_t)sizeof(Sum) +
           transformed * (int64_t)sizeof(double complex);
}
