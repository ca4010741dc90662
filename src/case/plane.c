/* The rules for two-dimensional flow, which has one point along z. */
#include "case/dimensions.h"
#include "case/draft.h"
#include "case/formula.h"

#define NO_W "the flow has no component along z; leave it out"

static Status refuse(const Draft *draft, const char *section, const char *name,
                     const char *reason) {
    return draft_refuse(draft, draft_place(draft, section, name),
                        "%s.%s does not go with two dimensions (nz = 1): %s", section, name,
                        reason);
}

static Status check_scalar(const Draft *draft, const char *section, const ScalarCase *scalar) {
    const char *name = scalar->mean_gradient != 0   ? "mean_gradient"
                       : scalar->brunt_vaisala != 0 ? "brunt_vaisala"
                       : scalar->buoyancy != 0      ? "buoyancy"
                                                    : NULL;
    return name ? refuse(draft, section, name,
                         "it acts through w, which is 0; for a vertical plane, use ny = 4")
                : SUCCESS;
}

static Status check_keys(const Draft *draft) {
    const Case *settings = draft->settings;
    const FluidCase *fluid = &settings->fluid;
    const ForcingCase *forcing = &settings->forcing;
    const OutputCase *output = &settings->output;
    const InitialType type = settings->initial.type;
    const struct {
        bool refused;
        const char *section, *name, *reason;
    } rules[] = {
        {settings->grid.stretch > 1, "grid", "stretch", "it acts along z; leave it out"},
        {fluid->rotation[X] != 0 || fluid->rotation[Y] != 0, "fluid", "rotation",
         "only an axis along z keeps the flow in its plane"},
        {type == INITIAL_ABC || type == INITIAL_WAKE, "initial", "type",
         "that field varies along z; use taylor-green, pope, spectrum, file or formula"},
        {!formula_is_zero(settings->initial.w), "initial", "w", NO_W},
        {!formula_is_zero(forcing->fz), "forcing", "fz", NO_W},
        {forcing->helicity != 0, "forcing", "helicity", "a plane flow has none; leave it out"},
        {forcing->modes == FORCED_POLOIDAL, "forcing", "modes",
         "every mode is toroidal; leave it out"},
        {!formula_is_zero(settings->magnetic.bz), "magnetic", "bz",
         "it would drive a flow along z; leave it out"},
        {settings->magnetic.mean_field[Z] != 0, "magnetic", "mean_field",
         "its z component would have no effect; make that 0"},
        {settings->les.model != LES_NONE, "les", "model",
         "the models assume that energy goes to small scales; use fluid.hyperviscosity"},
        {settings->particles.gravity[Z] != 0, "particles", "gravity",
         "its z component would take particles out of the plane; turn it along x or y"},
        {output->statistics & 1U << STATISTICS_AXISYMMETRIC, "output", "statistics",
         "the rings of axisymmetric are those of spectrum; use that"},
        {output->slice_axis != Z, "output", "slice_axis", "the only plane is normal to z"},
        {rounded_bits(&settings->run) > 0, "run", "exchange_bits",
         "one rank transforms the plane, so nothing need be exchanged; leave it out"},
    };
    for (int i = 0; i < LENGTH_OF(rules); i++)
        if (rules[i].refused)
            return refuse(draft, rules[i].section, rules[i].name, rules[i].reason);
    for (int i = 0; i < MAX_SCALARS; i++)
        TRY(check_scalar(draft, scalar_names[i], &settings->scalars[i]));
    return SUCCESS;
}

/* With Lz as long as the shorter side, the box has the lowest wavenumber and the shells of its
 * plane. */
Status draft_resolve_plane(Draft *draft) {
    GridCase *grid = &draft->settings->grid;
    int64_t *coarse = draft->settings->output.snapshot_n;
    if (dimensions_of(grid->n) == AXES)
        return coarse[Z] != 1
                   ? SUCCESS
                   : draft_refuse(draft, draft_place(draft, "output", "snapshot_n"),
                                  "output.snapshot_n needs 4 or more points along z, unless grid.n "
                                  "has 1; for one plane, set output.slice_every");
    grid->length[Z] = fmin(grid->length[X], grid->length[Y]);
    coarse[Z] = min_int(coarse[Z], 1);
    return check_keys(draft);
}
