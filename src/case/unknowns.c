/* The rules for the scalars and the magnetic field, and for which fields the files hold. */
#include "case/draft.h"

static const unsigned VELOCITY_FIELDS = 1U << OUTPUT_U | 1U << OUTPUT_V | 1U << OUTPUT_W;

double scalar_buoyancy(const ScalarCase *scalar) {
    if (!scalar->enabled)
        return 0;
    return isnan(scalar->buoyancy) ? scalar->brunt_vaisala > 0 : scalar->buoyancy;
}

double case_stratification(const Case *settings) {
    double sum = 0;
    for (const ScalarCase *s = settings->scalars; s < settings->scalars + MAX_SCALARS; s++)
        sum += scalar_buoyancy(s) * (s->mean_gradient + square(s->brunt_vaisala));
    return sum;
}

static const unsigned SCALAR_FIELDS = ((1U << MAX_SCALARS) - 1) << OUTPUT_SCALAR;

/* Of those that are on. Each has a section and a field of the same name. */
static unsigned fields_of_unknowns(Case *settings) {
    const char *const *choices = key_find("output", "fields")->choices;
    unsigned fields = 0;
    for (int field = 0; choices[field]; field++) {
        const bool *enabled = section_switch(settings, choices[field]);
        fields |= enabled && *enabled ? 1U << field : 0;
    }
    return fields;
}

/* "scalar" stands for every scalar that there is. */
static Status resolve_fields(const Draft *draft, const char *name, unsigned *fields) {
    const unsigned scalars = fields_of_unknowns(draft->settings) & SCALAR_FIELDS;
    if (*fields & 1U << OUTPUT_SCALAR && scalars)
        *fields = (*fields & ~(1U << OUTPUT_SCALAR)) | scalars;
    const char *const *choices = key_find("output", name)->choices;
    for (int field = 0; choices[field]; field++) {
        const char *section = field == OUTPUT_CURRENT ? "magnetic" : choices[field];
        const bool *enabled = section_switch(draft->settings, section);
        if (*fields & 1U << field && enabled && !*enabled)
            return draft_refuse(draft, draft_place(draft, "output", name),
                                "output.%s names %s, but there is none; add a [%s] section", name,
                                choices[field], section);
    }
    return SUCCESS;
}

static Status check_magnetic_field(const Draft *draft) {
    const Case *settings = draft->settings;
    if (settings->magnetic.enabled && settings->grid.stretch > 1)
        return draft_refuse(draft, draft_place(draft, "grid", "stretch"),
                            "grid.stretch = %g does not go with [magnetic], which needs an even "
                            "grid; leave one of the two out",
                            settings->grid.stretch);
    const MagneticCase *magnetic = &settings->magnetic;
    if (magnetic->energy > 0 && (*magnetic->bx || *magnetic->by || *magnetic->bz))
        return draft_refuse(draft, draft_place(draft, "magnetic", "energy"),
                            "magnetic.energy asks for a random field, but bx, by or bz gives one "
                            "too; keep one of the two");
    return SUCCESS;
}

Status draft_resolve_unknowns(Draft *draft) {
    const Case *settings = draft->settings;
    OutputCase *output = &draft->settings->output;
    TRY(check_magnetic_field(draft));
    for (int i = 0; i < MAX_SCALARS; i++) /* so the resolved text follows a change of N */
        if (draft_place(draft, scalar_names[i], "buoyancy") == NOWHERE)
            draft->settings->scalars[i].buoyancy = NAN;
    const bool is_filtered = output->filter != FILTER_NONE;
    if (is_filtered && output->snapshot_n[X] == 0)
        return draft_refuse(draft, draft_place(draft, "output", "filter"),
                            "output.filter acts on the snapshots of a coarser grid; set "
                            "output.snapshot_n");
    if (!output->fields)
        output->fields =
            fields_of_unknowns(draft->settings) |
            (is_filtered && settings->grid.dealias != DEALIAS_NONE ? 1U << OUTPUT_SUBGRID_STRESS
                                                                   : 0);
    output->fields |= VELOCITY_FIELDS;
    TRY(resolve_fields(draft, "fields", &output->fields));
    return resolve_fields(draft, "slice_fields", &output->slice_fields);
}
