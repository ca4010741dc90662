#include <stdio.h>
#include <string.h>

#include "physics/initial/kinds.h"
#include "physics/mhd/magnetic.h"
#include "support/simulation.h"
#include "support/test.h"

/* Where the magnetic field lies among the components and the unknowns, without scalars. */
enum { B = AXES, WITH_B = B + AXES, MAGNETIC = 1 };

static const char *const forms[] = {"divergence", "rotational", "convective", "skew-symmetric"};
static const char *const engines[] = {"simd", "fftw"};

static double complex whole_field(const AllModes *state, const double mean[AXES], int i, int64_t mx,
                                  int64_t my, int64_t mz) {
    return mode_of(state, B + i, mx, my, mz) + (mx == 0 && my == 0 && mz == 0 ? mean[i] : 0);
}

/* -div(u u - B B), projected, and -div(u B - B u), as sums over p + q = k. */
static void convolve(const AllModes *state, const double mean[AXES], const Mode *mode,
                     double complex term[WITH_B]) {
    const int64_t *top = state->box.max_mode, *m = mode->m;
    for (int64_t px = -top[X]; px <= top[X]; px++)
        for (int64_t py = -top[Y]; py <= top[Y]; py++)
            for (int64_t pz = -top[Z]; pz <= top[Z]; pz++) {
                double complex along_u = 0, along_b = 0;
                for (int j = 0; j < AXES; j++) {
                    along_u += I * mode->k[j] * mode_of(state, j, px, py, pz);
                    along_b += I * mode->k[j] * whole_field(state, mean, j, px, py, pz);
                }
                for (int i = 0; i < AXES; i++) {
                    const double complex u = mode_of(state, i, m[X] - px, m[Y] - py, m[Z] - pz);
                    const double complex b =
                        whole_field(state, mean, i, m[X] - px, m[Y] - py, m[Z] - pz);
                    term[i] += along_b * b - along_u * u;
                    term[B + i] += along_b * u - along_u * b;
                }
            }
    const double complex along_k =
        mode->k[X] * term[U] + mode->k[Y] * term[V] + mode->k[Z] * term[W];
    for (int c = 0; c < AXES && mode->k_squared > 0; c++)
        term[c] -= mode->k[c] * along_k / mode->k_squared;
}

static double error_against_convolution(const char *grid, const char *choices) {
    Simulation *run = simulation_create(
        "%s %s grid.length=5,6,7 magnetic.diffusivity=1 magnetic.mean_field=0.3,-0.5,0.7", grid,
        choices);
    simulation_randomise(run, 1);
    const AllModes state = all_modes_of_state(&run->flow),
                   term = all_modes_of_nonlinear_term(&run->flow);
    double error = 0;
    FOR_EACH_MODE (mode, &run->flow.slab) {
        double complex expected[WITH_B] = {0};
        if (box_keeps(&state.box, mode.m))
            convolve(&state, run->flow.settings.magnetic.mean_field, &mode, expected);
        for (int c = 0; c < WITH_B; c++)
            error += norm_squared(mode_of(&term, c, mode.m[X], mode.m[Y], mode.m[Z]) - expected[c]);
    }
    error = team_max(&run->flow.slab.team, isnan(error) ? INFINITY : sqrt(error));
    free(state.values);
    free(term.values);
    simulation_destroy(run);
    return error;
}

TEST(every_dealiased_form_of_mhd_equals_the_convolution_sum) {
    static const char *const grids[] = {"grid.n=12,9,6", "grid.n=6,5,4 grid.dealias=3/2",
                                        "grid.n=6,5,8 grid.dealias=phase-shift"};
    char choices[128];
    for (int g = 0; g < LENGTH_OF(grids); g++)
        for (int e = 0; e < LENGTH_OF(engines); e++)
            for (int f = 0; f < LENGTH_OF(forms); f++) {
                snprintf(choices, sizeof choices, "run.engine=%s fluid.nonlinear_form=%s",
                         engines[e], forms[f]);
                ASSERT_NEAR(error_against_convolution(grids[g], choices), 0, ROUNDING(2e-14));
            }
    for (int i = 0; instruction_set_here(i); i++) {
        snprintf(choices, sizeof choices, "run.instruction_set=%s", instruction_set_here(i));
        ASSERT_NEAR(error_against_convolution(grids[0], choices), 0, ROUNDING(2e-14));
    }
}

