#include "uneven/nfft.h"
#include "base/random.h"
#include "support/test.h"
#include "uneven/focuss.h"
#include "uneven/map.h"

enum { MOST = 600 };

static double complex draw(int64_t seed, int64_t index, uint64_t which) {
    return random_gaussian(seed, RANDOM_TESTS, (int64_t[]){index, 0, 0}, which);
}

/* Each point strays from its even place by up to `jitter` spacings. */
static void scatter(int64_t seed, int64_t count, double jitter, double *x) {
    for (int64_t j = 0; j < count; j++)
        x[j] = ((double)j + jitter * carg(draw(seed, j, 0)) / M_PI) / (double)count;
}

static double complex wave(const Nfft *nfft, int64_t index, double x) {
    const long double turns = (long double)nfft_wavenumber(nfft, index) * x;
    return cexp(I * TWO_PI * (double)(turns - roundl(turns)));
}

static double complex direct_sum(const Nfft *nfft, const double complex *modes, double x) {
    double complex sum = 0;
    for (int64_t k = 0; k < nfft->modes; k++)
        sum += modes[k] * wave(nfft, k, x);
    return sum;
}

TEST(nfft_and_its_adjoint_equal_the_direct_sums) {
    const int64_t sizes[][2] = {{1, 1},    {5, 2},     {7, 8},    {32, 40},
                                {100, 33}, {128, 256}, {300, 511}};
    for (int64_t seed = 0; seed < LENGTH_OF(sizes); seed++) {
        const int64_t m = sizes[seed][0], n = sizes[seed][1];
        double x[MOST];
        double complex modes[MOST], values[MOST], fast[MOST];
        scatter(seed, m, 2.0 * (double)m, x);
        x[0] = 0.5; /* on a cell, and on the edge of the period */
        for (int64_t i = 0; i < MOST; i++) {
            modes[i] = draw(seed, i, 1) / sqrt((double)n);
            values[i] = draw(seed, i, 2) / sqrt((double)m);
        }
        Nfft nfft = nfft_create(m, x, n);
        nfft_evaluate(&nfft, modes, fast);
        for (int64_t j = 0; j < m; j++)
            ASSERT_NEAR(cabs(fast[j] - direct_sum(&nfft, modes, x[j])), 0, 1e-12);
        nfft_adjoint(&nfft, values, fast);
        for (int64_t k = 0; k < n; k++) {
            for (int64_t j = 0; j < m; j++)
                fast[k] -= values[j] * conj(wave(&nfft, k, x[j]));
            ASSERT_NEAR(cabs(fast[k]), 0, 1e-12);
        }
        nfft_destroy(&nfft);
    }
}

/* Modes of the form W A* y are the weighted minimum-norm fit of their own values. */
TEST(cgne_finds_the_fit_of_least_weighted_norm) {
    enum { M = 24, N = 41 };
    for (int64_t seed = 0; seed < 6; seed++) {
        double x[M];
        double complex expected[N] = {0}, modes[N], values[M];
        scatter(seed, M, 0.3, x);
        Normal normal = normal_create(M, x, N);
        for (int64_t k = 0; k < N; k++) {
            normal.weights[k] = 0.1 + cabs(draw(seed, k, 1));
            for (int64_t j = 0; j < M; j++)
                expected[k] +=
                    normal.weights[k] * conj(wave(&normal.nfft, k, x[j])) * draw(seed, j, 2);
        }
        for (int64_t j = 0; j < M; j++)
            values[j] = direct_sum(&normal.nfft, expected, x[j]);
        if (seed % 2)
            normal_precondition(&normal);
        const Solve solve = normal_solve(&normal, values, 1e-13, seed % 2 ? 2 : 200, modes);
        ASSERT(solve.converged);
        for (int64_t k = 0; k < N; k++)
            ASSERT_NEAR(cabs(modes[k] - expected[k]), 0, 1e-10);
        normal_destroy(&normal);
    }
}

