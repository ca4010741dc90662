/* The library, through whorl.h alone. */
#include <fenv.h>
#include <fftw3.h>
#include <gsl/gsl_errno.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "include/whorl.h"
#include "support/test.h"

enum { MOST_POINTS = 16 * 16 * 16 };
static const double VISCOSITY = 0.05; /* as in create_on() */
static const char *const VELOCITY_NAMES[] = {"u", "v", "w"};

#define ASSERT_CODE(call, expected, text)                                                          \
    do {                                                                                           \
        const WhorlStatus outcome_ = (call);                                                       \
        if (outcome_.code != (expected) || !strstr(outcome_.message, text))                        \
            test_fail(__FILE__, __LINE__, "code %d: %s", outcome_.code, outcome_.message);         \
    } while (0)
#define OK(call) ASSERT_CODE(call, WHORL_OK, "")

static Whorl *create_on(MPI_Comm comm, const char *keys) {
    char text[512];
    snprintf(text, sizeof text, "[fluid]\nviscosity = 0.05\n%s", keys);
    Whorl *solver = NULL;
    OK(whorl_create(comm, &(WhorlOptions){.text = text}, &solver));
    return solver;
}

static Whorl *create(const char *keys) {
    return create_on(MPI_COMM_WORLD, keys);
}

static double mean(Whorl *solver, const char *name) {
    double value = NAN;
    OK(whorl_mean(solver, name, &value));
    return value;
}

typedef double Formula(double x, double y, double z);

static int64_t fill(const WhorlGrid *grid, Formula *formula, double *values) {
    const int64_t nx = grid->n[X], ny = grid->n[Y], points = nx * ny * grid->planes;
    for (int64_t i = 0; i < points; i++)
        values[i] = formula(grid->coordinate[X][i % nx], grid->coordinate[Y][i / nx % ny],
                            grid->coordinate[Z][grid->first_z + i / (nx * ny)]);
    return points;
}

static void assert_field(Whorl *solver, const char *name, double factor, Formula *formula,
                         double tolerance) {
    double found[MOST_POINTS], expected[MOST_POINTS];
    OK(whorl_get(solver, name, found));
    const int64_t points = fill(whorl_grid(solver), formula, expected);
    for (int64_t i = 0; i < points; i++)
        ASSERT_NEAR(found[i], factor * expected[i], tolerance);
}

static void set_velocity(Whorl *solver, Formula *u, Formula *v, Formula *w) {
    double values[AXES][MOST_POINTS];
    for (int c = 0; c < AXES; c++)
        fill(whorl_grid(solver), (Formula *[]){u, v, w}[c], values[c]);
    OK(whorl_set(solver, AXES, VELOCITY_NAMES,
                 (const double *[]){values[X], values[Y], values[Z]}));
}

#define FORMULA(name, value)                                                                       \
    static double name(double x, double y, double z) {                                             \
        (void)x, (void)y, (void)z;                                                                 \
        return value;                                                                              \
    }

FORMULA(zero, 0)
FORMULA(shear, sin(z + 1))
FORMULA(skew_u, sin(y + 2 * z))
FORMULA(skew_u_and_gradient, sin(y + 2 * z) + cos(x))
FORMULA(skew_v, cos(x - z))
FORMULA(skew_w, 0.5 + sin(x + y))
FORMULA(skew_vorticity_y, 2 * cos(y + 2 * z) - cos(x + y))

TEST(fields_come_back_projected_on_every_kind_of_grid) {
    static const char *const grids[] = {"n = 8 10 12", "n = 7 8 14", "n = 8 6 12\ndealias = 3/2",
                                        "n = 12\ndealias = phase-shift",
                                        "n = 8 8 16\n[run]\nthreads = 2\nranks_per_node = 1"};
    for (int i = 0; i < LENGTH_OF(grids); i++) {
        char keys[128];
        snprintf(keys, sizeof keys, "[grid]\n%s", grids[i]);
        Whorl *solver = create(keys);
        set_velocity(solver, skew_u_and_gradient, skew_v, skew_w);
        assert_field(solver, "u", 1, skew_u, ROUNDING(1e-13));
        assert_field(solver, "w", 1, skew_w, ROUNDING(1e-13));
        assert_field(solver, "vorticity_y", 1, skew_vorticity_y, ROUNDING(1e-13));
        ASSERT_NEAR(mean(solver, "energy"), (3 * 0.5 + 0.25) / 2, ROUNDING(1e-13));
        whorl_destroy(solver);
    }
}

