#include <string.h>

#include "physics/forcing/forcing.h"
#include "support/simulation.h"
#include "support/test.h"

static const char *const forcings[] = {
    "forcing.type=constant-power forcing.power=0.3", "forcing.type=constant-energy",
    "forcing.type=random forcing.power=0.3 forcing.correlation_time=0.4"};

/* Simpson's rule over the steps: the sources must explain the change to the scheme's accuracy. */
static void check_budgets(const char *forcing, const char *scalar, double buoyancy,
                          double background) {
    const int steps = 80;
    const double dt = 0.00125, viscosity = 0.05, diffusivity = 0.1;
    Simulation *run = simulation_create(
        "fluid.viscosity=0.05 scalar.schmidt=0.5 fluid.rotation=1 time.dt=%g %s %s", dt, forcing,
        scalar);
    simulation_randomise(run, 6);
    simulation_start(run);
    const Means *means = run->flow.means, *s = &means[SCALAR_UNKNOWN];
    double energy = means->energy, variance = 2 * s->energy, supplied = 0;
    for (int step = 0; step <= steps; step++) {
        if (step > 0)
            simulation_step(run);
        const double weight = dt / 3 * (step == 0 || step == steps ? 1 : step % 2 ? 4 : 2);
        const double power = model_force_power(&run->flow.model, VELOCITY);
        supplied += weight * power;
        energy += weight * (power - 2 * viscosity * means->enstrophy + buoyancy * s->flux);
        variance -= weight * 2 * (diffusivity * 2 * s->enstrophy + background * s->flux);
    }
    ASSERT(fabs(supplied) > 1e-4);
    ASSERT_NEAR(means->energy, energy, 1e-7 + DRIFT(steps));
    ASSERT_NEAR(2 * s->energy, variance, 1e-7 + DRIFT(steps));
    simulation_destroy(run);
}

TEST(energy_and_scalar_variance_budgets_close_for_every_forcing) {
    check_budgets(forcings[0], "scalar.mean_gradient=2", 0, 2);
    check_budgets(forcings[1], "scalar.brunt_vaisala=2", 1, 4);
    check_budgets(forcings[2], "scalar.mean_gradient=-1 run.engine=fftw", 0, -1);
}

TEST(constant_power_supplies_its_power_to_round_off) {
    Simulation *run = simulation_create("grid.length=5,6,7 time.end=100 %s", forcings[0]);
    simulation_randomise(run, 7);
    simulation_start(run);
    for (int step = 0; step < 20; step++, simulation_step(run))
        ASSERT_NEAR(model_force_power(&run->flow.model, VELOCITY), 0.3, ROUNDING(1e-15));
    simulation_destroy(run);
}

static double energy_up_to(const Flow *flow, double k_max) {
    double local = 0, energy = 0;
    FOR_EACH_MODE (mode, &flow->slab) {
        for (int c = 0; c < AXES && mode.k_squared > 0 && mode.k_squared <= square(k_max); c++)
            local += mode.weight * norm_squared(field_get(&flow->slab, flow->state[c], &mode)) / 2;
    }
    team_sum_rows(&flow->slab.team, &local, 1, 1, &energy);
    return energy;
}

TEST(constant_energy_holds_the_bands_energy_to_round_off) {
    Simulation *run = simulation_create(
        "forcing.k_max=3 run.instruction_set=portable time.end=100 %s", forcings[1]);
    simulation_randomise(run, 8);
    const double energy = energy_up_to(&run->flow, 3);
    simulation_start(run);
    for (int step = 0; step < 20; step++) {
        simulation_step(run);
        ASSERT_NEAR(energy_up_to(&run->flow, 3) / energy, 1, ROUNDING(1e-14));
    }
    simulation_destroy(run);
}

/* So weak a force leaves the flow linear. All six forced modes have k = 1, and an
 * Ornstein-Uhlenbeck force on du/dt = f - nu u supplies power / (1 + nu T) on average. 12 real
 * processes over 400 correlation times give that within about 2.5%. */
TEST(random_forcing_supplies_the_power_of_an_ornstein_uhlenbeck_process) {
    if (test_team().size > 1)
        return; /* same_bits.c covers the ranks */
    Simulation *run =
        simulation_create("grid.n=4 initial.amplitude=0 fluid.viscosity=1 time.dt=0.1 time.end=400 "
                          "forcing.type=random "
                          "forcing.k_max=1 forcing.power=1e-12 forcing.correlation_time=1");
    simulation_start(run);
    double supplied = 0;
    while (!clock_finished(&run->clock)) {
        simulation_step(run);
        supplied += 0.1 * model_force_power(&run->flow.model, VELOCITY);
    }
    ASSERT_NEAR(supplied / 400 / 1e-12, 0.5, 0.05);
    simulation_destroy(run);
}

TEST(a_band_without_modes_or_energy_is_refused) {
    for (int i = 0; i < 2; i++) {
        Simulation *run =
            simulation_create("forcing.k_max=1.5 %s", forcings[i]); /* Taylor-Green has k^2 = 3 */
        Status status = stepper_start(&run->stepper, &run->flow, &run->clock);
        ASSERT(status.code == EXIT_BAD_INPUT && strstr(status.message, "no energy"));
        run->flow.settings.forcing.k_max = 0.99;
        status = forcing_check(&run->flow.settings, &run->flow.slab.box, 0);
        ASSERT(status.code == EXIT_BAD_INPUT && strstr(status.message, "no modes"));
        simulation_destroy(run);
    }
}

/* Several ranks take fewer steps, which is still long enough to amplify round-off by exp(60). */
TEST(a_hundred_thousand_forced_steps_stay_real_and_solenoidal) {
    const int steps = test_team().size == 1 ? 100000 : 1500;
    Simulation *run =
        simulation_create("grid.n=8 fluid.viscosity=0.05 time.end=1e9 forcing.k_max=1.5 "
                          "forcing.type=constant-power forcing.power=2");
    simulation_randomise(run, 9);
    simulation_start(run);
    for (int step = 0; step < steps || run->clock.step % 16 != 15; step++) /* just before a reset */
        simulation_step(run);
    const AllModes state = all_modes_of_state(&run->flow);
    const double size = sqrt(run->flow.means[VELOCITY].energy);
    for (int c = 0; c < AXES; c++)
        for (int64_t my = -2; my <= 2; my++)
            for (int64_t mz = -2; mz <= 2; mz++)
                ASSERT_NEAR(
                    cabs(mode_of(&state, c, 0, my, mz) - conj(mode_of(&state, c, 0, -my, -mz))) /
                        size,
                    0, ROUNDING(1e-14));
    ASSERT_NEAR(run->flow.means[VELOCITY].divergence / size, 0, ROUNDING(1e-14));
    free(state.values);
    simulation_destroy(run);
}
