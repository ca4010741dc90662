/* Spectra over |kz| and rings of k_perp, for flows that have z as a special direction.
 *
 * The rows of one such spectrum take a third of a field's memory. So only the transfer is summed
 * along with the other statistics, and the rest follow one at a time. */
#include <omp.h>
#include <string.h>

#include "analysis/diagnostic.h"
#include "base/memory.h"

static double ring_width(const Box *box) {
    return fmax(box->dk[X], box->dk[Y]);
}

static int64_t ring_of(const Box *box, double kx, double ky) {
    return (int64_t)shell_number(sqrt(kx * kx + ky * ky), ring_width(box));
}

static int64_t ring_count(const Box *box) {
    const double kx = top_wavenumber_along(box, X);
    return max_int(2, ring_of(box, kx, top_wavenumber_along(box, Y)) + 1);
}

/* A row is sums[ring][|mz|]. */
static int64_t width(const Box *box, const Model *model) {
    (void)model;
    return ring_count(box) * (box->max_mode[Z] + 1);
}

static int arrays(const Model *model) {
    return 4 + model->unknowns;
}

static void add_to_rings(const Box *box, const Fold *fold, double *row) {
    for (int64_t lane = 0; lane < fold->lanes_in_box; lane++) {
        double *ring = row + ring_of(box, fold->kx[lane], fold->ky) * (box->max_mode[Z] + 1);
        for (int64_t level = 0; level < fold->levels; level++)
            ring[level] += fold->values[level * fold->lanes + lane];
    }
}

static void add_term(const Survey *survey, const FlowPencil *at, Fold *fold, void *row) {
    fold_product(fold, AXES, at->state + U, at->d_dt + U);
    add_to_rings(&survey->box, fold, row);
}

/* What is summed: one of these, or the square of the unknown with that index. */
enum { MODES = -3, TOROIDAL, POLOIDAL };

static void fold_quantity(const Model *model, const FlowPencil *at, int quantity, Fold *fold) {
    if (quantity == MODES) {
        fold_count_modes(fold);
    } else if (quantity < 0) {
        fold_part_squared(fold, quantity == TOROIDAL, at->state + U);
    } else {
        real *const *f = at->state + model->unknown[quantity].first;
        fold_product(fold, model->unknown[quantity].count, f, f);
    }
}

static void sum_plane(const Survey *survey, int quantity, int64_t plane, Fold *fold, double *row) {
    const Flow *flow = survey->flow;
    for (int64_t block = 0; block < flow->slab.blocks; block++) {
        const FlowPencil at = flow_pencil(flow, &(Pencil){.block = block, .plane = plane});
        if (at.place.length == 0)
            continue;
        fold_move(fold, NULL, &at.place);
        fold_quantity(&flow->model, &at, quantity, fold);
        add_to_rings(&survey->box, fold, row);
    }
}

typedef struct {
    const Survey *survey;
    const Result *kz, *k_perp;
    double *rows, *total;
    Results *results;
} Report;

static void report_sums(const Report *report, const char *name, double factor, const double *sums) {
    const int64_t levels = report->kz->count, rings = report->k_perp->count;
    double *values = results_add_array(report->results, name, report->kz, report->k_perp);
    for (int64_t level = 0; level < levels; level++)
        for (int64_t ring = 0; ring < rings; ring++)
            values[level * rings + ring] = factor * sums[ring * levels + level];
}

static void report_quantity(const Report *report, const char *name, double factor, int quantity) {
    const Survey *survey = report->survey;
    const Slab *slab = &survey->flow->slab;
    const int64_t row_width = width(&survey->box, NULL);
#pragma omp parallel for num_threads(slab->team.threads) schedule(dynamic)
    for (int64_t plane = 0; plane < slab->planes.count; plane++) {
        double *row = report->rows + plane * row_width;
        memset(row, 0, (size_t)row_width * sizeof *row);
        sum_plane(survey, quantity, plane, &survey->folds[omp_get_thread_num()], row);
    }
    team_sum_rows(&slab->team, report->rows, slab->planes.count, row_width, report->total);
    report_sums(report, name, factor, report->total);
}

/* As in the shells, a scalar has the spectrum of its variance, and a vector that of its energy. */
static void report(const Survey *survey, const double *total, Results *results) {
    const Box *box = &survey->box;
    const Model *model = &survey->flow->model;
    const double density = 1 / (ring_width(box) * box->dk[Z]);
    Report report = {survey, .results = results};
    report.kz = results_add_scale(results, "kz", box->max_mode[Z] + 1, 0, box->dk[Z]);
    report.k_perp = results_add_scale(results, "k_perp", ring_count(box), 0, ring_width(box));
    report_sums(&report, "transfer", density, total);
    report.rows = allocate(survey->flow->slab.planes.count * width(box, model), sizeof(double));
    report.total = allocate(width(box, model), sizeof(double));
    report_quantity(&report, "modes", 1, MODES);
    report_quantity(&report, "toroidal", density / 2, TOROIDAL);
    report_quantity(&report, "poloidal", density / 2, POLOIDAL);
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        report_quantity(&report, unknown == VELOCITY ? "energy" : f->name,
                        f->is_solenoidal ? density / 2 : density, unknown);
    }
    free(report.total);
    free(report.rows);
}

const Diagnostic axisymmetric_spectra = {.group = STATISTICS_AXISYMMETRIC,
                                         .rows = ROW_PER_MODE_PLANE,
                                         .width = width,
                                         .arrays = arrays,
                                         .add_term = add_term,
                                         .report = report};
