#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/initial_state.h"
#include "physics/initial/initial.h"
#include "physics/initial/pope.h"
#include "support/test.h"

#define POPE "[initial]\ntype = pope\nenergy = 2\ndissipation = 5\n"

enum { MAX_SHELLS = 64 };

/* An initial field needs no engine, so this flow has none. */
static Status start(const char *keys, Team team, Flow *flow) {
    char text[1024];
    snprintf(text, sizeof text, "[fluid]\nviscosity = 0.01\n[time]\nend = 1\n%s", keys);
    *flow = (Flow){.model.components = AXES};
    ASSERT_OK(case_parse("a.ini", text, 0, NULL, &flow->settings));
    const Box box = box_from_grid(&flow->settings.grid);
    flow->slab = slab_of(&box, &team, team.threads > 1 ? ISA_PORTABLE : isa_widest_here());
    ASSERT_OK(fields_create(&flow->slab, AXES, flow->state));
    return initial_state_fill(flow, 0);
}

static void finish(Flow *flow) {
    fields_destroy(AXES, flow->state);
    slab_destroy(&flow->slab);
}

static void sum_over_ranks(double *values, int count) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static double velocity_at(const Flow *flow, int component, const double x[AXES]) {
    double sum = 0;
    FOR_EACH_MODE (mode, &flow->slab)
        sum +=
            mode.weight * creal(field_get(&flow->slab, flow->state[component], &mode) *
                                cexp(I * (mode.k[X] * x[X] + mode.k[Y] * x[Y] + mode.k[Z] * x[Z])));
    sum_over_ranks(&sum, 1);
    return sum;
}

/* Returns the enstrophy. */
static double shell_energies(const Flow *flow, double energy[MAX_SHELLS]) {
    double enstrophy = 0;
    memset(energy, 0, MAX_SHELLS * sizeof *energy);
    FOR_EACH_MODE (mode, &flow->slab)
        for (int c = 0; c < AXES; c++) {
            const double part =
                mode.weight * norm_squared(field_get(&flow->slab, flow->state[c], &mode)) / 2;
            energy[box_shell_of(&flow->slab.box, sqrt(mode.k_squared))] += part;
            enstrophy += mode.k_squared * part;
        }
    sum_over_ranks(energy, MAX_SHELLS);
    sum_over_ranks(&enstrophy, 1);
    return enstrophy;
}

TEST(taylor_green_equals_its_formula_in_an_uneven_box) {
    Flow flow;
    ASSERT_OK(
        start("[grid]\nn = 4 5 8\nlength = 1 2 3\n[initial]\namplitude = 3", test_team(), &flow));
    const double x[AXES] = {0.1, 0.7, 1.9};
    const double a = TWO_PI * x[X], b = TWO_PI * x[Y] / 2, c = TWO_PI * x[Z] / 3;
    ASSERT_NEAR(velocity_at(&flow, U, x), 3 * sin(a) * cos(b) * cos(c), ROUNDING(1e-14));
    ASSERT_NEAR(velocity_at(&flow, V, x), -6 * cos(a) * sin(b) * cos(c), ROUNDING(1e-14));
    ASSERT_NEAR(velocity_at(&flow, W, x), 0, 0);
    finish(&flow);
}

TEST(abc_equals_its_formula_and_needs_a_cube) {
    Flow flow;
    ASSERT_OK(start("[grid]\nn = 6\n[initial]\ntype = abc\namplitude = 2", test_team(), &flow));
    const double x[AXES] = {0.1, 0.7, 1.9};
    ASSERT_NEAR(velocity_at(&flow, U, x), 2 * (sin(x[Z]) + cos(x[Y])), ROUNDING(1e-14));
    ASSERT_NEAR(velocity_at(&flow, V, x), 2 * (sin(x[X]) + cos(x[Z])), ROUNDING(1e-14));
    ASSERT_NEAR(velocity_at(&flow, W, x), 2 * (sin(x[Y]) + cos(x[X])), ROUNDING(1e-14));
    finish(&flow);
    const Status status =
        start("[grid]\nn=6\nlength=1 1 2\n[initial]\ntype=abc", test_team(), &flow);
    ASSERT(status.code == EXIT_BAD_INPUT);
    finish(&flow);
}