/* Where u = b the nonlinear terms cancel, and a field of any shape and size travels at -B0. */
TEST(an_alfven_wave_of_any_shape_travels_along_the_mean_field) {
    static const char *const rules[] = {"2/3", "phase-shift", "cycled-shift"};
    for (int r = 0; r < LENGTH_OF(rules); r++) {
        Simulation *run = simulation_create(
            "grid.n=8,9,6 grid.length=5,6,7 grid.dealias=%s magnetic.diffusivity=0.01 "
            "magnetic.mean_field=0.3,-0.5,0.7 time.dt=0.002 time.end=0.2",
            rules[r]);
        Flow *flow = &run->flow;
        simulation_randomise(run, 2);
        for (int i = 0; i < AXES; i++)
            memcpy(flow->state[B + i].values, flow->state[i].values,
                   (size_t)field_bytes(&flow->slab));
        const AllModes before = all_modes_of_state(flow);
        simulation_run(run);
        const double *mean = flow->settings.magnetic.mean_field;
        FOR_EACH_MODE (mode, &flow->slab) {
            const double frequency =
                mode.k[X] * mean[X] + mode.k[Y] * mean[Y] + mode.k[Z] * mean[Z];
            const double complex factor = cexp((I * frequency - 0.01 * mode.k_squared) * 0.2);
            for (int c = 0; c < WITH_B; c++) {
                const double complex start = mode_of(&before, c, mode.m[X], mode.m[Y], mode.m[Z]);
                /* AB3 errs by 3/8 (frequency dt)^4 a step, which sums to 2e-7 at most. */
                ASSERT_NEAR(cabs(field_get(&flow->slab, flow->state[c], &mode) - factor * start), 0,
                            3e-7 * cabs(start) + ROUNDING(1e-14));
            }
        }
        free(before.values);
        simulation_destroy(run);
    }
}

/* A helical mode, curl u = k u, that goes as exp(i w t), has w^2 - w 2 Omega kz / k = (k . B0)^2,
 * and b = u (k . B0) / w. */
TEST(rotation_splits_an_alfven_wave_into_a_fast_and_a_slow_one) {
    const double k = sqrt(5), inertial = 2 * 1.5 * 2 / k, alfven = 1 * 0.4 + 2 * 0.6;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double frequency = inertial / 2 + sign * hypot(inertial / 2, alfven);
        Simulation *run = simulation_create(
            "grid.n=8 fluid.viscosity=0 fluid.rotation=1.5 magnetic.diffusivity=0 "
            "magnetic.mean_field=0.4,0.9,0.6 time.scheme=rk4 time.dt=0.01 time.end=0.5");
        double complex amplitude[WITH_B] = {2 / k, I, -1 / k};
        for (int i = 0; i < AXES; i++)
            amplitude[B + i] = amplitude[i] * alfven / frequency;
        simulation_set_wave(run, (int64_t[]){1, 0, 2}, amplitude);
        simulation_run(run);
        const AllModes state = all_modes_of_state(&run->flow);
        for (int c = 0; c < WITH_B; c++)
            ASSERT_NEAR(cabs(2 * mode_of(&state, c, 1, 0, 2) -
                             amplitude[c] * cexp(I * frequency * run->clock.time)),
                        0, 1e-7 + DRIFT(50));
        free(state.values);
        simulation_destroy(run);
    }
}

static double total_energy(const Flow *flow) {
    return flow->means[VELOCITY].energy + flow->means[MAGNETIC].energy;
}

