/* A plane wake, seen from the free stream: u = -A G(z) e_x + curl(G(z) psi), where G is a Gaussian
 * of standard deviation `width` at mid-box, and psi is random noise smoothed over the same width.
 * Each line along z is built in true Fourier modes, so the field is the same on any grid. */
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "physics/initial/kinds.h"
#include "uneven/remap.h"

/* In units of 1 / width: where the noise ends along each axis, and where G falls to round-off. */
static const double NOISE_REACH = 4, ENVELOPE_REACH = 8.5;

enum { MOST_NOISE_MODES = 1 << 20 };

typedef struct {
    const InitialCase *settings;
    const Box *box;
    int64_t noise_top[AXES];
    int64_t top;      /* lines hold the modes from -top to top, and at least those of the box */
    double scale;     /* of psi */
    double *envelope; /* G's modes, from 0 to envelope_top */
    int64_t envelope_top;
    double complex *psi[AXES], *velocity[AXES];
} Wake;

static int64_t modes_within(const Wake *wake, int axis, double reach) {
    const double modes = reach / (wake->settings->width * wake->box->dk[axis]);
    return (int64_t)fmin(modes * (1 + 8 * DBL_EPSILON), MOST_NOISE_MODES);
}

static double smoothing(const Wake *wake, int axis, int64_t m) {
    return exp(-square(wavenumber_along(wake->box, axis, m) * wake->settings->width) / 2);
}

/* At mid-box, the expected |curl psi|^2 is the sum of 2 k^2 |psi_k|^2, which splits by axis. */
static double noise_scale(const Wake *wake) {
    double plain[AXES] = {0}, steep[AXES] = {0};
    for (int axis = 0; axis < AXES; axis++)
        for (int64_t m = -wake->noise_top[axis]; m <= wake->noise_top[axis]; m++) {
            plain[axis] += square(smoothing(wake, axis, m));
            steep[axis] += square(smoothing(wake, axis, m) * (double)m * wake->box->dk[axis]);
        }
    const double sum = (steep[X] * plain[Y] + plain[X] * steep[Y]) * plain[Z] +
                       (plain[X] * plain[Y] - 1) * steep[Z]; /* kx = ky = 0 has no noise */
    return sum > 0 ? wake->settings->noise * wake->settings->amplitude * sqrt(3 / (2 * sum)) : 0;
}

static Wake wake_create(const InitialCase *settings, const Box *box) {
    Wake wake = {.settings = settings, .box = box};
    for (int axis = 0; axis < AXES; axis++)
        wake.noise_top[axis] = modes_within(&wake, axis, NOISE_REACH);
    wake.envelope_top = modes_within(&wake, Z, ENVELOPE_REACH);
    wake.top = max_int(wake.noise_top[Z] + wake.envelope_top, box->max_mode[Z]);
    wake.scale = noise_scale(&wake);
    wake.envelope = allocate(wake.envelope_top + 1, sizeof *wake.envelope);
    for (int64_t m = 0; m <= wake.envelope_top; m++)
        wake.envelope[m] = (m % 2 ? -1 : 1) * sqrt(TWO_PI) * settings->width / box->length[Z] *
                           smoothing(&wake, Z, m);
    for (int c = 0; c < AXES; c++) {
        wake.psi[c] = allocate(2 * wake.top + 1, sizeof *wake.psi[c]);
        wake.velocity[c] = allocate(2 * wake.top + 1, sizeof *wake.velocity[c]);
    }
    return wake;
}

static void wake_destroy(Wake *wake) {
    for (int c = 0; c < AXES; c++) {
        free(wake->psi[c]);
        free(wake->velocity[c]);
    }
    free(wake->envelope);
}

/* line += value exp(i kz z) G(z) */
static void add_enveloped(const Wake *wake, int64_t mz, double complex value,
                          double complex *line) {
    for (int64_t m = -wake->envelope_top; m <= wake->envelope_top; m++)
        line[wake->top + mz + m] += value * wake->envelope[llabs(m)];
}

