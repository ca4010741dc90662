/* The helicities of the magnetic field b = curl a, over the shells of shell_spectra.c. */
#include "analysis/diagnostic.h"

/* A row holds the spectra of u . b, a . b and b . curl b. */
enum { CROSS, MAGNETIC, CURRENT, SPECTRA };

static int64_t width(const Box *box, const Model *model) {
    return model_find(model, "magnetic") < 0 ? 0 : box_shell_count(box) * SPECTRA;
}

/* The uniform part of b has no periodic potential, and so no magnetic helicity. */
static void add_modes(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    real *const *b = at->state + model_first_component(&survey->flow->model, "magnetic");
    double *sums = row;
    fold_product(fold, AXES, at->state + U, b);
    fold_add_to_shells(fold, sums + CROSS * fold->shells);
    fold_helicity(fold, b);
    fold_add_to_shells(fold, sums + CURRENT * fold->shells);
    for (int64_t entry = 0; entry < fold->entries; entry++)
        if (fold->k_squared[entry] > 0)
            fold->values[entry] /= fold->k_squared[entry];
    fold_add_to_shells(fold, sums + MAGNETIC * fold->shells);
}

static void report(const Survey *survey, const double *total, Results *results) {
    const double dk = box_shell_width(&survey->box);
    const Result *k = results_find(results, "k");
    double *cross = results_add_array(results, "cross_helicity", k, NULL);
    double *magnetic = results_add_array(results, "magnetic_helicity", k, NULL);
    double *current = results_add_array(results, "current_helicity", k, NULL);
    for (int64_t j = 0; j < k->count; j++) {
        cross[j] = total[CROSS * k->count + j] / dk;
        magnetic[j] = total[MAGNETIC * k->count + j] / dk;
        current[j] = total[CURRENT * k->count + j] / dk;
    }
}

const Diagnostic magnetic_helicities = {.group = STATISTICS_SPECTRUM,
                                        .rows = ROW_PER_MODE_PLANE,
                                        .width = width,
                                        .add_modes = add_modes,
                                        .report = report};