/* Pope (2000), equations 6.246 to 6.248, for the case above. */
static double pope_formula(const PopeModel *model, double k) {
    const double kl = k * pow(2, 1.5) / 5, k_eta = k * pow(1e-6 / 5, 0.25);
    return 1.5 * pow(5, 2.0 / 3) * pow(k, -5.0 / 3) *
           pow(kl / sqrt(kl * kl + model->c_l), 11.0 / 3) *
           exp(-5.2 * (pow(pow(k_eta, 4) + pow(model->c_eta, 4), 0.25) - model->c_eta));
}

TEST(every_whole_shell_has_the_energy_of_popes_model) {
    const char *const cases[] = {POPE "[grid]\nn = 24", POPE "[grid]\nn = 36 21 24\nlength = 4 2 3",
                                 POPE "[grid]\nn = 18\nlength = 1\ndealias = phase-shift"};
    PopeModel model;
    ASSERT_OK(pope_solve(2 * sqrt(20 / (3 * 0.01 * 5)), &model));
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Flow flow;
        ASSERT_OK(start(cases[i], test_team(), &flow));
        double energy[MAX_SHELLS];
        shell_energies(&flow, energy);
        const double dk = box_shell_width(&flow.slab.box);
        ASSERT(energy[0] == 0);
        for (int j = 1; (j + 0.5) * dk <= box_k_max(&flow.slab.box); j++)
            ASSERT_NEAR(energy[j] / (pope_formula(&model, j * dk) * dk), 1, ROUNDING(1e-12));
        finish(&flow);
    }
}

TEST(a_random_field_is_solenoidal_real_isotropic_and_truncated) {
    Flow flow;
    ASSERT_OK(start(POPE "[grid]\nn = 24\ndealias = phase-shift", team_of(MPI_COMM_SELF), &flow));
    const Slab *slab = &flow.slab;
    double share[AXES] = {0}, modes = 0;
    FOR_EACH_MODE (mode, slab) {
        const Mode mirror = slab_mode(slab, 0, -mode.m[Y], -mode.m[Z]);
        double complex u[AXES], divergence = 0;
        double size = 0;
        for (int c = 0; c < AXES; c++) {
            u[c] = field_get(slab, flow.state[c], &mode);
            divergence += mode.k[c] * u[c];
            size += norm_squared(u[c]);
            ASSERT(mode.m[X] > 0 || u[c] == conj(field_get(slab, flow.state[c], &mirror)));
        }
        ASSERT((size > 0) == (box_keeps(&slab->box, mode.m) && mode.k_squared > 0));
        ASSERT_NEAR(cabs(divergence), 0, ROUNDING(1e-15) * sqrt(mode.k_squared * size));
        modes += size > 0 ? mode.weight : 0;
        for (int c = 0; size > 0 && c < AXES; c++)
            share[c] += mode.weight * norm_squared(u[c]) / size;
    }
    for (int c = 0; c < AXES; c++) /* a share scatters by 0.24, and half the modes are free */
        ASSERT_NEAR(share[c] / modes, 1.0 / 3, 4 * 0.24 / sqrt(modes / 2));
    finish(&flow);
}

