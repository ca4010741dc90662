/* Moments of velocity increments along x and y, the axes that a plane holds whole. */
#include "analysis/diagnostic.h"
#include "analysis/powers.h"
#include "case/dimensions.h"

enum { PLANE_AXES = 2, SEPARATIONS_PER_OCTAVE = 2 };

static Separations separations_on(int64_t points) {
    Separations separations = {.count = 1, .steps = {1}};
    const int64_t half = points / 2;
    for (int n = 1; separations.steps[separations.count - 1] < half; n++) {
        const int64_t r = min_int(llround(exp2((double)n / SEPARATIONS_PER_OCTAVE)), half);
        if (r > separations.steps[separations.count - 1])
            separations.steps[separations.count++] = r;
    }
    return separations;
}

/* A row is Powers[axis][orientation][separation]. */
static int64_t place_of(const Box *box, int axis, Orientation orientation) {
    int64_t place = 0;
    for (int before = 0; before < axis; before++)
        place += (int64_t)ORIENTATIONS * separations_on(box->n[before]).count;
    return orientation == TRANSVERSE ? place + separations_on(box->n[axis]).count : place;
}

static int64_t width(const Box *box, const Model *model) {
    (void)model;
    return place_of(box, PLANE_AXES, LONGITUDINAL) * DOUBLES_IN(Powers);
}

static void add_velocity(const Survey *survey, const Plane *plane, void *row) {
    const Slab *slab = &survey->flow->slab;
    const Separations separations[PLANE_AXES] = {separations_on(slab->box.n[X]),
                                                 separations_on(slab->box.n[Y])};
    for (int i = 0; i < dimensions_of(slab->box.n); i++) {
        Powers *sums[PLANE_AXES];
        for (int axis = 0; axis < PLANE_AXES; axis++)
            sums[axis] = (Powers *)row + place_of(&slab->box, axis, orientation_of(i, axis));
        KERNEL_FOR(slab->isa, power_kernels)
            ->add_increments(plane->field[i], slab->box.n, separations, sums);
    }
}

static void report_axis(const Survey *survey, int axis, const Powers *total, const Result *orders,
                        Results *results) {
    const Box *box = &survey->flow->slab.box;
    const Separations separations = separations_on(box->n[axis]);
    const char letter = "xyz"[axis];
    Result *r =
        results_add_scale(results, result_name("r%c", letter).text, separations.count, 0, 0);
    for (int s = 0; s < separations.count; s++)
        r->values[s] = box_coordinate(box, axis, separations.steps[s]);
    for (Orientation orientation = 0; orientation < ORIENTATIONS; orientation++) {
        const ResultName name = result_name("%s_%c", orientation_name(orientation), letter);
        const Powers *sums = total + place_of(box, axis, orientation);
        const double samples = survey_points(survey) *
                               orientation_size(orientation, dimensions_of(box->n)) /
                               dimensions_of(box->n);
        double *moments = results_add_array(results, name.text, orders, r);
        for (int p = 0; p < ORDERS; p++)
            for (int s = 0; s < separations.count; s++)
                moments[p * r->count + s] = sums[s].order[p] / samples;
    }
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Result *orders = results_add_scale(results, "order", ORDERS, LOWEST_ORDER, 1);
    for (int axis = 0; axis < PLANE_AXES; axis++)
        report_axis(survey, axis, (const Powers *)total, orders, results);
}

const Diagnostic structure_functions = {.group = STATISTICS_STRUCTURE,
                                        .rows = ROW_PER_POINT_PLANE,
                                        .width = width,
                                        .add_velocity = add_velocity,
                                        .report = report};
