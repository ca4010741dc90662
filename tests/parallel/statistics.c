#include <stdio.h>
#include <string.h>

#include "analysis/cut.h"
#include "analysis/statistics.h"
#include "base/memory.h"
#include "support/simulation.h"
#include "support/test.h"

#define ROUND_OFF ROUNDING(1e-13)

static const char *const dealias_rules[] = {"2/3", "3/2", "phase-shift", "cycled-shift"};

/* With a Taylor-Green field of no amplitude. */
#define AT_REST "initial.amplitude=0 "

/* Adds a cos(k.x) + b sin(k.x) to one component. */
static void add_wave(Simulation *run, int component, const int64_t m[AXES], double a, double b) {
    const Flow *flow = &run->flow;
    const Slab *slab = &flow->slab;
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        if (sign * m[X] < 0 || slab_owner(slab, sign * m[Y]) != slab->team.rank)
            continue;
        const Mode mode = slab_mode(slab, sign * m[X], sign * m[Y], sign * m[Z]);
        const double complex before = field_get(slab, flow->state[component], &mode);
        field_set(slab, flow->state[component], &mode, before + (a - (double)sign * I * b) / 2);
    }
}

static Results results;

/* Into `results`; the run ends here. */
static void measure(Simulation *run) {
    results_free(&results);
    ASSERT_OK(statistics_compute(&run->flow, &results));
    simulation_destroy(run);
}

static const Result *find(const char *group, const char *name) {
    for (const Result *result = results.item; result < results.item + results.count; result++)
        if (strcmp(result->group, group) == 0 && strcmp(result->name.text, name) == 0)
            return result;
    test_fail(__FILE__, __LINE__, "there is no /%s/%s", group, name);
}

static double value(const char *group, const char *name, int64_t index) {
    const Result *result = find(group, name);
    ASSERT(index < result->count);
    return result->values[index];
}

static double sum(const char *group, const char *name) {
    double total = 0;
    for (int64_t i = 0; i < find(group, name)->count; i++)
        total += value(group, name, i);
    return total;
}

TEST(taylor_green_statistics_equal_their_closed_forms) {
    for (int rule = 0; rule < LENGTH_OF(dealias_rules); rule++) {
        measure(simulation_create("grid.n=16,12,8 grid.dealias=%s", dealias_rules[rule]));
        ASSERT_NEAR(value("spectrum", "energy", 2), 1.0 / 8, ROUND_OFF);
        ASSERT_NEAR(sum("spectrum", "energy"), 1.0 / 8, ROUND_OFF);
        ASSERT_NEAR(value("spectrum", "dissipation", 2), 0.01 * 3 / 4, ROUND_OFF);
        ASSERT_NEAR(value("spectrum", "along_z", 1), 1.0 / 8, ROUND_OFF);
        ASSERT(value("spectrum", "modes", 0) == 1 && value("spectrum", "modes", 1) == 6 + 12);
        for (int ij = 0; ij < AXES * AXES; ij++) {
            const double moves = ij / AXES != W, diagonal = ij / AXES == ij % AXES;
            ASSERT_NEAR(value("gradients", "reynolds_stress", ij), moves * diagonal / 8, ROUND_OFF);
            ASSERT_NEAR(value("gradients", "mean_square", ij), moves / 8, ROUND_OFF);
            ASSERT_NEAR(value("gradients", "skewness", ij), 0, ROUND_OFF);
            ASSERT_NEAR(value("gradients", "flatness", ij), moves * 27 / 8, ROUND_OFF);
        }
        /* The increment of u is 2 sin(r/2) times three cosines, and <cos^p> is: */
        const double cosine_moment[] = {1.0 / 2, 0, 3.0 / 8, 0, 5.0 / 16};
        const Result *r = find("structure", "rx");
        for (int p = 2; p <= 6; p++)
            for (int64_t s = 0; s < r->count; s++)
                ASSERT_NEAR(value("structure", "longitudinal_x", (p - 2) * r->count + s),
                            pow(2 * sin(r->values[s] / 2), p) * pow(cosine_moment[p - 2], 3),
                            ROUND_OFF);
    }
}