TEST(cgnr_leaves_a_residual_orthogonal_to_every_mode) {
    enum { M = 50, N = 17 };
    for (int64_t seed = 0; seed < 6; seed++) {
        double x[M];
        double complex modes[N], values[M];
        scatter(seed, M, 1, x);
        Normal normal = normal_create(M, x, N);
        for (int64_t j = 0; j < M; j++) {
            normal.weights[j] = 0.1 + cabs(draw(seed, j, 1));
            values[j] = draw(seed, j, 2);
        }
        if (seed % 2)
            normal_precondition(&normal);
        const Solve solve = normal_solve(&normal, values, 1e-13, seed % 2 ? 2 : 200, modes);
        ASSERT(solve.converged && solve.residual > 0.1);
        for (int64_t k = 0; k < N; k++) {
            double complex overlap = 0;
            for (int64_t j = 0; j < M; j++)
                overlap += normal.weights[j] * conj(wave(&normal.nfft, k, x[j])) *
                           (values[j] - direct_sum(&normal.nfft, modes, x[j]));
            ASSERT_NEAR(cabs(overlap), 0, 1e-10);
        }
        normal_destroy(&normal);
    }
}

/* On m even points, K has the eigenvalues m (sum of W over the modes that alias together). */
TEST(condition_number_on_even_points_follows_from_aliasing) {
    double x[8];
    scatter(0, 8, 0, x);
    Normal normal = normal_create(8, x, 9);
    normal.weights[0] = 3;
    normal.weights[4] = 0.25;
    ASSERT_NEAR(normal_condition(&normal), (3 + 1) / 0.25, 1e-11);
    normal.weights[4] = 0;
    ASSERT(isinf(normal_condition(&normal)));
    normal_destroy(&normal);
}

TEST(focuss_recovers_a_few_modes_from_fewer_points) {
    enum { M = 40, N = 64 };
    const FocussOptions options = {.max_passes = 30,
                                   .max_iterations = 1000,
                                   .preconditioned_passes = 30,
                                   .change_tolerance = 1e-9,
                                   .solve_tolerance = 1e-13};
    for (int64_t seed = 0; seed < 8; seed++) {
        double x[M];
        double complex expected[N] = {0}, modes[N], values[M];
        scatter(seed, M, 0.45, x);
        for (int64_t i = 0; i < 4; i++)
            expected[(7 * seed + 17 * i) % N] = draw(seed, i, 1);
        Normal normal = normal_create(M, x, N);
        for (int64_t j = 0; j < M; j++)
            values[j] = direct_sum(&normal.nfft, expected, x[j]);
        ASSERT(focuss(&normal, &options, values, NULL, modes).end == FOCUSS_CONVERGED);
        for (int64_t k = 0; k < N; k++)
            ASSERT_NEAR(cabs(modes[k] - expected[k]), 0, 1e-11);
        normal_destroy(&normal);
    }
}

TEST(the_map_is_kulkarnis_grid_and_the_metric_its_inverse_slope) {
    for (int i = 1; i < 20; i++) {
        const double stretch = 1 + 0.2 * i, even = i / 20.0, h = 1e-6;
        const double z = map_position(stretch, even);
        ASSERT_NEAR(z, 0.5 + atan(tan(M_PI * (even - 0.5)) / stretch) / M_PI, 1e-15);
        ASSERT_NEAR(map_even(stretch, z), even, 1e-15);
        const double slope =
            (map_position(stretch, even + h) - map_position(stretch, even - h)) / (2 * h);
        const Metric metric = map_metric(stretch);
        ASSERT_NEAR(metric_at(metric, even) * slope, 1, 1e-8);
        double series = 1;
        for (int m = 1; m < 100; m++)
            series += 2 * pow(metric.ratio, m) * cos(TWO_PI * m * even);
        ASSERT_NEAR(series, slope, 1e-8);
    }
}
