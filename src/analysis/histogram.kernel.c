/* Slots are found for a batch of points in a loop that vectorises, and then counted one by one. */
#include "analysis/histogram.h"

#include <string.h>

#include "analysis/derived.h"
#include "base/vector.h"

enum { BATCH = 512, FLOAT_BIAS = FLT_MAX_EXP - 1, FLOAT_FRACTION_BITS = FLT_MANT_DIG - 1 };

static real inverse_or_zero(double scale) {
    const real inverse = scale > 0 ? (real)(1 / scale) : 0;
    return isfinite(inverse) ? inverse : 0;
}

static inline int32_t float_bits(real value) {
    const float rounded = (float)value;
    int32_t bits = 0;
    memcpy(&bits, &rounded, sizeof bits);
    return bits;
}

static inline int32_t clamp(int32_t slot, int32_t last) {
    slot = slot > 0 ? slot : 0;
    return slot < last ? slot : last;
}

/* Clamped before it becomes an integer, whose range a sample might pass. */
static inline int32_t even_slot(real value, EvenBins bins) {
    const real last = (real)(even_bin_count(bins) + 1);
    real place = value * (real)bins.per_unit + (last + 1) / 2;
    place = place > 0 ? place : 0;
    return (int32_t)(place < last ? place : last);
}

static inline int32_t octave_slot(real value) {
    const int32_t first = (FLOAT_BIAS + LOWEST_OCTAVE) << OCTAVE_BITS;
    const int32_t bin = (float_bits(value) >> (FLOAT_FRACTION_BITS - OCTAVE_BITS)) - first;
    return clamp(bin + 1, OCTAVE_BINS + 1);
}

/* Neighbouring points often share a slot, and each count would wait for the one before it. So they
 * take turns among several tallies. */
enum { TALLIES = 4 };

/* Meanwhile the `next` values come from the last cache. */
static void tally_batch(const uint32_t place[], int64_t batch, int64_t tally[], const real *next) {
    enum { AT_A_TIME = CACHE_LINE_BYTES / sizeof(real) };
    int64_t i = 0;
    for (; i + AT_A_TIME <= batch; i += AT_A_TIME) {
        prefetch_vector((uintptr_t)next + (uintptr_t)i * sizeof(real), FIRST_LEVEL);
        UNROLLED
        for (int j = 0; j < AT_A_TIME; j++)
            tally[place[i + j]]++;
    }
    for (; i < batch; i++)
        tally[place[i]]++;
}

static void count_values(const real *values, int64_t points, double mean, double scale,
                         EvenBins bins, double *counts) {
    const real centre = (real)mean, factor = inverse_or_zero(scale);
    const int slots = even_bin_count(bins) + 2;
    int64_t *tally = allocate(slots, TALLIES * sizeof *tally);
    uint32_t place[BATCH];
    for (int64_t first = 0; first < points; first += BATCH) {
        const int64_t batch = min_int(BATCH, points - first);
#pragma omp simd
        for (int i = 0; i < (int)batch; i++)
            place[i] = (uint32_t)(even_slot((values[first + i] - centre) * factor, bins) * TALLIES +
                                  (i & (TALLIES - 1)));
        tally_batch(place, batch, tally, values + first + batch);
    }
    for (int i = 0; i < slots; i++)
        for (int turn = 0; turn < TALLIES; turn++)
            counts[i] += (double)tally[i * TALLIES + turn];
    free(tally);
}

typedef struct {
    int32_t strain[BATCH], vorticity[BATCH], qr[BATCH];
} InvariantSlots;

/* In units of Q_w, both squares have the mean 4. */
static inline void find_slots(Gradient a, EvenBins bins, int64_t i, InvariantSlots *slots) {
    slots->strain[i] = octave_slot(strain_squared(a) / 4);
    slots->vorticity[i] = octave_slot(vorticity_squared(a) / 4);
    slots->qr[i] = even_slot(q_invariant(a), bins) * (even_bin_count(bins) + 2) +
                   even_slot(r_invariant(a), bins);
}

static void count_invariants(real *const field[], int64_t points, double scale,
                             const InvariantCounts *counts) {
    const real factor = inverse_or_zero(scale);
    const EvenBins bins = counts->qr_bins;
    InvariantSlots slots;
    for (int64_t first = 0; first < points; first += BATCH) {
        const int64_t batch = min_int(BATCH, points - first);
#pragma omp simd
        for (int64_t i = 0; i < batch; i++)
            find_slots(gradient_at(field, first + i, factor), bins, i, &slots);
        for (int64_t i = 0; i < batch; i++) {
            counts->strain[slots.strain[i]]++;
            counts->vorticity[slots.vorticity[i]]++;
            counts->qr[slots.qr[i]]++;
        }
    }
}

const HistogramKernels KERNEL(histogram_kernels) = {count_values, count_invariants};
