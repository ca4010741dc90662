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