TEST(looking_and_stepping_by_hand_change_no_bit) {
    const char *keys = "[grid]\nn = 12\n[time]\nend = 0.5\n";
    Whorl *whole = create(keys), *watched = create(keys);
    double values[MOST_POINTS];
    OK(whorl_run(whole, false));
    while (whorl_time(watched) < 0.5) {
        OK(whorl_step(watched));
        OK(whorl_get(watched, "pressure", values));
    }
    ASSERT(whorl_steps(whole) > 3 && whorl_steps(whole) == whorl_steps(watched));
    ASSERT(mean(whole, "enstrophy") == mean(watched, "enstrophy"));
    whorl_destroy(whole);
    whorl_destroy(watched);
}

/* (cos t sin(z + 1), 0, 0), and a gradient that the projection must remove. */
static const char *pulsing_shear(void *grid, WhorlStage *stage) {
    fill(grid, shear, stage->values);
    fill(grid, zero, stage->values + stage->count);
    fill(grid, shear, stage->values + 2 * stage->count);
    for (int64_t i = 0; i < stage->count; i++)
        stage->values[i] *= cos(stage->time);
    return NULL;
}

/* The same force. It is given at kz > 0 alone, twice over, and its real part is taken. */
static const char *pulsing_mode(void *context, WhorlStage *stage) {
    (void)context;
    const int64_t n = stage->count;
    memset(stage->values, 0, (size_t)n * 2 * AXES * sizeof(double));
    for (int64_t i = 0; i < n; i++)
        if (stage->k[Z * n + i] == 1) {
            stage->values[2 * i] = cos(stage->time) * sin(1);
            stage->values[2 * i + 1] = -cos(stage->time) * cos(1);
            stage->values[2 * (Z * n + i)] = 7;
        }
    return NULL;
}

/* da/dt = cos t - nu a, from a = 0. */
static void assert_pulsing_solution(Whorl *solver, double tolerance) {
    const double nu = VISCOSITY, t = 0.5;
    const double a = (nu * cos(t) + sin(t) - nu * exp(-nu * t)) / (1 + nu * nu);
    set_velocity(solver, zero, zero, zero);
    OK(whorl_advance(solver, t));
    tolerance += DRIFT(whorl_steps(solver));
    assert_field(solver, "u", a, shear, tolerance);
    ASSERT_NEAR(mean(solver, "power"), a * cos(t) / 2, tolerance);
    whorl_destroy(solver);
}

#define RK4 "\n[time]\nscheme = rk4\ndt = 0.05\n"

TEST(forces_drive_a_shear_as_theory_says) {
    Whorl *solver = create("[grid]\nn = 4 6 8" RK4);
    OK(whorl_add_spectral_force(solver, 1, pulsing_mode, NULL));
    assert_pulsing_solution(solver, 1e-8);
    static const char *const cases[] = {"[grid]\nn = 4 6 8" RK4, "[grid]\nn = 6\ndealias = 3/2" RK4,
                                        "[grid]\nn = 4 4 48\nstretch = 1.2" RK4};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        solver = create(cases[i]);
        OK(whorl_add_physical_force(solver, pulsing_shear, (void *)whorl_grid(solver)));
        assert_pulsing_solution(solver, 1e-8);
    }
}

TEST(solvers_on_disjoint_communicators_do_not_meet) {
    const int rank = test_team().rank;
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, 0, &half);
    Whorl *solver = create_on(half, "[grid]\nn = 8\n[time]\ndt = 0.1");
    MPI_Comm_free(&half);
    const double end = rank % 2 ? 1 : 0.3;
    set_velocity(solver, shear, zero, zero);
    OK(whorl_advance(solver, end));
    assert_field(solver, "u", exp(-VISCOSITY * end), shear, ROUNDING(1e-13));
    whorl_destroy(solver);
}

/* The last rank fails at once, while the others go on to ask for a field. */
static const char *fail_on_last_rank(void *calls, Whorl *solver) {
    const WhorlGrid *grid = whorl_grid(solver);
    double values[MOST_POINTS];
    if (++*(int *)calls == 2 && grid->rank == grid->ranks - 1)
        return "no luck";
    ASSERT_CODE(whorl_step(solver), WHORL_BAD_INPUT, "cannot take steps");
    return whorl_get(solver, "u", values).code || whorl_get(solver, "v", values).code ? "lost"
                                                                                      : NULL;
}

