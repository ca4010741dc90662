/* The rules for a mean shear. */
#include "case/draft.h"

static bool are_smooth(const int64_t n[AXES]) {
    return size_is_smooth(n[X]) && size_is_smooth(n[Y]) && size_is_smooth(n[Z]);
}

Status draft_resolve_shear(Draft *draft) {
    Case *settings = draft->settings;
    GridCase *grid = &settings->grid;
    const OutputCase *output = &settings->output;
    grid->is_sheared = settings->fluid.shear != 0;

    /* To shear a case from the command line is to do without its file's cycled shifts. */
    if (grid->is_sheared && grid->dealias == DEALIAS_CYCLED_SHIFT &&
        draft_place(draft, "fluid", "shear") == COMMAND_LINE &&
        draft_place(draft, "grid", "dealias") != COMMAND_LINE)
        grid->dealias = DEALIAS_TWO_THIRDS;

    const struct {
        bool refused;
        const char *section, *name, *reason;
    } rules[] = {
        {grid->n[Z] == 1, "grid", "n",
         "the mean flow varies along z, which takes three dimensions"},
        {!are_smooth(grid->n), "grid", "n", "only the simd engine shears; use sizes 2^a 3^b 5^c"},
        {grid->n[Z] < 5 && grid->dealias == DEALIAS_TWO_THIRDS, "grid", "n",
         "the 2/3 rule would keep no wave along z; use 5 points or more there"},
        {output->snapshot_n[X] > 0 && !are_smooth(output->snapshot_n), "output", "snapshot_n",
         "only the simd engine shears; use sizes 2^a 3^b 5^c"},
        {settings->run.engine == ENGINE_FFTW, "run", "engine",
         "only the simd engine shears; use auto"},
        {grid->stretch > 1, "grid", "stretch", "sheared modes need an even grid; leave it out"},
        {grid->dealias == DEALIAS_PHASE_SHIFT || grid->dealias == DEALIAS_CYCLED_SHIFT, "grid",
         "dealias", "shifts do not cancel the aliases of sheared modes; use 2/3 or 3/2"},
        {settings->forcing.type != FORCING_NONE, "forcing", "type",
         "the shear would carry the modes away from the force, and feeds the flow itself; use "
         "none"},
        {settings->les.model != LES_NONE, "les", "model",
         "the models leave out the mean strain; use none, or fluid.hyperviscosity"},
        {settings->particles.enabled, "particles", *settings->particles.path ? "path" : "count",
         "particles are interpolated in a periodic box, and a sheared one is not; leave out "
         "[particles]"},
    };
    for (int i = 0; i < LENGTH_OF(rules) && grid->is_sheared; i++)
        if (rules[i].refused)
            return draft_refuse(draft, draft_place(draft, rules[i].section, rules[i].name),
                                "%s.%s does not go with fluid.shear = %g: %s", rules[i].section,
                                rules[i].name, settings->fluid.shear, rules[i].reason);
    return SUCCESS;
}
