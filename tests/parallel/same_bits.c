/* With the simd engine, nothing depends on how the work is dealt. */
#include <stdio.h>
#include <string.h>

#include "physics/sample.h"
#include "stepping/right_hand_side.h"
#include "support/simulation.h"
#include "support/test.h"

static void ignore_plane(void *context, const Plane *plane) {
    (void)context, (void)plane;
}

static Simulation *run_steps(MPI_Comm comm, const char *physics, const char *layout,
                             bool sampling) {
    char settings[512];
    snprintf(settings, sizeof settings, "time.end=100 %s %s", physics, layout);
    Simulation *run = simulation_create_on(comm, settings);
    simulation_randomise(run, 10);
    simulation_start(run);
    for (int step = 0; step < 18; step++) {
        simulation_step(run);
        if (sampling && step % 5 == 0)
            sample_gradients(&run->flow, &(PlaneWork){.visit = ignore_plane});
    }
    return run;
}

/* With two or three threads, the grids of few planes have their threads share each one. */
TEST(ranks_threads_nodes_message_sizes_and_outputs_change_no_bit) {
    static const char *const physics[] = {
        "grid.n=30,9,20 forcing.type=constant-energy scalar.brunt_vaisala=1",
        "grid.n=27,18,4 forcing.type=random forcing.power=1 forcing.correlation_time=1 "
        "time.scheme=rk4",
        "grid.n=10,18,9 grid.dealias=phase-shift forcing.type=constant-power forcing.power=1 "
        "fluid.rotation=2",
        "grid.n=20,18,9 grid.dealias=cycled-shift forcing.type=constant-energy scalar.schmidt=1",
        "grid.n=10,12,9 grid.dealias=cycled-shift magnetic.diffusivity=0.02 "
        "magnetic.mean_field=0,0,1 scalar2.mean_gradient=1",
        "grid.n=20,18,6 les.model=dynamic scalar.mean_gradient=1 fluid.hyperviscosity=1e-4",
        "grid.n=12,9,10 les.model=spectral forcing.type=linear forcing.rate=1 fluid.drag=1",
        "grid.n=30,24,20 grid.dealias=cycled-shift forcing.type=constant-energy "
        "run.exchange_bits=16",
        "grid.n=27,30,4 scalar.mean_gradient=1 run.exchange_bits=32",
        "grid.n=4,128,4 fluid.nonlinear_form=skew-symmetric",
        "grid.n=8,9,16 grid.stretch=2 scalar.mean_gradient=1"};
    static const char *const layouts[] = {"run.threads=1",
                                          "run.ranks_per_node=1 run.transfer_limit=1000",
                                          "run.ranks_per_node=2 run.threads=2", "run.threads=3"};
    for (int p = 0; p < LENGTH_OF(physics); p++) {
        Simulation *alone = run_steps(MPI_COMM_SELF, physics[p], "run.threads=1", false);
        const AllModes expected = all_modes_of_state(&alone->flow);
        for (int l = 0; l < LENGTH_OF(layouts); l++) {
            Simulation *run = run_steps(MPI_COMM_WORLD, physics[p], layouts[l], true);
            const AllModes state = all_modes_of_state(&run->flow);
            ASSERT_NEAR(relative_difference(&state, &expected), 0, 0);
            ASSERT_NEAR(run->clock.time, alone->clock.time, 0);
            ASSERT_NEAR(run->flow.means[VELOCITY].enstrophy, alone->flow.means[VELOCITY].enstrophy,
                        0);
            ASSERT_NEAR(model_force_power(&run->flow.model, VELOCITY),
                        model_force_power(&alone->flow.model, VELOCITY), 0);
            free(state.values);
            simulation_destroy(run);
        }
        free(expected.values);
        simulation_destroy(alone);
    }
}

/* A step sums a state while it makes it, and a resumed run sums the state that it has read. */
TEST(a_state_has_the_same_means_however_it_came_about) {
    static const char *const physics[] = {"time.scheme=ab3", "time.scheme=rk4 scalar.schmidt=2"};
    for (int p = 0; p < LENGTH_OF(physics); p++)
        for (int i = 0; instruction_set_here(i); i++) {
            Simulation *run =
                simulation_create("grid.n=30,9,20 time.end=100 %s run.instruction_set=%s",
                                  physics[p], instruction_set_here(i));
            simulation_randomise(run, 11);
            simulation_start(run);
            for (int step = 0; step < 4; step++) {
                simulation_step(run);
                const Means stepped[] = {run->flow.means[VELOCITY],
                                         run->flow.means[SCALAR_UNKNOWN]};
                state_send(&run->flow, (PencilWork){0});
                ASSERT_OK(right_hand_side_prepare(&run->flow, run->clock.time));
                for (int unknown = 0; unknown < run->flow.model.unknowns; unknown++) {
                    const Means *again = &run->flow.means[unknown];
                    ASSERT_NEAR(again->energy, stepped[unknown].energy, 0);
                    ASSERT_NEAR(again->enstrophy, stepped[unknown].enstrophy, 0);
                    ASSERT_NEAR(again->helicity, stepped[unknown].helicity, 0);
                    ASSERT_NEAR(again->energy_over_k, stepped[unknown].energy_over_k, 0);
                    ASSERT_NEAR(again->flux, stepped[unknown].flux, 0);
                }
            }
            simulation_destroy(run);
        }
}
