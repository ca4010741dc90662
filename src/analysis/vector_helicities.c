/* The helicities of a second vector b = curl a, over the shells of shell_spectra.c. */
#include "analysis/diagnostic.h"

/* A row holds the spectra of u . b, a . b and b . curl b. */
enum { CROSS, OF_POTENTIAL, OF_CURL, SPECTRA };

static const Unknown *second_vector(const Model *model) {
    for (const Unknown *f = model->unknown + 1; f < model->unknown + model->unknowns; f++)
        if (f->curl)
            return f;
    return NULL;
}

static int64_t width(const Box *box, const Model *model) {
    return second_vector(model) ? box_shell_count(box) * SPECTRA : 0;
}

/* The uniform part of b has no periodic potential, and so no a . b. */
static void add_modes(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    real *const *b = at->state + second_vector(&survey->flow->model)->first;
    double *sums = row;
    fold_product(fold, AXES, at->state + U, b);
    fold_add_to_shells(fold, sums + CROSS * fold->shells);
    fold_helicity(fold, b);
    fold_add_to_shells(fold, sums + OF_CURL * fold->shells);
    for (int64_t entry = 0; entry < fold->entries; entry++)
        if (fold->k_squared[entry] > 0)
            fold->values[entry] /= fold->k_squared[entry];
    fold_add_to_shells(fold, sums + OF_POTENTIAL * fold->shells);
}

static void report(const Survey *survey, const double *total, Results *results) {
    const double dk = box_shell_width(&survey->box);
    const Unknown *b = second_vector(&survey->flow->model);
    const Result *k = results_find(results, "k");
    double *cross = results_add_array(results, "cross_helicity", k, NULL);
    double *of_potential =
        results_add_array(results, result_name("%s_helicity", b->name).text, k, NULL);
    double *of_curl = results_add_array(results, result_name("%s_helicity", b->curl).text, k, NULL);
    for (int64_t j = 0; j < k->count; j++) {
        cross[j] = total[CROSS * k->count + j] / dk;
        of_potential[j] = total[OF_POTENTIAL * k->count + j] / dk;
        of_curl[j] = total[OF_CURL * k->count + j] / dk;
    }
}

const Diagnostic vector_helicities = {.group = STATISTICS_SPECTRUM,
                                      .rows = ROW_PER_MODE_PLANE,
                                      .width = width,
                                      .add_modes = add_modes,
                                      .report = report};
