#include "physics/scalar.h"
#include "base/vector.h"

static void load(const Products *part, const PencilPlace *place, real *const state[],
                 real *sent[]) {
    (void)place;
    sent[0] = state[part->component];
}

INLINE void multiply_along(int axes, const Products *part, const Batch *batch) {
    enum { STORE_LEAD_BYTES = 6 * CACHE_LINE_BYTES };
    const Vector *s = (const Vector *)batch->input[part->first_input], *u[AXES];
    Vector *flux[AXES];
    UNROLLED
    for (int axis = 0; axis < axes; axis++) {
        u[axis] = (const Vector *)batch->input[axis];
        flux[axis] = (Vector *)batch->product[part->first_product + axis];
    }
    for (int64_t point = 0, count = batch->vectors; point < count; point++) {
        const Vector minus_s = -s[point];
        UNROLLED
        for (int axis = 0; axis < axes; axis++) {
            prefetch_vector((uintptr_t)&flux[axis][point] + STORE_LEAD_BYTES, FIRST_LEVEL);
            flux[axis][point] = u[axis][point] * minus_s;
        }
    }
}

static void multiply_batch(const Products *part, const Batch *batch) {
    if (part->route.products == AXES)
        multiply_along(AXES, part, batch);
    else
        multiply_along(2, part, batch);
}

static void collect(const Products *part, const PencilPlace *place, real *const returned[],
                    real *d_dt[]) {
    d_dt[part->component] = returned[HORIZONTAL_DIVERGENCE];
    if (part->route.products == AXES)
        pencil_add_derivative(place, d_dt[part->component], 1, Z, returned[VERTICAL_FLUX]);
}

const ProductKernels KERNEL(scalar_kernels) = {load, multiply_batch, collect};
