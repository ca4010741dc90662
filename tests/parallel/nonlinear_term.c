#include <stdio.h>

#include "base/random.h"
#include "support/simulation.h"
#include "support/test.h"

static const char *const forms[] = {"divergence", "rotational", "convective", "skew-symmetric"};
static const char *const engines[] = {"simd", "fftw"};

/* -i k_j times the sum over p + q = k of u_j(p) f(q), for each component f, then projected. */
static void convolve(const AllModes *state, const Mode *mode, double complex term[WITH_SCALAR]) {
    const int64_t *top = state->box.max_mode, *m = mode->m;
    for (int64_t px = -top[X]; px <= top[X]; px++)
        for (int64_t py = -top[Y]; py <= top[Y]; py++)
            for (int64_t pz = -top[Z]; pz <= top[Z]; pz++) {
                double complex k_dot_u = 0;
                for (int j = 0; j < AXES; j++)
                    k_dot_u += mode->k[j] * mode_of(state, j, px, py, pz);
                for (int c = 0; c < WITH_SCALAR; c++)
                    term[c] -= I * k_dot_u * mode_of(state, c, m[X] - px, m[Y] - py, m[Z] - pz);
            }
    const double complex along_k =
        mode->k[X] * term[U] + mode->k[Y] * term[V] + mode->k[Z] * term[W];
    for (int c = 0; c < AXES && mode->k_squared > 0; c++)
        term[c] -= mode->k[c] * along_k / mode->k_squared;
}

static double error_against_convolution(const char *grid, const char *engine, const char *form) {
    Simulation *run = simulation_create(
        "%s grid.length=5,6,7 scalar.schmidt=1 run.engine=%s fluid.nonlinear_form=%s", grid, engine,
        form);
    simulation_randomise(run, 1);
    const AllModes state = all_modes_of_state(&run->flow),
                   term = all_modes_of_nonlinear_term(&run->flow);
    double error = 0;
    FOR_EACH_MODE (mode, &run->flow.slab) {
        double complex expected[WITH_SCALAR] = {0};
        if (box_keeps(&state.box, mode.m))
            convolve(&state, &mode, expected);
        for (int c = 0; c < WITH_SCALAR; c++)
            error += norm_squared(mode_of(&term, c, mode.m[X], mode.m[Y], mode.m[Z]) - expected[c]);
    }
    error = team_max(&run->flow.slab.team, isnan(error) ? INFINITY : sqrt(error));
    free(state.values);
    free(term.values);
    simulation_destroy(run);
    return error;
}

TEST(every_dealiased_form_equals_the_convolution_sum) {
    static const char *const grids[] = {
        "grid.n=12,9,6", "grid.n=8,10,5", "grid.n=6,5,8 grid.dealias=3/2",
        "grid.n=9,6,8 grid.dealias=phase-shift", "grid.n=6,9,8 grid.dealias=cycled-shift"};
    for (int g = 0; g < LENGTH_OF(grids); g++)
        for (int e = 0; e < LENGTH_OF(engines); e++)
            for (int f = 0; f < LENGTH_OF(forms); f++)
                ASSERT_NEAR(error_against_convolution(grids[g], engines[e], forms[f]), 0,
                            ROUNDING(1e-14));
    ASSERT_NEAR(error_against_convolution("grid.n=7,11,13", "auto", forms[0]), 0, ROUNDING(1e-14));
    /* Here modes such as (4, 4, 0) lie on the sphere itself. */
    ASSERT_NEAR(error_against_convolution("grid.n=12 grid.dealias=phase-shift", "simd", forms[0]),
                0, ROUNDING(1e-14));
}

TEST(without_dealiasing_the_term_is_not_the_convolution_sum) {
    ASSERT(error_against_convolution("grid.n=6 grid.dealias=none", "simd", forms[0]) > 1e-2);
}

