#include "physics/flow.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

void columns_add(Columns *columns, const char *prefix, const char *name, double value) {
    assert(columns->count < MAX_COLUMNS);
    struct Column *column = &columns->column[columns->count++];
    snprintf(column->name, sizeof column->name, "%s%s", prefix, name);
    column->value = value;
}

DecayRate unknown_decay_rate(const Unknown *f) {
    return (DecayRate){f->drag, f->diffusivity, .hyper = f->hyper};
}

void term_add_radial(const Term *term, const PencilPlace *place, real *const state[],
                     real *const d_dt[]) {
    radial_kernels_for(place)->add(&term->radial, place, term->components.count,
                                   d_dt + term->components.to, term->coefficient,
                                   state + term->components.from);
}

int model_add_unknown(Model *model, Unknown unknown, const Component components[]) {
    unknown.first = model->components;
    unknown.count = unknown.is_solenoidal ? AXES : 1;
    assert(model->unknowns < MAX_UNKNOWNS && unknown.first + unknown.count <= MAX_COMPONENTS);
    unknown.noun = unknown.noun ? unknown.noun : unknown.name;
    for (int i = 0; i < unknown.count; i++) {
        model->component[model->components] = components[i];
        model->component[model->components++].unknown = model->unknowns;
    }
    model->unknown[model->unknowns] = unknown;
    return model->unknowns++;
}

void model_add_term(Model *model, Term term) {
    term.components.to = term.components.from = model->unknown[term.unknown].first;
    term.components.count = model->unknown[term.unknown].count;
    model->term[model->terms++] = term;
}

static void add_coupling(const Term *term, const PencilPlace *place, real *const state[],
                         real *const d_dt[]) {
    pencil_add(place, d_dt[term->components.to], term->coefficient, state[term->components.from]);
}

static void add_coupling_of_fluctuation(const Term *term, const PencilPlace *place,
                                        real *const state[], real *const d_dt[]) {
    add_coupling(term, place, state, d_dt);
    if (pencil_holds_mean(place))
        d_dt[term->components.to][-2 * place->first_mz * place->slab->lanes] -=
            (real)term->coefficient * (real)pencil_mean(place, state[term->components.from]);
}

/* The part of the flux that such a coupling leaves out. */
static void measure_flux_of_means(const Term *term, const PencilPlace *place, real *const state[],
                                  double sums[SUMS]) {
    sums[0] = pencil_holds_mean(place) ? pencil_mean(place, state[term->components.to]) *
                                             pencil_mean(place, state[term->components.from])
                                       : 0;
}

static Status prepare_coupling(Term *term, Flow *flow, double time) {
    (void)time;
    const int scalar = term->unknown == VELOCITY ? term_source(&flow->model, term) : term->unknown;
    term->power =
        scalar == VELOCITY ? 0 : term->coefficient * (flow->means[scalar].flux - term->sums[0]);
    return SUCCESS;
}

/* Two opposite couplings carry waves, or growth, at up to the root of their product. */
void model_couple(Model *model, int to, int from, double coefficient) {
    const Term term = {model->component[to].unknown,
                       coefficient,
                       .add = add_coupling,
                       .prepare = prepare_coupling,
                       .frequency = sqrt(fabs(coefficient * model_coupling(model, from, to))),
                       .components = {to, from, 1}};
    if (coefficient != 0)
        model->term[model->terms++] = term;
}

void model_couple_fluctuation(Model *model, int to, int from, double coefficient) {
    Term *term = &model->term[model->terms];
    model_couple(model, to, from, coefficient);
    if (coefficient != 0) {
        term->add = add_coupling_of_fluctuation;
        term->measure = measure_flux_of_means;
    }
}

static bool is_coupling(const Term *term) {
    return term->prepare == prepare_coupling;
}

double model_coupling(const Model *model, int to, int from) {
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (is_coupling(term) && term->components.to == to && term->components.from == from)
            return term->coefficient;
    return 0;
}

int term_source(const Model *model, const Term *term) {
    return model->component[term->components.from].unknown;
}

bool term_is_wave(const Model *model, const Term *term) {
    const Waves *waves = &model->waves;
    const int last = (int)max_int(term->components.to, term->components.from);
    return is_coupling(term) && waves->components > 0 && (last < AXES || last == waves->scalar);
}

void model_destroy(Model *model) {
    for (Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.destroy)
            term->force.destroy(term);
}

int model_find(const Model *model, const char *name) {
    for (int i = 0; i < model->unknowns; i++)
        if (strcmp(model->unknown[i].name, name) == 0)
            return i;
    return -1;
}

const Unknown *model_find_curl(const Model *model, const char *name) {
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (f->curl && strcmp(f->curl, name) == 0)
            return f;
    return NULL;
}

/* The dissipations of a scalar are those of its variance, which is twice its energy. */
void model_report_terms(const Model *model, Columns *columns) {
    for (const Term *term = model->term; term < model->term + model->terms; term++) {
        const Unknown *f = &model->unknown[term->unknown];
        if (term->sink.column)
            columns_add(columns, f->prefix, term->sink.column,
                        (f->is_solenoidal ? 1 : 2) * fabs(term->power));
    }
    if (model->closure.tune)
        columns->column[columns->count++] = model->closure.constant;
}

double model_force_power(const Model *model, int unknown) {
    double power = 0;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.origin != NO_FORCE && term->unknown == unknown)
            power += term->power;
    return power;
}