TEST(ideal_mhd_keeps_energy_cross_helicity_magnetic_helicity_and_no_divergence) {
    for (int f = 0; f < 2; f++) {
        Simulation *run = simulation_create(
            "grid.n=12,10,9 grid.length=7,6,5 fluid.viscosity=0 magnetic.diffusivity=0 "
            "fluid.nonlinear_form=%s time.scheme=rk4 time.dt=0.004 time.end=0.2",
            forms[f]);
        const Means *b = &run->flow.means[MAGNETIC];
        simulation_randomise(run, 3);
        for (int c = B; c < WITH_B; c++) /* a mean field would change the magnetic helicity */
            initial_set_mode(&run->flow, c, (int64_t[]){0, 0, 0}, 0);
        simulation_start(run);
        const Means before = *b;
        const double energy = total_energy(&run->flow);
        simulation_run(run);
        ASSERT(fabs(b->energy - before.energy) > 1e-3 &&
               fabs(b->helicity - before.helicity) > 1e-3);
        ASSERT_NEAR(total_energy(&run->flow), energy, 1e-8 + DRIFT(50));
        ASSERT_NEAR(b->own[MEAN_CROSS_HELICITY], before.own[MEAN_CROSS_HELICITY], 1e-9 + DRIFT(50));
        ASSERT_NEAR(b->own[MEAN_MAGNETIC_HELICITY], before.own[MEAN_MAGNETIC_HELICITY],
                    1e-9 + DRIFT(50));
        ASSERT_NEAR(b->divergence, 0, ROUNDING(1e-15) * sqrt(b->enstrophy));
        simulation_destroy(run);
    }
}

TEST(rotational_and_skew_symmetric_forms_keep_the_total_energy_despite_aliasing) {
    for (int f = 0; f < LENGTH_OF(forms); f++) {
        Simulation *run =
            simulation_create("grid.n=6 grid.dealias=none fluid.viscosity=0 magnetic.diffusivity=0 "
                              "fluid.nonlinear_form=%s time.scheme=rk4 time.dt=0.002 time.end=0.02",
                              forms[f]);
        simulation_randomise(run, 4);
        simulation_start(run);
        const double energy = total_energy(&run->flow);
        simulation_run(run);
        ASSERT((fabs(total_energy(&run->flow) - energy) < 1e-10 + DRIFT(10) * energy) ==
               (f % 2 == 1));
        simulation_destroy(run);
    }
}

/* The values are those in the tests of spectralDNS (Mortensen). */
TEST(taylor_green_mhd_has_the_published_energies) {
    for (int e = 0; e < LENGTH_OF(engines); e++) {
        Simulation *run = simulation_create(
            "grid.n=16 fluid.viscosity=0.000625 magnetic.diffusivity=0.01 run.engine=%s "
            "magnetic.bx=sin(x)*sin(y)*cos(z) magnetic.by=cos(x)*cos(y)*cos(z) "
            "time.scheme=rk4 time.dt=0.01 time.end=0.1",
            engines[e]);
        simulation_run(run);
        ASSERT_NEAR(run->flow.means[VELOCITY].energy, 0.124565408177, ROUNDING(2e-12));
        ASSERT_NEAR(run->flow.means[MAGNETIC].energy, 0.124637762143, ROUNDING(2e-12));
        simulation_destroy(run);
    }
}

/* Of the sum of kinetic, magnetic and potential energy, where N = 2. */
static void energy_and_rate(const Flow *flow, double *energy, double *rate) {
    const Means *u = &flow->means[VELOCITY], *s = &flow->means[SCALAR_UNKNOWN],
                *b = &flow->means[model_find(&flow->model, "magnetic")];
    *energy = u->energy + b->energy + s->energy / 4;
    *rate = model_force_power(&flow->model, VELOCITY) - u->dissipation - b->dissipation -
            s->dissipation / 4;
}

TEST(the_budget_closes_with_a_mean_field_rotation_buoyancy_and_each_force) {
    static const char *const forces[] = {"constant-power", "constant-energy"};
    enum { STEPS = 20 };
    for (int f = 0; f < LENGTH_OF(forces); f++) {
        Simulation *run = simulation_create(
            "grid.n=10 fluid.rotation=1 scalar.brunt_vaisala=2 magnetic.diffusivity=0.03 "
            "magnetic.mean_field=0,0.5,0.5 forcing.type=%s forcing.power=0.3 time.scheme=rk4 "
            "time.dt=0.002",
            forces[f]);
        simulation_randomise(run, 5);
        simulation_start(run);
        double energy[STEPS + 1], rate[STEPS + 1], gained = 0;
        for (int step = 0; step <= STEPS; step++) {
            energy_and_rate(&run->flow, &energy[step], &rate[step]);
            simulation_step(run);
        }
        for (int step = 0; step < STEPS; step += 2) /* Simpson's rule */
            gained += 0.002 / 3 * (rate[step] + 4 * rate[step + 1] + rate[step + 2]);
        ASSERT_NEAR(energy[STEPS] - energy[0], gained,
                    1e-7 * fabs(gained) + DRIFT(STEPS) * energy[0]);
        simulation_destroy(run);
    }
}

