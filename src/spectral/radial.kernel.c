/* A pencil holds mz and -mz alike, so without shear each value of g serves two modes. */
#include "spectral/radial.h"
#include "spectral/lanes.h"

/* A power stops growing here, so that it can multiply the zeros of unused lanes. */
static const real LARGEST_POWER = (real)1e30;

/* exp(x) - 1 for x <= 0, to round-off. With x = n ln 2 + r, it is 2^n (exp(r) - 1) + 2^n - 1. */
INLINE Vector vector_expm1(Vector x) {
    enum { SINGLE = sizeof(real) == sizeof(float) };
    enum { MANTISSA_BITS = SINGLE ? 23 : 52, EXPONENT_BIAS = SINGLE ? 127 : 1023 };
    enum { TERMS = SINGLE ? 8 : 14 }; /* of the series of exp(r) */
    static const double inverse_factorial[] = {1,
                                               1,
                                               1. / 2,
                                               1. / 6,
                                               1. / 24,
                                               1. / 120,
                                               1. / 720,
                                               1. / 5040,
                                               1. / 40320,
                                               1. / 362880,
                                               1. / 3628800,
                                               1. / 39916800,
                                               1. / 479001600,
                                               1. / 6227020800};
    const real ln2_short = (real)0.693359375, ln2_rest = (real)-2.1219444005469058277e-4;
    const real rounder = (real)(3LL << (MANTISSA_BITS - 1)); /* leaves n in the lowest bits */
    x = vector_max(x, broadcast(-50));
    const Vector rounded = x * (real)M_LOG2E + rounder, n = rounded - rounder;
    const Vector r = x - n * ln2_short - n * ln2_rest, r_squared = r * r;
    const Mask exponent = ((Mask)rounded - (Mask)broadcast(rounder) + EXPONENT_BIAS)
                          << MANTISSA_BITS;
    const Vector two_to_n = (Vector)exponent;
    Vector even = broadcast((real)inverse_factorial[TERMS - 2]);
    Vector odd = broadcast((real)inverse_factorial[TERMS - 1]);
    UNROLLED
    for (int term = TERMS - 4; term >= 2; term -= 2) {
        even = even * r_squared + (real)inverse_factorial[term];
        odd = odd * r_squared + (real)inverse_factorial[term + 1];
    }
    return two_to_n * (r + r_squared * (even + r * odd)) + (two_to_n - 1);
}

/* g along one pencil. */
typedef struct {
    Vector horizontal; /* kx^2 + ky^2 */
    PencilPlace place;
    int64_t middle, reach; /* the index of mz = 0, and the |mz| beyond which g or the pencil ends */
    int shape, order;
    bool is_even; /* in mz */
    real low_squared, high_squared, inverse_high_squared, k_high, plateau, cusp;
} Profile;

INLINE Profile profile_of(const Radial *g, const PencilPlace *place) {
    const double edge = fmax(square(WAVENUMBER_EDGE), 1 + 4 * (double)REAL_EPSILON);
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    Profile profile = {.horizontal = kx * kx + ky * ky,
                       .place = *place,
                       .middle = -place->first_mz,
                       .reach = place->first_mz + place->length - 1,
                       .shape = (int)g->shape,
                       .order = g->order,
                       .is_even = !place->slab->box.sheared,
                       .low_squared = (real)fmin(fmax(square(g->k_low) / edge, REAL_MIN), FLT_MAX),
                       .high_squared = (real)fmin(square(g->k_high) * edge, FLT_MAX),
                       .inverse_high_squared = (real)fmin(1 / square(g->k_high), FLT_MAX),
                       .k_high = (real)fmin(g->k_high, FLT_MAX),
                       .plateau = (real)g->plateau,
                       .cusp = (real)g->cusp};
    if (g->shape == RADIAL_BAND && profile.horizontal[0] > profile.high_squared)
        profile.reach = -1;
    else if (g->shape == RADIAL_BAND)
        profile.reach = min_int(profile.reach, box_top_mode(&place->slab->box, g->k_high, Z));
    return profile;
}

INLINE Vector k_squared_at(const Profile *g, int64_t mz) {
    const Vector kz = pencil_kz(&g->place, g->middle + mz);
    return g->horizontal + rounded_product(kz, kz);
}

INLINE Vector power_at(const Profile *g, Vector k_squared) {
    const Vector base = k_squared * g->inverse_high_squared;
    Vector power = base;
    for (int i = 1; i < g->order; i++)
        power *= base;
    return -vector_max(-power, broadcast(-LARGEST_POWER));
}

