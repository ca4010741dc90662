/* Probability densities, each in units of its quantity's own scale and on bins that never change,
 * so that files can be averaged over time. */
#include "analysis/diagnostic.h"
#include "analysis/histogram.h"
#include "case/dimensions.h"

enum {
    GRADIENT, /* plus an Orientation */
    DISSIPATION = GRADIENT + ORIENTATIONS,
    ENSTROPHY,
    COMPONENT /* plus a component of the state */
};

typedef struct {
    const char *name;
    EvenBins bins; /* none: octave bins */
} Variable;

static Variable variable_of(const Model *model, int pdf) {
    static const Variable derived[COMPONENT] = {
        [GRADIENT + LONGITUDINAL] = {"longitudinal_gradient", {64, 8}},
        [GRADIENT + TRANSVERSE] = {"transverse_gradient", {64, 8}},
        [DISSIPATION] = {.name = "dissipation"},
        [ENSTROPHY] = {.name = "enstrophy"},
    };
    const int c = pdf - COMPONENT;
    return c < 0 ? derived[pdf] : (Variable){model->component[c].name, {c < AXES ? 8 : 16, 16}};
}

static const EvenBins qr_bins = {16, 5};

static int bin_count(EvenBins bins) {
    return bins.per_unit == 0 ? OCTAVE_BINS : even_bin_count(bins);
}

/* A row holds the counts of Q and R, and then those of one histogram after another. */
static int64_t place_of(const Model *model, int pdf) {
    int64_t place = (int64_t)(even_bin_count(qr_bins) + 2) * (even_bin_count(qr_bins) + 2);
    for (int before = 0; before < pdf; before++)
        place += bin_count(variable_of(model, before).bins) + 2;
    return place;
}

static int64_t width(const Box *box, const Model *model) {
    (void)box;
    return place_of(model, COMPONENT + model->components);
}

/* <A_ij A_ij>, which is also the mean square of the vorticity. */
static double gradient_squared(const Survey *survey) {
    double sum = 0;
    for (int i = 0; i < AXES; i++)
        for (int j = 0; j < AXES; j++)
            sum += survey->moments.gradient[i][j];
    return sum;
}

static double scale_of(const Survey *survey, int pdf) {
    const Covariances *moments = &survey->moments;
    const int c = pdf - COMPONENT;
    switch (pdf) {
    case GRADIENT + LONGITUDINAL:
    case GRADIENT + TRANSVERSE:
        return sqrt(
            orientation_mean(&survey->box, (Orientation)(pdf - GRADIENT), moments->gradient));
    case DISSIPATION:
        return survey->flow->settings.fluid.viscosity * gradient_squared(survey);
    case ENSTROPHY:
        return gradient_squared(survey) / 2;
    default:
        return sqrt(c < AXES ? moments->fluctuation[c][c] : moments->variance[c]);
    }
}

static Histogram histogram_of(const Survey *survey, int pdf) {
    const Model *model = &survey->flow->model;
    return (Histogram){pdf < COMPONENT ? 0 : survey->moments.mean[pdf - COMPONENT],
                       scale_of(survey, pdf), variable_of(model, pdf).bins,
                       (int)place_of(model, pdf)};
}

static void add_gradients(const Survey *survey, const Span *span, void *row) {
    const Model *model = &survey->flow->model;
    const Histogram pooled[ORIENTATIONS] = {histogram_of(survey, GRADIENT + LONGITUDINAL),
                                            histogram_of(survey, GRADIENT + TRANSVERSE)};
    VelocityHistograms of = {.qr = {.scale = sqrt(gradient_squared(survey) / 4), .bins = qr_bins},
                             .first_of_strain = (int)place_of(model, DISSIPATION),
                             .first_of_vorticity = (int)place_of(model, ENSTROPHY)};
    /* What a plane lacks is 0, as its w is, and is counted with that. */
    const int dimensions = dimensions_of(survey->box.n);
    for (int i = 0; i < AXES; i++) {
        of.input[i] = histogram_of(survey, COMPONENT + i);
        for (int j = 0; j < AXES; j++)
            of.input[gradient_index(i, j)] = i < dimensions && j < dimensions
                                                 ? pooled[orientation_of(i, j)]
                                                 : histogram_of(survey, COMPONENT + W);
    }
    KERNEL_FOR(survey->flow->slab.isa, histogram_kernels)
        ->count_velocity(span->field, span->points, &of, row);
}

static void add_others(const Survey *survey, const Plane *plane, void *row) {
    for (int c = AXES; c < survey->flow->model.components; c++) {
        const Histogram histogram = histogram_of(survey, COMPONENT + c);
        KERNEL_FOR(survey->flow->slab.isa, histogram_kernels)
            ->count_values(plane->field[c], survey_plane_points(survey), &histogram, row);
    }
}

static double even_bin_centre(EvenBins bins, int bin) {
    return (double)(bin - bins.reach * bins.per_unit) / bins.per_unit;
}

static void report_pdf(const Survey *survey, int pdf, const double *counts, Results *results) {
    const Variable variable = variable_of(&survey->flow->model, pdf);
    const char *name = variable.name;
    const int bins = bin_count(variable.bins);
    double samples = 0;
    for (int i = 0; i < bins + 2; i++)
        samples += counts[i];
    Result *centres = results_add_scale(results, result_name("%s_bin", name).text, bins, 0, 0);
    double *widths = results_add_array(results, result_name("%s_width", name).text, centres, NULL);
    double *density = results_add_array(results, name, centres, NULL);
    for (int bin = 0; bin < bins; bin++) {
        if (variable.bins.per_unit == 0) {
            widths[bin] = octave_bin_edge(bin + 1) - octave_bin_edge(bin);
            centres->values[bin] = octave_bin_edge(bin) + widths[bin] / 2;
        } else {
            widths[bin] = 1.0 / variable.bins.per_unit;
            centres->values[bin] = even_bin_centre(variable.bins, bin);
        }
        density[bin] = counts[bin + 1] / (samples * widths[bin]);
    }
    results_add_number(results, result_name("%s_below", name).text, counts[0] / samples);
    results_add_number(results, result_name("%s_above", name).text, counts[bins + 1] / samples);
    results_add_number(results, result_name("%s_scale", name).text, scale_of(survey, pdf));
}

static void report_qr(const Survey *survey, const double *counts, Results *results) {
    const int bins = even_bin_count(qr_bins);
    Result *q = results_add_scale(results, "q_bin", bins, 0, 0);
    Result *r = results_add_scale(results, "r_bin", bins, 0, 0);
    double *density = results_add_array(results, "qr", q, r);
    const double samples = survey_points(survey);
    double outside = samples;
    for (int i = 0; i < bins; i++) {
        q->values[i] = r->values[i] = even_bin_centre(qr_bins, i);
        for (int j = 0; j < bins; j++) {
            const double in_cell = counts[(i + 1) * (bins + 2) + j + 1];
            density[i * bins + j] = in_cell / samples * square(qr_bins.per_unit);
            outside -= in_cell;
        }
    }
    results_add_number(results, "qr_outside", outside / samples);
    results_add_number(results, "qr_scale", gradient_squared(survey) / 4);
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Model *model = &survey->flow->model;
    for (int pdf = 0; pdf < COMPONENT + model->components; pdf++)
        report_pdf(survey, pdf, total + place_of(model, pdf), results);
    report_qr(survey, total, results);
}

const Diagnostic pdfs = {.group = STATISTICS_PDF,
                         .rows = ROW_OF_COUNTS,
                         .width = width,
                         .add_gradients = add_gradients,
                         .add_others = add_others,
                         .report = report};
