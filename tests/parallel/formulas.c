/* Initial fields and steady forces from formulas. */
#include <stdio.h>
#include <string.h>

#include "physics/formula/check.h"
#include "physics/initial/initial.h"
#include "support/simulation.h"
#include "support/test.h"

#define AT_REST "initial.type=formula forcing.type=formula "

static void assert_same_state(Simulation *found, Simulation *expected, double tolerance) {
    const AllModes a = all_modes_of_state(&found->flow), b = all_modes_of_state(&expected->flow);
    ASSERT_NEAR(relative_difference(&a, &b), 0, tolerance);
    free(a.values);
    free(b.values);
    simulation_destroy(found);
    simulation_destroy(expected);
}

TEST(formulas_give_the_taylor_green_vortex_on_any_grid) {
    const char *const grids[] = {"grid.n=12,8,10",
                                 "grid.n=7,11,6",
                                 "grid.dealias=3/2",
                                 "grid.dealias=phase-shift run.threads=2",

                                 "grid.dealias=cycled-shift",
                                 "grid.n=4,4,96 grid.stretch=2"};
    for (int i = 0; i < LENGTH_OF(grids); i++)
        assert_same_state(
            simulation_create("%s grid.length=1,2,3 initial.type=formula "
                              "initial.u=sin(2pi*x/Lx)*cos(2pi*y/Ly)*cos(2pi*z/Lz) "
                              "initial.v=-Ly/Lx*cos(2pi*x/Lx)*sin(2pi*y/Ly)*cos(2pi*z/Lz)",
                              grids[i]),
            simulation_create("%s grid.length=1,2,3", grids[i]), ROUNDING(1e-14));
}

/* The second term of u is a gradient with those of v and w, and the third is outside the sphere. */
TEST(formulas_give_the_abc_flow_once_projected_and_truncated) {
    assert_same_state(simulation_create("grid.dealias=phase-shift initial.type=formula "
                                        "initial.u=sin(z)+cos(y)+cos(x+y-z)+sin(5*y+5*z) "
                                        "initial.v=sin(x)+cos(z)+cos(x+y-z) "
                                        "initial.w=sin(y)+cos(x)-cos(x+y-z)"),
                      simulation_create("grid.dealias=phase-shift initial.type=abc"),
                      ROUNDING(1e-14));
}

TEST(a_scalar_from_a_formula_diffuses_along_a_shear) {
    Simulation *run = simulation_create(
        "initial.type=formula initial.u=sin(z) scalar.initial=3+cos(2*y-z) scalar.schmidt=0.1");
    simulation_run(run);
    ASSERT_NEAR(2 * run->flow.means[1].energy, 9 + exp(-2 * 0.1 * 5) / 2, ROUNDING(1e-13));
    simulation_destroy(run);
}

/* Under f = F sin(k y), from rest, u = F / (nu k^2) (1 - exp(-nu k^2 t)) sin(k y). */
static void assert_laminar(double nu, double end, const char *keys, double tolerance) {
    Simulation *run = simulation_create(AT_REST "grid.n=4,8,4 forcing.fx=0.5*sin(2*y)+cos(x) "
                                                "fluid.viscosity=%.17g time.end=%.17g %s",
                                        nu, end, keys);
    simulation_run(run);
    tolerance += DRIFT(run->clock.step);
    const double amplitude = -0.5 / (4 * nu) * expm1(-4 * nu * end);
    ASSERT_NEAR(run->flow.means[VELOCITY].energy / (square(amplitude) / 4), 1, tolerance);
    ASSERT_NEAR(model_force_power(&run->flow.model, VELOCITY) / (0.5 * amplitude / 2), 1,
                tolerance);
    simulation_destroy(run);
}

TEST(laminar_kolmogorov_flow_spins_up_as_theory_says) {
    assert_laminar(0.25, 1, "time.scheme=rk4 time.dt=0.02", 1e-9);
    assert_laminar(0.25, 1, "time.scheme=rk4 time.dt=0.02 run.engine=fftw", 1e-9);
    assert_laminar(0.25, 1, "time.dt=0.002 grid.dealias=cycled-shift", 1e-6);
}

/* The force, and so the flow, has no simple modes on this grid. */
TEST(kolmogorov_flow_spins_up_along_a_stretched_axis) {
    Simulation *run = simulation_create(AT_REST "grid.n=4,4,48 grid.stretch=1.5 forcing.fx=cos(z) "
                                                "time.scheme=rk4 time.dt=0.05");
    simulation_run(run);
    const double amplitude = -expm1(-0.01) / 0.01;
    ASSERT_NEAR(run->flow.means[VELOCITY].energy, square(amplitude) / 4, ROUNDING(1e-12));
    ASSERT_NEAR(model_force_power(&run->flow.model, VELOCITY), amplitude / 2, ROUNDING(1e-12));
    simulation_destroy(run);
}

TEST(the_automatic_step_knows_the_force_from_rest) {
    assert_laminar(1e-3, 3, "", 2e-3);
    assert_laminar(50, 0.03, "", 2e-3); /* creeping flow */
}

TEST(a_uniform_force_accelerates_the_whole_fluid) {
    Simulation *run = simulation_create(AT_REST "grid.n=4 forcing.fz=-2");
    simulation_run(run);
    ASSERT_NEAR(run->flow.means[VELOCITY].energy, 2, ROUNDING(1e-13));
    ASSERT_NEAR(model_force_power(&run->flow.model, VELOCITY), 4, ROUNDING(1e-13));
    simulation_destroy(run);
}

