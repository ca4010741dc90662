#include "analysis/pressure.h"
#include "physics/sample.h"
#include "support/simulation.h"
#include "support/test.h"

static const char *const engines[] = {"simd", "fftw"};

/* From the flow's power series in t and 1/Re, in exact rational arithmetic. */
TEST(taylor_green_at_re_1600_has_the_exact_energy_and_enstrophy) {
    for (int e = 0; e < LENGTH_OF(engines); e++) {
        Simulation *run = simulation_create(
            "grid.n=32 fluid.viscosity=1/1600 time.dt=0.01 time.end=0.1 run.engine=%s", engines[e]);
        simulation_run(run);
        ASSERT(run->clock.step == 10);
        ASSERT_NEAR(run->flow.means[VELOCITY].energy, 0.12495311751674, 1e-9 + DRIFT(10) / 8);
        ASSERT_NEAR(run->flow.means[VELOCITY].enstrophy, 0.37524993111414,
                    1e-8 + DRIFT(10) * 3 / 8);
        simulation_destroy(run);
    }
}

/* The same series to t^7, as c t^n / Re^p. */
static double taylor_green_dissipation(double t, double reynolds) {
    static const struct {
        int n, p;
        double c;
    } terms[] = {{0, 0, 1},
                 {1, 1, -6},
                 {2, 0, 5. / 48},
                 {2, 2, 18},
                 {3, 1, -5. / 3},
                 {3, 3, -36},
                 {4, 0, 25. / 3168},
                 {4, 2, 1835. / 144},
                 {4, 4, 54},
                 {5, 1, -361. / 1408},
                 {5, 3, -761. / 12},
                 {5, 5, -324. / 5},
                 {6, 0, -52439. / 141250560},
                 {6, 2, 24139. / 6336},
                 {6, 4, 50449. / 216},
                 {6, 6, 324. / 5},
                 {7, 1, -166377. / 32958464},
                 {7, 3, -1504561. / 41580},
                 {7, 5, -683},
                 {7, 7, -1944. / 35}};
    double sum = 0;
    for (int i = 0; i < LENGTH_OF(terms); i++)
        sum += terms[i].c * pow(t, terms[i].n) / pow(reynolds, terms[i].p);
    return 0.75 * sum / reynolds;
}

/* The series stops before t^8, whose coefficient at Re = 20 is of the order of 1e-3. */
TEST(taylor_green_dissipation_follows_its_power_series) {
    static const int reynolds[] = {20, 50, 100};
    for (int r = 0; r < LENGTH_OF(reynolds); r++) {
        Simulation *run = simulation_create(
            "grid.n=24 fluid.viscosity=1/%d time.dt=0.005 time.end=0.2", reynolds[r]);
        simulation_start(run);
        while (!clock_finished(&run->clock)) {
            simulation_step(run);
            ASSERT_NEAR(2 * run->flow.means[VELOCITY].enstrophy / reynolds[r] /
                            taylor_green_dissipation(run->clock.time, reynolds[r]),
                        1, 2e-8 + DRIFT(40));
        }
        simulation_destroy(run);
    }
}

