/* run.exchange_bits against the exact exchange. The grids are wide enough along x and y to have
 * lines of every width, and short along z. */
#include <stdio.h>
#include <string.h>

#include "analysis/pressure.h"
#include "base/memory.h"
#include "base/random.h"
#include "particles/particles.h"
#include "physics/sample.h"
#include "support/simulation.h"
#include "support/test.h"

/* What the manual promises of a run with 16 bits. */
static const double PROMISED = 5e-4;

static const char *const RULES[] = {"2/3", "3/2", "phase-shift", "cycled-shift", "none"};

static AllModes term_of_noise(const char *settings, int bits) {
    Simulation *run = simulation_create("%s run.exchange_bits=%d", settings, bits);
    simulation_randomise(run, 1);
    simulation_start(run);
    const AllModes term = all_modes_of_nonlinear_term(&run->flow);
    simulation_destroy(run);
    return term;
}

/* A part of b bits is rounded to within 2^(1 - b) of its number's modulus, and the coarsest have 9
 * bits, or 29. The error of a number is then sqrt(2/3) of that in the root mean square, and a
 * product has three such errors: those of its factors, and its own. */
static void check_term(const char *settings) {
    const AllModes exact = term_of_noise(settings, 64);
    for (int bits = 16; bits < REAL_BITS; bits *= 2) {
        const AllModes rounded = term_of_noise(settings, bits);
        const double error = relative_difference(&rounded, &exact);
        const double largest = M_SQRT2 * ldexp(1, bits == 16 ? -8 : -28);
        ASSERT_NEAR(error, 0, largest);
        ASSERT(error > largest / 100);
        free(rounded.values);
    }
    free(exact.values);
}

/* The last block is narrow for some instruction sets, and not for others. */
TEST(the_term_of_white_noise_is_as_good_as_its_bits_with_every_rule_and_instruction_set) {
    char settings[256];
    for (int rule = 0; rule < LENGTH_OF(RULES); rule++)
        for (int i = 0; instruction_set_here(i); i++) {
            snprintf(settings, sizeof settings,
                     "grid.n=%d,36,6 grid.length=6,7,3 grid.dealias=%s run.instruction_set=%s "
                     "scalar.schmidt=1 run.ranks_per_node=%d",
                     rule % 2 == 0 ? 54 : 45, RULES[rule], instruction_set_here(i), i % 2);
            check_term(settings);
        }
}

TEST(so_it_is_in_every_form) {
    check_term("grid.n=54,36,6 fluid.nonlinear_form=rotational");
    check_term("grid.n=54,36,6 fluid.nonlinear_form=convective");
    check_term("grid.n=54,36,6 fluid.nonlinear_form=skew-symmetric");
}

/* Outputs */

typedef struct {
    int64_t points;
    double *values; /* [z][field][point] */
} Planes;

enum { KEPT_FIELDS = 8 };

static void keep_plane(void *context, const Plane *plane) {
    const Planes *planes = context;
    for (int i = 0; i < KEPT_FIELDS; i++)
        for (int64_t point = 0; point < planes->points; point++)
            planes->values[(plane->z * KEPT_FIELDS + i) * planes->points + point] +=
                plane->field[i][point];
}

/* The gradients, on the ranks that visit them, and the pressure. */
static double *sample_noise(const char *rule, int bits, AllModes *pressure, size_t *bytes) {
    Simulation *run = simulation_create("grid.n=36,36,10 grid.dealias=%s run.exchange_bits=%d "
                                        "run.ranks_per_node=2 run.threads=2",
                                        rule, bits);
    Flow *flow = &run->flow;
    const int64_t *n = flow->slab.box.n;
    simulation_randomise(run, 2);
    simulation_start(run);
    *bytes = (size_t)(n[X] * n[Y] * n[Z] * KEPT_FIELDS) * sizeof(double);
    Planes planes = {n[X] * n[Y], allocate((int64_t)*bytes, 1)};
    sample_gradients(flow, &(PlaneWork){.visit = keep_plane, .context = &planes});
    Field field;
    ASSERT_OK(fields_create(&flow->slab, 1, &field));
    flow_pressure(flow, field);
    *pressure = all_modes(&flow->slab, 1, &field);
    fields_destroy(1, &field);
    simulation_destroy(run);
    return planes.values;
}

