#include <stdio.h>

#include "support/simulation.h"
#include "support/test.h"

static const char *const sections[MAX_SCALARS] = {"scalar", "scalar2", "scalar3", "scalar4"};

/* Appends the keys of the scalar numbered `which`, under the name `section`. */
static char *add_keys(char *end, const char *section, int which) {
    return end + sprintf(end, " %s.schmidt=%g %s.mean_gradient=%d %s.initial=sin(x+%d*y)*cos(z)",
                         section, 0.5 + which, section, which - 1, section, which % 3);
}

static void compare_with_each_alone(const char *common) {
    char keys[1024], *end = keys;
    for (int i = 0; i < MAX_SCALARS; i++)
        end = add_keys(end, sections[i], i);
    Simulation *together = simulation_create("%s time.dt=0.02 time.end=0.1%s", common, keys);
    simulation_run(together);
    for (int i = 0; i < MAX_SCALARS; i++) {
        add_keys(keys, "scalar", i);
        Simulation *alone = simulation_create("%s time.dt=0.02 time.end=0.1%s", common, keys);
        simulation_run(alone);
        const AllModes expected = all_modes(&alone->flow.slab, 1, &alone->flow.state[SCALAR]),
                       found = all_modes(&alone->flow.slab, 1, &together->flow.state[SCALAR + i]);
        ASSERT_NEAR(relative_difference(&found, &expected), 0, ROUNDING(1e-14));
        const Means *means = &together->flow.means[SCALAR_UNKNOWN + i];
        ASSERT_NEAR(means->dissipation, alone->flow.means[SCALAR_UNKNOWN].dissipation,
                    ROUNDING(1e-15));
        ASSERT_NEAR(means->flux, alone->flow.means[SCALAR_UNKNOWN].flux, ROUNDING(1e-15));
        free(expected.values);
        free(found.values);
        simulation_destroy(alone);
    }
    simulation_destroy(together);
}

TEST(each_of_four_scalars_evolves_as_it_would_alone) {
    compare_with_each_alone("grid.n=10,12,8 initial.type=abc");
    compare_with_each_alone("grid.n=8,8,12 grid.stretch=2 run.engine=fftw time.scheme=rk4");
}

/* No case sends more fields through an engine. */
TEST(four_scalars_go_with_mhd_phase_shifts_and_the_skew_symmetric_form) {
    compare_with_each_alone("grid.n=6 grid.dealias=phase-shift fluid.nonlinear_form=skew-symmetric "
                            "magnetic.diffusivity=0.02 magnetic.energy=0.1");
}

TEST(only_the_first_scalar_is_buoyant) {
    Simulation *run = simulation_create("grid.n=6 initial.amplitude=0 scalar.brunt_vaisala=1 "
                                        "scalar3.initial=sin(x) scalar3.schmidt=0.5 time.dt=0.25");
    simulation_run(run);
    ASSERT_NEAR(run->flow.means[VELOCITY].energy, 0, 0);
    ASSERT_NEAR(run->flow.means[model_find(&run->flow.model, "scalar3")].variance,
                exp(-2 * 0.02) / 2, ROUNDING(1e-15));
    simulation_destroy(run);
}
