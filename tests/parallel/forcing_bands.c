/* Bands with a lower edge, linear forcing, and the helicity of the random force. */
#include <string.h>

#include "physics/forcing/forcing.h"
#include "support/simulation.h"
#include "support/test.h"

/* So weak a flow is linear, and without viscosity only its forced modes change. Both edges of the
 * band are wavenumbers of the box. */
TEST(every_forcing_drives_the_modes_of_its_band_and_no_others) {
    static const char *const forcings[] = {
        "linear forcing.rate=1", "constant-power forcing.power=1e-30",
        "random forcing.power=1e-30 forcing.correlation_time=1 forcing.helicity=0.5"};
    for (int f = 0; f < LENGTH_OF(forcings); f++) {
        Simulation *run = simulation_create(
            "grid.n=16 grid.length=20pi fluid.viscosity=0 time.dt=0.01 time.end=0.1 "
            "forcing.k_min=0.3 forcing.k_max=0.5 forcing.type=%s",
            forcings[f]);
        const Slab *slab = &run->flow.slab;
        simulation_randomise(run, 23);
        FOR_EACH_MODE (mode, slab) {
            for (int c = 0; c < AXES; c++)
                field_set(slab, run->flow.state[c], &mode,
                          1e-15 * field_get(slab, run->flow.state[c], &mode));
        }
        const AllModes before = all_modes_of_state(&run->flow);
        simulation_run(run);
        FOR_EACH_MODE (mode, slab) {
            const int64_t *m = mode.m, m_squared = m[X] * m[X] + m[Y] * m[Y] + m[Z] * m[Z];
            double change = 0, size = 0;
            for (int c = 0; c < AXES; c++) {
                const double complex was = mode_of(&before, c, m[X], m[Y], m[Z]);
                change += norm_squared(field_get(slab, run->flow.state[c], &mode) - was);
                size += norm_squared(was);
            }
            const bool in_band = m_squared >= 9 && m_squared <= 25;
            ASSERT((sqrt(change / size) > 1e-6) == in_band);
            if (in_band && run->flow.settings.forcing.type == FORCING_LINEAR)
                ASSERT_NEAR(sqrt(change / size), expm1(0.1), 1e-7 + DRIFT(10));
        }
        free(before.values);
        simulation_destroy(run);
    }
}

/* One short step from rest leaves u = f dt. The band is the 144 modes with k^2 = 89, or 288 real
 * processes, so a helicity of 0.5 is met within about 0.05, and the mean square within 12%. */
TEST(the_random_force_has_the_relative_helicity_asked_for) {
    static const double helicities[] = {-1, 0.5, 1};
    for (int i = 0; i < LENGTH_OF(helicities); i++) {
        Simulation *run = simulation_create(
            "grid.n=30 initial.amplitude=0 time.dt=1e-6 time.end=1e-6 forcing.type=random "
            "forcing.power=2 forcing.correlation_time=1 forcing.k_min=9.43 forcing.k_max=9.44 "
            "forcing.helicity=%g",
            helicities[i]);
        simulation_run(run);
        const Means *means = &run->flow.means[VELOCITY];
        ASSERT_NEAR(means->helicity / (2 * sqrt(89) * means->energy), helicities[i],
                    fabs(helicities[i]) == 1 ? ROUNDING(1e-12) : 0.15);
        ASSERT_NEAR(2 * means->energy / 1e-12, 2, 0.6);
        simulation_destroy(run);
    }
}

TEST(a_band_between_the_wavenumbers_of_the_box_is_refused) {
    static const struct {
        double k_min, k_max;
        bool holds_modes;
    } bands[] = {{1.1, 1.4, false}, {1.1, 1.5, true}, {2.5, 2.8, false}, {3, 3, true},
                 {5.1, 99, true},   {5.2, 99, false}, {2, 1, false},     {1e300, 1e301, false}};
    Simulation *run = simulation_create("forcing.type=linear forcing.rate=1");
    for (int i = 0; i < LENGTH_OF(bands); i++) {
        run->flow.settings.forcing.k_min = bands[i].k_min;
        run->flow.settings.forcing.k_max = bands[i].k_max;
        const Status status = forcing_check(&run->flow.settings, &run->flow.slab.box, 0);
        ASSERT(bands[i].holds_modes ? !failed(status) : strstr(status.message, "no modes") != NULL);
    }
    simulation_destroy(run);
}

/* The squares of a mode's toroidal part, of its poloidal part, and of one with kx = ky = 0. */
static void split(const Mode *mode, const double complex f[AXES], double squares[3]) {
    const double *k = mode->k, k_perp_squared = square(k[X]) + square(k[Y]);
    const double whole = norm_squared(f[X]) + norm_squared(f[Y]) + norm_squared(f[Z]);
    const bool has_parts = k_perp_squared > 0;
    squares[0] = has_parts ? norm_squared(k[X] * f[Y] - k[Y] * f[X]) / k_perp_squared : 0;
    squares[1] = has_parts ? norm_squared(f[Z]) * mode->k_squared / k_perp_squared : 0;
    squares[2] = has_parts ? 0 : whole;
}

static const struct {
    const char *keys;
    bool part[3];
    int64_t top_mz;
} choices[] = {{"forcing.modes=toroidal", {true, false, false}, 99},
               {"forcing.modes=poloidal forcing.kz_max=0.3", {false, true, false}, 3},
               {"forcing.kz_max=0", {true, true, true}, 0},
               {"forcing.kz_max=0.4", {true, true, true}, 4}};

