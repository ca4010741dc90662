/* Inertia-gravity waves: the exact solution of rotation and stratification alone,
 *
 *     d(u, s)/dt = L (u, s) = (P(-f x u + buoyancy s e_z), -gradient w)
 *
 * with the projection P. With N^2 = buoyancy gradient, a mode has the frequency sigma, where
 * sigma^2 = ((f.k)^2 + N^2 kh^2) / k^2, and L^3 = -sigma^2 L. So
 *
 *     exp(L t) = 1 + L sin(sigma t) / sigma + L^2 (1 - cos(sigma t)) / sigma^2
 */
#pragma once

#include "spectral/pencil.h"

typedef struct {
    int components; /* that take part: none, the velocity's, or those and one scalar */
    int scalar;     /* its place in the state */
    double f[AXES], buoyancy, gradient;
    double buoyancy_of_mean; /* 0 where a pressure gradient bears it */
} Waves;

/* The place in the state of the i-th component that takes part. */
static inline int wave_component(const Waves *waves, int i) {
    return i < AXES ? i : waves->scalar;
}

enum { MOST_WAVE_COMPONENTS = AXES + 1 };

/* Carries each of `count` fields forward by `time`, for |sigma time| up to 1.4, and projects it. */
typedef void WavePropagator(const Waves *waves, const PencilPlace *place, double time, int count,
                            real *field[][MOST_WAVE_COMPONENTS]);
DECLARE_KERNEL(WavePropagator, propagate_waves);
