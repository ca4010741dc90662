/* Kulkarni's grid, on a period of 1. A point with the even coordinate e in [0, 1) lies at
 *
 *     z = 1/2 + atan(tan(pi (e - 1/2)) / s) / pi
 *
 * so the spacing is s times finer than even at z = 1/2, and s times coarser at z = 0. */
#pragma once

#include <complex.h>

#include "base/numbers.h"

double map_position(double stretch, double even);

/* The map is undone by the map of the inverse stretch. */
static inline double map_even(double stretch, double position) {
    return map_position(1 / stretch, position);
}

/* d/dz = g d/de, where g = centre + 2 side cos(2 pi e) has only three Fourier modes. Box means
 * carry the weight 1/g = dz/de, a Poisson kernel: its Fourier coefficients are ratio^|m|. */
typedef struct {
    double centre, side, ratio;
} Metric;

Metric map_metric(double stretch);

static inline double metric_at(Metric metric, double even) {
    return metric.centre + 2 * metric.side * cos(TWO_PI * even);
}

/* The stretch whose grid is nearest to `count` >= 3 rising positions that begin at 0. */
double map_fit(int64_t count, const double *positions);

/* df/dz from f at the `count` points of the grid, by an ordinary FFT in e. */
void map_derive(double stretch, int64_t count, const double *values, double *derivative);
