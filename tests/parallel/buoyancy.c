/* Rotation about any axis, and buoyancy for any scalar. */
#include "support/simulation.h"
#include "support/test.h"

#include "stepping/exact_waves.h"

static double growth_of_energy(Simulation *run) {
    simulation_start(run);
    const double before = run->flow.means[VELOCITY].energy;
    while (!clock_finished(&run->clock))
        simulation_step(run);
    const double rate = log(run->flow.means[VELOCITY].energy / before) / (2 * run->clock.time);
    simulation_destroy(run);
    return rate;
}

/* With curl u = |k| u, a wave has the frequency -2 Omega.k / |k|. Here k = (1, 2, 2). */
TEST(an_inertial_wave_turns_with_the_part_of_the_rotation_along_its_wavevector) {
    static const char *const rules[] = {"", "time.dt=0.005 time.scheme=rk4"};
    const double complex amplitude[] = {2 + 2 * I, 1 - 2 * I, -2 + I};
    const double frequency = 2 * (0.5 * 1 - 2 * 2 + 0.75 * 2) / 3.0;
    for (int i = 0; i < LENGTH_OF(rules); i++) {
        Simulation *run = simulation_create(
            "grid.n=8 fluid.viscosity=0 fluid.rotation=0.5,-2,0.75 time.end=0.1 %s", rules[i]);
        simulation_set_wave(run, (int64_t[]){1, 2, 2}, amplitude);
        simulation_run(run);
        const double handedness = run->flow.means->helicity / (6 * run->flow.means->energy);
        ASSERT_NEAR(fabs(handedness), 1, ROUNDING(1e-13));
        const AllModes state = all_modes_of_state(&run->flow);
        for (int c = 0; c < AXES; c++)
            ASSERT_NEAR(cabs(2 * mode_of(&state, c, 1, 2, 2) -
                             amplitude[c] * cexp(I * handedness * frequency * 0.1)),
                        0, 1e-10 + ROUNDING(1e-13));
        free(state.values);
        simulation_destroy(run);
    }
}

/* So weak a flow is linear, and RK4 follows it with the terms themselves. The box means count. */
TEST(exact_waves_solve_the_linear_equations_for_any_axis_and_scalar) {
    static const char *const cases[] = {
        "fluid.rotation=1,-2,0.5", "fluid.rotation=0,2,1 scalar.brunt_vaisala=3",
        "fluid.rotation=1 scalar.schmidt=3 scalar3.buoyancy=-4 scalar3.mean_gradient=-2",
        "fluid.rotation=1,0,1 scalar.buoyancy=2 scalar.mean_gradient=-3"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        AllModes state[2];
        for (int exact = 0; exact <= 1; exact++) {
            Simulation *run =
                simulation_create("grid.n=15,4,6 run.instruction_set=portable time.end=0.25 %s %s",
                                  cases[i], exact ? "" : "time.scheme=rk4 time.dt=0.0025");
            ASSERT(waves_are_exact(&run->flow.model, &run->flow.settings) == exact);
            simulation_randomise(run, 4);
            FOR_EACH_MODE (mode, &run->flow.slab)
                for (int c = 0; c < run->flow.model.components; c++)
                    field_set(&run->flow.slab, run->flow.state[c], &mode,
                              1e-12 * field_get(&run->flow.slab, run->flow.state[c], &mode));
            simulation_run(run);
            state[exact] = all_modes_of_state(&run->flow);
            simulation_destroy(run);
        }
        ASSERT_NEAR(relative_difference(&state[1], &state[0]), 0, 1e-9 + DRIFT(100));
        free(state[0].values);
        free(state[1].values);
    }
}

/* An elevator mode, w = cos(k x), solves the nonlinear equations. It grows at the root of
 * (rate + nu k^2) (rate + kappa k^2) = -buoyancy gradient. The default step may miss by 0.1%. */
