/* time.tolerance, and the measured error behind it. same_bits.c covers the ranks. */
#include <stdio.h>

#include "base/random.h"
#include "support/simulation.h"
#include "support/test.h"

static void scale_components(Flow *flow, int count, double factor) {
    FOR_EACH_MODE (mode, &flow->slab) {
        for (int c = 0; c < count; c++)
            field_set(&flow->slab, flow->state[c], &mode,
                      factor * field_get(&flow->slab, flow->state[c], &mode));
    }
}

static Simulation *start(const char *keys, const char *rule, double amplitude) {
    Simulation *run = simulation_create("grid.n=8 %s %s", keys, rule);
    simulation_randomise(run, 3);
    scale_components(&run->flow, AXES, amplitude);
    return run;
}

/* RK4's error at half the mean step of AB3 is far below the bound. */
static void check_against_rk4(const char *keys, double amplitude) {
    Simulation *run = start(keys, "", amplitude);
    simulation_run(run);
    char rule[64];
    snprintf(rule, sizeof rule, "time.scheme=rk4 time.dt=%.17g",
             run->clock.time / (double)run->clock.step / 2);
    Simulation *fine = start(keys, rule, amplitude);
    simulation_run(fine);
    for (int unknown = 0; unknown < run->flow.model.unknowns; unknown++) {
        ASSERT_NEAR(run->flow.means[unknown].energy / fine->flow.means[unknown].energy, 1, 0.005);
        ASSERT_NEAR(run->flow.means[unknown].enstrophy / fine->flow.means[unknown].enstrophy, 1,
                    0.005);
    }
    simulation_destroy(fine);
    simulation_destroy(run);
}

TEST(the_default_step_is_within_half_a_percent_of_a_fine_one) {
    static const struct {
        const char *keys;
        double amplitude; /* of the velocity; a scalar always starts as noise */
    } cases[] = {
        {"fluid.viscosity=0.05 time.end=4", 1},
        {"fluid.viscosity=0 time.end=2", 1},
        {"fluid.viscosity=0.1 forcing.type=constant-power forcing.power=0.3 time.end=3", 1},
        {"fluid.viscosity=0.02 fluid.rotation=10", 1},
        {"fluid.viscosity=0.02 scalar.brunt_vaisala=15", 1},
        {"fluid.viscosity=0.05 scalar.brunt_vaisala=0.05 time.end=2", 0},
        {"fluid.viscosity=5 forcing.type=random forcing.power=1e-3 forcing.correlation_time=5", 0},
        {"fluid.viscosity=0.05 scalar.schmidt=0.01 scalar.mean_gradient=1 time.end=2", 1},
        {"fluid.viscosity=0.05 scalar.schmidt=100 scalar.mean_gradient=1 time.end=2", 1},
        {"fluid.viscosity=0.05 grid.n=8,8,16 grid.stretch=1.5", 1},
        {"fluid.viscosity=0.1 grid.dealias=none", 1},
    };
    for (int i = 0; i < LENGTH_OF(cases) && test_team().size == 1; i++)
        check_against_rk4(cases[i].keys, cases[i].amplitude);
}

TEST(it_is_so_for_random_parameters_in_odd_boxes) {
    for (int trial = 0; trial < 6 && test_team().size == 1; trial++) {
        double a[2], b[2];
        random_uniform_pair(21, RANDOM_TESTS, (int64_t[]){trial, 0, 0}, 0, a);
        random_uniform_pair(21, RANDOM_TESTS, (int64_t[]){trial, 0, 0}, 1, b);
        char keys[256];
        snprintf(keys, sizeof keys,
                 "grid.n=6,8,9 grid.length=%g,7,%g fluid.viscosity=%g fluid.rotation=%g "
                 "scalar.schmidt=%g scalar.brunt_vaisala=%g",
                 3 + 9 * a[0], 12 - 9 * b[1], 0.01 * pow(10, a[1]), 4 * b[0], pow(30, b[1] - 0.5),
                 5 * a[0]);
        check_against_rk4(keys, 1);
    }
}

/* So weak a flow is linear, and RK4 follows it with the terms themselves. The box means count too.
 */
