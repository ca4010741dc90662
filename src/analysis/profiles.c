/* Means over each plane of z. A row has a place for every plane, and only one plane adds to it. */
#include "analysis/diagnostic.h"
#include "analysis/powers.h"

typedef struct {
    double mean[MAX_COMPONENTS], variance[MAX_COMPONENTS];
    double flux[MAX_COMPONENTS]; /* the covariance with w */
} Level;

static int64_t width(const Box *box, const Model *model) {
    (void)model;
    return box->n[Z] * DOUBLES_IN(Level);
}

/* The sums are about a value in the plane, so a large mean costs the variance no digits. */
static void add_components(const Survey *survey, const Plane *plane, int first, int end,
                           Level *levels) {
    const int64_t points = survey_plane_points(survey);
    Level *level = levels + plane->z;
    for (int c = first; c < end; c++) {
        const PairSums sums = KERNEL_FOR(survey->flow->slab.isa, power_kernels)
                                  ->sum_pair(plane->field[c], plane->field[W], points);
        const double offset = sums.f / (double)points;
        level->mean[c] = plane->field[c][0] + offset;
        level->variance[c] = (sums.ff - offset * sums.f) / (double)points;
        level->flux[c] = (sums.fg - offset * sums.g) / (double)points;
    }
}

static void add_velocity(const Survey *survey, const Plane *plane, void *row) {
    add_components(survey, plane, U, AXES, row);
}

static void add_others(const Survey *survey, const Plane *plane, void *row) {
    add_components(survey, plane, AXES, survey->flow->model.components, row);
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Box *box = &survey->flow->slab.box;
    const Level *levels = (const Level *)total;
    Result *z = results_add_scale(results, "z", box->n[Z], 0, 0);
    for (int64_t j = 0; j < z->count; j++)
        z->values[j] = box_coordinate(box, Z, j);
    for (int c = 0; c < survey->flow->model.components; c++) {
        const char *name = survey->flow->model.component[c].name;
        double *mean = results_add_array(results, result_name("mean_%s", name).text, z, NULL);
        double *rms = results_add_array(results, result_name("rms_%s", name).text, z, NULL);
        double *flux = results_add_array(results, result_name("flux_%s", name).text, z, NULL);
        for (int64_t j = 0; j < z->count; j++) {
            mean[j] = levels[j].mean[c];
            rms[j] = levels[j].variance[c] < 0 ? 0 : sqrt(levels[j].variance[c]);
            flux[j] = levels[j].flux[c];
        }
    }
}

const Diagnostic profiles = {.group = STATISTICS_PROFILE,
                             .rows = ROW_PER_THREAD,
                             .width = width,
                             .add_velocity = add_velocity,
                             .add_others = add_others,
                             .report = report};
