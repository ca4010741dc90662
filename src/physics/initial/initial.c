#include "physics/equations.h"
#include "physics/initial/kinds.h"

static const struct {
    Status (*describe)(const Case *settings, const Box *box, Log *log);
    Status (*fill)(Flow *flow);
    double (*lowest_wavenumber)(const Case *settings, const Box *box);
} kinds[] = {
    [INITIAL_TAYLOR_GREEN] = {NULL, taylor_green_fill, taylor_green_lowest_wavenumber},
    [INITIAL_POPE] = {pope_describe, pope_fill, pope_lowest_wavenumber},
    [INITIAL_ABC] = {abc_describe, abc_fill, abc_lowest_wavenumber},
    [INITIAL_WAKE] = {wake_describe, wake_fill, NULL},
    [INITIAL_SPECTRUM] = {NULL, NULL, NULL}, /* io/initial_state.h */
    [INITIAL_FILE] = {NULL, NULL, NULL},     /* likewise */
    [INITIAL_FORMULA] = {NULL, NULL, NULL},  /* formulas.c, as for every unknown */
};

Status initial_describe(const Case *settings, const Box *box, Log *log) {
    const InitialType type = settings->initial.type;
    const Model model = equations_of(settings);
    for (const Unknown *f = model.unknown; f < model.unknown + model.unknowns; f++)
        if (f->seed)
            TRY(f->seed->describe(settings, log));
    if (kinds[type].describe)
        TRY(kinds[type].describe(settings, box, log));
    return formulas_describe(settings, box, log);
}

double initial_lowest_wavenumber(const Case *settings, const Box *box) {
    const InitialType type = settings->initial.type;
    return kinds[type].lowest_wavenumber ? kinds[type].lowest_wavenumber(settings, box) : 0;
}

bool initial_is_given(const Case *settings, const Model *model, const Unknown *unknown) {
    return unknown->seed || initial_has_formula(settings, model, unknown);
}

Status initial_fill(Flow *flow) {
    const InitialType type = flow->settings.initial.type;
    for (const Unknown *f = flow->model.unknown; f < flow->model.unknown + flow->model.unknowns;
         f++)
        if (f->seed)
            f->seed->fill(flow, f->first);
    if (kinds[type].fill)
        TRY(kinds[type].fill(flow));
    return formulas_fill(flow);
}