/* As above. The flow gains just the energy that the force's power says. */
TEST(every_forcing_drives_the_chosen_parts_alone_at_its_stated_power) {
    static const char *const forcings[] = {"linear forcing.rate=1",
                                           "constant-power forcing.power=1e-30",
                                           "random forcing.power=1e-30 forcing.correlation_time=1"};
    for (int i = 0; i < LENGTH_OF(forcings) * LENGTH_OF(choices); i++) {
        const int f = i % LENGTH_OF(forcings), choice = i / LENGTH_OF(forcings);
        Simulation *run = simulation_create(
            "grid.n=16 grid.length=20pi,15pi,20pi fluid.viscosity=0 time.dt=0.01 time.end=0.01 "
            "forcing.k_min=0.25 forcing.k_max=0.5 forcing.type=%s %s",
            forcings[f], choices[choice].keys);
        const Slab *slab = &run->flow.slab;
        simulation_randomise(run, 23);
        FOR_EACH_MODE (mode, slab) {
            for (int c = 0; c < AXES; c++)
                field_set(slab, run->flow.state[c], &mode,
                          1e-15 * field_get(slab, run->flow.state[c], &mode));
        }
        const AllModes before = all_modes_of_state(&run->flow);
        simulation_start(run);
        const double energy = run->flow.means[VELOCITY].energy;
        const double power = model_force_power(&run->flow.model, VELOCITY);
        simulation_step(run);
        const double mean_power = (power + model_force_power(&run->flow.model, VELOCITY)) / 2;
        ASSERT_NEAR((run->flow.means[VELOCITY].energy - energy) / 0.01 / 1e-30, mean_power / 1e-30,
                    1e-3);
        if (run->flow.settings.forcing.type == FORCING_CONSTANT_POWER)
            ASSERT_NEAR(power / 1e-30, 1, ROUNDING(1e-14));
        FOR_EACH_MODE (mode, slab) {
            const int64_t *m = mode.m;
            double complex change[AXES];
            double size = 0, squares[3];
            for (int c = 0; c < AXES; c++) {
                const double complex was = mode_of(&before, c, m[X], m[Y], m[Z]);
                change[c] = field_get(slab, run->flow.state[c], &mode) - was;
                size += norm_squared(was);
            }
            split(&mode, change, squares);
            const bool held = mode.k_squared > 0.0625 && mode.k_squared < 0.2501 &&
                              llabs(m[Z]) <= choices[choice].top_mz;
            for (int part = 0; part < 3; part++)
                ASSERT((sqrt(squares[part] / size) > 1e-5) ==
                       (held && choices[choice].part[part] && (part == 2) == (!m[X] && !m[Y])));
        }
        free(before.values);
        simulation_destroy(run);
    }
}

static double toroidal_energy_of_band(const Flow *flow) {
    double sum = 0, squares[3];
    FOR_EACH_MODE (mode, &flow->slab) {
        double complex u[AXES];
        for (int c = 0; c < AXES; c++)
            u[c] = field_get(&flow->slab, flow->state[c], &mode);
        split(&mode, u, squares);
        sum += mode.k_squared <= 6.25 && llabs(mode.m[Z]) <= 1 ? mode.weight * squares[0] / 2 : 0;
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, flow->slab.team.comm);
    return sum;
}

/* Rotation turns one part into the other. If the force missed that, the rescaling after each step
 * would supply energy that the power does not show. */
TEST(constant_energy_holds_the_chosen_part_and_its_power_closes_the_budget) {
    Simulation *run =
        simulation_create("fluid.viscosity=0 fluid.rotation=2 time.dt=0.002 time.end=0.1 "
                          "forcing.type=constant-energy forcing.modes=toroidal forcing.kz_max=1");
    simulation_randomise(run, 4);
    simulation_start(run);
    const double held = toroidal_energy_of_band(&run->flow);
    double energy = run->flow.means[VELOCITY].energy, traffic = 0;
    while (!clock_finished(&run->clock)) {
        const double power = model_force_power(&run->flow.model, VELOCITY);
        simulation_step(run);
        energy += 0.002 * (power + model_force_power(&run->flow.model, VELOCITY)) / 2;
        traffic += 0.002 * fabs(power);
    }
    ASSERT_NEAR(toroidal_energy_of_band(&run->flow) / held, 1, ROUNDING(1e-13));
    ASSERT_NEAR(run->flow.means[VELOCITY].energy, energy, 1e-2 * traffic + DRIFT(50));
    simulation_destroy(run);
}

/* The band has 144 modes, as in the test of helicity, and so one part has 144 real processes. */
TEST(a_random_force_on_one_part_keeps_its_mean_square) {
    Simulation *run = simulation_create(
        "grid.n=30 initial.amplitude=0 time.dt=1e-6 time.end=1e-6 forcing.type=random "
        "forcing.power=2 forcing.correlation_time=1 forcing.k_min=9.43 forcing.k_max=9.44 "
        "forcing.modes=poloidal");
    simulation_run(run);
    ASSERT_NEAR(2 * run->flow.means[VELOCITY].energy / 1e-12, 2, 0.7);
    simulation_destroy(run);
}

TEST(a_choice_that_leaves_no_mode_is_refused) {
    Simulation *run =
        simulation_create("grid.length=1,1,7 forcing.type=linear forcing.rate=1 forcing.k_max=2");
    ForcingCase *forcing = &run->flow.settings.forcing;
    forcing->modes = FORCED_TOROIDAL;
    ASSERT(strstr(forcing_check(&run->flow.settings, &run->flow.slab.box, 0).message, "kz_max"));
    forcing->modes = FORCED_ALL, forcing->kz_max = 0.5;
    ASSERT(strstr(forcing_check(&run->flow.settings, &run->flow.slab.box, 0).message, "kz_max"));
    simulation_destroy(run);
}