/* u = sin y + a sin 2y, and <(b cos y + c cos 2y)^3> = 3 b^2 c / 4. */
TEST(a_steepened_shear_has_the_exact_odd_moments) {
    const double a = -0.3;
    Simulation *run = simulation_create(AT_REST "grid.n=6,20,5");
    add_wave(run, U, (int64_t[]){0, 1, 0}, 0, 1);
    add_wave(run, U, (int64_t[]){0, 2, 0}, 0, a);
    measure(run);
    const double skewness = 0.75 * 2 * a / pow((1 + square(2 * a)) / 2, 1.5);
    ASSERT_NEAR(value("gradients", "skewness", AXES * U + Y), skewness, ROUND_OFF);
    ASSERT_NEAR(value("gradients", "transverse_skewness", 0), skewness * sqrt(6), ROUND_OFF);
    const Result *r = find("structure", "ry");
    for (int64_t s = 0; s < r->count; s++)
        ASSERT_NEAR(value("structure", "transverse_y", r->count + s),
                    0.75 * square(2 * sin(r->values[s] / 2)) * 2 * a * sin(r->values[s]) / 2,
                    ROUND_OFF);
    /* In a plain shear, Q = R = 0 at every point. */
    ASSERT_NEAR(value("pdf", "qr", find("pdf", "qr")->count / 2), 5 * 5, ROUND_OFF);
}

/* u = (sin kz, cos kz, 0) is its own curl over k. */
TEST(a_helical_wave_has_the_greatest_helicity_in_a_box_that_is_not_two_pi) {
    Simulation *run = simulation_create(AT_REST "grid.n=4,6,16 grid.length=3,2,4");
    add_wave(run, U, (int64_t[]){0, 0, 4}, 0, 1);
    add_wave(run, V, (int64_t[]){0, 0, 4}, 1, 0);
    measure(run);
    const double k = TWO_PI, dk = TWO_PI / 2;
    ASSERT_NEAR(value("spectrum", "k", 2), k, ROUND_OFF);
    ASSERT_NEAR(value("spectrum", "energy", 2) * dk, 0.5, ROUND_OFF);
    ASSERT_NEAR(value("spectrum", "helicity", 2) * dk, k, ROUND_OFF);
    ASSERT_NEAR(value("spectrum", "along_z", 4) * TWO_PI / 4, 0.5, ROUND_OFF);
    ASSERT_NEAR(value("pdf", "dissipation_scale", 0), 0.01 * k * k, ROUND_OFF);
    ASSERT_NEAR(value("pdf", "enstrophy_scale", 0), k * k / 2, ROUND_OFF);
}

/* v = 3 + sin x. Over their rms and their mean, v - 3 and the enstrophy are sqrt(2) sin x and
 * 2 cos^2 x. A grid of n points can miss a share of 2 / n at either crossing of a level. */
TEST(a_sine_has_the_arcsine_distribution) {
    Simulation *run = simulation_create(AT_REST "grid.n=1000,4,4");
    add_wave(run, V, (int64_t[]){0, 0, 0}, 3, 0);
    add_wave(run, V, (int64_t[]){1, 0, 0}, 0, 1);
    measure(run);
    ASSERT_NEAR(value("gradients", "mean_velocity", V), 3, ROUND_OFF);
    double below = value("pdf", "v_below", 0);
    for (int64_t bin = 0; bin < find("pdf", "v")->count; bin++) {
        const double width = value("pdf", "v_width", bin);
        const double sine = (value("pdf", "v_bin", bin) + width / 2) / M_SQRT2;
        below += value("pdf", "v", bin) * width;
        ASSERT_NEAR(below, 0.5 + asin(fmax(-1, fmin(1, sine))) / M_PI, 2.0 / 1000);
    }
    below = value("pdf", "enstrophy_below", 0);
    for (int64_t bin = 0; bin < find("pdf", "enstrophy")->count; bin++) {
        const double width = value("pdf", "enstrophy_width", bin);
        const double edge = value("pdf", "enstrophy_bin", bin) + width / 2;
        below += value("pdf", "enstrophy", bin) * width;
        ASSERT_NEAR(below, asin(fmin(1, sqrt(edge / 2))) * 2 / M_PI, 4.0 / 1000);
    }
}

/* The sum of cos(m x) for m = 1 to 63 has the rms sqrt(63 / 2). On 128 points it is 63 at x = 0,
 * which is 11 rms, and 0 or -1 elsewhere. */
