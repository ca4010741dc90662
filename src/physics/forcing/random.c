/* Eswaran and Pope's (1988) force: each mode is the solenoidal part of three complex
 * Ornstein-Uhlenbeck processes with correlation time T, scaled so that <f.f> T is the power.
 *
 * The processes are drawn at fixed knots in time, and joined by a cubic B-spline. So the force is a
 * smooth function of time and the seed alone: it keeps the order of the scheme, does not depend on
 * the steps, and is replayed from the first knot after a restart. */
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "case/dimensions.h"
#include "physics/forcing/forcing.h"

enum { KNOTS_PER_CORRELATION_TIME = 8, SPLINE_KNOTS = 4 };

typedef struct {
    double amplitude;
    int64_t knots_drawn;
    double complex
        knots[]; /* [mode][component]: the last four, the newest last, of unit variance */
} Process;

static Status check(const Case *settings, double lowest_wavenumber) {
    (void)lowest_wavenumber;
    const TimeCase *time = &settings->time;
    if (settings->forcing.helicity != 0 && settings->forcing.modes != FORCED_ALL)
        return failure(EXIT_BAD_INPUT,
                       "forcing.helicity = %g needs both the toroidal and the poloidal part of a "
                       "mode; set it to 0, or set forcing.modes = all",
                       settings->forcing.helicity);
    if (!step_is_fixed(time) || time->dt <= 2 * settings->forcing.correlation_time)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "time.dt = %g cannot follow a force with forcing.correlation_time = %g; "
                   "lower time.dt or set time.tolerance = 1e-3",
                   time->dt, settings->forcing.correlation_time);
}

static Status start(Term *term, Flow *flow) {
    const ForcingCase *settings = &flow->settings.forcing;
    Band *band = band_start(term, &flow->slab);
    const int forced_components =
        settings->modes == FORCED_ALL ? dimensions_of(flow->slab.box.n) - 1 : 1;
    for (int64_t i = 0; i < band->count; i++)
        band->modes[i].value = forced_components;
    const double mean_square = settings->power / settings->correlation_time;
    const size_t knots = (size_t)band->count * AXES * SPLINE_KNOTS;
    if (!band->method)
        band->method = allocate(1, sizeof(Process) + knots * sizeof(double complex));
    Process *process = band->method;
    term->force.rms = sqrt(mean_square);
    process->amplitude = sqrt(mean_square / band_sum(band));
    /* Ten steps in T at CFL number 0.3; and from rest, a force must not cross a cell in one. */
    const double cell = M_PI / box_k_max(&flow->slab.box);
    term->frequency = fmax(1 / settings->correlation_time, sqrt(sqrt(mean_square) / cell));
    return SUCCESS;
}

/* Conjugate at -k, which matters in the plane kx = 0. */
static double complex noise(int64_t seed, const int64_t m[AXES], uint64_t draw) {
    if (m[X] == 0 && (m[Y] < 0 || (m[Y] == 0 && m[Z] < 0)))
        return conj(random_gaussian(seed, RANDOM_FORCING, (int64_t[]){0, -m[Y], -m[Z]}, draw));
    return random_gaussian(seed, RANDOM_FORCING, m, draw);
}

static void draw_knot(const Band *band, Process *process, int64_t seed) {
    const double memory = process->knots_drawn == 0 ? 0 : exp(-1.0 / KNOTS_PER_CORRELATION_TIME);
    for (int64_t i = 0; i < band->count * AXES; i++) {
        double complex *knots = process->knots + i * SPLINE_KNOTS;
        const uint64_t draw = (uint64_t)(process->knots_drawn * AXES + i % AXES);
        memmove(knots, knots + 1, (SPLINE_KNOTS - 1) * sizeof *knots);
        knots[SPLINE_KNOTS - 1] =
            memory * knots[SPLINE_KNOTS - 1] +
            sqrt(1 - memory * memory) * noise(seed, band->modes[i / AXES].mode.m, draw);
    }
    process->knots_drawn++;
}

static double complex spline(const double complex knots[SPLINE_KNOTS], double s) {
    const double r = 1 - s;
    return (r * r * r * knots[0] + (4 - 3 * s * s * (1 + r)) * knots[1] +
            (4 - 3 * r * r * (1 + s)) * knots[2] + s * s * s * knots[3]) /
           6;
}

/* A solenoidal mode is two helical waves, (f + t) / 2 and (f - t) / 2 with t = i k x f / |k|. They
 * get the shares (1 + helicity) / 2 and (1 - helicity) / 2 of its mean square. */
static void make_helical(BandMode *each, double helicity) {
    const double right = sqrt(1 + helicity), left = sqrt(1 - helicity), *k = each->mode.k;
    double complex *f = each->force, turned[AXES];
    for (int c = 0; c < AXES; c++) {
        const int next = (c + 1) % AXES, last = (c + 2) % AXES;
        turned[c] = I * (k[next] * f[last] - k[last] * f[next]) / sqrt(each->mode.k_squared);
    }
    for (int c = 0; c < AXES; c++)
        f[c] = (right + left) / 2 * f[c] + (right - left) / 2 * turned[c];
}

static Status prepare(Term *term, Flow *flow, double time) {
    const ForcingCase *settings = &flow->settings.forcing;
    Band *band = term->force.self;
    Process *process = band->method;
    const double position = time / settings->correlation_time * KNOTS_PER_CORRELATION_TIME;
    if (process->knots_drawn > (int64_t)position + SPLINE_KNOTS) /* time has gone back */
        process->knots_drawn = 0;
    while (process->knots_drawn < (int64_t)position + SPLINE_KNOTS)
        draw_knot(band, process, settings->seed);
    for (int64_t i = 0; i < band->count; i++) {
        BandMode *each = &band->modes[i];
        double complex along_k = 0;
        for (int c = 0; c < dimensions_of(flow->slab.box.n); c++) {
            const double complex *knots = process->knots + (i * AXES + c) * SPLINE_KNOTS;
            each->force[c] = process->amplitude * spline(knots, position - floor(position));
            along_k += each->mode.k[c] * each->force[c] / each->mode.k_squared;
        }
        for (int c = 0; c < AXES; c++)
            each->force[c] -= each->mode.k[c] * along_k;
        choice_project(&band->choice, each->mode.k, each->force);
        if (settings->helicity != 0)
            make_helical(each, settings->helicity);
    }
    term->power = band_power(band, flow->state);
    return SUCCESS;
}

const ForcingMethod random_forcing = {check, {.prepare = prepare, .force.start = start}};
