/* The automatic step, where the thing that is studied is weak beside something else. */
#include <stdio.h>

#include "base/random.h"
#include "support/simulation.h"
#include "support/test.h"

/* Far enough above round-off for a comparison to 1%. */
static const double SEED = REAL_EPSILON < 1e-10 ? 1e-8 : 1e-3;

static AllModes final_state(const char *keys, const char *rule) {
    Simulation *run = simulation_create("initial.type=formula %s %s", keys, rule);
    simulation_run(run);
    const AllModes state = all_modes_of_state(&run->flow);
    ASSERT(run->stepper.control.measured.distortion.share == 0);
    simulation_destroy(run);
    return state;
}

/* The relative error of the modes that the seed feeds: those that stay below a hundred times it. */
static double error_of_weak_modes(const AllModes *found, const AllModes *fine) {
    double error = 0, size = 0;
    for (int64_t i = 0; i < fine->count; i++)
        if (cabs(fine->values[i]) < 100 * SEED) {
            error += norm_squared(found->values[i] - fine->values[i]);
            size += norm_squared(fine->values[i]);
        }
    return sqrt(error / size);
}

/* The reference is RK4 at a CFL number of 0.1. It turns a mode by 0.2 radians a step at most, with
 * an error of 1e-5 for each radian. */
static double error_with(const char *keys, const char *rule) {
    const AllModes found = final_state(keys, rule);
    const AllModes fine = final_state(keys, "time.scheme=rk4 time.cfl=0.1");
    const double error = error_of_weak_modes(&found, &fine);
    free(found.values);
    free(fine.values);
    return error;
}

/* Each base flow is steady but for its slow decay. A format takes the seed's formula. */
static const char *const seeded_flows[] = {
    "initial.u=4+sin(2*y) initial.v=%s",
    "initial.u=cos(y) initial.w=%s",
    "initial.u=2*sin(z)+%s initial.v=2*cos(z)",
    "initial.u=sin(z)+cos(y) initial.v=sin(x)+cos(z)+%s initial.w=sin(y)+cos(x)",
    "initial.u=2*sin(x+y) initial.v=-2*sin(x+y) initial.w=1+%s",
    "initial.u=2 initial.w=1 scalar.initial=3+sin(y)+%s",
    "magnetic.diffusivity=0.01 magnetic.bx=1+0.3*cos(z) initial.v=%s",
    "magnetic.diffusivity=0.02 magnetic.mean_field=1,0,1 initial.u=sin(y) magnetic.by=%s",
    "initial.u=1+cos(y) scalar.brunt_vaisala=1 scalar.schmidt=2 scalar.initial=%s",
    "initial.u=1+sin(z) initial.v=cos(z) fluid.rotation=2 initial.w=%s",
};

static void describe_trial(int trial, const char *more, char keys[256]) {
    double a[2];
    char seed[64], flow[160];
    random_uniform_pair(5, RANDOM_TESTS, (int64_t[]){trial, 0, 0}, 0, a);
    snprintf(seed, sizeof seed, "%g*sin(%d*x+%d*z)", SEED, 2 + (int)(2 * a[0]),
             1 + (int)(2 * a[1]));
    snprintf(flow, sizeof flow, seeded_flows[trial % LENGTH_OF(seeded_flows)], seed);
    snprintf(keys, 256, "time.end=5 %s %s", flow, more);
}

/* The seed may gain an error of about the tolerance whenever it changes by the factor e, or its age
 * does. Ten such factors would make 1%. */
TEST(a_seed_on_a_base_flow_is_right_to_a_per_cent) {
    for (int trial = 0; trial < LENGTH_OF(seeded_flows) && test_team().size == 1; trial++) {
        char keys[256];
        describe_trial(trial, trial % 3 == 2 ? "grid.dealias=cycled-shift" : "", keys);
        ASSERT_NEAR(error_with(keys, trial % 3 == 1 ? "time.scheme=rk4" : ""), 0, 0.01);
    }
}

/* The error is in proportion to the tolerance; a third of that gain is asked for. */
TEST_IN_DOUBLE(a_smaller_tolerance_gives_a_smaller_error) {
    for (int trial = 0; trial < 4 && test_team().size == 1; trial++) {
        char keys[256];
        describe_trial(trial, "time.end=2", keys);
        const char *scheme = trial % 2 ? "time.scheme=rk4" : "";
        double error[3];
        for (int i = 0; i < LENGTH_OF(error); i++) {
            char rule[64];
            snprintf(rule, sizeof rule, "%s time.tolerance=%g", scheme, 1e-2 / pow(10, i));
            error[i] = error_with(keys, rule);
        }
        ASSERT(error[1] <= error[0] && error[2] < 0.3 * error[1]);
    }
}

/* Exact solutions: a wind only carries a wave, whose enstrophy decays as exp(-2 nu k^2 t). */
TEST(a_faint_wave_and_a_temperature_in_kelvin_decay_as_they_must) {
    static const char *const cases[] = {"initial.v=1e-4*sin(3*x)", "scalar.initial=300+sin(3*x)"};
    for (int unknown = 0; unknown < LENGTH_OF(cases); unknown++) {
        Simulation *run = simulation_create(
            "grid.n=16,4,4 initial.type=formula initial.u=1 time.end=10 %s", cases[unknown]);
        simulation_start(run);
        const double at_first = run->flow.means[unknown].enstrophy;
        while (!clock_finished(&run->clock))
            simulation_step(run);
        ASSERT_NEAR(run->flow.means[unknown].enstrophy / at_first / exp(-1.8), 1, 0.01);
        simulation_destroy(run);
    }
}

/* The seed turns by 0.6 radians a step, and AB3 damps it as fast as viscosity does, or faster. */
TEST(a_fixed_step_that_damps_a_seed_is_warned_of) {
    Simulation *run = simulation_create("grid.n=12,12,4 initial.type=formula initial.u=cos(y) "
                                        "initial.w=%g*sin(3*x) time.dt=0.2 time.end=8",
                                        SEED);
    simulation_run(run);
    ASSERT(run->stepper.control.measured.distortion.cause == IN_WEAK_MODES);
    simulation_destroy(run);
}
