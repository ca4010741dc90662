/* Slots are found for a batch of points in vectors, and then counted one by one. */
#include "analysis/histogram.h"

#include "analysis/derived.h"
#include "base/vector.h"

enum { BATCH = 256, FLOAT_BIAS = FLT_MAX_EXP - 1, FLOAT_FRACTION_BITS = FLT_MANT_DIG - 1 };

typedef int32_t Slots __attribute__((vector_size(LANES * sizeof(int32_t))));
typedef float Floats __attribute__((vector_size(LANES * sizeof(float))));

/* The slots of a batch. The padding keeps several from competing for one place in the cache. */
typedef union {
    Slots of_vector[BATCH / LANES];
    int32_t of_point[BATCH + CACHE_LINE_BYTES / sizeof(int32_t)];
} BatchSlots;

static real inverse_or_zero(double scale) {
    const real inverse = scale > 0 ? (real)(1 / scale) : 0;
    return isfinite(inverse) ? inverse : 0;
}

/* A NaN becomes `least`. */
INLINE Vector clamp(Vector value, real least, real most) {
    value = vector_max(value, broadcast(least));
#ifdef INTRINSIC
    return INTRINSIC(min)(value, broadcast(most));
#else
    return choose((Mask)(value < most), value, broadcast(most));
#endif
}

/* Clamped before it becomes an integer, whose range a sample might pass. */
INLINE Slots even_slots(Vector value, EvenBins bins) {
    const real last = (real)(even_bin_count(bins) + 1);
    return __builtin_convertvector(clamp(value * (real)bins.per_unit + (last + 1) / 2, 0, last),
                                   Slots);
}

INLINE Slots octave_slots(Vector value) {
    const int32_t first = (FLOAT_BIAS + LOWEST_OCTAVE) << OCTAVE_BITS;
    const Floats rounded = __builtin_convertvector(
        clamp(value, (real)(octave_bin_edge(0) * (1 - 0.25 / (1 << OCTAVE_BITS))),
              (real)octave_bin_edge(OCTAVE_BINS)),
        Floats);
    return ((Slots)rounded >> (FLOAT_FRACTION_BITS - OCTAVE_BITS)) - first + 1;
}

/* The counts of slot 0 of a histogram that the lanes add to. */
INLINE Slots turns_from(int32_t first_slot, int turn) {
    const Slots lanes = __builtin_convertvector(lane_numbers(), Slots);
    return first_slot * COUNTS_PER_SLOT + ((lanes + turn) & (COUNTS_PER_SLOT - 1));
}

static void find_slots(const real *values, int64_t points, const Histogram *histogram, int turn,
                       BatchSlots *slots) {
    const real centre = (real)histogram->mean, factor = inverse_or_zero(histogram->scale);
    const EvenBins bins = histogram->bins;
    const Slots first = turns_from(histogram->first, turn);
#pragma GCC unroll 4
    for (int64_t i = 0; i < divide_up(points, LANES); i++)
        slots->of_vector[i] =
            first +
            COUNTS_PER_SLOT * even_slots((((const Vector *)values)[i] - centre) * factor, bins);
}

static void count_values(const real *values, int64_t points, const Histogram *histogram,
                         int64_t counts[]) {
    BatchSlots slots = {0};
    for (int64_t first = 0; first < points; first += BATCH) {
        const int64_t batch = min_int(BATCH, points - first);
        find_slots(values + first, batch, histogram, 0, &slots);
#pragma GCC unroll 8
        for (int64_t i = 0; i < batch; i++)
            counts[slots.of_point[i]]++;
    }
}

/* What is counted at each point: the inputs, and then these. */
enum { DW_DZ = GRADIENT_INPUTS, STRAIN, VORTICITY, QR, COUNTED };

/* In units of Q_w, both squares have the mean 4. */
static void find_velocity_slots(real *const field[], int64_t first, int64_t points,
                                const VelocityHistograms *of, BatchSlots slots[COUNTED]) {
    const real factor = inverse_or_zero(of->qr.scale);
    const EvenBins bins = of->qr.bins;
    const Slots first_of_qr = turns_from(of->qr.first, 0),
                first_of_strain = turns_from(of->first_of_strain, 0),
                first_of_vorticity = turns_from(of->first_of_vorticity, 0);
    const real *from[GRADIENT_INPUTS];
    for (int input = 0; input < GRADIENT_INPUTS; input++)
        from[input] = field[input] + first;
    Vector dw_dz[BATCH / LANES];
    for (int64_t i = 0; i < divide_up(points, LANES); i++) {
#define A(c, axis) (((const Vector *)from[gradient_index(c, axis)])[i])
        dw_dz[i] = -A(X, X) - A(Y, Y);
        const struct {
            Vector xx, xy, xz, yx, yy, yz, zx, zy, zz;
        } a = {factor * A(X, X), factor * A(X, Y), factor * A(X, Z),
               factor * A(Y, X), factor * A(Y, Y), factor * A(Y, Z),
               factor * A(Z, X), factor * A(Z, Y), factor * dw_dz[i]};
#undef A
        slots[STRAIN].of_vector[i] =
            first_of_strain + COUNTS_PER_SLOT * octave_slots(STRAIN_SQUARED(a) / 4);
        slots[VORTICITY].of_vector[i] =
            first_of_vorticity + COUNTS_PER_SLOT * octave_slots(VORTICITY_SQUARED(a) / 4);
        const Slots q = even_slots(Q_INVARIANT(a), bins), r = even_slots(R_INVARIANT(a), bins);
        slots[QR].of_vector[i] =
            first_of_qr + COUNTS_PER_SLOT * (q * (even_bin_count(bins) + 2) + r);
    }
    for (int input = GRADIENT_INPUTS; input >= 0; input--)
        find_slots(input == DW_DZ ? (real *)dw_dz : from[input], points, &of->input[input], input,
                   &slots[input]);
}

/* The histograms take turns too. Meanwhile the points that come after these arrive from the last
 * cache. */
static void count_velocity(real *const field[], int64_t points, const VelocityHistograms *of,
                           int64_t counts[]) {
    enum { LINE = CACHE_LINE_BYTES / sizeof(real) };
    BatchSlots slots[COUNTED];
    for (int64_t first = 0; first < points; first += BATCH) {
        const int64_t batch = min_int(BATCH, points - first);
        find_velocity_slots(field, first, batch, of, slots);
        for (int64_t line = 0; line < batch; line += LINE) {
            UNROLLED
            for (int input = 0; input < GRADIENT_INPUTS; input++)
                prefetch_vector((uintptr_t)field[input] +
                                    (uintptr_t)(points + first + line) * sizeof(real),
                                SECOND_LEVEL);
            for (int64_t i = line; i < min_int(line + LINE, batch); i++) {
                UNROLLED
                for (int counted = 0; counted < COUNTED; counted++)
                    counts[slots[counted].of_point[i]]++;
            }
        }
    }
}

const HistogramKernels KERNEL(histogram_kernels) = {count_values, count_velocity};
