/* Drag, hyperviscosity and the models of large-eddy simulation. */
#include "support/simulation.h"
#include "support/test.h"

/* A circularly polarised wave of speed 1 along m = (2, 1, -2), with a scalar wave of variance 1/2.
 * Neither is advected, and the strain is the same everywhere: |S| = k times the speed. */
static const double K = 3;

static Simulation *helical_wave(Simulation *run) {
    const double across[AXES] = {1 / 3.0, 2 / 3.0, 2 / 3.0},
                 third[AXES] = {2 / 3.0, -2 / 3.0, 1 / 3.0};
    double complex amplitude[WITH_SCALAR] = {[SCALAR] = 1};
    for (int c = 0; c < AXES; c++)
        amplitude[c] = across[c] + I * third[c];
    simulation_set_wave(run, (int64_t[]){2, 1, -2}, amplitude);
    return run;
}

static double speed(const Simulation *run) {
    return sqrt(2 * run->flow.means[VELOCITY].energy);
}

TEST(drag_and_hyperviscosity_are_exact_at_any_step) {
    static const char *const numerics[] = {"time.scheme=ab3", "time.scheme=rk4 run.engine=fftw",
                                           "grid.dealias=cycled-shift"};
    for (int i = 0; instruction_set_here(i); i++)
        for (int order = 1; order <= 16; order *= 2) {
            const double drag = order % 4, hyper_rate = 0.7 * order;
            Simulation *run = helical_wave(simulation_create(
                "fluid.drag=%g fluid.hyperviscosity=%.17g fluid.hyper_order=%d time.dt=0.125 %s "
                "run.instruction_set=%s",
                drag, hyper_rate / pow(K, 2 * order), order, numerics[order % 3],
                instruction_set_here(i)));
            simulation_run(run);
            ASSERT_NEAR(log(speed(run)), -(0.01 * K * K + drag + hyper_rate), ROUNDING(1e-13));
            simulation_destroy(run);
        }
}

TEST(drag_slows_a_mean_flow_and_acts_on_a_stretched_grid) {
    Simulation *run = simulation_create("grid.stretch=2 fluid.drag=0.5 time.dt=0.125");
    FOR_EACH_MODE (mode, &run->flow.slab) {
        for (int c = 0; c < AXES; c++)
            field_set(&run->flow.slab, run->flow.state[c], &mode, c == U && mode.k_squared == 0);
    }
    simulation_run(run);
    ASSERT_NEAR(speed(run), exp(-0.5), ROUNDING(1e-14));
    simulation_destroy(run);
}

static AllModes final_state(const char *physics, const char *numerics) {
    Simulation *run = simulation_create("grid.n=30,9,12 grid.length=7,4,5 time.end=0.04 "
                                        "time.dt=0.005 fluid.drag=1 scalar.schmidt=2 %s %s",
                                        physics, numerics);
    simulation_randomise(run, 20);
    simulation_run(run);
    const AllModes state = all_modes_of_state(&run->flow);
    simulation_destroy(run);
    return state;
}

/* This is what shows that the earlier right-hand sides decay rightly too. */
TEST(hyperviscosity_of_first_order_is_viscosity) {
    static const char *const numerics[] = {"time.scheme=ab3", "time.scheme=rk4",
                                           "grid.dealias=phase-shift"};
    for (int i = 0; i < LENGTH_OF(numerics); i++) {
        const AllModes hyper = final_state("fluid.viscosity=0.1 fluid.hyperviscosity=0.9 "
                                           "fluid.hyperdiffusivity=0.45 fluid.hyper_order=1",
                                           numerics[i]);
        const AllModes plain = final_state("fluid.viscosity=1", numerics[i]);
        ASSERT_NEAR(relative_difference(&hyper, &plain), 0, ROUNDING(1e-14));
        free(hyper.values);
        free(plain.values);
    }
}

/* With nu_t = c a for the speed a, da/dt = -c k^2 a^2. The scalar decays as a^(1 / schmidt). */
static void check_eddy_decay(const char *settings, double c) {
    Simulation *run = helical_wave(simulation_create(
        "fluid.viscosity=0 scalar.schmidt=1 les.schmidt=0.5 time.scheme=rk4 time.dt=0.005 "
        "time.end=0.1 %s",
        settings));
    simulation_run(run);
    const double expected = 1 / (1 + c * K * K * 0.1);
    ASSERT_NEAR(speed(run), expected, 1e-8 + DRIFT(20));
    ASSERT_NEAR(sqrt(2 * run->flow.means[SCALAR_UNKNOWN].variance), square(expected),
                1e-8 + DRIFT(20));
    simulation_destroy(run);
}

