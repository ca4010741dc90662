/* Fixed bins, and the kernels that count points into them.
 *
 * A histogram of n bins has n + 2 slots: the first counts what falls below the bins, and the last
 * what falls above. Counts are doubles, which hold whole numbers exactly up to 2^53. */
#pragma once

#include "base/isa.h"

/* Bins of width 1 / per_unit, centred on -reach to reach. So 0, which symmetric flows hit exactly,
 * lies far from any edge. */
typedef struct {
    int reach, per_unit;
} EvenBins;

static inline int even_bin_count(EvenBins bins) {
    return 2 * bins.reach * bins.per_unit + 1;
}

/* Bins for positive quantities: 2^OCTAVE_BITS equal ones in each octave. The leading bits of a
 * float number them, with no logarithm. */
enum {
    LOWEST_OCTAVE = -20,
    OCTAVES = 36,
    OCTAVE_BITS = 3,
    OCTAVE_BINS = OCTAVES << OCTAVE_BITS,
};

static inline double octave_bin_edge(int bin) {
    const int per_octave = 1 << OCTAVE_BITS;
    return ldexp(1 + (double)(bin % per_octave) / per_octave, LOWEST_OCTAVE + bin / per_octave);
}

/* Where the invariants of the velocity gradient are counted. */
typedef struct {
    double *strain, *vorticity; /* their squares over the mean, in octave bins */
    double *qr;                 /* [slot of Q / Q_w][slot of R / Q_w^1.5] */
    EvenBins qr_bins;
} InvariantCounts;

/* A `scale` of 0 counts every sample as 0. */
typedef struct {
    /* Counts (value - mean) / scale. */
    void (*count_values)(const real *values, int64_t points, double mean, double scale,
                         EvenBins bins, double *counts);
    /* `field` is a plane of sample_gradients(), and `scale` is sqrt(Q_w) = sqrt(<A_ij A_ij> / 4).
     */
    void (*count_invariants)(real *const field[], int64_t points, double scale,
                             const InvariantCounts *counts);
} HistogramKernels;

DECLARE_KERNEL(const HistogramKernels, histogram_kernels);