TEST(a_mode_has_the_same_bits_on_any_grid_ranks_and_threads_but_not_seed) {
    Team alone = team_of(MPI_COMM_SELF);
    alone.threads = 2;
    Flow coarse, fine, reseeded;
    ASSERT_OK(start(POPE "[grid]\nn = 10 12 9\nlength = 2 1 3", test_team(), &coarse));
    ASSERT_OK(start(POPE "[grid]\nn = 24\nlength = 2 1 3", alone, &fine));
    ASSERT_OK(start(POPE "seed = 2\n[grid]\nn = 24\nlength = 2 1 3", alone, &reseeded));
    FOR_EACH_MODE (mode, &coarse.slab) {
        const Mode same = slab_mode(&fine.slab, mode.m[X], mode.m[Y], mode.m[Z]);
        for (int c = 0; c < AXES; c++) {
            const double complex u = field_get(&coarse.slab, coarse.state[c], &mode);
            ASSERT(u == field_get(&fine.slab, fine.state[c], &same));
            ASSERT(u == 0 || u != field_get(&fine.slab, reseeded.state[c], &same));
        }
    }
    finish(&reseeded);
    finish(&fine);
    finish(&coarse);
}

static void write_to_stream(void *stream, bool is_warning, const char *line) {
    (void)is_warning;
    fputs(line, stream);
}

TEST(the_printed_shares_are_those_of_the_field) {
    Flow flow;
    ASSERT_OK(start(POPE "[grid]\nn = 20 16 24", test_team(), &flow));
    double shells[MAX_SHELLS], energy = 0;
    const double dissipation = 2 * 0.01 * shell_energies(&flow, shells);
    for (int j = 0; j < MAX_SHELLS; j++)
        energy += shells[j];
    char notes[1024] = "", expected[128];
    FILE *stream = fmemopen(notes, sizeof notes, "w");
    ASSERT_OK(initial_describe(&flow.settings, &flow.slab.box,
                               &(Log){.write = write_to_stream, .context = stream}));
    ASSERT(fclose(stream) == 0);
    snprintf(expected, sizeof expected, "K = %.4g (%+.1f%%) and epsilon = %.4g (%+.1f%%)", energy,
             100 * (energy / 2 - 1), dissipation, 100 * (dissipation / 5 - 1));
    ASSERT(strstr(notes, expected) && strstr(notes, "k_max eta = 0.106 is below 1"));
    finish(&flow);
}

/* Each rank writes its own copy; only that of rank 0 is read. */
static Status start_from_table(const char *table, Flow *flow) {
    char path[] = "/tmp/whorl-table-XXXXXX", keys[256];
    const int file = mkstemp(path);
    ASSERT(file >= 0 && dprintf(file, "%s", table) > 0 && close(file) == 0);
    snprintf(keys, sizeof keys,
             "[grid]\nn = 32\nlength = pi\n"
             "[initial]\ntype = spectrum\nk_scale = 2\ne_scale = 10\npath = %s",
             path);
    const Status status = start(keys, test_team(), flow);
    ASSERT(unlink(path) == 0);
    return status;
}

TEST(a_table_is_a_power_law_between_its_rows_and_zero_outside) {
    const char *const tables[] = {"2 4\n4 16\n8 2", "9.5 0\n8 2\n4 16\n2 4\n0 0"};
    for (int i = 0; i < LENGTH_OF(tables); i++) {
        Flow flow;
        ASSERT_OK(start_from_table(tables[i], &flow));
        double energy[MAX_SHELLS];
        shell_energies(&flow, energy);
        for (int j = 0; j < 12; j++) {
            const double row_value = j < 2 || j > 8 ? 0 : j <= 4 ? j * j : 1024 / pow(j, 3);
            ASSERT_NEAR(energy[j], 10 * row_value * 2, ROUNDING(1e-11));
        }
        finish(&flow);
    }
}

TEST(a_table_that_is_no_spectrum_fails_on_every_rank) {
    const char *const tables[][2] = {{"1 1\n2 -1", ":2: k = 4 and E = -10"},
                                     {"1 1\n2 1\n2 3", ":3: k = 2 is repeated"},
                                     {"1 1", "two rows"}};
    for (int i = 0; i < LENGTH_OF(tables); i++) {
        Flow flow;
        const Status status = start_from_table(tables[i][0], &flow);
        ASSERT(status.code == EXIT_BAD_INPUT && strstr(status.message, tables[i][1]));
        finish(&flow);
    }
}