TEST(inviscid_nonlinear_term_conserves_energy_helicity_and_scalar_variance) {
    static const char *const rules[] = {"2/3", "3/2", "phase-shift"};
    for (int r = 0; r < LENGTH_OF(rules); r++) {
        Simulation *run = simulation_create(
            "grid.n=24,18,20 grid.length=7,6,5 scalar.schmidt=1 grid.dealias=%s", rules[r]);
        simulation_randomise(run, r);
        const AllModes state = all_modes_of_state(&run->flow),
                       term = all_modes_of_nonlinear_term(&run->flow);
        double local[3] = {0}, rate[3];
        FOR_EACH_MODE (mode, &run->flow.slab) {
            double complex u[WITH_SCALAR], f[WITH_SCALAR];
            for (int c = 0; c < WITH_SCALAR; c++) {
                u[c] = mode_of(&state, c, mode.m[X], mode.m[Y], mode.m[Z]);
                f[c] = mode.weight * conj(mode_of(&term, c, mode.m[X], mode.m[Y], mode.m[Z]));
            }
            for (int i = 0; i < AXES; i++) {
                const int j = (i + 1) % AXES, k = (i + 2) % AXES;
                local[0] += creal(f[i] * u[i]);
                local[1] += creal(f[i] * I * (mode.k[j] * u[k] - mode.k[k] * u[j]));
            }
            local[2] += creal(f[SCALAR] * u[SCALAR]);
        }
        team_sum_rows(&run->flow.slab.team, local, 1, 3, rate);
        for (int i = 0; i < 3; i++)
            ASSERT_NEAR(rate[i], 0, ROUNDING(1e-14));
        free(state.values);
        free(term.values);
        simulation_destroy(run);
    }
}

static AllModes term_of_noise(const char *grid, const char *engine, const char *instruction_set) {
    Simulation *run =
        simulation_create("%s run.engine=%s run.instruction_set=%s", grid, engine, instruction_set);
    simulation_randomise(run, 5);
    const AllModes term = all_modes_of_nonlinear_term(&run->flow);
    simulation_destroy(run);
    return term;
}

/* Every small size; then those of real runs, which have code of their own, and a few others. */
static int64_t next_size_to_try(int64_t n) {
    static const int64_t large[] = {192, 200, 250, 256, 320,  384,  400, 500,
                                    512, 625, 768, 800, 1000, 1024, 2048};
    for (int i = 0; n >= 160 && i < LENGTH_OF(large); i++)
        if (large[i] > n)
            return large[i];
    return next_smooth_size(n + 1);
}

TEST(simd_equals_fftw_for_every_size_and_instruction_set) {
    static const char *const rules[] = {"2/3", "none", "2/3", "3/2", "phase-shift"};
    static const int small[] = {4, 5, 6, 8, 9};
    const int ranks = test_team().size;
    int trial = 0;
    for (int64_t n = 4; n <= 2048; n = next_size_to_try(n))
        for (int axis = 0; axis < AXES; axis++, trial++) {
            if (trial % (ranks * ranks) != 0) /* more ranks add little, and take longer */
                continue;
            double pick[2];
            random_uniform_pair(11, RANDOM_TESTS, (int64_t[]){n, axis, 0}, 0, pick);
            int sizes[AXES];
            sizes[axis] = (int)n;
            sizes[(axis + 1) % AXES] = small[(int)(pick[0] * LENGTH_OF(small))];
            sizes[(axis + 2) % AXES] = small[(int)(pick[1] * LENGTH_OF(small))];
            char grid[128];
            snprintf(grid, sizeof grid, "grid.n=%d,%d,%d grid.dealias=%s", sizes[X], sizes[Y],
                     sizes[Z], rules[trial / 2 % LENGTH_OF(rules)]);
            const AllModes expected = term_of_noise(grid, "fftw", "portable");
            for (int i = 0; instruction_set_here(i); i++) {
                const AllModes term = term_of_noise(grid, "simd", instruction_set_here(i));
                if (!(relative_difference(&term, &expected) < ROUNDING(1e-13)))
                    test_fail(__FILE__, __LINE__, "%s with %s differs by %g", grid,
                              instruction_set_here(i), relative_difference(&term, &expected));
                free(term.values);
            }
            free(expected.values);
        }
}
