/* Sums of powers over points. A single-precision field is summed in floats over a few hundred
 * points, and in doubles beyond. */
#pragma once

#include "base/isa.h"

enum { LOWEST_ORDER = 2, ORDERS = 5, MAX_SEPARATIONS = 64 };

/* order[p - LOWEST_ORDER] is the sum of the p-th powers. */
typedef struct {
    double order[ORDERS];
} Powers;

typedef struct {
    double third, fourth;
} ShapePowers;

/* Of f and g, each less its value at the first point. */
typedef struct {
    double f, g, ff, fg;
} PairSums;

/* In grid steps, none above half the grid. */
typedef struct {
    int count;
    int64_t steps[MAX_SEPARATIONS];
} Separations;

/* Arrays are aligned, and zero up to a whole number of vectors. */
typedef struct {
    /* Adds the powers of f + g, or of f if g is NULL. `size` is about their rms. */
    void (*add_shape)(const real *f, const real *g, int64_t points, double size, ShapePowers *sum);
    PairSums (*sum_pair)(const real *f, const real *g, int64_t points);
    /* Adds the powers of f(x + r) - f(x), over a periodic plane of n[Y] lines of n[X] points, to
     * sums[axis][s] for each separation s along the axes X and Y. */
    void (*add_increments)(const real *plane, const int64_t n[AXES],
                           const Separations separations[2], Powers *const sums[2]);
} PowerKernels;

DECLARE_KERNEL(const PowerKernels, power_kernels);
