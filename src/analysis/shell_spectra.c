/* Spectra over shells of |k|, and the flux through them. */
#include "analysis/diagnostic.h"
#include "case/dimensions.h"

/* A row holds spectra, one after another: the count of modes, the helicity, in a plane the transfer
 * of enstrophy, and then these of each unknown f. */
enum { MODES, HELICITY, ENSTROPHY_TRANSFER, FIRST_OF_UNKNOWNS };
enum { SQUARED, GRADIENT_SQUARED, TRANSFER, PER_UNKNOWN };

static int spectrum_of(int unknown, int which) {
    return FIRST_OF_UNKNOWNS + unknown * PER_UNKNOWN + which;
}

static int64_t width(const Box *box, const Model *model) {
    return box_shell_count(box) * spectrum_of(model->unknowns, 0);
}

static void add_to(const Fold *fold, int spectrum, double *row) {
    fold_add_to_shells(fold, row + spectrum * fold->shells);
}

static void add_modes(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    const Model *model = &survey->flow->model;
    fold_count_modes(fold);
    add_to(fold, MODES, row);
    fold_helicity(fold, at->state + U);
    add_to(fold, HELICITY, row);
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        fold_product(fold, f->count, at->state + f->first, at->state + f->first);
        add_to(fold, spectrum_of(unknown, SQUARED), row);
        fold_times_k_squared(fold);
        add_to(fold, spectrum_of(unknown, GRADIENT_SQUARED), row);
    }
}

/* The term needs no projection: a gradient does no work on a solenoidal mode. */
static void add_term(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    const Model *model = &survey->flow->model;
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        fold_product(fold, f->count, at->state + f->first, at->d_dt + f->first);
        add_to(fold, spectrum_of(unknown, TRANSFER), row);
        if (unknown == VELOCITY && dimensions_of(survey->box.n) < AXES) {
            fold_times_k_squared(fold);
            add_to(fold, ENSTROPHY_TRANSFER, row);
        }
    }
}

/* Spectra of a scalar are those of its variance, which is twice its energy. The flux is what the
 * shells up to each one lose. */
static void report_unknown(const Survey *survey, int unknown, const double *total, const Result *k,
                           Results *results) {
    const Model *model = &survey->flow->model;
    const Unknown *f = &model->unknown[unknown];
    const double dk = box_shell_width(&survey->box), factor = f->is_solenoidal ? 1 : 2;
#define SPECTRUM(name) results_add_array(results, result_name("%s" name, f->prefix).text, k, NULL)
    double *energy = results_add_array(results, unknown == VELOCITY ? "energy" : f->name, k, NULL);
    double *dissipation = SPECTRUM("dissipation"), *transfer = SPECTRUM("transfer");
    double *flux = SPECTRUM("flux"), *helical = unknown == VELOCITY ? SPECTRUM("helicity") : NULL;
#undef SPECTRUM
    const double *sums = total + spectrum_of(unknown, 0) * k->count;
    for (int64_t j = 0; j < k->count; j++) {
        const double work = factor * sums[TRANSFER * k->count + j];
        energy[j] = factor * sums[SQUARED * k->count + j] / 2 / dk;
        dissipation[j] = factor * f->diffusivity * sums[GRADIENT_SQUARED * k->count + j] / dk;
        transfer[j] = work / dk;
        flux[j] = (j > 0 ? flux[j - 1] : 0) - work;
        if (helical)
            helical[j] = total[HELICITY * k->count + j] / dk;
    }
}

/* No vortex stretches in a plane, so advection only moves its enstrophy between the shells. */
static void report_enstrophy(const Box *box, const double *total, const Result *k,
                             Results *results) {
    double *enstrophy = results_add_array(results, "enstrophy", k, NULL);
    double *transfer = results_add_array(results, "enstrophy_transfer", k, NULL);
    double *flux = results_add_array(results, "enstrophy_flux", k, NULL);
    const double dk = box_shell_width(box);
    for (int64_t j = 0; j < k->count; j++) {
        const double work = total[ENSTROPHY_TRANSFER * k->count + j];
        enstrophy[j] = total[spectrum_of(VELOCITY, GRADIENT_SQUARED) * k->count + j] / 2 / dk;
        transfer[j] = work / dk;
        flux[j] = (j > 0 ? flux[j - 1] : 0) - work;
    }
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Model *model = &survey->flow->model;
    const Box *box = &survey->box;
    const Result *k =
        results_add_scale(results, "k", box_shell_count(box), 0, box_shell_width(box));
    double *modes = results_add_array(results, "modes", k, NULL);
    for (int64_t j = 0; j < k->count; j++)
        modes[j] = total[MODES * k->count + j];
    for (int unknown = 0; unknown < model->unknowns; unknown++)
        report_unknown(survey, unknown, total, k, results);
    if (dimensions_of(box->n) < AXES)
        report_enstrophy(box, total, k, results);
}

const Diagnostic shell_spectra = {.group = STATISTICS_SPECTRUM,
                                  .rows = ROW_PER_MODE_PLANE,
                                  .width = width,
                                  .add_modes = add_modes,
                                  .add_term = add_term,
                                  .report = report};
