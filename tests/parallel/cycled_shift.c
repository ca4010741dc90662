/* Cycled phase shifts against theory, and against exact shifts on the same sphere. */
#include "analysis/pressure.h"
#include "support/simulation.h"
#include "support/test.h"

static double complex scalar_mode(const Simulation *run, int64_t mx, int64_t my) {
    const AllModes state = all_modes_of_state(&run->flow);
    const double complex value = mode_of(&state, SCALAR, mx, my, 0);
    free(state.values);
    return value;
}

/* With v = cos 5x and s = cos(5x + y), the term -d(v s)/dy has i/4 in the mode (-10, -1). On 12
 * points that aliases to (2, -1), with the phase (-i)^q on a grid moved by q quarters of a cell. */
static Simulation *aliasing_waves(const char *scheme, const char *engine, double dt) {
    Simulation *run =
        simulation_create("grid.dealias=cycled-shift fluid.viscosity=0 scalar.schmidt=1 "
                          "time.scheme=%s run.engine=%s time.dt=%g",
                          scheme, engine, dt);
    Flow *flow = &run->flow;
    simulation_set_wave(run, (int64_t[]){5, 0, 0}, (double complex[]){0, 1, 0, 0});
    FOR_EACH_MODE (mode, &flow->slab) {
        if (mode.m[X] == 5 && mode.m[Y] == 1 && mode.m[Z] == 0)
            field_set(&flow->slab, flow->state[SCALAR], &mode, 0.5);
    }
    simulation_start(run);
    return run;
}

TEST(an_alias_turns_by_a_quarter_at_each_step_of_ab3) {
    const double dt = 1e-6;
    for (int fftw = 0; fftw <= 1; fftw++) {
        Simulation *run = aliasing_waves("ab3", fftw ? "fftw" : "simd", dt);
        for (int step = 0; step < 7; step++) {
            const double complex before = scalar_mode(run, 2, -1), alias = I / 4 * cpow(-I, step);
            simulation_step(run);
            const double complex rate = (scalar_mode(run, 2, -1) - before) / dt;
            if (step >= AB3_HISTORY)
                ASSERT_NEAR(cabs(rate - alias * (23 - 16 * I + 5 * I * I) / 12), 0, 10 * dt);
        }
        simulation_destroy(run);
    }
}

TEST(rk4_cancels_an_alias_within_each_step) {
    const double dt = 1e-6;
    Simulation *run = aliasing_waves("rk4", "simd", dt);
    for (int step = 0; step < 3; step++) {
        simulation_step(run);
        ASSERT_NEAR(cabs(scalar_mode(run, 2, -1)) / dt, 0, 10 * dt);
    }
    simulation_destroy(run);
}

static AllModes noise_evolved(const char *rule, const char *scheme, double dt) {
    Simulation *run = simulation_create("grid.n=12,10,9 grid.dealias=%s time.scheme=%s time.dt=%g "
                                        "time.end=0.16 scalar.brunt_vaisala=1",
                                        rule, scheme, dt);
    simulation_randomise(run, 3);
    simulation_run(run);
    const AllModes state = all_modes_of_state(&run->flow);
    simulation_destroy(run);
    return state;
}

/* An alias acts for a step or two before it is cancelled, so the error falls at least as dt does.
 * Even in white noise of unit speed, it stays below the change dt k_max in one step. */
TEST(cycled_shifts_converge_to_exact_shifts_as_the_step_shortens) {
    static const char *const schemes[] = {"ab3", "rk4"};
    const AllModes exact = noise_evolved("phase-shift", "rk4", 0.005);
    for (int s = 0; s < LENGTH_OF(schemes); s++) {
        const AllModes coarse = noise_evolved("cycled-shift", schemes[s], 0.02);
        const AllModes fine = noise_evolved("cycled-shift", schemes[s], 0.005);
        ASSERT(relative_difference(&fine, &exact) < relative_difference(&coarse, &exact) / 3.5);
        ASSERT(relative_difference(&fine, &exact) < 0.005 * box_k_max(&exact.box));
        free(coarse.values);
        free(fine.values);
    }
    free(exact.values);
}

static AllModes pressure_of_noise(const char *rule, int64_t step) {
    Simulation *run = simulation_create(
        "grid.n=20,9,12 grid.dealias=%s fluid.rotation=1 scalar.brunt_vaisala=2", rule);
    simulation_randomise(run, 4);
    run->clock.step = step;
    simulation_start(run);
    Field pressure;
    ASSERT_OK(fields_create(&run->flow.slab, 1, &pressure));
    flow_pressure(&run->flow, pressure);
    const AllModes modes = all_modes(&run->flow.slab, 1, &pressure);
    fields_destroy(1, &pressure);
    simulation_destroy(run);
    return modes;
}

TEST(the_pressure_is_that_of_exact_shifts) {
    const AllModes exact = pressure_of_noise("phase-shift", 0);
    const AllModes cycled = pressure_of_noise("cycled-shift", 3);
    ASSERT_NEAR(relative_difference(&cycled, &exact), 0, ROUNDING(1e-14));
    free(exact.values);
    free(cycled.values);
}

TEST(the_nonlinear_term_that_statistics_see_is_exact_wherever_the_cycle_stands) {
    AllModes term[1 + QUARTERS_IN_CELL];
    for (int i = 0; i < LENGTH_OF(term); i++) {
        Simulation *run = simulation_create("grid.n=20,9,12 scalar.schmidt=1 grid.dealias=%s",
                                            i == 0 ? "phase-shift" : "cycled-shift");
        simulation_randomise(run, 5);
        run->clock.step = i;
        simulation_start(run);
        term[i] = all_modes_of_nonlinear_term(&run->flow);
        ASSERT_NEAR(relative_difference(&term[i], &term[0]), 0, ROUNDING(1e-14));
        simulation_destroy(run);
    }
    for (int i = 0; i < LENGTH_OF(term); i++)
        free(term[i].values);
}
