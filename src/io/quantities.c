#include "io/quantities.h"

#include "analysis/derived.h"
#include "analysis/pressure.h"
#include "analysis/truncation.h"
#include "physics/equations.h"
#include "physics/sample.h"

static const Quantity derived[] = {
    {"pressure", OUTPUT_PRESSURE, FROM_PRESSURE, 0, NULL},
    {"vorticity_x", OUTPUT_VORTICITY, FROM_GRADIENTS, DERIVED_VORTICITY_X, "vorticity"},
    {"vorticity_y", OUTPUT_VORTICITY, FROM_GRADIENTS, DERIVED_VORTICITY_Y, NULL},
    {"vorticity_z", OUTPUT_VORTICITY, FROM_GRADIENTS, DERIVED_VORTICITY_Z, NULL},
    {"dissipation", OUTPUT_DISSIPATION, FROM_GRADIENTS, DERIVED_DISSIPATION, NULL},
    {"q_criterion", OUTPUT_Q_CRITERION, FROM_GRADIENTS, DERIVED_Q_CRITERION, NULL},
    {"current_x", OUTPUT_CURRENT, FROM_CURRENT, X, "current"},
    {"current_y", OUTPUT_CURRENT, FROM_CURRENT, Y, NULL},
    {"current_z", OUTPUT_CURRENT, FROM_CURRENT, Z, NULL},
};

static const struct {
    const char *name;
    int f, g;
} stresses[] = {{"subgrid_xx", U, U}, {"subgrid_xy", U, V}, {"subgrid_xz", U, W},
                {"subgrid_yy", V, V}, {"subgrid_yz", V, W}, {"subgrid_zz", W, W}};

#define FLUXES(scalar)                                                                             \
    { "subgrid_" scalar "_x", "subgrid_" scalar "_y", "subgrid_" scalar "_z" }
static const char *const fluxes[MAX_SCALARS][AXES] = {FLUXES("scalar"), FLUXES("scalar2"),
                                                      FLUXES("scalar3"), FLUXES("scalar4")};

static Quantity subgrid(const char *name, int f, int g) {
    return (Quantity){name, OUTPUT_SUBGRID_STRESS, FROM_SUBGRID, f * MAX_COMPONENTS + g, NULL};
}

Quantities quantities_of(const Case *settings) {
    const Model model = equations_of(settings);
    Quantities all = {0};
    for (const Unknown *f = model.unknown; f < model.unknown + model.unknowns; f++)
        for (int c = f->first; c < f->first + f->count; c++)
            all.item[all.count++] =
                (Quantity){model.component[c].name, model.component[c].output, FROM_STATE, c,
                           f->is_solenoidal && c == f->first ? f->name : NULL};
    for (int i = 0; i < LENGTH_OF(derived); i++)
        if (derived[i].source != FROM_CURRENT || model_find_curl(&model, "current"))
            all.item[all.count++] = derived[i];
    for (int i = 0; i < LENGTH_OF(stresses); i++)
        all.item[all.count++] = subgrid(stresses[i].name, stresses[i].f, stresses[i].g);
    for (int i = 0; i < MAX_SCALARS && settings->output.filter != FILTER_NONE; i++)
        for (int axis = 0; axis < AXES && settings->scalars[i].enabled; axis++)
            all.item[all.count++] =
                subgrid(fluxes[i][axis], U + axis,
                        model.unknown[model_find(&model, scalar_names[i])].first);
    return all;
}

Quantities quantities_chosen(const Case *settings, unsigned fields) {
    const Quantities all = quantities_of(settings);
    Quantities chosen = {0};
    for (int i = 0; i < all.count; i++)
        if (quantity_chosen(&all.item[i], fields))
            chosen.item[chosen.count++] = all.item[i];
    return chosen;
}

bool quantities_need(const Quantities *list, Source source) {
    for (int i = 0; i < list->count; i++)
        if (list->item[i].source == source)
            return true;
    return false;
}

typedef struct {
    const Case *settings;
    const Quantities *wanted;
    QuantityVisitor *visit;
    void *context;
    Source source; /* being sampled */
    int which;     /* likewise, of the subgrid stress */
} Sampling;