static void compare_pressure(void *context, const Plane *plane) {
    const Box *box = context;
    const double z = box_coordinate(box, Z, plane->z);
    for (int64_t i = 0; i < box->n[X] * box->n[Y]; i++) {
        const double x = box_coordinate(box, X, i % box->n[X]),
                     y = box_coordinate(box, Y, i / box->n[X]);
        ASSERT_NEAR(plane->field[0][i], (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16,
                    ROUNDING(1e-15));
    }
}

TEST(taylor_green_has_its_known_pressure) {
    static const char *const cases[] = {
        "grid.n=16,12,10", "grid.n=14,11,8", "grid.n=8 grid.dealias=3/2",
        "grid.n=8 grid.dealias=phase-shift", "fluid.nonlinear_form=rotational scalar.schmidt=1"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create("%s", cases[i]);
        Field pressure;
        ASSERT_OK(fields_create(&run->flow.slab, 1, &pressure));
        flow_pressure(&run->flow, pressure);
        sample_field(&run->flow, pressure,
                     &(PlaneWork){compare_pressure, &run->flow.slab.box, true});
        fields_destroy(1, &pressure);
        simulation_destroy(run);
    }
}

static void compare_with_bernoulli(void *context, const Plane *plane) {
    const Flow *flow = context;
    for (int64_t i = 0; i < flow->slab.box.n[X] * flow->slab.box.n[Y]; i++) {
        const double kinetic =
            (square(plane->field[U][i]) + square(plane->field[V][i]) + square(plane->field[W][i])) /
            2;
        ASSERT_NEAR(plane->field[SCALAR][i], flow->means[VELOCITY].energy - kinetic,
                    ROUNDING(1e-14));
    }
}

/* Unlike Taylor-Green, this flow has a w^2 to take out of the pressure. */
TEST(abc_flow_has_bernoullis_pressure) {
    Simulation *run = simulation_create("initial.type=abc scalar.schmidt=1");
    simulation_start(run);
    flow_pressure(&run->flow, run->flow.state[SCALAR]);
    sample_state(&run->flow, &(PlaneWork){compare_with_bernoulli, &run->flow, true});
    simulation_destroy(run);
}

/* Its vorticity equals its velocity, so the nonlinear term is a gradient. */
TEST(abc_flow_decays_exactly) {
    static const char *const cases[] = {"time.scheme=ab3", "time.scheme=rk4", "run.engine=fftw"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create("initial.type=abc fluid.viscosity=0.3 %s", cases[i]);
        AllModes expected = all_modes_of_state(&run->flow);
        for (int64_t j = 0; j < expected.count; j++)
            expected.values[j] *= exp(-0.3);
        simulation_run(run);
        const AllModes state = all_modes_of_state(&run->flow);
        const Means *means = run->flow.means;
        ASSERT_NEAR(relative_difference(&state, &expected), 0, ROUNDING(1e-14));
        ASSERT_NEAR(means->helicity, 2 * means->energy, ROUNDING(1e-14));
        ASSERT_NEAR(means->energy_over_k, means->energy, ROUNDING(1e-14));
        free(state.values);
        free(expected.values);
        simulation_destroy(run);
    }
}

/* A single wave solves the nonlinear equations too. It must turn as exp(-i frequency t). */
static void check_wave(const char *settings, const int64_t m[AXES],
                       const double complex amplitude[WITH_SCALAR], double frequency) {
    for (int e = 0; e < LENGTH_OF(engines); e++) {
        Simulation *run = simulation_create(
            "grid.n=8 fluid.viscosity=0 time.dt=0.005 time.end=0.5 run.engine=%s %s", engines[e],
            settings);
        simulation_set_wave(run, m, amplitude);
        simulation_run(run);
        const AllModes state = all_modes_of_state(&run->flow);
        const double ab3_error = 0.375 * pow(fabs(frequency) * 0.005, 3) * fabs(frequency) * 0.5;
        for (int c = 0; c < run->flow.model.components; c++)
            ASSERT_NEAR(cabs(2 * mode_of(&state, c, m[X], m[Y], m[Z]) -
                             amplitude[c] * cexp(-I * frequency * 0.5)),
                        0, 1.1 * ab3_error * cabs(amplitude[c]) + ROUNDING(1e-15));
        free(state.values);
        simulation_destroy(run);
    }
}

/* With curl u = s |k| u, the vorticity equation dw/dt = 2 Omega du/dz gives the frequency
 * -2 s Omega kz / |k|. For k = (1, 0, 2), u = e + i s (k/|k|) x e with e = (0, 1, 0). */
TEST(an_inertial_wave_keeps_its_frequency_and_direction) {
    const double k = sqrt(5);
    for (int s = -1; s <= 1; s += 2)
        check_wave("fluid.rotation=1.5", (int64_t[]){1, 0, 2},
                   (double complex[WITH_SCALAR]){-2 * I * s / k, 1, I * s / k},
                   -2 * s * 1.5 * 2 / k);
}

/* The frequency is +-N k_h / |k|, and db/dt = -N^2 w gives b = -i N^2 w / frequency. */
TEST(a_gravity_wave_keeps_its_frequency_and_direction) {
    for (int s = -1; s <= 1; s += 2) {
        const double frequency = s * 3 * sqrt(5) / 3; /* k = (1, 2, 2) */
        check_wave("scalar.brunt_vaisala=3", (int64_t[]){1, 2, 2},
                   (double complex[]){-0.4, -0.8, 1, -I * 9 / frequency}, frequency);
    }
}

TEST(a_scalar_wave_diffuses_with_the_schmidt_number) {
    Simulation *run = simulation_create("fluid.viscosity=0.2 scalar.schmidt=4 time.dt=0.25");
    simulation_set_wave(run, (int64_t[]){1, -2, 3}, (double complex[]){0, 0, 0, 1});
    simulation_run(run);
    ASSERT_NEAR(run->flow.means[SCALAR_UNKNOWN].energy * 2, exp(-2 * 0.05 * 14) / 2,
                ROUNDING(1e-15));
    ASSERT_NEAR(run->flow.means[SCALAR_UNKNOWN].enstrophy * 2, 14 * exp(-2 * 0.05 * 14) / 2,
                ROUNDING(1e-14));
    simulation_destroy(run);
}
