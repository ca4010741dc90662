/* Both engines against the definition of the discrete Fourier transform. */
#include "base/memory.h"
#include "base/random.h"
#include "physics/sample.h"
#include "support/simulation.h"
#include "support/test.h"

static const char *const engines[] = {"simd", "fftw"};

static double complex wave(const Box *box, const int64_t m[AXES], int64_t x, int64_t y, int64_t z) {
    return cexp(I * TWO_PI *
                ((double)(m[X] * x) / (double)box->n[X] + (double)(m[Y] * y) / (double)box->n[Y] +
                 (double)(m[Z] * z) / (double)box->n[Z]));
}

typedef struct {
    AllModes modes;
    double error;
    double planes_seen;
} Comparison;

/* u_c, or its derivative along `axis` if that is not negative, by a direct sum. */
static double direct_value(const AllModes *modes, int c, int axis, int64_t x, int64_t y,
                           int64_t z) {
    const int64_t *top = modes->box.max_mode;
    double complex sum = 0;
    int64_t m[AXES];
    for (m[X] = -top[X]; m[X] <= top[X]; m[X]++)
        for (m[Y] = -top[Y]; m[Y] <= top[Y]; m[Y]++)
            for (m[Z] = -top[Z]; m[Z] <= top[Z]; m[Z]++)
                sum += (axis < 0 ? 1 : I * (double)m[axis] * modes->box.dk[axis]) *
                       mode_of(modes, c, m[X], m[Y], m[Z]) * wave(&modes->box, m, x, y, z);
    return creal(sum);
}

static void compare_gradients(void *context, const Plane *plane) {
    Comparison *comparison = context;
    const int64_t *n = comparison->modes.box.n;
    for (int64_t i = 0; i < n[X] * n[Y]; i++) {
        const int field = (int)((i + plane->z) % (AXES + AXES * AXES - 1)); /* each in turn */
        const double expected = direct_value(&comparison->modes, field % AXES, field / AXES - 1,
                                             i % n[X], i / n[X], plane->z);
        comparison->error += square(plane->field[field][i] - expected);
    }
    comparison->planes_seen++;
}

TEST(values_and_gradients_equal_a_direct_fourier_sum) {
    static const char *const grids[] = {"grid.n=4", "grid.n=9,5,6", "grid.n=20,4,5",
                                        "grid.n=5,18,4 grid.dealias=3/2"};
    for (int e = 0; e < LENGTH_OF(engines); e++)
        for (int g = 0; g < LENGTH_OF(grids); g++) {
            Simulation *run =
                simulation_create("%s grid.length=3,5,7 run.engine=%s", grids[g], engines[e]);
            simulation_randomise(run, g);
            Comparison comparison = {.modes = all_modes_of_state(&run->flow)};
            sample_gradients(&run->flow, &(PlaneWork){compare_gradients, &comparison, true});
            ASSERT_NEAR(sqrt(comparison.error), 0, ROUNDING(1e-12));
            double planes = 0;
            team_sum_rows(&run->flow.slab.team, &comparison.planes_seen, 1, 1, &planes);
            ASSERT_NEAR(planes, (double)run->flow.slab.box.n[Z], 0);
            free(comparison.modes.values);
            simulation_destroy(run);
        }
}

typedef struct {
    Flow *flow;
    double (*function)(const Box *box, int64_t x, int64_t y, int64_t z);
} Analysis;

static void tabulate(void *context, const Plane *plane) {
    const Analysis *analysis = context;
    const Box *box = &analysis->flow->slab.box;
    for (int64_t i = 0; i < box->n[X] * box->n[Y]; i++)
        plane->field[0][i] = analysis->function(box, i % box->n[X], i / box->n[X], plane->z);
}

static void keep_as_v(void *context, Pencil *pencil) {
    const Flow *flow = ((Analysis *)context)->flow;
    real *v = flow->state[V].values + slab_pencil_offset(&flow->slab, pencil->block, pencil->plane);
    for (int64_t i = 0; i < slab_pencil_reals(&flow->slab); i++)
        v[i] = pencil->returned[0][i];
}

static void set_v(Analysis analysis) {
    const Route route = route_direct(0, 1);
    engine_visit_planes(analysis.flow->sampler, &route, &(PlaneWork){tabulate, &analysis, false});
    engine_visit_pencils(analysis.flow->sampler,
                         &(PencilWork){.returned = 1, .visit = keep_as_v, .context = &analysis});
}

static double noise(const Box *box, int64_t x, int64_t y, int64_t z) {
    (void)box;
    return creal(random_gaussian(3, RANDOM_TESTS, (int64_t[]){x, y, z}, 0));
}

TEST(coefficients_equal_a_direct_dft) {
    static const char *const grids[] = {"6,5,8 run.engine=simd", "18,4,5 run.engine=simd",
                                        "4,25,4 run.engine=simd run.threads=3", "7,6,11"};
    for (int g = 0; g < LENGTH_OF(grids); g++) {
        Simulation *run = simulation_create("grid.dealias=none grid.n=%s", grids[g]);
        const Slab *slab = &run->flow.slab;
        const int64_t *n = slab->box.n, points = n[X] * n[Y] * n[Z];
        set_v((Analysis){&run->flow, noise});
        FOR_EACH_MODE (mode, slab) {
            double complex sum = 0;
            for (int64_t i = 0; i < points; i++) {
                const int64_t x = i % n[X], y = i / n[X] % n[Y], z = i / n[X] / n[Y];
                sum += noise(NULL, x, y, z) * conj(wave(&slab->box, mode.m, x, y, z));
            }
            ASSERT_NEAR(cabs(field_get(slab, run->flow.state[V], &mode) - sum / (double)points), 0,
                        ROUNDING(1e-15));
        }
        simulation_destroy(run);
    }
}

static double exp_cos(const Box *box, int64_t x, int64_t y, int64_t z) {
    (void)y, (void)z;
    return exp(cos(box_coordinate(box, X, x)));
}

static void compare_with_derivative(void *context, const Plane *plane) {
    Comparison *comparison = context;
    for (int64_t i = 0; i < comparison->modes.box.n[X]; i++) {
        const double x = box_coordinate(&comparison->modes.box, X, i);
        comparison->error = fmax(
            comparison->error, fabs(plane->field[gradient_index(V, X)][i] + sin(x) * exp(cos(x))));
    }
}

/* exp(cos x) has the coefficients I_m(1), which lie between 1 and 1.3 times 1 / (2^m m!). The first
 * mode that is lost, m = n/2, sets the error of the derivative. */
TEST(the_derivative_of_exp_cos_converges_spectrally) {
    for (int e = 0; e < LENGTH_OF(engines); e++)
        for (int m = 4; m <= 16; m += 2) {
            Simulation *run = simulation_create("grid.dealias=none grid.n=%d,4,4 run.engine=%s",
                                                2 * m, m == 14 ? "auto" : engines[e]);
            set_v((Analysis){&run->flow, exp_cos});
            Comparison comparison = {.modes.box = run->flow.slab.box};
            sample_gradients(&run->flow, &(PlaneWork){compare_with_derivative, &comparison, true});
            const double first_lost = 2 * m / (pow(2, m) * tgamma(m + 1));
            ASSERT_NEAR(team_max(&run->flow.slab.team, comparison.error), 0,
                        first_lost + ROUNDING(2e-14));
            simulation_destroy(run);
        }
}
