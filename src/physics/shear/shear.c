#include "physics/shear/shear.h"

#include "physics/equations.h"

static void add_stretching(const Term *term, const PencilPlace *place, real *const state[],
                           real *const d_dt[]) {
    const int f = term->components.to;
    pencil_add(place, d_dt[f + X], term->coefficient, state[f + Z]);
}

/* The flux is <f_x f_z>. */
static void measure_stretching(const Term *term, const PencilPlace *place, real *const state[],
                               double sums[SUMS]) {
    real *const *f = state + term->components.to;
    place->vertical->kernels->measure(place, 1, f + X, f[Z], sums);
}

/* A mean field along z is wound up into a uniform part of b along x. */
static void add_winding(const Term *term, const PencilPlace *place, real *const state[],
                        real *const d_dt[]) {
    (void)state;
    if (!pencil_holds_mean(place))
        return;
    const Mode origin = slab_mode(place->slab, 0, 0, 0);
    real *x = d_dt[term->components.to + X];
    pencil_set(place, x, &origin, pencil_get(place, x, &origin) + term->coefficient);
}

static void measure_winding(const Term *term, const PencilPlace *place, real *const state[],
                            double sums[SUMS]) {
    sums[SUM_FLUX] =
        pencil_holds_mean(place) ? pencil_mean(place, state[term->components.to + X]) : 0;
}

static Status prepare_production(Term *term, Flow *flow, double time) {
    (void)flow, (void)time;
    term->power = term->coefficient * term->sums[SUM_FLUX];
    return SUCCESS;
}

static Term stretching(int unknown, double rate) {
    return (Term){unknown,
                  rate,
                  .add = add_stretching,
                  .measure = measure_stretching,
                  .prepare = prepare_production,
                  .frequency = fabs(rate)};
}

void add_shear(Model *model, const Case *settings) {
    const double shear = settings->fluid.shear, mean_bz = settings->magnetic.mean_field[Z];
    const int magnetic = model_find(model, "magnetic");
    if (shear == 0)
        return;
    model_add_term(model, stretching(VELOCITY, -shear));
    if (magnetic >= 0)
        model_add_term(model, stretching(magnetic, shear));
    if (magnetic >= 0 && mean_bz != 0)
        model_add_term(model, (Term){magnetic, shear * mean_bz, .add = add_winding,
                                     .measure = measure_winding, .prepare = prepare_production});
}

void shear_set_offset(Flow *flow, double offset) {
    flow->slab.box.shear_offset = offset;
    engine_set_shear_offset(flow->engine, offset);
    engine_set_shear_offset(flow->sampler, offset);
}

/* As k turns, k . u = 0 takes k . du/dt = S kx w. So the term -S w e_x counts twice. */
void shear_add_for_pressure(const Flow *flow, const FlowPencil *at) {
    if (flow->slab.box.sheared)
        pencil_add(&at->place, at->d_dt[U], -flow->settings.fluid.shear, at->state[W]);
}

static double production_of(const Model *model, int unknown) {
    double production = 0;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == unknown && term->prepare == prepare_production)
            production += term->power;
    return production;
}

void shear_report(const Flow *flow, Columns *columns) {
    const Model *model = &flow->model;
    if (flow->settings.fluid.shear == 0)
        return;
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        if (f->is_solenoidal) {
            columns_add(columns, f->prefix, "production", production_of(model, unknown));
            columns_add(columns, f->prefix, "lost_energy", flow->lost_energy[unknown]);
        } else {
            columns_add(columns, f->prefix, "lost_variance", 2 * flow->lost_energy[unknown]);
        }
    }
    columns_add(columns, "", "shear_offset", flow->slab.box.shear_offset);
}

void shear_records(Records records, Flow *flow) {
    if (!flow->slab.box.sheared)
        return;
    double offset = flow->slab.box.shear_offset;
    record_number(records, "shear.offset", &offset);
    if (records.restoring)
        shear_set_offset(flow, offset);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        record_number(records_within(records, "shear.lost_energy"),
                      flow->model.unknown[unknown].name, &flow->lost_energy[unknown]);
}