INLINE Vector value_at(const Profile *g, int64_t mz) {
    const Vector k_squared = k_squared_at(g, mz);
    if (g->shape == RADIAL_POWER)
        return power_at(g, k_squared);
    if (g->shape == RADIAL_BAND)
        return choose((Mask)(k_squared >= g->low_squared) & (Mask)(k_squared <= g->high_squared),
                      broadcast(1), (Vector){0});
    return k_squared *
           (g->plateau + g->cusp * (1 + vector_expm1(-g->k_high / vector_sqrt(k_squared))));
}

static void add_times_g(const Radial *radial, const PencilPlace *place, int count,
                        real *const sum[], double factor, real *const f[]) {
    const Profile g = profile_of(radial, place);
    for (int64_t mz = 0; mz <= g.reach; mz++) {
        const Vector value = (real)factor * value_at(&g, mz);
        const Vector below = g.is_even ? value : (real)factor * value_at(&g, -mz);
        for (int c = 0; c < count; c++) {
            Complex *to = modes_of(sum[c]) + g.middle;
            const Complex *from = modes_of(f[c]) + g.middle;
            assign(&to[mz], add_scaled(to[mz], value, from[mz]));
            if (mz > 0)
                assign(&to[-mz], add_scaled(to[-mz], below, from[-mz]));
        }
    }
}

/* Adds g |f|^2 of the modes mz and -mz. */
INLINE Vector add_weighed(Vector sum, const Profile *g, int count, real *const f[], int64_t mz) {
    Vector above = {0}, below = {0};
    for (int c = 0; c < count; c++) {
        const Complex *mode = modes_of(f[c]) + g->middle;
        above += real_dot(mode[mz], mode[mz]);
        below += real_dot(mode[-mz], mode[-mz]);
    }
    if (mz > 0 && !g->is_even)
        sum += value_at(g, -mz) * below;
    return sum + value_at(g, mz) * (mz > 0 && g->is_even ? above + below : above);
}

static double weigh(const Radial *radial, const PencilPlace *place, int count, real *const f[]) {
    const Profile g = profile_of(radial, place);
    const unsigned before = begin_flushing_to_zero();
    double total = 0;
    for (int64_t first = 0; first <= g.reach; first += MODES_PER_PARTIAL_SUM) {
        Vector partial = {0};
        for (int64_t mz = first; mz < min_int(g.reach + 1, first + MODES_PER_PARTIAL_SUM); mz++)
            partial = add_weighed(partial, &g, count, f, mz);
        for (int lane = 0; lane < LANES; lane++)
            total += lane_weight(place, lane) * partial[lane];
    }
    end_flushing_to_zero(before);
    return total;
}

/* The rate is the mean of those at the two points of Gauss's rule, which is exact for viscosity. */
static void decay_under_shear(const DecayRate *rate, const Profile *profile, double time,
                              Vector *less_one) {
    const Profile g = *profile;
    const real uniform = (real)rate->uniform, diffusivity = (real)rate->diffusivity;
    const Vector fall = (real)(rate->shear * time) * pencil_kx(&g.place);
    const Vector early = (real)(0.5 + sqrt(1.0 / 12)) * fall, late = fall - early;
    for (int64_t i = 0; i < g.place.length; i++) {
        const Vector kz = pencil_kz(&g.place, i);
        const Vector first = g.horizontal + (kz + early) * (kz + early);
        const Vector second = g.horizontal + (kz + late) * (kz + late);
        Vector total = uniform + diffusivity / 2 * (first + second);
        if (g.order > 0)
            total += (power_at(&g, first) + power_at(&g, second)) / 2;
        less_one[i] = vector_expm1(total * (real)-time);
    }
}

static void decay(const DecayRate *rate, const PencilPlace *place, int times, const double time[],
                  real *const less_one[]) {
    const Profile g = profile_of(&rate->hyper, place);
    const real uniform = (real)rate->uniform, diffusivity = (real)rate->diffusivity;
    const unsigned before = begin_flushing_to_zero();
    for (int j = 0; j < times && !g.is_even; j++)
        decay_under_shear(rate, &g, time[j], (Vector *)less_one[j]);
    for (int64_t mz = 0; mz <= g.reach && g.is_even; mz++) {
        const Vector k_squared = k_squared_at(&g, mz);
        const Vector total = uniform + diffusivity * k_squared + power_at(&g, k_squared);
        for (int j = 0; j < times; j++) {
            Vector *of_mode = (Vector *)less_one[j] + g.middle;
            of_mode[mz] = of_mode[-mz] = vector_expm1(total * (real)-time[j]);
        }
    }
    end_flushing_to_zero(before);
}

const RadialKernels KERNEL(radial_kernels) = {add_times_g, weigh, decay};
