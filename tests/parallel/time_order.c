#include "support/simulation.h"
#include "support/test.h"

static const double END = 0.25;

/* Changing steps vary smoothly by a factor of 3, and jump by 1.5 from each to the next. */
static double time_at(int step, int steps, bool changing) {
    const double s = (step + (changing ? 0.2 * (step % 2) : 0)) / steps;
    return END * (changing ? s + 0.5 * sin(TWO_PI * s) / TWO_PI : s);
}

static AllModes solve(const char *settings, int steps, bool changing) {
    Simulation *run = simulation_create("grid.n=8 fluid.viscosity=0.1 %s", settings);
    simulation_randomise(run, 2);
    simulation_start(run);
    for (int step = 1; step <= steps; step++) {
        run->clock.next_time = time_at(step, steps, changing);
        run->clock.dt = run->clock.next_time - run->clock.time;
        simulation_step(run);
    }
    const AllModes state = all_modes_of_state(&run->flow);
    simulation_destroy(run);
    return state;
}

/* Richardson's estimate from three runs, each with steps half as long as the last. */
static double measured_order(const char *settings, int steps, bool changing) {
    AllModes state[3];
    for (int i = 0; i < 3; i++)
        state[i] = solve(settings, steps << i, changing);
    const double order =
        log2(relative_difference(&state[0], &state[1]) / relative_difference(&state[1], &state[2]));
    for (int i = 0; i < 3; i++)
        free(state[i].values);
    return order;
}

TEST_IN_DOUBLE(ab3_is_third_order_from_its_start_with_fixed_and_changing_steps) {
    ASSERT_NEAR(measured_order("time.scheme=ab3", 120, false), 3, 0.1);
    ASSERT_NEAR(measured_order("time.scheme=ab3", 120, true), 3, 0.1);
}

TEST_IN_DOUBLE(rk4_is_fourth_order) {
    ASSERT_NEAR(measured_order("time.scheme=rk4", 10, false), 4, 0.1);
    ASSERT_NEAR(measured_order("time.scheme=rk4", 10, true), 4, 0.1);
}

TEST(ab3_and_rk4_reach_the_same_solution) {
    const AllModes ab3 = solve("time.scheme=ab3", 100, true),
                   rk4 = solve("time.scheme=rk4", 25, false);
    ASSERT_NEAR(relative_difference(&ab3, &rk4), 0, 1e-6);
    free(ab3.values);
    free(rk4.values);
}

TEST_IN_DOUBLE(every_further_term_keeps_third_order) {
    static const char *const cases[] = {
        "forcing.type=constant-power forcing.power=0.5 scalar.schmidt=0.5 scalar.mean_gradient=1",
        "forcing.type=constant-energy forcing.k_max=1.5 fluid.rotation=1",
        "forcing.type=random forcing.power=0.5 forcing.correlation_time=0.5",
        "scalar.brunt_vaisala=2 fluid.rotation=-1",
        "grid.stretch=2 scalar.brunt_vaisala=1 fluid.rotation=1"};
    for (int i = 0; i < LENGTH_OF(cases); i++)
        ASSERT_NEAR(measured_order(cases[i], 120, true), 3, 0.1);
}

TEST(steps_too_long_for_the_scheme_are_caught_as_a_blow_up) {
    static const char *const cases[] = {
        "time.dt=0.5", "time.dt=0.5 forcing.type=constant-power forcing.power=0.1"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create("grid.n=16 time.end=100 %s", cases[i]);
        simulation_randomise(run, 4);
        simulation_start(run);
        Status status = SUCCESS;
        while (!failed(status) && run->clock.step < 5)
            status = stepper_advance(&run->stepper, &run->flow, &run->clock);
        ASSERT(status.code == EXIT_BLOW_UP);
        simulation_destroy(run);
    }
}

/* Scaling u by a, and time by 1 / a, leaves an inviscid flow as it is. */
TEST(a_faint_flow_blows_up_at_the_same_step_as_a_strong_one) {
    const double amplitudes[] = {1, sizeof(real) == sizeof(double) ? 0x1p-100 : 0x1p-20};
    int64_t last_step[LENGTH_OF(amplitudes)];
    for (int i = 0; i < LENGTH_OF(amplitudes); i++) {
        const double a = amplitudes[i];
        Simulation *run = simulation_create(
            "fluid.viscosity=0 initial.amplitude=%.17g time.dt=%.17g time.end=%.17g", a, 1 / a,
            100 / a);
        simulation_start(run);
        while (!failed(stepper_advance(&run->stepper, &run->flow, &run->clock)))
            ASSERT(!clock_finished(&run->clock));
        last_step[i] = run->clock.step;
        simulation_destroy(run);
    }
    ASSERT(last_step[1] == last_step[0]);
}

TEST(the_automatic_step_holds_the_cfl_number_and_resolves_waves) {
    Simulation *run = simulation_create("grid.n=16,8,12 time.cfl=0.25 time.end=10");
    simulation_start(run);
    ASSERT_NEAR(run->clock.dt, 0.25 * TWO_PI / 16, ROUNDING(1e-15)); /* |u| = 1 where v = 0 */
    simulation_destroy(run);
    static const char *const waves[] = {"fluid.rotation=-50", "scalar.brunt_vaisala=100"};
    for (int i = 0; i < LENGTH_OF(waves); i++) {
        run = simulation_create("time.cfl=0.3 %s", waves[i]);
        simulation_start(run);
        ASSERT_NEAR(100 * run->clock.dt, 0.1, ROUNDING(1e-15));
        simulation_destroy(run);
    }
}
