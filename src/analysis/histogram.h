/* Fixed bins, and the kernels that count points into them.
 *
 * A histogram of n bins has n + 2 slots: the first counts what falls below the bins, and the last
 * what falls above. */
#pragma once

#include "physics/gradient_route.h"

/* Neighbouring points often share a slot, and each count would wait for the one before it. So a
 * slot has several counts, side by side, which take turns. */
enum { COUNTS_PER_SLOT = 4 };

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

/* It counts (value - mean) / scale. A `scale` of 0 counts every sample as 0. */
typedef struct {
    double mean, scale;
    EvenBins bins;
    int first; /* of its slots among the counts */
} Histogram;

/* All that is counted of the velocity and its gradient. */
typedef struct {
    Histogram input[GRADIENT_INPUTS + 1]; /* of the fields of sample_gradients(), and of dw/dz */
    /* [slot of Q / Q_w][slot of R / Q_w^1.5], with the scale sqrt(Q_w) = sqrt(<A_ij A_ij> / 4) */
    Histogram qr;
    int first_of_strain, first_of_vorticity; /* their squares over the mean, in octave bins */
} VelocityHistograms;

/* Arrays are aligned, and have room for a whole number of vectors. */
typedef struct {
    void (*count_values)(const real *values, int64_t points, const Histogram *, int64_t counts[]);
    /* `field` is laid out as sample_gradients() gives it. */
    void (*count_velocity)(real *const field[], int64_t points, const VelocityHistograms *,
                           int64_t counts[]);
} HistogramKernels;

DECLARE_KERNEL(const HistogramKernels, histogram_kernels);
