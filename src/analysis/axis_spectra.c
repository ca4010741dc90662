/* One-sided, one-dimensional spectra of each component along each axis. */
#include <stdlib.h>

#include "analysis/diagnostic.h"
#include "case/dimensions.h"

/* A row is sums[component][axis][|m|]. */
static int64_t place_of(const Box *box, int component, int axis) {
    int64_t place = 0;
    for (int other = 0; other < AXES; other++)
        place += (component + (other < axis)) * (box->max_mode[other] + 1);
    return place;
}

static int64_t width(const Box *box, const Model *model) {
    return place_of(box, model->components, X);
}

static void add_modes(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    for (int c = 0; c < survey->flow->model.components; c++) {
        double *along[AXES];
        for (int axis = 0; axis < AXES; axis++)
            along[axis] = (double *)row + place_of(&survey->box, c, axis);
        fold_product(fold, 1, at->state + c, at->state + c);
        along[Y][llabs(fold->my)] += fold_margins(fold);
        for (int64_t lane = 0; lane < fold->lanes_in_box; lane++)
            along[X][fold->first_mx + lane] += fold->of_lane[lane];
        for (int64_t level = 0; level < fold->levels; level++)
            along[Z][level] += fold->of_level[level];
    }
}

static void fill_spectrum(const Box *box, int axis, int component, const double *total,
                          double *spectrum) {
    for (int64_t m = 0; m <= box->max_mode[axis]; m++)
        spectrum[m] = total[place_of(box, component, axis) + m] / box->dk[axis];
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Box *box = &survey->flow->slab.box;
    const Model *model = &survey->flow->model;
    const Result *components = results_add_scale(results, "i", AXES, 0, 1);
    for (int axis = 0; axis < dimensions_of(box->n); axis++) {
        const char letter = "xyz"[axis];
        const Result *k = results_add_scale(results, result_name("k%c", letter).text,
                                            box->max_mode[axis] + 1, 0, box->dk[axis]);
        double *velocity =
            results_add_array(results, result_name("along_%c", letter).text, components, k);
        for (int i = 0; i < AXES; i++)
            fill_spectrum(box, axis, i, total, velocity + i * k->count);
        for (int c = AXES; c < model->components; c++) {
            const ResultName name = result_name("%s_along_%c", model->component[c].name, letter);
            fill_spectrum(box, axis, c, total, results_add_array(results, name.text, k, NULL));
        }
    }
}

const Diagnostic axis_spectra = {.group = STATISTICS_SPECTRUM,
                                 .rows = ROW_PER_MODE_PLANE,
                                 .width = width,
                                 .add_modes = add_modes,
                                 .report = report};