TEST(exact_waves_solve_the_linear_equations_in_every_packing) {
    static const char *const cases[] = {
        "fluid.rotation=3", "scalar.brunt_vaisala=5 time.scheme=rk4",
        "fluid.rotation=-2 scalar.brunt_vaisala=1 scalar.mean_gradient=-2"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        AllModes state[2];
        for (int exact = 0; exact <= 1; exact++) {
            Simulation *run =
                simulation_create("grid.n=15,4,6 run.instruction_set=portable time.end=0.25 %s %s",
                                  cases[i], exact ? "" : "time.scheme=rk4 time.dt=0.0025");
            simulation_randomise(run, 4);
            scale_components(&run->flow, run->flow.model.components, 1e-12);
            simulation_run(run);
            state[exact] = all_modes_of_state(&run->flow);
            simulation_destroy(run);
        }
        ASSERT_NEAR(relative_difference(&state[1], &state[0]), 0, 1e-9 + DRIFT(100));
        free(state[0].values);
        free(state[1].values);
    }
}

TEST_IN_DOUBLE(exact_waves_keep_the_order_of_each_scheme) {
    for (int rk4 = 0; rk4 <= 1; rk4++) {
        AllModes state[3];
        for (int i = 0; i < LENGTH_OF(state); i++) {
            Simulation *run = simulation_create(
                "grid.n=15,6,6 run.instruction_set=portable time.end=0.032 time.tolerance=0.01 "
                "fluid.rotation=5 scalar.brunt_vaisala=7 time.scheme=%s time.dt=%g",
                rk4 ? "rk4" : "ab3", 0.002 / (1 << i));
            simulation_randomise(run, 5);
            simulation_run(run);
            state[i] = all_modes_of_state(&run->flow);
            simulation_destroy(run);
        }
        ASSERT_NEAR(log2(relative_difference(&state[0], &state[1]) /
                         relative_difference(&state[1], &state[2])),
                    3 + rk4, 0.15);
        for (int i = 0; i < LENGTH_OF(state); i++)
            free(state[i].values);
    }
}

/* AB3 takes 3/4 theta^4 of the energy of a wave that turns by theta in a step. */
TEST(the_measured_error_is_the_damping_of_a_wave) {
    const double nu = 0.01, dt = 0.005, theta = 20 * dt / sqrt(2);
    Simulation *run = simulation_create(
        "grid.n=6 fluid.viscosity=%g fluid.rotation=10 time.dt=%g time.end=0.3", nu, dt);
    simulation_set_wave(run, (int64_t[]){1, 0, 1},
                        (double complex[]){-I / sqrt(2), 1, I / sqrt(2)});
    simulation_run(run);
    ASSERT_NEAR(run->clock.step_error / (0.75 * pow(theta, 4) / (2 * nu * 2 * dt)), 1, 0.01);
    simulation_destroy(run);
}

TEST(an_exact_decay_shows_no_error_however_long_the_step) {
    Simulation *run = simulation_create("grid.n=6 initial.type=abc initial.amplitude=1e-3 "
                                        "fluid.viscosity=2 time.dt=0.5 time.end=4");
    simulation_run(run);
    ASSERT_NEAR(run->clock.step_error, 0, 1e-12);
    simulation_destroy(run);
}

/* Aliased products create energy, which is no error of the step. The scheme's order is 3, and the
 * term after the leading one may take omega dt of that, which is below 0.1 here. */
TEST_IN_DOUBLE(the_error_falls_at_least_with_the_cube_of_the_step_even_where_products_do_work) {
    static const char *const grids[] = {"grid.dealias=2/3", "grid.dealias=none",
                                        "grid.n=8,8,12 grid.stretch=2"};
    for (int i = 0; i < LENGTH_OF(grids); i++) {
        double error[2];
        for (int halved = 0; halved <= 1; halved++) {
            Simulation *run = simulation_create("grid.n=8 time.end=2 time.dt=%g %s",
                                                halved ? 0.01 : 0.02, grids[i]);
            simulation_run(run);
            error[halved] = run->clock.step_error;
            simulation_destroy(run);
        }
        ASSERT(error[1] > 0 && log2(error[0] / error[1]) > 2.9);
    }
}