TEST(the_step_follows_the_alfven_speed_in_a_fluid_at_rest) {
    Simulation *run = simulation_create("grid.n=8,12,16 grid.length=1 initial.amplitude=0 "
                                        "magnetic.diffusivity=0 magnetic.mean_field=1,-2,3 "
                                        "time.cfl=0.3");
    simulation_start(run);
    ASSERT_NEAR(run->clock.dt, 0.3 / (1 * 8 + 2 * 12 + 3 * 16), ROUNDING(1e-15));
    simulation_destroy(run);
}

/* Its energy swings between u and b, and decays as exp(-2 nu k^2 t). AB3 damps it by a further
 * 3/4 (10 dt)^4 a step, which is half the tolerance where dt = 8.11e-4. */
TEST_IN_DOUBLE(the_default_step_follows_a_standing_alfven_wave_to_the_tolerance_and_no_closer) {
    Simulation *run = simulation_create(
        "grid.n=4,4,8 fluid.viscosity=1e-3 initial.type=formula initial.u=0.01*sin(2*z) "
        "magnetic.diffusivity=1e-3 magnetic.mean_field=0,0,5 time.end=0.4");
    for (simulation_start(run); !clock_finished(&run->clock); simulation_step(run))
        if (fabs(run->clock.time - 0.37) < 0.02) /* the last steps are cut to land on the end */
            ASSERT_NEAR(run->clock.dt, 8.11e-4, 1e-5);
    const double lost = 2.5e-5 * -expm1(-8e-3 * 0.4);
    ASSERT_NEAR(2.5e-5 - total_energy(&run->flow), lost, 1e-3 * lost);
    simulation_destroy(run);
}

static Simulation *seeded(const char *grid, int seed) {
    Simulation *run = simulation_create("%s initial.type=pope initial.energy=1 "
                                        "initial.dissipation=1 magnetic.diffusivity=1 "
                                        "magnetic.energy=1e-6 magnetic.seed=%d",
                                        grid, seed);
    simulation_start(run);
    return run;
}

TEST(a_seed_field_has_its_energy_in_any_box_and_is_real_and_solenoidal) {
    static const char *const grids[] = {"grid.n=4", "grid.n=16,4,6 grid.length=9,0.1,2",
                                        "grid.n=6 grid.dealias=phase-shift"};
    for (int g = 0; g < LENGTH_OF(grids); g++) {
        Simulation *run = seeded(grids[g], g);
        ASSERT_NEAR(run->flow.means[MAGNETIC].energy, 1e-6, ROUNDING(1e-20));
        flow_make_admissible(&run->flow);
        simulation_start(run);
        ASSERT_NEAR(run->flow.means[MAGNETIC].energy, 1e-6, ROUNDING(1e-20));
        simulation_destroy(run);
    }
}

TEST(a_seed_field_depends_on_its_seed_and_neither_on_the_grid_nor_on_the_velocity) {
    Simulation *runs[] = {seeded("grid.n=15", 1), seeded("grid.n=18", 1), seeded("grid.n=15", 2)};
    const Means *u = &runs[0]->flow.means[VELOCITY], *b = &runs[0]->flow.means[MAGNETIC];
    ASSERT_NEAR(runs[1]->flow.means[MAGNETIC].helicity, b->helicity, ROUNDING(1e-20));
    ASSERT(fabs(runs[2]->flow.means[MAGNETIC].helicity - b->helicity) > 1e-9);
    /* The seed has 512 real degrees of freedom, so by chance this scatters by 0.044. */
    ASSERT_NEAR(b->own[MEAN_CROSS_HELICITY] / (2 * sqrt(u->energy * b->energy)), 0, 0.2);
    for (int i = 0; i < LENGTH_OF(runs); i++)
        simulation_destroy(runs[i]);
}
