#include "physics/formula/field.h"

#include <string.h>

#include "base/memory.h"
#include "case/formula.h"
#include "physics/formula/check.h"
#include "physics/initial/losses.h"
#include "spectral/inner_product.h"

/* What one plane showed. */
typedef struct {
    PointSums sums;
    double peak;
    int64_t bad_point; /* the first whose value is not finite, counted over the whole grid */
} Tally;

typedef struct {
    const Slab *slab;
    Formula formula;
    Field field;
    Tally *tally; /* of each z */
} Evaluation;

static void evaluate_plane(void *context, const Plane *plane) {
    const Evaluation *evaluation = context;
    const Box *box = &evaluation->slab->box;
    const int64_t nx = box->n[X], points = nx * box->n[Y];
    Tally *tally = &evaluation->tally[plane->z];
    double at[AXES] = {[Z] = box_coordinate(box, Z, plane->z)};
    for (int64_t i = 0; i < points; i++) {
        at[X] = box_coordinate(box, X, i % nx);
        at[Y] = box_coordinate(box, Y, i / nx);
        const real value = (real)formula_value(&evaluation->formula, at, box->length);
        if (!isfinite(value) ||
            (fabs(value) > tally->peak && formula_has_pole(&evaluation->formula, box, at, value)))
            tally->bad_point = min_int(tally->bad_point, plane->z * points + i);
        plane->field[0][i] = isfinite(value) ? value : 0;
        tally->peak = fmax(tally->peak, fabs(value));
    }
    point_sums_add_plane(&tally->sums, box, plane->z, plane->field[0]);
}

static void keep_pencil(void *context, Pencil *pencil) {
    const Evaluation *evaluation = context;
    const Slab *slab = evaluation->slab;
    const int64_t length = slab_pencil_mz(slab, pencil->block, pencil->plane).count;
    memcpy(evaluation->field.values + slab_pencil_offset(slab, pencil->block, pencil->plane),
           pencil->returned[0], (size_t)(length * slab_value_bytes(slab)));
}

/* The sums stay this rank's own. */
static Tally add_tallies(const Team *team, const Tally *of_plane, int64_t count) {
    Tally total = {.bad_point = INT64_MAX};
    for (const Tally *each = of_plane; each < of_plane + count; each++) {
        total.sums.values += each->sums.values;
        total.sums.squares += each->sums.squares;
        total.peak = fmax(total.peak, each->peak);
        total.bad_point = min_int(total.bad_point, each->bad_point);
    }
    total.peak = team_max(team, total.peak);
    MPI_Allreduce(MPI_IN_PLACE, &total.bad_point, 1, MPI_INT64_T, MPI_MIN, team->comm);
    return total;
}

static Status evaluate(Flow *flow, const char *key, Field field, Tally *total) {
    const char *text = formula_of_key(&flow->settings, key);
    const Slab *slab = &flow->slab;
    const int64_t *n = slab->box.n;
    Evaluation evaluation = {.slab = slab, .field = field};
    TRY(formula_parse(*text ? text : "0", &evaluation.formula));
    evaluation.tally = allocate(n[Z], sizeof *evaluation.tally);
    for (int64_t z = 0; z < n[Z]; z++)
        evaluation.tally[z].bad_point = INT64_MAX;
    const Route route = route_direct(0, 1);
    engine_visit_planes(flow->sampler, &route,
                        &(PlaneWork){.visit = evaluate_plane, .context = &evaluation});
    *total = add_tallies(&slab->team, evaluation.tally, n[Z]);
    free(evaluation.tally);
    const int64_t bad = total->bad_point;
    if (bad != INT64_MAX)
        return formula_not_finite(key, text, &slab->box,
                                  (int64_t[]){bad % n[X], bad / n[X] % n[Y], bad / n[X] / n[Y]});
    engine_visit_pencils(
        flow->sampler, &(PencilWork){.returned = 1, .visit = keep_pencil, .context = &evaluation});
    FOR_EACH_MODE (mode, slab) {
        if (!box_keeps(&slab->box, mode.m))
            field_set(slab, field, &mode, 0);
    }
    fields_make_hermitian(slab, 1, &field);
    return SUCCESS;
}

Status formula_set_field(Flow *flow, const char *key, Field field) {
    return evaluate(flow, key, field, &(Tally){0});
}

static void project(const Flow *flow, const Field field[AXES]) {
    const Slab *slab = &flow->slab;
    for (int64_t block = 0; block < slab->blocks; block++)
        for (int64_t plane = 0; plane < slab->planes.count; plane++) {
            const PencilPlace place = pencil_place(slab, &flow->vertical, block, plane, 0);
            real *const vector[] = {field[X].values + place.offset, field[Y].values + place.offset,
                                    field[Z].values + place.offset};
            flow->vertical.kernels->project(&place, vector);
        }
}

Status formula_set_vector(Flow *flow, const char *subject, const char *const key[AXES],
                          const Field field[AXES], double *peak) {
    Losses losses = {0};
    double largest = 0;
    for (int c = 0; c < AXES; c++) {
        Tally tally = {0};
        TRY(evaluate(flow, key[c], field[c], &tally));
        losses_add_component(&losses, &flow->slab.team, tally.sums);
        largest = fmax(largest, tally.peak);
    }
    losses.truncated = fields_mean_square(&flow->slab, AXES, field);
    project(flow, field);
    losses.projected = fields_mean_square(&flow->slab, AXES, field);
    losses_report(&losses, subject, "check its formulas, unless that is meant",
                  flow->slab.team.log);
    if (peak)
        *peak = largest;
    return SUCCESS;
}