static double complex draw(const Wake *wake, int component, const int64_t m[AXES]) {
    const int64_t sign = m[X] == 0 && m[Y] < 0 ? -1 : 1;
    const double complex value = random_gaussian(
        wake->settings->seed, RANDOM_WAKE, (int64_t[]){m[X], sign * m[Y], sign * m[Z]}, component);
    return (sign < 0 ? conj(value) : value) * wake->scale * smoothing(wake, X, m[X]) *
           smoothing(wake, Y, m[Y]) * smoothing(wake, Z, m[Z]);
}

static void build_line(const Wake *wake, int64_t mx, int64_t my) {
    const bool mean = mx == 0 && my == 0;
    for (int c = 0; c < AXES; c++) {
        memset(wake->psi[c], 0, (size_t)(2 * wake->top + 1) * sizeof *wake->psi[c]);
        for (int64_t mz = -wake->noise_top[Z]; mz <= wake->noise_top[Z] && !mean; mz++)
            add_enveloped(wake, mz, draw(wake, c, (int64_t[]){mx, my, mz}), wake->psi[c]);
    }
    for (int64_t i = 0; i <= 2 * wake->top; i++) {
        double k[AXES];
        wavevector_of(wake->box, (int64_t[]){mx, my, i - wake->top}, k);
        for (int c = 0; c < AXES; c++) {
            const int a = (c + 1) % AXES, b = (c + 2) % AXES;
            wake->velocity[c][i] = I * (k[a] * wake->psi[b][i] - k[b] * wake->psi[a][i]);
        }
    }
    if (mean)
        add_enveloped(wake, 0, -wake->settings->amplitude, wake->velocity[X]);
}

Status wake_describe(const Case *settings, const Box *box, Log *log) {
    const double width = settings->initial.width;
    const double finest = box->length[Z] / (double)box->n[Z] / box->stretch;
    if (width < finest / 4 || width > box->length[Z] / 4)
        return failure(EXIT_BAD_INPUT,
                       "initial.width = %g does not suit this grid; it must be from %g, a quarter "
                       "of the z spacing at mid-box, to %g, a quarter of Lz",
                       width, finest / 4, box->length[Z] / 4);
    log_note(log, "initial field: a wake whose width is %.3g spacings in z", width / finest);
    if (box_k_max(box) * width < NOISE_REACH)
        log_warning(log,
                    "k_max times initial.width is %.2g, below %g, so the grid cuts off part of "
                    "the wake; raise grid.n or the width",
                    box_k_max(box) * width, NOISE_REACH);
    if (settings->initial.noise > 0 && fmin(box->dk[X], box->dk[Y]) * width > NOISE_REACH)
        log_warning(log,
                    "the wake has no noise, since Lx and Ly are too short for its eddies; make one "
                    "of them at least %.3g",
                    TWO_PI * width / NOISE_REACH);
    return SUCCESS;
}

Status wake_fill(Flow *flow) {
    const Slab *slab = &flow->slab;
    const Box *box = &slab->box;
    TRY(wake_describe(&flow->settings, box, NULL));
    Wake wake = wake_create(&flow->settings.initial, box);
    Remap remap = remap_create(1, wake.top, box->mode_stretch, box->max_mode[Z]);
    for (int64_t plane = 0; plane < slab->planes.count; plane++) {
        const int64_t my = slab_mode_y(slab, plane);
        for (int64_t mx = 0;
             llabs(my) <= wake.noise_top[Y] && mx <= min_int(wake.noise_top[X], box->max_mode[X]);
             mx++) {
            build_line(&wake, mx, my);
            for (int c = 0; c < AXES; c++) {
                remap_line(&remap, wake.velocity[c], wake.velocity[c]);
                for (int64_t mz = -box->max_mode[Z]; mz <= box->max_mode[Z]; mz++)
                    initial_set_mode(flow, c, (int64_t[]){mx, my, mz},
                                     wake.velocity[c][box->max_mode[Z] + mz]);
            }
        }
    }
    remap_destroy(&remap);
    wake_destroy(&wake);
    flow_make_admissible(flow);
    return SUCCESS;
}
