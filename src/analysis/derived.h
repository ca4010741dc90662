/* Quantities that follow, point by point, from the velocity gradient A_ij = du_i/dx_j. */
#pragma once

#include "base/numbers.h"

typedef enum {
    DERIVED_VORTICITY_X,
    DERIVED_VORTICITY_Y,
    DERIVED_VORTICITY_Z,
    DERIVED_DISSIPATION, /* 2 nu S_ij S_ij, with S the symmetric part of A */
    DERIVED_Q_CRITERION, /* -A_ij A_ji / 2 */
} Derived;

/* Fills `out` at `points` points. `field` is laid out as sample_gradients() gives it; `out` may be
 * the velocity there, but not a gradient. */
void derived_fill(Derived quantity, double viscosity, real *const field[], int64_t points,
                  real *out);