/* A cycled step does half the transforms of one with exact shifts, so it pays up to twice the
 * steps. The aliases of a symmetric flow add up, and here little or nothing damps them. */
TEST(the_aliases_of_cycled_shifts_do_not_take_back_what_they_save) {
    static const char *const cases[] = {
        "fluid.viscosity=0.01", "fluid.viscosity=0", "fluid.viscosity=0 time.scheme=rk4",
        "fluid.viscosity=0 fluid.hyperviscosity=1e-7 fluid.hyper_order=4",
        "fluid.viscosity=0 les.model=dynamic"};
    for (int i = 0; i < LENGTH_OF(cases) && test_team().size == 1; i++) {
        int64_t steps[2];
        for (int cycled = 0; cycled <= 1; cycled++) {
            Simulation *run = simulation_create("grid.n=16 time.end=12 grid.dealias=%s-shift %s",
                                                cycled ? "cycled" : "phase", cases[i]);
            simulation_run(run);
            steps[cycled] = run->clock.step;
            simulation_destroy(run);
        }
        ASSERT(steps[1] < 2 * steps[0]);
    }
}

/* Stability alone limits these steps, so the control raises its bound until it fails. The energy
 * must still change by the power less the dissipation, to the 1% beyond which a run warns. */
TEST(the_control_recovers_from_an_instability) {
    static const char *const rules[] = {"grid.n=16 time.scheme=rk4", "grid.n=24"};
    for (int i = 0; i < LENGTH_OF(rules) && test_team().size == 1; i++) {
        Simulation *run = simulation_create(
            "fluid.viscosity=0.1 forcing.type=constant-power forcing.power=1 time.tolerance=0.01 "
            "time.end=1e3 %s",
            rules[i]);
        simulation_randomise(run, 8);
        simulation_start(run);
        const StepControl *control = &run->stepper.control;
        const Means *means = &run->flow.means[VELOCITY];
        double expected = means->energy, dissipated = 0, failed_boost = 0;
        for (int since_failure = 0; since_failure<100; since_failure += failed_boost> 0) {
            const double dt = run->clock.dt, before = means->dissipation, boost = control->boost;
            ASSERT(run->clock.step < 1000);
            simulation_step(run);
            expected += dt;
            dissipated += dt * (before + means->dissipation) / 2;
            if (failed_boost == 0 && boost > 1.2 && control->boost == 1)
                failed_boost = boost;
        }
        ASSERT(control->highest_boost > 1 && control->highest_boost < failed_boost);
        ASSERT_NEAR((expected - means->energy) / dissipated, 1, 0.01);
        simulation_destroy(run);
    }
}

TEST(dt_and_cfl_are_upper_limits_beside_a_tolerance) {
    Simulation *run = simulation_create(
        "time.tolerance=0.01 time.cfl=0.1 time.dt=0.08 fluid.viscosity=0.05 time.end=6");
    bool reached_cfl = false, reached_dt = false;
    for (simulation_start(run); !clock_finished(&run->clock); simulation_step(run)) {
        const double cfl = run->clock.dt * run->flow.crossing_rate;
        ASSERT(cfl < 0.1 + 1e-9 && run->clock.dt < 0.08 + 1e-9);
        reached_cfl |= cfl > 0.1 - 1e-9;
        reached_dt |= run->clock.dt > 0.08 - 1e-9;
    }
    ASSERT(reached_cfl && reached_dt);
    simulation_destroy(run);
}

