/* One-point tensors, and the skewness and flatness of the velocity gradients. */
#include "analysis/diagnostic.h"
#include "analysis/powers.h"
#include "case/dimensions.h"

typedef struct {
    ShapePowers of[AXES][AXES]; /* du_i/dx_j */
} Row;

typedef struct {
    double of[AXES][AXES];
} Tensor;

static const struct {
    const char *name;
    int order;
} ratios[] = {{"skewness", 3}, {"flatness", 4}};

static int64_t width(const Box *box, const Model *model) {
    (void)box, (void)model;
    return DOUBLES_IN(Row);
}

/* The rms of a gradient, or for one that is only round-off, a bound on that. */
static double size_of(const Survey *survey, int i, int j) {
    const Covariances *moments = &survey->moments;
    const double rms = sqrt(moments->gradient[i][j]);
    return rms > 0 ? rms : sqrt(moments->gradient_noise[j]);
}

/* du/dx + dv/dy stands in for -dw/dz. */
static void add_gradients(const Survey *survey, const Span *span, void *row) {
    const PowerKernels *kernels = KERNEL_FOR(survey->flow->slab.isa, power_kernels);
    const int dimensions = dimensions_of(survey->box.n);
    Row *sums = row;
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j < dimensions; j++) {
            const bool is_dw_dz = i == W && j == Z;
            kernels->add_shape(span->field[is_dw_dz ? gradient_index(U, X) : gradient_index(i, j)],
                               is_dw_dz ? span->field[gradient_index(V, Y)] : NULL, span->points,
                               size_of(survey, i, j), &sums->of[i][j]);
        }
}

static Tensor moments_of(const Survey *survey, const Row *total, int order) {
    Tensor moments;
    for (int i = 0; i < AXES; i++)
        for (int j = 0; j < AXES; j++)
            moments.of[i][j] = (order == 3 ? total->of[i][j].third : total->of[i][j].fourth) /
                               survey_points(survey);
    if (order == 3)
        moments.of[W][Z] *= -1;
    return moments;
}

static double standardized(double moment, int order, double mean_square) {
    const double unit = pow(mean_square, order / 2.0);
    return unit > 0 ? moment / unit : 0;
}

static void report_ratio(const Survey *survey, const Row *total, int ratio,
                         const Result *const index[2], Results *results) {
    const int order = ratios[ratio].order;
    const Tensor moments = moments_of(survey, total, order);
    const double(*mean_square)[AXES] = survey->moments.gradient;
    double *each = results_add_array(results, ratios[ratio].name, index[0], index[1]);
    for (int i = 0; i < AXES; i++)
        for (int j = 0; j < AXES; j++)
            each[AXES * i + j] = standardized(moments.of[i][j], order, mean_square[i][j]);
    for (Orientation pool = 0; pool < ORIENTATIONS; pool++)
        results_add_number(results,
                           result_name("%s_%s", orientation_name(pool), ratios[ratio].name).text,
                           standardized(orientation_mean(&survey->box, pool, moments.of), order,
                                        orientation_mean(&survey->box, pool, mean_square)));
}

static void report_tensor(const char *name, double factor, const double tensor[AXES][AXES],
                          const Result *const index[2], Results *results) {
    double *values = results_add_array(results, name, index[0], index[1]);
    for (int i = 0; i < AXES; i++)
        for (int j = 0; j < AXES; j++)
            values[AXES * i + j] = factor * tensor[i][j];
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Covariances *moments = &survey->moments;
    const Result *index[2];
    index[0] = results_add_scale(results, "i", AXES, 0, 1);
    index[1] = results_add_scale(results, "j", AXES, 0, 1);
    double *mean = results_add_array(results, "mean_velocity", index[0], NULL);
    for (int i = 0; i < AXES; i++)
        mean[i] = moments->mean[i];
    report_tensor("reynolds_stress", 1, moments->fluctuation, index, results);
    report_tensor("mean_square", 1, moments->gradient, index, results);
    report_tensor("dissipation_tensor", 2 * survey->flow->settings.fluid.viscosity,
                  moments->gradient_product, index, results);
    for (int ratio = 0; ratio < LENGTH_OF(ratios); ratio++)
        report_ratio(survey, (const Row *)total, ratio, index, results);
}

const Diagnostic gradient_moments = {.group = STATISTICS_GRADIENTS,
                                     .rows = ROW_PER_POINT_PLANE,
                                     .width = width,
                                     .add_gradients = add_gradients,
                                     .report = report};