TEST(a_callback_that_fails_on_one_rank_stops_all_and_they_can_go_on) {
    Whorl *solver = create("[grid]\nn = 8\n[time]\ndt = 0.07");
    int calls = 0;
    OK(whorl_every(solver, 0.1, fail_on_last_rank, &calls));
    ASSERT_CODE(whorl_advance(solver, 0.35), WHORL_CALLBACK, "t = 0.1: no luck");
    OK(whorl_advance(solver, 0.35));
    ASSERT(calls == 4);
    whorl_destroy(solver);
}

TEST(a_bad_array_on_one_rank_changes_nothing) {
    Whorl *solver = create("[grid]\nn = 8");
    double values[MOST_POINTS] = {0};
    values[9] = whorl_grid(solver)->rank == 0 ? NAN : 0;
    ASSERT_CODE(whorl_set(solver, 1, VELOCITY_NAMES + 1, (const double *[]){values}),
                WHORL_BAD_INPUT, "v is nan at the point [0, 1, 1]");
    ASSERT_CODE(whorl_get(solver, "scalar", values), WHORL_BAD_INPUT, "there are: u, v, w, press");
    ASSERT_CODE(whorl_run(solver, false), WHORL_BAD_INPUT, "time.end is missing");
    ASSERT_NEAR(mean(solver, "energy"), 0.125, ROUNDING(1e-15));
    whorl_destroy(solver);
}

static herr_t count_hdf5_error(hid_t stack, void *count) {
    (void)stack;
    return ++*(int *)count;
}

static void ignore_gsl_error(const char *reason, const char *file, int line, int number) {
    (void)reason, (void)file, (void)line, (void)number;
}

static const char *assert_own_settings(void *count, Whorl *solver) {
    (void)solver;
    H5E_auto2_t handler = NULL;
    void *context = NULL;
    H5Eget_auto2(H5E_DEFAULT, &handler, &context);
    ASSERT(handler == count_hdf5_error && context == count && *(int *)count == 0);
    ASSERT(gsl_set_error_handler(ignore_gsl_error) == ignore_gsl_error);
    ASSERT(fegetround() == FE_UPWARD && fftw_planner_nthreads() == 3);
    return NULL;
}

TEST(the_programs_settings_stay_its_own_and_change_no_bit) {
    const char *keys = "[grid]\nn = 7\n[time]\ndt = 0.05";
    int errors = 0;
    Whorl *plain = create(keys), *missing = NULL;
    OK(whorl_advance(plain, 0.2));
    gsl_error_handler_t *before = gsl_set_error_handler(ignore_gsl_error);
    H5Eset_auto2(H5E_DEFAULT, count_hdf5_error, &errors);
    fesetround(FE_UPWARD);
    fftw_plan_with_nthreads(3);
    Whorl *solver = create(keys);
    OK(whorl_every(solver, 0.1, assert_own_settings, &errors));
    OK(whorl_advance(solver, 0.2));
    const WhorlOptions no_hdf5 = {
        .text = "[grid]\nn = 8\n[fluid]\nviscosity = 1\n[initial]\ntype = file\npath = /dev/null"};
    ASSERT(whorl_create(MPI_COMM_WORLD, &no_hdf5, &missing).code != WHORL_OK && !missing);
    assert_own_settings(&errors, NULL);
    fesetround(FE_TONEAREST);
    fftw_plan_with_nthreads(1);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    gsl_set_error_handler(before);
    ASSERT(mean(solver, "enstrophy") == mean(plain, "enstrophy"));
    whorl_destroy(solver);
    whorl_destroy(plain);
}

/* A log function runs within the entry point, so it can stand for the library's own work. */
static void allocate_too_much(void *context, bool is_warning, const char *line) {
    (void)context, (void)is_warning, (void)line;
    free(allocate(INT64_MAX / 4, 1));
}

TEST(memory_that_runs_out_is_an_error) {
    const WhorlOptions options = {.text = "[grid]\nn = 8\n[fluid]\nviscosity = 1",
                                  .log = allocate_too_much};
    Whorl *solver = NULL;
    ASSERT_CODE(whorl_create(MPI_COMM_SELF, &options, &solver), WHORL_SYSTEM, "memory ran out");
}
