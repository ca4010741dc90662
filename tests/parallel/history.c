/* However earlier right-hand sides are packed, a step must be that of the textbook. */
#include "stepping/history.h"
#include "base/random.h"
#include "support/simulation.h"
#include "support/test.h"

static const double DT = 1e-3;

/* Of an inviscid step from u + dt (23 F0 - 16 F1 + 5 F2) / 12, with F found apart from the step. */
static double error_of_an_ab3_step(Simulation *run) {
    static const double weights[] = {5, -16, 23};
    AllModes terms[LENGTH_OF(weights)], expected = {0};
    simulation_start(run);
    for (int i = 0; i < LENGTH_OF(weights); i++) {
        terms[i] = all_modes_of_nonlinear_term(&run->flow);
        if (i == LENGTH_OF(weights) - 1)
            expected = all_modes_of_state(&run->flow);
        simulation_step(run);
    }
    for (int i = 0; i < LENGTH_OF(weights); i++) {
        for (int64_t j = 0; j < expected.count; j++)
            expected.values[j] += DT * weights[i] / 12 * terms[i].values[j];
        free(terms[i].values);
    }
    const AllModes state = all_modes_of_state(&run->flow);
    const double error = relative_difference(&state, &expected);
    free(state.values);
    free(expected.values);
    return error;
}

TEST(a_step_follows_the_ab3_formula_in_every_packing) {
    static const int widths[] = {6, 15, 27, 40, 48, 54, 60, 75};
    for (int i = 0; instruction_set_here(i); i++) {
        bool seen[PACKED_PAIRED + 1] = {false};
        for (int w = 0; w < LENGTH_OF(widths); w++) {
            double pick[2];
            random_uniform_pair(12, RANDOM_TESTS, (int64_t[]){w, i, 0}, 0, pick);
            Simulation *run = simulation_create(
                "grid.n=%d,9,8 grid.length=%g,%g,1 fluid.viscosity=0 time.dt=%g %s "
                "run.instruction_set=%s",
                widths[w], pow(30, pick[0]), 0.5 + pick[1], DT, w % 2 ? "scalar.schmidt=1" : "",
                instruction_set_here(i));
            simulation_randomise(run, w);
            for (int64_t block = 0; block < run->flow.slab.blocks; block++)
                seen[packing_of_block(&run->flow.slab, block)] = true;
            ASSERT_NEAR(error_of_an_ab3_step(run), 0, 4 * REAL_EPSILON);
            simulation_destroy(run);
        }
        ASSERT(seen[PACKED_WHOLE] && seen[PACKED_FOLDED] && seen[PACKED_PAIRED]);
    }
}

/* kx is a thousandth of ky here, and dividing by it would cost three digits. */
TEST(a_long_box_loses_no_digits) {
    Simulation *run = simulation_create(
        "grid.n=96,9,8 grid.length=5000,0.1,0.1 fluid.viscosity=0 time.dt=%g", DT);
    simulation_randomise(run, 1);
    ASSERT_NEAR(error_of_an_ab3_step(run), 0, 4 * REAL_EPSILON);
    simulation_destroy(run);
}
