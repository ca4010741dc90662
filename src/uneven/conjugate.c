/* Conjugate gradients on the normal equations. CGNE is Algorithm 2 of Kulkarni's thesis. */
#include <gsl/gsl_cblas.h>
#include <string.h>

#include "uneven/normal.h"

/* The true residual drifts from the updated one; this much of that is still convergence. */
enum { DRIFT_ALLOWED = 1000 };

static double dot(int64_t count, const double complex *a, const double complex *b) {
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += creal(a[i]) * creal(b[i]) + cimag(a[i]) * cimag(b[i]);
    return sum;
}

static double norm(int64_t count, const double complex *a) {
    return sqrt(dot(count, a, a));
}

/* y = a x + b y */
static void combine(int64_t count, double a, const double complex *x, double b, double complex *y) {
    for (int64_t i = 0; i < count; i++)
        y[i] = a * x[i] + b * y[i];
}

static void weigh(const Normal *normal, const double complex *from, double complex *to) {
    for (int64_t i = 0; i < normal->weight_count; i++)
        to[i] = normal->weights[i] * from[i];
}

/* to = (L L*)^-1 from, or a copy if there is no factor L. */
static void precondition(const Normal *normal, const double complex *from, double complex *to) {
    const int size = (int)normal->size;
    memcpy(to, from, (size_t)size * sizeof *to);
    if (!normal->factor)
        return;
    cblas_ztrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, size, normal->factor, size,
                to, 1);
    cblas_ztrsv(CblasRowMajor, CblasLower, CblasConjTrans, CblasNonUnit, size, normal->factor, size,
                to, 1);
}

/* Updates c = W A* y itself, since y grows with the condition number and would cancel. */
static Solve cgne(const Normal *normal, const double complex *values, double tolerance,
                  int64_t max_iterations, double complex *modes) {
    const int64_t m = normal->nfft.points, n = normal->nfft.modes;
    double complex *residual = normal->scratch[0], *at_points = normal->scratch[1];
    double complex *direction = normal->scratch[2], *at_modes = normal->scratch[3];
    memcpy(residual, values, (size_t)m * sizeof *values);
    const double goal = tolerance * norm(m, values);
    double previous = INFINITY;
    Solve solve = {0};
    for (; norm(m, residual) > goal && solve.iterations < max_iterations; solve.iterations++) {
        precondition(normal, residual, at_points);
        const double present = dot(m, residual, at_points);
        nfft_adjoint(&normal->nfft, at_points, at_modes);
        combine(n, 1, at_modes, present / previous, direction);
        weigh(normal, direction, at_modes);
        const double step = present / dot(n, direction, at_modes);
        if (!isfinite(step))
            break;
        combine(n, step, at_modes, 1, modes);
        nfft_evaluate(&normal->nfft, at_modes, at_points);
        combine(m, -step, at_points, 1, residual);
        previous = present;
    }
    solve.converged = norm(m, residual) <= goal;
    return solve;
}

/* Ends when the gradient A* W (f - A c) is small, since the residual need not be. */
static Solve cgnr(const Normal *normal, const double complex *values, double tolerance,
                  int64_t max_iterations, double complex *modes) {
    const int64_t m = normal->nfft.points, n = normal->nfft.modes;
    double complex *residual = normal->scratch[0], *at_points = normal->scratch[1];
    double complex *direction = normal->scratch[2], *gradient = normal->scratch[3];
    double complex *work = normal->scratch[4];
    weigh(normal, values, residual);
    const double goal = tolerance * sqrt((double)m) * norm(m, residual);
    double previous = INFINITY;
    for (Solve solve = {0};; solve.iterations++) {
        nfft_adjoint(&normal->nfft, residual, gradient);
        solve.converged = norm(n, gradient) <= goal;
        if (solve.converged || solve.iterations == max_iterations)
            return solve;
        precondition(normal, gradient, work);
        const double present = dot(n, gradient, work);
        combine(n, 1, work, present / previous, direction);
        nfft_evaluate(&normal->nfft, direction, at_points);
        weigh(normal, at_points, work);
        const double step = present / dot(m, at_points, work);
        if (!isfinite(step))
            return solve;
        combine(n, step, direction, 1, modes);
        combine(m, -step, work, 1, residual);
        previous = present;
    }
}

Solve normal_solve(const Normal *normal, const double complex *values, double tolerance,
                   int64_t max_iterations, double complex *modes) {
    const int64_t m = normal->nfft.points, n = normal->nfft.modes;
    memset(modes, 0, (size_t)n * sizeof *modes);
    memset(normal->scratch[2], 0, (size_t)n * sizeof *modes);
    Solve solve =
        (normal->underdetermined ? cgne : cgnr)(normal, values, tolerance, max_iterations, modes);
    double complex *misfit = normal->scratch[0];
    nfft_evaluate(&normal->nfft, modes, misfit);
    combine(m, 1, values, -1, misfit);
    solve.residual = norm(m, misfit) / fmax(norm(m, values), DBL_MIN);
    if (normal->underdetermined && !(solve.residual <= DRIFT_ALLOWED * tolerance))
        solve.converged = false;
    return solve;
}
