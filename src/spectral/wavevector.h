/* The wavevector of a mode, k = 2 pi m / L. Scalar code asks here, and kernels ask pencil_kx()
 * and its kin in lanes.h, for a vector of modes. Only the engines' d/dx and d/dy work it out again.
 *
 * Only a whole wavevector has a z component, and it is handed out for each mode by itself. So kz
 * is free to depend on kx and on time, as under a mean shear. */
#pragma once

#include "spectral/box.h"

/* Of m periods along one axis. */
static inline double wavenumber_along(const Box *box, int axis, int64_t m) {
    return (double)m * box->dk[axis];
}

/* Sets k, and returns its square. */
static inline double wavevector_of(const Box *box, const int64_t m[AXES], double k[AXES]) {
    for (int axis = 0; axis < AXES; axis++)
        k[axis] = wavenumber_along(box, axis, m[axis]);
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
    return sqrt(wavevector_of(box, box->max_mode, (double[AXES]){0}));
}