/* Theory keeps one unknown of each at zero. The last decays far below its early work. */
TEST(an_unknown_that_is_mere_round_off_does_not_shorten_the_step) {
    static const char *const cases[] = {
        "magnetic.diffusivity=0.02 magnetic.bx=sin(z)+cos(y) magnetic.by=sin(x)+cos(z) "
        "magnetic.bz=sin(y)+cos(x) scalar.mean_gradient=1",
        "initial.u=sin(x)*cos(y) initial.v=-cos(x)*sin(y) magnetic.diffusivity=0.02 "
        "magnetic.mean_field=0,0,1",
        "scalar.brunt_vaisala=1 scalar.initial=sin(z) scalar.schmidt=0.7",
        "initial.type=taylor-green fluid.viscosity=1 magnetic.diffusivity=0.5 "
        "magnetic.energy=0.1 time.end=40"};
    for (int i = 0; i < LENGTH_OF(cases) && test_team().size == 1; i++) {
        Simulation *run = simulation_create(
            "grid.n=8 fluid.viscosity=0.02 time.end=4 initial.type=formula %s", cases[i]);
        for (simulation_start(run); !clock_finished(&run->clock); simulation_step(run))
            ASSERT(run->clock.step < 2000);
        ASSERT(run->stepper.control.measured.distortion.share == 0);
        simulation_destroy(run);
    }
}

/* The wind only carries the wave, whose enstrophy decays as exp(-2 nu k^2 t). */
TEST(a_uniform_wind_does_not_hide_the_error_of_a_weak_wave) {
    Simulation *run = simulation_create("grid.n=8,4,4 fluid.viscosity=0.05 time.end=5 "
                                        "initial.type=formula initial.u=1 initial.v=%s",
                                        REAL_EPSILON < 1e-10 ? "1e-3*sin(2*x)" : "sin(2*x)");
    simulation_start(run);
    const double at_first = run->flow.means[VELOCITY].enstrophy;
    while (!clock_finished(&run->clock))
        simulation_step(run);
    ASSERT_NEAR(run->flow.means[VELOCITY].enstrophy / at_first / exp(-2), 1, 0.005);
    simulation_destroy(run);
}

TEST(a_fluid_at_rest_comes_to_its_end_in_few_steps) {
    for (int viscous = 0; viscous <= 1; viscous++) {
        Simulation *run = simulation_create(
            "grid.n=4 initial.amplitude=0 fluid.viscosity=%d time.end=1000", viscous);
        simulation_run(run);
        ASSERT(run->clock.step < 150 && run->clock.step_error == 0);
        simulation_destroy(run);
    }
}

/* A wind along x only carries a shear wave, which none of these terms acts on but the drag. They
 * make the wind turn, bob, slow down or speed up. */
static const struct {
    const char *keys;
    double drag;
} winds[] = {{"fluid.rotation=0.01", 0},
             {"scalar.brunt_vaisala=0.1 scalar.schmidt=2", 0},
             {"scalar.brunt_vaisala=1 scalar.initial=1", 0},
             {"fluid.rotation=0.01 grid.stretch=1.5", 0},
             {"fluid.drag=0.01", 0.01},
             {"forcing.type=formula forcing.fx=0.01", 0}};

static Simulation *run_wave_in_wind(const char *keys, const char *rule) {
    Simulation *run = simulation_create(
        "grid.n=16,4,8 fluid.viscosity=0.02 initial.type=formula initial.u=1 initial.v=%s "
        "time.end=5 %s %s",
        REAL_EPSILON < 1e-10 ? "1e-3*sin(4*x)" : "sin(4*x)", keys, rule);
    simulation_run(run);
    return run;
}

TEST(a_changing_wind_hides_no_error_from_the_control) {
    for (int i = 0; i < LENGTH_OF(winds) && test_team().size <= 2; i++) {
        Simulation *run = run_wave_in_wind(winds[i].keys, "");
        const double at_first = REAL_EPSILON < 1e-10 ? 4e-6 : 4;
        ASSERT_NEAR(run->flow.means[VELOCITY].enstrophy / at_first /
                        exp(-2 * (0.02 * 16 + winds[i].drag) * 5),
                    1, 0.005);
        ASSERT(run->stepper.control.measured.distortion.share == 0);
        simulation_destroy(run);
    }
}

/* At this CFL number, AB3 damps the wave by several per cent of what viscosity does. */
TEST(a_changing_wind_hides_no_error_from_the_warning) {
    for (int i = 0; i < LENGTH_OF(winds); i++) {
        Simulation *run = run_wave_in_wind(winds[i].keys, "time.cfl=0.3");
        ASSERT(run->stepper.control.measured.distortion.share > 0.01);
        simulation_destroy(run);
    }
}