TEST(samples_keep_their_bits_and_the_pressure_is_exact) {
    for (int rule = 0; rule < LENGTH_OF(RULES); rule++) {
        AllModes exact_pressure, pressure;
        size_t bytes = 0;
        double *exact = sample_noise(RULES[rule], 64, &exact_pressure, &bytes);
        double *sampled = sample_noise(RULES[rule], rule == 0 ? 32 : 16, &pressure, &bytes);
        ASSERT(memcmp(sampled, exact, bytes) == 0);
        ASSERT_NEAR(relative_difference(&pressure, &exact_pressure), 0, ROUNDING(1e-14));
        free(exact), free(sampled), free(exact_pressure.values), free(pressure.values);
    }
}

/* Weak fields */

/* Adds random modes, which fall off as a resolved flow's do, to some components of the state. */
static void add_eddies(Simulation *run, Range components, double amplitude) {
    Flow *flow = &run->flow;
    const Slab *slab = &flow->slab;
    FOR_EACH_MODE (mode, slab) {
        const double size = amplitude * exp(-0.6 * sqrt(mode.k_squared)) / 4;
        for (int64_t c = components.first; c < components.first + components.count; c++)
            if (box_keeps(&slab->box, mode.m) && mode.k_squared > 0)
                field_set(slab, flow->state[c], &mode,
                          field_get(slab, flow->state[c], &mode) +
                              size * random_gaussian(3, RANDOM_TESTS, mode.m, (uint64_t)c));
    }
    flow_make_admissible(flow);
}

typedef struct {
    const char *settings;
    double strong; /* eddies in the velocity */
    Range weak;    /* the components that get eddies of `amplitude` */
    double amplitude;
} Contrast;

#define WEAK_CASE "grid.n=48,48,8 time.dt=0.01 time.end=0.3 initial.type=formula "

static AllModes run_contrast(const Contrast *contrast, double amplitude, int bits) {
    Simulation *run =
        simulation_create(WEAK_CASE "%s run.exchange_bits=%d", contrast->settings, bits);
    add_eddies(run, (Range){U, AXES}, contrast->strong);
    add_eddies(run, contrast->weak, amplitude);
    simulation_run(run);
    const AllModes state = all_modes_of_state(&run->flow);
    simulation_destroy(run);
    return state;
}

/* Of the weak components, less a run that has no weak part. Lines with mx below `first_mx` are left
 * out. */
static double weak_error(const Contrast *contrast, int64_t first_mx) {
    const AllModes base = run_contrast(contrast, 0, 64);
    const AllModes exact = run_contrast(contrast, contrast->amplitude, 64);
    const AllModes rounded = run_contrast(contrast, contrast->amplitude, 16);
    const int64_t *top = base.box.max_mode;
    const int64_t sheet = (2 * top[Y] + 1) * (2 * top[Z] + 1), field = (top[X] + 1) * sheet;
    double error = 0, signal = 0;
    for (int64_t c = contrast->weak.first; c < contrast->weak.first + contrast->weak.count; c++)
        for (int64_t i = c * field + first_mx * sheet; i < (c + 1) * field; i++) {
            error += square(cabs(rounded.values[i] - exact.values[i]) / contrast->amplitude);
            signal += square(cabs(exact.values[i] - base.values[i]) / contrast->amplitude);
        }
    free(base.values), free(exact.values), free(rounded.values);
    ASSERT(error > 0);
    return sqrt(error / signal);
}

/* In double precision, far below the least float. */
static const double FAINT = sizeof(real) == sizeof(double) ? 1e-100 : 1e-12;

TEST(a_seed_magnetic_field_and_a_faint_scalar_are_not_swamped_by_the_flow) {
    const Contrast seed = {
        "initial.u=0 grid.dealias=cycled-shift magnetic.diffusivity=0.01 magnetic.bx=0", 1,
        .weak = {AXES, AXES}, FAINT};
    const Contrast dye = {"initial.u=0 scalar.schmidt=1", 1, .weak = {SCALAR, 1}, FAINT};
    ASSERT_NEAR(weak_error(&seed, 0), 0, PROMISED);
    ASSERT_NEAR(weak_error(&dye, 0), 0, PROMISED);
}

