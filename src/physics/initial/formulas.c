/* The unknowns that start from formulas: the velocity with initial.type = formula, and any other
 * whatever that type is. */
#include <stdio.h>

#include "case/formula.h"
#include "physics/equations.h"
#include "physics/formula/check.h"
#include "physics/formula/field.h"
#include "physics/initial/kinds.h"

bool initial_has_formula(const Case *settings, const Model *model, const Unknown *unknown) {
    const Component *c = &model->component[unknown->first];
    for (int i = 0; i < unknown->count; i++)
        if (c[i].formula_key && *formula_of_key(settings, c[i].formula_key))
            return true;
    return false;
}

Status formulas_describe(const Case *settings, const Box *box, Log *log) {
    const Model model = equations_of(settings);
    for (const Component *c = model.component; c < model.component + model.components; c++)
        if (c->formula_key)
            TRY(formula_check(settings, c->formula_key, box, log));
    return SUCCESS;
}

static Status fill_unknown(Flow *flow, const Unknown *unknown) {
    const Component *c = &flow->model.component[unknown->first];
    const Field *state = &flow->state[unknown->first];
    if (!unknown->is_solenoidal)
        return formula_set_field(flow, c->formula_key, *state);
    const char *const keys[] = {c[X].formula_key, c[Y].formula_key, c[Z].formula_key};
    char subject[64];
    snprintf(subject, sizeof subject, "the initial %s", unknown->noun);
    return formula_set_vector(flow, subject, keys, state, NULL);
}

Status formulas_fill(Flow *flow) {
    const Model *model = &flow->model;
    if (flow->slab.box.shear_offset != 0) /* which the first look at them did not know */
        TRY(formulas_describe(&flow->settings, &flow->slab.box, flow->slab.team.log));
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (initial_has_formula(&flow->settings, model, f))
            TRY(fill_unknown(flow, f));
    return SUCCESS;
}
