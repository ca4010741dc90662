#include "analysis/derived.h"

#include "flow/sample.h"

static void fill_vorticity(int axis, real *const field[], int64_t points, real *out) {
    const int next = (axis + 1) % AXES, last = (axis + 2) % AXES;
    const real *plus = field[gradient_index(last, next)];
    const real *minus = field[gradient_index(next, last)];
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        out[point] = plus[point] - minus[point];
}

/* A_ij at the present `point` of `field`. */
#define A(i, j) field[gradient_index(i, j)][point]

static void fill_dissipation(real viscosity, real *const field[], int64_t points, real *out) {
#pragma omp simd
    for (int64_t point = 0; point < points; point++) {
        const real normal = A(X, X) * A(X, X) + A(Y, Y) * A(Y, Y) + A(Z, Z) * A(Z, Z);
        const real xy = A(X, Y) + A(Y, X), xz = A(X, Z) + A(Z, X), yz = A(Y, Z) + A(Z, Y);
        out[point] = viscosity * (2 * normal + xy * xy + xz * xz + yz * yz);
    }
}

static void fill_q_criterion(real *const field[], int64_t points, real *out) {
#pragma omp simd
    for (int64_t point = 0; point < points; point++) {
        const real normal = A(X, X) * A(X, X) + A(Y, Y) * A(Y, Y) + A(Z, Z) * A(Z, Z);
        out[point] = -normal / 2 - A(X, Y) * A(Y, X) - A(X, Z) * A(Z, X) - A(Y, Z) * A(Z, Y);
    }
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
