/* The wavevector of a mode, k = 2 pi m / L. Scalar code asks here, and kernels ask pencil_kx()
 * and its kin in lanes.h, for a vector of modes. Only the engines' d/dx and d/dy work it out again.
 *
 * Under a mean shear, kz = 2 pi (mz - lag) / Lz instead, where the lag depends on mx and on time.
 * So only a whole wavevector has a z component, and it is handed out for each mode by itself. */
#pragma once

#include "spectral/box.h"

/* Of m periods along one axis. */
static inline double wavenumber_along(const Box *box, int axis, int64_t m) {
    return (double)m * box->dk[axis];
}

/* From -1/2 to 1/2, for a box with this shear_offset. */
static inline double kz_lag(double shear_offset, int64_t mx) {
    const double spacings = shear_offset * (double)mx;
    return spacings - rint(spacings);
}

static inline double largest_lag(const Box *box, int axis) {
    return axis == Z && box->sheared ? 0.5 : 0;
}

/* Sets k, and returns its square. */
static inline double wavevector_of(const Box *box, const int64_t m[AXES], double k[AXES]) {
    for (int axis = 0; axis < AXES; axis++)
        k[axis] = wavenumber_along(box, axis, m[axis]);
    if (box->sheared)
        k[Z] -= kz_lag(box->shear_offset, m[X]) * box->dk[Z];
    return square(k[X]) + square(k[Y]) + square(k[Z]);
}

/* The lowest of the box, the highest that is kept along an axis, and that of the stored corner. */
static inline double lowest_wavenumber_of(const Box *box) {
    return fmin(box->dk[X], fmin(box->dk[Y], box->dk[Z]));
}

static inline double top_wavenumber_along(const Box *box, int axis) {
    return wavenumber_along(box, axis, box->max_mode[axis]);
}

static inline double corner_wavenumber_of(const Box *box) {
    double squared = 0;
    for (int axis = 0; axis < AXES; axis++)
        squared += square(top_wavenumber_along(box, axis) + largest_lag(box, axis) * box->dk[axis]);
    return sqrt(squared);
}
