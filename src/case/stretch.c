/* The rules for stretched grids and the wake. */
#include "case/draft.h"

static const double DEFAULT_WAKE_WIDTH = 1.0 / 16; /* of Lz */
enum { FOCUSS_MOST_POINTS = 256 };

Status draft_resolve_stretch(Draft *draft) {
    Case *settings = draft->settings;
    const GridCase *grid = &settings->grid;
    const InitialType type = settings->initial.type;
    if (type == INITIAL_WAKE && draft_place(draft, "initial", "width") == NOWHERE)
        settings->initial.width = DEFAULT_WAKE_WIDTH * grid->length[Z];

    /* To stretch a case from the command line is to do without its file's cycled shifts. */
    if (grid->stretch > 1 && grid->dealias == DEALIAS_CYCLED_SHIFT &&
        draft_place(draft, "grid", "stretch") == COMMAND_LINE &&
        draft_place(draft, "grid", "dealias") != COMMAND_LINE)
        settings->grid.dealias = DEALIAS_TWO_THIRDS;

    const bool focuss = grid->stretch_method == STRETCH_FOCUSS;
    const struct {
        bool refused;
        const char *section, *name, *reason;
    } rules[] = {
        {type == INITIAL_POPE || type == INITIAL_SPECTRUM, "initial", "type",
         "isotropic turbulence needs the same spacing everywhere; use wake, taylor-green, abc, "
         "file or formula"},
        {settings->forcing.type != FORCING_NONE && settings->forcing.type != FORCING_FORMULA,
         "forcing", "type",
         "a band of wavenumbers stirs the whole box, coarse parts too; use none or formula"},
        {grid->dealias == DEALIAS_PHASE_SHIFT || grid->dealias == DEALIAS_CYCLED_SHIFT, "grid",
         "dealias", "phase shifts need a sphere of modes, which d/dz would leave; use 2/3"},
        {settings->fluid.hyperviscosity > 0, "fluid", "hyperviscosity",
         "it is integrated exactly, which takes an even grid; use viscosity"},
        {settings->fluid.hyperdiffusivity > 0, "fluid", "hyperdiffusivity",
         "it is integrated exactly, which takes an even grid; leave it out"},
        {settings->les.model != LES_NONE, "les", "model",
         "the models assume one cutoff everywhere; use none"},
        {settings->output.snapshot_n[X] > 0, "output", "snapshot_n",
         "a truncation takes an even grid; leave it out"},
        {(settings->output.statistics & ~(1U << STATISTICS_PROFILE)) != 0, "output", "statistics",
         "all groups but one assume a homogeneous flow; use profile"},
        {rounded_bits(&settings->run) > 0, "run", "exchange_bits",
         "a stretched grid has only the exact exchange; set it to 64, or leave it out"},
        {focuss && grid->dealias == DEALIAS_THREE_HALVES, "grid", "dealias",
         "focuss multiplies on the grid's own points; use 2/3 or stretch_method = mapped"},
        {focuss && settings->output.slice_every > 0, "output", "slice_every",
         "focuss has no slices; use snapshots or stretch_method = mapped"},
        {focuss && grid->n[Z] > FOCUSS_MOST_POINTS, "grid", "n",
         "focuss takes up to 256 points in z, as its work grows with their cube; use "
         "stretch_method = mapped"},
        {focuss && llround(grid->stretch * (double)grid->n[Z]) == grid->n[Z], "grid",
         "stretch_method",
         "focuss needs more modes than points, and has stretch times nz; raise the stretch"},
    };
    for (int i = 0; i < LENGTH_OF(rules) && grid->stretch > 1; i++)
        if (rules[i].refused)
            return draft_refuse(draft, draft_place(draft, rules[i].section, rules[i].name),
                                "%s.%s does not go with grid.stretch = %g: %s", rules[i].section,
                                rules[i].name, grid->stretch, rules[i].reason);
    return SUCCESS;
}