/* Meshalkin and Sinai (1961): a wave exp(i a x + s t) on U sin y grows if s > 0 solves
 *
 *     -c_0 / 2 = 1 / (c_1 + 1 / (c_2 + ...)),   c_n = 2 q (s + nu q) / (a U (q - 1)),   q = a^2 +
 * n^2
 *
 * For long waves, the threshold is U / nu = sqrt 2. */
static double dispersion(double a, double speed, double nu, double s) {
    double fraction = 0;
    for (int n = 20; n >= 0; n--) {
        const double q = a * a + n * n, c = 2 * q * (s + nu * q) / (a * speed * (q - 1));
        fraction = n > 0 ? 1 / (c + fraction) : c / 2 + fraction;
    }
    return fraction;
}

static double measured_growth_rate(double a, double speed) {
    Simulation *run = simulation_create(
        AT_REST "grid.n=4,16,4 grid.length=%.17g,2pi,2pi fluid.viscosity=1 forcing.fx=%.17g*sin(y) "
                "initial.u=%.17g*sin(y) initial.v=1e-7*sin(2pi*x/Lx) time.scheme=rk4 time.dt=0.125 "
                "time.end=20",
        TWO_PI / a, speed, speed);
    double size[2] = {0}, time[2] = {0};
    simulation_start(run);
    for (int i = 0; i < 2; i++) {
        while (run->clock.time < 18 + i)
            simulation_step(run);
        const AllModes modes = all_modes_of_state(&run->flow);
        size[i] = cabs(mode_of(&modes, V, 1, 0, 0));
        time[i] = run->clock.time;
        free(modes.values);
    }
    simulation_destroy(run);
    return log(size[1] / size[0]) / (time[1] - time[0]);
}

TEST_IN_DOUBLE(kolmogorov_flow_turns_unstable_at_a_reynolds_number_of_root_two) {
    const double a = 1.0 / 32;
    for (int side = -1; side <= 1; side += 2) {
        const double speed = M_SQRT2 * (1 + 0.01 * side), s = measured_growth_rate(a, speed);
        ASSERT(side * s > 0);
        ASSERT(dispersion(a, speed, 1, 0.99 * s) * dispersion(a, speed, 1, 1.01 * s) < 0);
    }
}

TEST(a_formula_and_its_force_have_the_same_bits_on_any_ranks_and_threads) {
    const char *keys =
        "initial.type=formula initial.w=exp(sin(x)*cos(y+z)) scalar.initial=sin(x)^3 "
        "forcing.type=formula forcing.fy=tanh(2*sin(x-z+y)) time.end=0.2";
    Simulation *shared = simulation_create("%s run.threads=2", keys);
    Simulation *alone = simulation_create_on(MPI_COMM_SELF, keys);
    simulation_run(shared);
    simulation_run(alone);
    ASSERT(model_force_power(&shared->flow.model, VELOCITY) ==
           model_force_power(&alone->flow.model, VELOCITY));
    assert_same_state(shared, alone, 0);
}

TEST(every_rank_names_the_first_point_that_is_not_finite) {
    Simulation *run = simulation_create("grid.length=12 scalar.schmidt=1");
    snprintf(run->flow.settings.scalar.initial, sizeof(FormulaText),
             "log(abs(x-7)+abs(y-2)+max(5-z,0))");
    const Status status = initial_fill(&run->flow);
    ASSERT(status.code == EXIT_BAD_INPUT && strstr(status.message, "x = 7, y = 2, z = 5"));
    simulation_destroy(run);
}

TEST(a_pole_that_round_off_makes_finite_is_refused) {
    Simulation *run = simulation_create("scalar.schmidt=1");
    Case *settings = &run->flow.settings;
    snprintf(settings->scalar.initial, sizeof(FormulaText), "1e-20*tan(y)");
    const Status status = initial_fill(&run->flow);
    ASSERT(strstr(status.message, "y = 1.5708"));
    ASSERT(failed(formula_check(settings, "scalar.initial", &run->flow.slab.box, NULL)));
    simulation_destroy(run);
}

static void stay_silent(void *context, bool is_warning, const char *line) {
    (void)context;
    (void)is_warning;
    (void)line;
}

TEST(only_a_formula_that_does_not_suit_the_grid_gets_a_warning) {
    const char *const formulas[][2] = {
        {"tanh(4*sin(z))", ""},
        {"exp(-2*((x-pi)^2+(y-pi)^2))", ""},
        {"1e9+sin(21*x)", ""},
        {"sin(x)^2+cos(x)^2", ""},
        {"abs(sin(y/2))", ""},
        {"tanh(z-pi)", "not periodic along z: its value differs by up to 1.99"},
        {"1e-30*sin(1.5*y)", "not periodic along y: its slope"},
        {"sqrt(x)", "not periodic along x"},
        {"exp(-50*(x^2+y^2+z^2))", "not periodic"},
        {"sin(60*y)", "100% of its variance along y"},
        {"sign(sin(x))", "too fine"},
    };
    for (int i = 0; i < LENGTH_OF(formulas) && test_team().size == 1; i++) {
        Case settings = {.grid = {.n = {64, 64, 64}, .length = {TWO_PI, TWO_PI, TWO_PI}}};
        Log log = {.write = stay_silent};
        snprintf(settings.initial.u, sizeof(FormulaText), "%s", formulas[i][0]);
        const Box box = box_from_grid(&settings.grid);
        ASSERT_OK(formula_check(&settings, "initial.u", &box, &log));
        if (*formulas[i][1] ? !strstr(log.warnings, formulas[i][1]) : *log.warnings != 0)
            test_fail(__FILE__, __LINE__, "%s: %s", formulas[i][0], log.warnings);
    }
}