static void show_plane(void *context, const Plane *plane) {
    const Sampling *sampling = context;
    const Case *settings = sampling->settings;
    for (int i = 0; i < sampling->wanted->count; i++) {
        const Quantity *quantity = &sampling->wanted->item[i];
        if (quantity->source != sampling->source ||
            (quantity->source == FROM_SUBGRID && quantity->which != sampling->which))
            continue;
        const bool in_first =
            quantity->source == FROM_GRADIENTS || quantity->source == FROM_SUBGRID;
        real *values = plane->field[in_first ? 0 : quantity->which];
        if (quantity->source == FROM_GRADIENTS)
            derived_fill((Derived)quantity->which, settings->fluid.viscosity, plane->field,
                         settings->grid.n[X] * settings->grid.n[Y], values);
        sampling->visit(sampling->context, i, plane->z, values);
    }
}

static Status sample_pressure(Flow *flow, const PlaneWork *work) {
    Field pressure;
    TRY(fields_create(&flow->slab, 1, &pressure));
    flow_pressure(flow, pressure);
    sample_field(flow, pressure, work);
    fields_destroy(1, &pressure);
    return SUCCESS;
}

/* All that follows from the state alone. */
static void sample_from_state(Flow *flow, Sampling sampling) {
    const Quantities *wanted = sampling.wanted;
    const PlaneWork work = {.visit = show_plane, .context = &sampling};
    sampling.source = FROM_STATE;
    if (quantities_need(wanted, FROM_STATE))
        sample_state(flow, &work);
    sampling.source = FROM_GRADIENTS;
    if (quantities_need(wanted, FROM_GRADIENTS))
        sample_gradients(flow, &work);
    sampling.source = FROM_CURRENT;
    if (quantities_need(wanted, FROM_CURRENT))
        sample_curl(flow, model_find_curl(&flow->model, "current")->first, &work);
}

Status quantities_sample(Flow *flow, const Quantities *wanted, QuantityVisitor *visit,
                         void *context) {
    Sampling sampling = {&flow->settings, wanted, visit, context, .source = FROM_PRESSURE};
    const PlaneWork work = {.visit = show_plane, .context = &sampling};
    sample_from_state(flow, sampling);
    return quantities_need(wanted, FROM_PRESSURE) ? sample_pressure(flow, &work) : SUCCESS;
}

/* `fine` and `truncated` are room for a field of each flow. */
static void sample_from_both(Flow *flow, Flow *coarse, Field fine, Field truncated,
                             Sampling sampling) {
    const PlaneWork work = {.visit = show_plane, .context = &sampling};
    for (int i = 0; i < sampling.wanted->count; i++) {
        const Quantity *quantity = &sampling.wanted->item[i];
        sampling.source = quantity->source;
        sampling.which = quantity->which;
        if (quantity->source == FROM_SUBGRID)
            truncation_sample_stress(flow, coarse, quantity->which / MAX_COMPONENTS,
                                     quantity->which % MAX_COMPONENTS, fine, truncated, &work);
        if (quantity->source == FROM_PRESSURE) {
            flow_pressure(flow, fine);
            truncation_copy(flow, fine, coarse, truncated);
            sample_field(coarse, truncated, &work);
        }
    }
}

Status quantities_sample_truncated(Flow *flow, Flow *coarse, const Quantities *wanted,
                                   QuantityVisitor *visit, void *context) {
    const Sampling sampling = {&coarse->settings, wanted, visit, .context = context};
    sample_from_state(coarse, sampling);
    if (!quantities_need(wanted, FROM_PRESSURE) && !quantities_need(wanted, FROM_SUBGRID))
        return SUCCESS;
    Field fine = {0}, truncated = {0};
    Status status = fields_create(&flow->slab, 1, &fine);
    if (!failed(status))
        status = fields_create(&coarse->slab, 1, &truncated);
    if (!failed(status))
        sample_from_both(flow, coarse, fine, truncated, sampling);
    fields_destroy(1, &truncated);
    fields_destroy(1, &fine);
    return status;
}

Hdf5Type quantities_type(const Case *settings) {
    return settings->output.precision == PRECISION_SINGLE ? HDF5_FLOAT : HDF5_DOUBLE;
}

int64_t quantities_file_bytes(const Case *settings, unsigned fields, int64_t points) {
    const int64_t layout = 10000; /* attributes, coordinates and HDF5's own structures */
    return layout + quantities_chosen(settings, fields).count * points *
                        hdf5_type_bytes(quantities_type(settings));
}