TEST(samples_beyond_the_bins_are_counted) {
    Simulation *run = simulation_create(AT_REST "grid.n=128,4,4 grid.dealias=3/2");
    for (int64_t m = 1; m <= 63; m++) {
        add_wave(run, V, (int64_t[]){m, 0, 0}, 1, 0);
        add_wave(run, W, (int64_t[]){m, 0, 0}, -1, 0);
    }
    measure(run);
    ASSERT(value("pdf", "v_above", 0) == 1.0 / 128 && value("pdf", "v_below", 0) == 0);
    ASSERT(value("pdf", "w_below", 0) == 1.0 / 128 && value("pdf", "w_above", 0) == 0);
    ASSERT_NEAR(sum("pdf", "v") / 16, 127.0 / 128, ROUND_OFF);
}

TEST(a_uniform_inviscid_flow_has_finite_statistics_with_every_sample_at_zero) {
    for (int speed = 0; speed <= 1; speed++) {
        Simulation *run = simulation_create(AT_REST "grid.n=6 fluid.viscosity=0 scalar.schmidt=1");
        add_wave(run, U, (int64_t[]){0, 0, 0}, speed, 0);
        add_wave(run, W, (int64_t[]){1, 1, 0}, speed * REAL_EPSILON, 0);
        measure(run);
        for (int i = 0; i < results.count; i++)
            ASSERT(isfinite(sum(results.item[i].group, results.item[i].name.text)));
        ASSERT(sum("gradients", "flatness") == 0 && value("pdf", "w_scale", 0) == 0);
        const char *const names[] = {"u", "w", "scalar"};
        for (int i = 0; i < LENGTH_OF(names); i++)
            ASSERT(value("pdf", names[i], find("pdf", names[i])->count / 2) == 16);
        ASSERT(value("pdf", "dissipation_below", 0) == 1);
    }
}

TEST(transfer_sums_to_zero_on_random_fields) {
    for (int rule = 0; rule < LENGTH_OF(dealias_rules); rule++) {
        Simulation *run =
            simulation_create("grid.n=20,9,12 grid.length=7,4,5 grid.dealias=%s scalar.schmidt=2",
                              dealias_rules[rule]);
        simulation_randomise(run, rule);
        measure(run);
        ASSERT(fabs(value("spectrum", "flux", 2)) > 1e-5);
        ASSERT(fabs(value("spectrum", "scalar_flux", 2)) > 1e-5);
        ASSERT_NEAR(sum("spectrum", "transfer"), 0, ROUND_OFF);
        ASSERT_NEAR(sum("spectrum", "scalar_transfer"), 0, ROUND_OFF);
    }
}

static Simulation *random_run(MPI_Comm comm, int threads, const char *dealias) {
    char settings[128];
    snprintf(settings, sizeof settings,
             "grid.n=30,6,9 grid.dealias=%s scalar.brunt_vaisala=2 run.threads=%d", dealias,
             threads);
    Simulation *run = simulation_create_on(comm, settings);
    simulation_randomise(run, 5);
    return run;
}

static void assert_same_bits(const Results *a, const Results *b) {
    ASSERT(a->count == b->count);
    for (int i = 0; i < a->count; i++)
        ASSERT(memcmp(a->item[i].values, b->item[i].values,
                      (size_t)a->item[i].count * sizeof(double)) == 0);
}

TEST(statistics_have_the_bits_of_one_rank_with_one_thread) {
    for (int rule = 0; rule < LENGTH_OF(dealias_rules); rule++) {
        Simulation *run = random_run(MPI_COMM_SELF, 1, dealias_rules[rule]);
        Results alone = {0};
        ASSERT_OK(statistics_compute(&run->flow, &alone));
        simulation_destroy(run);
        measure(random_run(MPI_COMM_WORLD, 2, dealias_rules[rule]));
        assert_same_bits(&results, &alone);
        results_free(&alone);
    }
}

