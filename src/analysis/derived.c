#include "analysis/derived.h"

typedef struct {
    real xx, xy, xz, yx, yy, yz, zx, zy, zz;
} Gradient;

static inline Gradient gradient_at(real *const field[], int64_t point) {
#define A(i, j) (field[gradient_index(i, j)][point])
    return (Gradient){A(X, X), A(X, Y), A(X, Z), A(Y, X),           A(Y, Y),
                      A(Y, Z), A(Z, X), A(Z, Y), -A(X, X) - A(Y, Y)};
#undef A
}

static inline real strain_squared(Gradient a) {
    return STRAIN_SQUARED(a);
}

static inline real q_invariant(Gradient a) {
    return Q_INVARIANT(a);
}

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
        out[point] = viscosity * strain_squared(gradient_at(field, point));
}

static void fill_q_criterion(real *const field[], int64_t points, real *out) {
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        out[point] = q_invariant(gradient_at(field, point));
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