TEST(an_elevator_mode_of_convection_grows_at_its_exact_rate) {
    static const double schmidts[] = {1, 0.25, 7};
    for (int i = 0; i < LENGTH_OF(schmidts); i++) {
        const double viscous = 0.1, diffusive = viscous / schmidts[i];
        const double rate = (sqrt(square(viscous - diffusive) + 4 * 6) - viscous - diffusive) / 2;
        Simulation *run =
            simulation_create("grid.n=4 fluid.viscosity=0.1 scalar2.schmidt=%g "
                              "scalar2.buoyancy=2 scalar2.mean_gradient=-3 time.end=3",
                              schmidts[i]);
        simulation_set_wave(run, (int64_t[]){1, 0, 0},
                            (double complex[]){0, 0, 1e-4, 3e-4 / (rate + diffusive)});
        ASSERT_NEAR(growth_of_energy(run) / rate, 1, 1e-3);
    }
}

/* Heat T and salt S both rise with z, and b = T - S. A finger grows at the root of
 * rate + nu k^2 + G_T / (rate + kappa_T k^2) - G_S / (rate + kappa_S k^2) = 0. */
TEST(a_salt_finger_grows_at_its_exact_rate) {
    static const double viscosities[] = {7, 1}; /* with the second, heat is in the exact waves */
    for (int i = 0; i < LENGTH_OF(viscosities); i++) {
        const double nu = viscosities[i];
        double rate = 0;
        for (int halvings = 0; halvings < 50; halvings++) {
            const double trial = rate + ldexp(1, -halvings);
            rate = trial + nu + nu / (trial + 1) < 0.5 * nu / (trial + 0.1) ? trial : rate;
        }
        Simulation *run =
            simulation_create("grid.n=4 fluid.viscosity=%g scalar.schmidt=%g scalar.buoyancy=%g "
                              "scalar.mean_gradient=1 scalar2.schmidt=%g scalar2.buoyancy=%g "
                              "scalar2.mean_gradient=0.5 time.end=15",
                              nu, nu, nu, 10 * nu, -nu);
        simulation_set_wave(
            run, (int64_t[]){1, 0, 0},
            (double complex[]){0, 0, 1e-3, -1e-3 / (rate + 1), -0.5e-3 / (rate + 0.1)});
        /* The tolerance is a share of the dissipation, which is faster than the growth. */
        ASSERT_NEAR(growth_of_energy(run), rate, 1e-3 * (rate + nu));
    }
}

/* Every mode but the mean is stable here, and the mean would grow by e^20. */
TEST(a_mean_buoyancy_drives_no_flow_in_convection) {
    static const char *const cases[] = {"scalar.schmidt=1", "scalar.schmidt=2",
                                        "grid.n=4,4,16 grid.stretch=1.5"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create(
            "grid.n=4 grid.length=2pi,2pi,100 fluid.viscosity=4 initial.amplitude=0 time.end=20 "
            "scalar.buoyancy=1 scalar.mean_gradient=-1 scalar.initial=1 %s",
            cases[i]);
        simulation_run(run);
        ASSERT_NEAR(sqrt(run->flow.means[VELOCITY].energy), 0, ROUNDING(1e-13));
        simulation_destroy(run);
    }
}

/* Without diffusion, the waves conserve K + sum of buoyancy <s^2> / (2 gradient). */
TEST(kinetic_and_potential_energy_add_up_with_two_buoyant_scalars_and_a_tilted_axis) {
    Simulation *run = simulation_create(
        "grid.n=8,6,9 fluid.viscosity=0 fluid.rotation=1,2,-1 scalar.buoyancy=3 "
        "scalar.mean_gradient=2 scalar2.buoyancy=-1 scalar2.mean_gradient=-4 time.scheme=rk4 "
        "time.dt=0.004 time.end=0.2");
    simulation_randomise(run, 2);
    simulation_start(run);
    const Means *means = run->flow.means;
    const double kinetic = means[0].energy;
    const double total = kinetic + 1.5 * means[1].energy + 0.25 * means[2].energy;
    while (!clock_finished(&run->clock))
        simulation_step(run);
    ASSERT(fabs(means[0].energy / kinetic - 1) > 1e-3);
    ASSERT_NEAR((means[0].energy + 1.5 * means[1].energy + 0.25 * means[2].energy) / total, 1,
                1e-7 + DRIFT(200));
    simulation_destroy(run);
}