/* The second run takes plain steps, so its later statistics also show that the flow is the same. */
TEST(statistics_that_begin_within_a_step_have_the_bits_of_those_after_it) {
    static const char *const cases[] = {
        "les.model=smagorinsky scalar.mean_gradient=1",
        "grid.dealias=cycled-shift output.statistics=spectrum les.model=smagorinsky",
        "grid.dealias=cycled-shift output.statistics=spectrum time.scheme=rk4",
        "grid.dealias=cycled-shift forcing.type=constant-energy run.threads=2",
        "grid.dealias=cycled-shift les.model=dynamic"};
    for (int c = 0; c < LENGTH_OF(cases); c++) {
        Simulation *early = simulation_create("grid.n=20,8,9 time.dt=0.001 %s", cases[c]),
                   *late = simulation_create("grid.n=20,8,9 time.dt=0.001 %s", cases[c]);
        simulation_randomise(early, c);
        simulation_randomise(late, c);
        simulation_start(early);
        simulation_start(late);
        for (int step = 0; step < 5; step++) {
            Census *begun = NULL;
            Results after = {0};
            results_free(&results);
            ASSERT_OK(
                statistics_begin_in_step(&early->stepper, &early->flow, &early->clock, &begun));
            ASSERT_OK(statistics_complete(&early->flow, begun, &results));
            ASSERT_OK(stepper_advance(&late->stepper, &late->flow, &late->clock));
            ASSERT_OK(statistics_compute(&late->flow, &after));
            assert_same_bits(&results, &after);
            results_free(&after);
        }
        simulation_destroy(late);
        simulation_destroy(early);
    }
}

/* The values of u on a cut, followed by its three derivatives. */
static real *cut_velocity(const Flow *flow, const Cut *cut) {
    real *planes = allocate((1 + AXES) * cut->points, sizeof *planes);
    real *derivative[AXES];
    for (int axis = 0; axis < AXES; axis++)
        derivative[axis] = planes + (1 + axis) * cut->points;
    ASSERT_OK(cut_field(&flow->slab, cut, flow->state[U], planes, derivative));
    return planes;
}

static void compare_cuts_with_a_wave(const char *dealias) {
    const int64_t m[AXES] = {9, -2, 1}, nearest[AXES] = {11, 3, 2};
    Simulation *run =
        simulation_create(AT_REST "grid.n=30,7,6 grid.length=3,4,5 grid.dealias=%s", dealias);
    const Box *box = &run->flow.slab.box;
    add_wave(run, U, m, 0, 1);
    for (int normal = 0; normal < AXES; normal++) {
        const Cut cut = cut_at(box, normal, 0.38);
        real *planes = cut_velocity(&run->flow, &cut);
        for (int64_t point = 0; point < cut.points && run->flow.slab.team.rank == 0; point++) {
            int64_t index[AXES] = {nearest[X], nearest[Y], nearest[Z]};
            index[cut.slow] = point / box->n[cut.fast];
            index[cut.fast] = point % box->n[cut.fast];
            double angle = 0;
            for (int axis = 0; axis < AXES; axis++)
                angle += TWO_PI * (double)(m[axis] * index[axis]) / (double)box->n[axis];
            ASSERT_NEAR(planes[point], sin(angle), ROUND_OFF);
            for (int axis = 0; axis < AXES; axis++)
                ASSERT_NEAR(planes[(1 + axis) * cut.points + point] / box->dk[axis] /
                                (double)m[axis],
                            cos(angle), ROUND_OFF);
        }
        free(planes);
    }
    simulation_destroy(run);
}

TEST(a_cut_holds_a_wave_and_its_derivatives_on_the_nearest_grid_plane) {
    compare_cuts_with_a_wave("2/3");
    compare_cuts_with_a_wave("cycled-shift");
}

TEST(a_cut_has_the_bits_of_one_rank_with_one_thread) {
    Simulation *alone = random_run(MPI_COMM_SELF, 1, "2/3");
    Simulation *together = random_run(MPI_COMM_WORLD, 2, "2/3");
    for (int normal = 0; normal < AXES; normal++) {
        const Cut cut = cut_at(&alone->flow.slab.box, normal, 0.3);
        real *expected = cut_velocity(&alone->flow, &cut),
             *planes = cut_velocity(&together->flow, &cut);
        if (together->flow.slab.team.rank == 0)
            ASSERT(memcmp(planes, expected, (size_t)((1 + AXES) * cut.points) * sizeof(real)) == 0);
        free(planes);
        free(expected);
    }
    simulation_destroy(together);
    simulation_destroy(alone);
}
