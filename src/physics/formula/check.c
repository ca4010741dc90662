#include "physics/formula/check.h"

#include <complex.h>
#include <fftw3.h>

#include "base/memory.h"
#include "case/dimensions.h"
#include "case/formula.h"
#include "uneven/map.h"

enum { GRID_SAMPLES = 16 /* along each axis */, SCATTERED_SAMPLES = 2048, LINES = 24 };

/* How far opposite faces may differ, as shares of the formula's range: in value, and in the change
 * that their slopes give over L / 2 pi. */
static const double LARGEST_JUMP = 1e-3, LARGEST_KINK = 1e-2;
/* Of the variance along an axis, beyond the kept modes. */
static const double LARGEST_LOST_SHARE = 0.01;
/* Of the formula's size: a smaller range is round-off. */
static const double SMALLEST_RANGE = 1e-6;

typedef struct {
    const char *key;
    const Box *box;
    Formula formula;
    double range;
} Subject;

static double value_at(const Subject *subject, const double at[AXES]) {
    return formula_value(&subject->formula, at, subject->box->length);
}

static double irrational(int axis) {
    return sqrt((double[]){2, 3, 7}[axis]);
}

Status formula_not_finite(const char *key, const char *text, const Box *box,
                          const int64_t index[AXES]) {
    return failure(EXIT_BAD_INPUT,
                   "%s = %.200s is not finite in " REAL_NAME " precision at x = %g, y = %g, z = %g",
                   key, text, box_coordinate(box, X, index[X]), box_coordinate(box, Y, index[Y]),
                   box_coordinate(box, Z, index[Z]));
}

/* A billionth of the box to either side, the value is far smaller. */
bool formula_has_pole(const Formula *formula, const Box *box, const double at[AXES], double value) {
    for (int side = -1; side <= 1; side += 2) {
        double near[AXES];
        for (int axis = 0; axis < AXES; axis++)
            near[axis] = at[axis] + side * 1e-9 * irrational(axis) * box->length[axis];
        const double there = fabs(formula_value(formula, near, box->length));
        if (!(there > 0 && 1e3 * there < fabs(value)))
            return false;
    }
    return true;
}

/* The samples include the faces and the middle of the box, where a pole is most likely. */
static Status check_finite(const Subject *subject, const char *text) {
    for (int sample = 0; sample < GRID_SAMPLES * GRID_SAMPLES * GRID_SAMPLES; sample++) {
        int64_t index[AXES];
        double at[AXES];
        for (int axis = 0, rest = sample; axis < AXES; axis++, rest /= GRID_SAMPLES) {
            index[axis] = rest % GRID_SAMPLES * subject->box->n[axis] / GRID_SAMPLES;
            at[axis] = box_coordinate(subject->box, axis, index[axis]);
        }
        const double value = value_at(subject, at);
        if (!isfinite((real)value) || formula_has_pole(&subject->formula, subject->box, at, value))
            return formula_not_finite(subject->key, text, subject->box, index);
    }
    return SUCCESS;
}

/* Irrational steps fill the box evenly, and fall in step with no wave. The first point is a corner,
 * and the second the middle. */
static void scatter(const Box *box, int sample, double at[AXES]) {
    for (int axis = 0; axis < AXES; axis++) {
        const double step = irrational(axis);
        at[axis] = sample == 0 || axis >= dimensions_of(box->n)
                       ? 0
                       : box->length[axis] * fmod(0.5 + (sample - 1) * step, 1);
    }
}

static double find_range(const Subject *subject) {
    double least = INFINITY, most = -INFINITY, at[AXES];
    for (int sample = 0; sample < SCATTERED_SAMPLES; sample++) {
        scatter(subject->box, sample, at);
        least = fmin(least, value_at(subject, at));
        most = fmax(most, value_at(subject, at));
    }
    return fmax(most - least, SMALLEST_RANGE * fmax(most, -least));
}

/* f(s + L) - f(s), where s replaces the point's coordinate along the axis. In a sheared box, the
 * point beyond the top lies further along x. */
