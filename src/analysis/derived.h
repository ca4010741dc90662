/* Quantities that follow, point by point, from the velocity gradient A_ij = du_i/dx_j. */
#pragma once

#include "physics/gradient_route.h"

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

/* These take a struct with the members xx, xy, ..., zz, which may be numbers or vectors. */
#define SUM_OF_SQUARES(a, b, c) ((a) * (a) + (b) * (b) + (c) * (c))

/* 2 S_ij S_ij. Its box mean is that of A_ij A_ij, and so is the next one's. */
#define STRAIN_SQUARED(a)                                                                          \
    (2 * SUM_OF_SQUARES((a).xx, (a).yy, (a).zz) +                                                  \
     SUM_OF_SQUARES((a).xy + (a).yx, (a).xz + (a).zx, (a).yz + (a).zy))

#define VORTICITY_SQUARED(a) SUM_OF_SQUARES((a).zy - (a).yz, (a).xz - (a).zx, (a).yx - (a).xy)

/* Q = -A_ij A_ji / 2 */
#define Q_INVARIANT(a)                                                                             \
    (-SUM_OF_SQUARES((a).xx, (a).yy, (a).zz) / 2 - (a).xy * (a).yx - (a).xz * (a).zx -             \
     (a).yz * (a).zy)

/* R = -det A */
#define R_INVARIANT(a)                                                                             \
    ((a).xx * ((a).yz * (a).zy - (a).yy * (a).zz) + (a).xy * ((a).yx * (a).zz - (a).yz * (a).zx) + \
     (a).xz * ((a).yy * (a).zx - (a).yx * (a).zy))
