#include "analysis/derived.h"

static void fill_vorticity(int axis, real *const field[], int64_t points, real *out) {
    const int next = (axis + 1) % AXES, last = (axis + 2) % AXES;
    const real *plus = field[gradient_index(last, next)];
    const real *minus = field[gradient_index(next, last)];
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        out[point] = plus[point] - minus[point];
}

static void fill_dissipation(real viscosity, real *const field[], int64_t points, real *out) {
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        out[point] = viscosity * strain_squared(gradient_at(field, point, 1));
}

static void fill_q_criterion(real *const field[], int64_t points, real *out) {
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        out[point] = q_invariant(gradient_at(field, point, 1));
}

void derived_fill(Derived quantity, double viscosity, real *const field[], int64_t points,
                  real *out) {
    if (quantity == DERIVED_DISSIPATION)
        fill_dissipation((real)viscosity, field, points, out);
    else if (quantity == DERIVED_Q_CRITERION)
        fill_q_criterion(field, points, out);
    else
        fill_vorticity((int)quantity - DERIVED_VORTICITY_X, field, points, out);
}