static double mismatch(const Subject *subject, double at[AXES], int axis, double s) {
    const Box *box = subject->box;
    at[axis] = s;
    double image[AXES] = {at[X], at[Y], at[Z]};
    image[axis] += box->length[axis];
    if (axis == Z && box->shear_offset != 0)
        image[X] = fmod(at[X] + (1 + box->shear_offset) * box->length[X], box->length[X]);
    return value_at(subject, image) - value_at(subject, at);
}

/* Looks to either side of the faces, since a periodic step such as sign(sin(x)) may lie on them. A
 * blob that has died away at both faces counts as periodic. */
static bool warn_if_not_periodic(const Subject *subject, int axis, Log *log) {
    const double offset = 1e-5, distance = offset / subject->box->dk[axis];
    double jump = 0, kink = 0, at[AXES];
    for (int sample = 0; sample < SCATTERED_SAMPLES; sample++) {
        scatter(subject->box, sample, at);
        const double after = mismatch(subject, at, axis, distance);
        const double before = mismatch(subject, at, axis, -distance);
        at[axis] = distance;
        const double first = value_at(subject, at);
        at[axis] = subject->box->length[axis] - distance;
        /* Outside the box a formula may have no value. */
        jump = fmax(jump, fabs(isnan(after) ? value_at(subject, at) - first : after));
        kink = fmax(kink, fabs(after - before) / (2 * offset));
    }
    const bool jumps = jump > LARGEST_JUMP * subject->range;
    if (!jumps && !(kink > LARGEST_KINK * subject->range))
        return false;
    const char name = (char)('x' + axis);
    log_warning(
        log,
        "%s is not periodic along %c%s: its %s differs by up to %.3g between %c = 0 and %c = "
        "L%c, which puts ripples into the field",
        subject->key, name,
        axis == Z && subject->box->shear_offset != 0 ? " in the box as it is sheared now" : "",
        jumps ? "value" : "slope", jumps ? jump : kink * subject->box->dk[axis], name, name, name);
    return true;
}

/* The grid's own points would take a wave that is too short for a longer one. So this transforms
 * some lines with eight times as many, in the coordinate that the modes are in. */
static void warn_if_too_fine(const Subject *subject, int axis, Log *log) {
    const Box *box = subject->box;
    const int64_t n = 8 * max_int(box->n[axis], box->max_mode[axis]) + 1;
    double *line = allocate(n, sizeof *line), at[AXES], variance = 0, lost = 0;
    double complex *modes = allocate(n / 2 + 1, sizeof *modes);
    fftw_plan forward = fftw_plan_dft_r2c_1d((int)n, line, modes, FFTW_ESTIMATE);
    for (int sample = 1; sample <= LINES; sample++) {
        scatter(box, sample, at);
        for (int64_t i = 0; i < n; i++) {
            at[axis] = box->length[axis] *
                       map_position(axis == Z ? box->mode_stretch : 1, (double)i / (double)n);
            line[i] = value_at(subject, at) / subject->range / (double)n;
        }
        fftw_execute(forward);
        for (int64_t m = 1; m <= n / 2; m++) {
            variance += square(cabs(modes[m]));
            lost += m > box->max_mode[axis] ? square(cabs(modes[m])) : 0;
        }
    }
    fftw_destroy_plan(forward);
    free(modes);
    free(line);
    if (lost > LARGEST_LOST_SHARE * variance && lost > square(SMALLEST_RANGE))
        log_warning(log,
                    "%s is too fine for the grid: about %.3g%% of its variance along %c lies "
                    "beyond the kept modes; raise grid.n, or smooth the formula",
                    subject->key, round(100 * lost / variance), 'x' + axis);
}

Status formula_check(const Case *settings, const char *key, const Box *box, Log *log) {
    const char *text = formula_of_key(settings, key);
    if (formula_is_zero(text))
        return SUCCESS;
    Subject subject = {.key = key, .box = box};
    TRY(formula_parse(text, &subject.formula));
    TRY(check_finite(&subject, text));
    subject.range = find_range(&subject);
    for (int axis = 0; axis < dimensions_of(box->n) && log; axis++)
        if (!warn_if_not_periodic(&subject, axis, log))
            warn_if_too_fine(&subject, axis, log);
    return SUCCESS;
}
