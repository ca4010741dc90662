/* Sums of powers over a plane of points, in double whatever the precision of the field. */
#pragma once

#include "base/isa.h"

enum { LOWEST_ORDER = 2, ORDERS = 5, MAX_SEPARATIONS = 64 };

/* order[p - LOWEST_ORDER] is the sum of the p-th powers. */
typedef struct {
    double order[ORDERS];
} Powers;

/* In grid steps, none above half the grid. */
typedef struct {
    int count;
    int64_t steps[MAX_SEPARATIONS];
} Separations;

typedef struct {
    /* Adds the powers of `count` values to `sum`. */
    void (*add_values)(const real *values, int64_t count, Powers *sum);
    /* Adds those of f(x + r) - f(x), over a periodic plane of n[Y] lines of n[X] points, to sums[s]
     * for each separation s along `axis`, which is X or Y. */
    void (*add_increments)(const real *plane, const int64_t n[AXES], int axis,
                           const Separations *separations, Powers sums[]);
} PowerKernels;

DECLARE_KERNEL(const PowerKernels, power_kernels);
