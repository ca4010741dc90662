/* The mapped method for stretched grids. Its order and its bits are tested with the even grid's. */
#include "support/simulation.h"
#include "support/test.h"

static Means finish(Simulation *run) {
    simulation_run(run);
    const Means means = run->flow.means[VELOCITY];
    simulation_destroy(run);
    return means;
}

TEST(projection_leaves_only_round_off_in_the_divergence_of_any_field) {
    static const char *const grids[] = {"grid.n=4 grid.stretch=16",
                                        "grid.n=20,6,9 grid.stretch=1.001",
                                        "grid.n=6,6,64 grid.stretch=2 grid.length=100,30,1",
                                        "grid.n=6,6,50 grid.stretch=5 grid.length=1,2,40",
                                        "grid.n=4,4,96 grid.stretch=16 grid.dealias=none"};
    for (int isa = 0; instruction_set_here(isa); isa++)
        for (int g = 0; g < LENGTH_OF(grids); g++) {
            Simulation *run =
                simulation_create("%s run.instruction_set=%s", grids[g], instruction_set_here(isa));
            simulation_randomise(run, g);
            simulation_start(run);
            simulation_step(run);
            ASSERT(run->flow.means[VELOCITY].energy > 0.1);
            ASSERT_NEAR(run->flow.means[VELOCITY].divergence /
                            sqrt(run->flow.means[VELOCITY].enstrophy),
                        0, ROUNDING(1e-12));
            simulation_destroy(run);
        }
}

TEST(abc_flow_has_its_exact_means_and_decay_in_every_form_on_both_engines) {
    static const char *const variants[] = {
        "run.engine=simd", "run.engine=fftw fluid.nonlinear_form=rotational",
        "fluid.nonlinear_form=convective grid.dealias=3/2", "fluid.nonlinear_form=skew-symmetric"};
    for (int v = 0; v < LENGTH_OF(variants); v++) {
        const Means means = finish(simulation_create(
            "grid.n=4,4,80 grid.stretch=2 initial.type=abc time.dt=0.005 time.end=0.1 %s",
            variants[v]));
        const double energy = 1.5 * exp(-2 * 0.01 * 0.1);
        ASSERT_NEAR(means.energy, energy, ROUNDING(1e-12));
        ASSERT_NEAR(means.enstrophy, energy, ROUNDING(1e-12));
        ASSERT_NEAR(means.helicity, 2 * energy, ROUNDING(1e-12));
    }
}

/* Without viscosity, since the two grids treat it by different schemes. */
TEST_IN_DOUBLE(a_stretch_that_tends_to_1_gives_the_even_result) {
    AllModes state[3];
    static const char *const stretches[] = {"1", "1.000001", "1.000000001"};
    for (int s = 0; s < LENGTH_OF(state); s++) {
        Simulation *run = simulation_create("grid.n=8,6,12 fluid.viscosity=0 time.dt=0.02 "
                                            "time.end=0.1 scalar.brunt_vaisala=1 grid.stretch=%s",
                                            stretches[s]);
        simulation_randomise(run, 3);
        simulation_run(run);
        state[s] = all_modes_of_state(&run->flow);
        simulation_destroy(run);
    }
    const double far = relative_difference(&state[1], &state[0]);
    ASSERT_NEAR(far, 0, 1e-5);
    ASSERT_NEAR(relative_difference(&state[2], &state[0]) / far, 1e-3, 1e-5);
    for (int s = 0; s < LENGTH_OF(state); s++)
        free(state[s].values);
}

static double taylor_green_enstrophy(int nz, double stretch) {
    return finish(simulation_create("grid.n=8,8,%d grid.stretch=%g time.scheme=rk4 time.dt=0.02 "
                                    "time.end=0.2",
                                    nz, stretch))
        .enstrophy;
}

/* At stretch 2 the modes of the map fall by 3 from each to the next, and 12 more points keep 4 more
 * of them. That is a factor of 81, less a power of the mode's index. */
TEST_IN_DOUBLE(taylor_green_converges_spectrally_to_the_even_grid) {
    const double even = taylor_green_enstrophy(48, 1);
    double error = 1;
    for (int nz = 12; nz <= 48; nz += 12) {
        const double finer = fabs(taylor_green_enstrophy(nz, 2) - even);
        ASSERT_NEAR(finer, 0, error / 30);
        error = finer;
    }
    ASSERT_NEAR(error, 0, 1e-10);
}

/* dE/dt = -2 nu enstrophy + <w b>, and d<b^2>/dt = -2 kappa <|grad b|^2> - 2 N^2 <w b>. */
TEST_IN_DOUBLE(the_budgets_of_energy_and_scalar_variance_close) {
    const double dt = 0.005, nu = 0.01, kappa = 0.02;
    Simulation *run = simulation_create(
        "grid.n=12,12,64 grid.stretch=2 initial.type=wake initial.noise=0.3 time.scheme=rk4 "
        "time.dt=%g scalar.brunt_vaisala=3 scalar.schmidt=0.5 fluid.rotation=1",
        dt);
    simulation_start(run);
    const double first_energy = run->flow.means[VELOCITY].energy;
    double supplied = 0, produced = 0;
    for (int step = 0, steps = 20; step <= steps; step++) {
        if (step > 0)
            simulation_step(run);
        const Means *means = run->flow.means, *scalar = &means[SCALAR_UNKNOWN];
        const double simpson = dt / 3 * (step % steps == 0 ? 1 : step % 2 ? 4 : 2);
        supplied += simpson * (scalar->flux - 2 * nu * means->enstrophy);
        produced += simpson * (-4 * kappa * scalar->enstrophy - 2 * 9 * scalar->flux);
    }
    ASSERT_NEAR((run->flow.means[VELOCITY].energy - first_energy) / supplied, 1, 1e-7);
    ASSERT_NEAR(run->flow.means[SCALAR_UNKNOWN].energy * 2 / produced, 1, 1e-7);
    simulation_destroy(run);
}

TEST(the_automatic_step_keeps_explicit_diffusion_stable) {
    static const char *const cases[] = {"fluid.viscosity=1", "fluid.viscosity=1 time.scheme=rk4",
                                        "scalar.schmidt=0.01"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create("grid.n=4,4,24 grid.stretch=3 %s", cases[i]);
        simulation_randomise(run, 5);
        simulation_start(run);
        for (int step = 0; step < 30; step++) {
            const Means before[] = {run->flow.means[VELOCITY], run->flow.means[SCALAR_UNKNOWN]};
            simulation_step(run);
            ASSERT(run->flow.means[VELOCITY].energy < before[VELOCITY].energy);
            ASSERT(run->flow.means[SCALAR_UNKNOWN].energy <= before[SCALAR_UNKNOWN].energy);
        }
        simulation_destroy(run);
    }
}

/* The spacing at mid-box is Lz / (stretch nz), and w = sin y + cos x reaches 2 in that plane. */
TEST(the_cfl_number_uses_the_local_spacing) {
    Simulation *run = simulation_create("grid.n=4,4,100 grid.stretch=2 initial.type=abc");
    simulation_start(run);
    const double of_w = 2 * 2 * 100 / TWO_PI, most_of_u_and_v = 4 * 4 / TWO_PI;
    ASSERT(run->flow.crossing_rate >= of_w && run->flow.crossing_rate < of_w + most_of_u_and_v);
    simulation_destroy(run);
}
