/* For kernels: the values of a pencil, and wavevector.h's k, as vectors across its lanes. */
#pragma once

#include "base/vector.h"
#include "spectral/vertical.h"

/* Sums are kept in `real` over this many modes, and in double beyond. */
enum { MODES_PER_PARTIAL_SUM = sizeof(real) == sizeof(double) ? 1024 : 32 };

INLINE Complex *modes_of(const real *pencil) {
    return (Complex *)pencil;
}

/* From an array that need not be aligned. */
INLINE Vector vector_of_lanes(const real values[PENCIL_MOST_LANES]) {
    Vector vector;
    __builtin_memcpy(&vector, values, sizeof vector);
    return vector;
}

INLINE Vector pencil_mx(const PencilPlace *place) {
    return lane_numbers() + (real)(place->block * place->slab->lanes);
}

INLINE Vector pencil_kx(const PencilPlace *place) {
    return pencil_mx(place) * (real)place->slab->box.dk[X];
}

INLINE Vector pencil_ky(const PencilPlace *place) {
    return broadcast((real)slab_mode_y(place->slab, place->plane) * (real)place->slab->box.dk[Y]);
}

/* Of the i-th mode of a pencil. */
INLINE Vector pencil_kz(const PencilPlace *place, int64_t i) {
    return broadcast((real)(place->first_mz + i) * place->dkz) + vector_of_lanes(place->kz_shift);
}

/* a b, rounded before it joins a sum. A compiler does so by itself where a and b are the same in
 * all lanes, as kz is without shear; this gives the same bits where they might not be. */
INLINE Vector rounded_product(Vector a, Vector b) {
    return a * b + (Vector){0};
}

/* How often each lane counts in a sum over all k: twice for the conjugate, but once at kx = 0. */
INLINE double lane_weight(const PencilPlace *place, int lane) {
    return place->block == 0 && lane == 0 ? 1 : 2;
}