TEST_IN_DOUBLE(a_fluctuation_is_not_swamped_by_a_wind_or_a_mean_field) {
    const Contrast in_wind = {"initial.u=2 initial.v=-1 initial.w=0.5", 0, {U, AXES}, 1e-9};
    const Contrast on_field = {
        "initial.u=0 magnetic.diffusivity=0.01 magnetic.mean_field=1,2,0.5", 0, {U, AXES}, 1e-9};
    ASSERT_NEAR(weak_error(&in_wind, 0), 0, PROMISED);
    ASSERT_NEAR(weak_error(&on_field, 0), 0, PROMISED);
}

TEST_IN_DOUBLE(a_seed_is_not_swamped_by_a_large_base_flow) {
    const Contrast abc = {"initial.u=sin(z)+cos(y) initial.v=sin(x)+cos(z) initial.w=sin(y)+cos(x)",
                          0,
                          {U, AXES},
                          1e-9};
    const Contrast shear = {
        "initial.u=sin(3*y)+cos(z) grid.dealias=cycled-shift", 0, {U, AXES}, 1e-9};
    ASSERT_NEAR(weak_error(&abc, 0), 0, PROMISED);
    ASSERT_NEAR(weak_error(&shear, 0), 0, PROMISED);
}

/* These base flows fill rounded lines with mx = 0, which share their vectors with the seed's. */
TEST_IN_DOUBLE(a_seed_is_not_swamped_by_the_lines_beside_it) {
    const Contrast layers = {"initial.u=tanh(4*sin(y))", 0, {U, AXES}, 1e-9};
    const Contrast fine_jets = {"initial.u=sin(9*y)", 0, {U, AXES}, 1e-9};
    ASSERT_NEAR(weak_error(&layers, 1), 0, PROMISED);
    ASSERT_NEAR(weak_error(&fine_jets, 1), 0, PROMISED);
}

/* Particles */

/* This rank's particles, where they start and where they end. */
static int64_t follow(int bits, Triple **start, Triple **end) {
    Simulation *run =
        simulation_create(WEAK_CASE "initial.u=0 particles.count=200 "
                                    "particles.stokes_time=0,0.1 run.exchange_bits=%d",
                          bits);
    Particles particles;
    add_eddies(run, (Range){U, AXES}, 1);
    simulation_start(run);
    ASSERT_OK(particles_create(&run->flow, run->flow.settings.particles.count, &particles));
    particles_scatter(&particles);
    particles_start(&particles, 0);
    run->stepper.follower[run->stepper.followers++] = particles_follower(&particles);
    const int64_t count = particles.own.count;
    const size_t bytes = (size_t)count * sizeof(Triple);
    *start = memcpy(allocate(count, sizeof(Triple)),
                    particles_evaluate(&particles, KINEMATIC_POSITION, 0), bytes);
    while (!clock_finished(&run->clock))
        simulation_step(run);
    *end = memcpy(allocate(count, sizeof(Triple)),
                  particles_evaluate(&particles, KINEMATIC_POSITION, run->clock.time), bytes);
    particles_destroy(&particles);
    simulation_destroy(run);
    return count;
}

TEST(tracers_and_heavy_particles_keep_their_paths) {
    Triple *start[2], *end[2];
    const int64_t count = follow(64, &start[0], &end[0]);
    follow(16, &start[1], &end[1]);
    double error = 0, path = 0;
    for (int64_t i = 0; i < count; i++)
        for (int axis = 0; axis < AXES; axis++) {
            error += square(end[1][i].along[axis] - end[0][i].along[axis]);
            path += square(end[0][i].along[axis] - start[0][i].along[axis]);
        }
    ASSERT(error > 0);
    ASSERT_NEAR(sqrt(error / path), 0, PROMISED);
    free(start[0]), free(start[1]), free(end[0]), free(end[1]);
}