TEST(a_helical_wave_decays_as_each_eddy_viscosity_says) {
    check_eddy_decay("les.model=smagorinsky", square(0.17 * M_PI / 3) * K);
    check_eddy_decay("les.model=smagorinsky les.constant=0.3 grid.dealias=cycled-shift",
                     square(0.3 * M_PI / 5) * K);
    check_eddy_decay("les.model=smagorinsky grid.dealias=3/2 run.engine=fftw "
                     "fluid.nonlinear_form=skew-symmetric",
                     square(0.17 * M_PI / 5) * K);
    /* The wave lies at k_c, so E(k_c) = a^2 / 2. */
    check_eddy_decay("les.model=spectral",
                     pow(1.4, -1.5) * (0.441 + 15.2 * exp(-3.03)) * sqrt(0.5 / K));
    /* No energy cascades, and both of Germano's M and its correlation with L are round-off. */
    check_eddy_decay("les.model=dynamic", 0);
}

TEST(every_model_leaves_a_fluid_at_rest) {
    static const char *const models[] = {"smagorinsky", "dynamic", "spectral"};
    for (int i = 0; i < LENGTH_OF(models); i++) {
        Simulation *run = simulation_create(
            "initial.amplitude=0 fluid.hyperviscosity=1e300 fluid.hyper_order=16 les.model=%s",
            models[i]);
        simulation_run(run);
        ASSERT_NEAR(speed(run), 0, 0);
        simulation_destroy(run);
    }
}

static double rate_of_change(const Flow *flow, int unknown) {
    double rate = -flow->means[unknown].dissipation;
    for (const Term *term = flow->model.term; term < flow->model.term + flow->model.terms; term++)
        if (term->unknown == unknown)
            rate += term->power;
    return rate;
}

/* By Simpson's rule over the steps. Each sink takes over 1e-3 in that time. */
TEST(every_budget_closes_with_all_its_sinks) {
    static const char *const physics[] = {
        "les.model=smagorinsky forcing.type=linear forcing.rate=1 forcing.k_min=2 forcing.k_max=99",
        "les.model=smagorinsky grid.dealias=phase-shift forcing.type=constant-energy",
        "les.model=dynamic grid.dealias=3/2 forcing.type=constant-energy forcing.k_min=2",
        "les.model=spectral forcing.type=constant-energy"};
    const int steps = 40;
    const double dt = 0.0005;
    for (int p = 0; p < LENGTH_OF(physics); p++) {
        Simulation *run = simulation_create(
            "grid.n=12,10,15 grid.length=6,5,7 fluid.drag=0.5 fluid.hyperviscosity=1e-4 "
            "fluid.hyperdiffusivity=2e-4 fluid.hyper_order=3 scalar.brunt_vaisala=1 time.dt=%g %s",
            dt, physics[p]);
        simulation_randomise(run, 21);
        simulation_start(run);
        const Means *means = run->flow.means;
        double energy[] = {means[VELOCITY].energy, means[SCALAR_UNKNOWN].energy};
        for (int step = 0; step <= steps; step++) {
            if (step > 0)
                simulation_step(run);
            const double weight = dt / 3 * (step == 0 || step == steps ? 1 : step % 2 ? 4 : 2);
            for (int unknown = 0; unknown < LENGTH_OF(energy); unknown++)
                energy[unknown] += weight * rate_of_change(&run->flow, unknown);
        }
        for (int unknown = 0; unknown < LENGTH_OF(energy); unknown++)
            ASSERT_NEAR(means[unknown].energy, energy[unknown], 1e-7 + DRIFT(steps));
        simulation_destroy(run);
    }
}

/* With these constants the eddy viscosity, and not advection, decides what step is stable. */
TEST(the_step_follows_a_strong_eddy_viscosity) {
    static const char *const physics[] = {"les.model=smagorinsky les.constant=2",
                                          "les.model=spectral les.schmidt=0.01"};
    for (int p = 0; p < LENGTH_OF(physics); p++) {
        Simulation *run = simulation_create("scalar.schmidt=1 time.cfl=0.3 %s", physics[p]);
        simulation_randomise(run, 22);
        simulation_start(run);
        for (int step = 0; step < 40; step++) {
            const Means before[] = {run->flow.means[VELOCITY], run->flow.means[SCALAR_UNKNOWN]};
            simulation_step(run);
            for (int unknown = 0; unknown < LENGTH_OF(before); unknown++)
                ASSERT(run->flow.means[unknown].energy < before[unknown].energy);
        }
        simulation_destroy(run);
    }
}

static double time_after_steps(const char *model, const char *dealias) {
    Simulation *run = simulation_create(
        "time.tolerance=1e-3 time.end=100 les.model=%s grid.dealias=%s", model, dealias);
    simulation_start(run);
    for (int step = 0; step < 80; step++)
        simulation_step(run);
    const double time = run->clock.time;
    simulation_destroy(run);
    return time;
}

/* The stress changes a little with each shift of the grid, which no shorter step would cure. A step
 * with cycled shifts does half the transforms, so they pay while it is over half as long. */
TEST(cycled_shifts_stay_cheaper_than_exact_ones_in_a_large_eddy_simulation) {
    static const char *const models[] = {"smagorinsky", "dynamic"};
    for (int i = 0; i < LENGTH_OF(models); i++)
        ASSERT(time_after_steps(models[i], "cycled-shift") >
               time_after_steps(models[i], "phase-shift") / 2);
}
