#include "io/slice_file.h"

#include "analysis/cut.h"
#include "analysis/derived.h"
#include "analysis/pressure.h"
#include "analysis/sampled_cut.h"
#include "base/memory.h"
#include "io/quantities.h"
#include "io/snapshot.h"

enum {
    GRADIENTS = AXES * AXES,
    NEEDS_GRADIENTS = 1 << OUTPUT_VORTICITY | 1 << OUTPUT_DISSIPATION | 1 << OUTPUT_Q_CRITERION |
                      1 << OUTPUT_CURRENT,
};

typedef struct {
    Flow *flow;
    Cut cut;
    Hdf5Writer file;
    /* On rank 0; elsewhere they hold no point. */
    int64_t points;
    void *stored; /* a plane in the file's precision, followed by all the others */
    real *values;
    real *field[AXES + GRADIENTS]; /* gradients where sample_gradients() has them, if needed */
} Slice;

static bool wants(const Case *settings, unsigned fields) {
    return (settings->output.slice_fields & fields) != 0;
}

static Cut cut_of(const Case *settings, const Box *box) {
    return cut_at(box, settings->output.slice_axis, settings->output.slice_position);
}

static int64_t planes_bytes(const Case *settings, const Slab *slab) {
    const size_t reals = wants(settings, NEEDS_GRADIENTS) ? 1 + GRADIENTS : 1;
    const int64_t points = slab->team.rank == 0 ? cut_of(settings, &slab->box).points : 0;
    return points * (int64_t)(sizeof(double) + reals * sizeof(real));
}

int64_t slice_bytes(const Case *settings, const Slab *slab) {
    const Cut cut = cut_of(settings, &slab->box);
    return planes_bytes(settings, slab) +
           (slab->box.sheared ? sampled_cut_bytes(&cut) : cut_bytes(slab, &cut)) +
           (wants(settings, 1 << OUTPUT_PRESSURE) ? field_bytes(slab) : 0);
}

int64_t slice_file_bytes(const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    return quantities_file_bytes(settings, settings->output.slice_fields,
                                 cut_of(settings, &box).points);
}

static Status allocate_planes(Slice *slice) {
    const Flow *flow = slice->flow;
    const int64_t bytes = planes_bytes(&flow->settings, &flow->slab);
    slice->stored = allocate_large(bytes, 1);
    TRY(allocated(slice->stored, bytes));
    slice->points = flow->slab.team.rank == 0 ? slice->cut.points : 0;
    slice->values = (real *)((double *)slice->stored + slice->points);
    for (int i = 0; i < GRADIENTS && wants(&flow->settings, NEEDS_GRADIENTS); i++)
        slice->field[AXES + i] = slice->values + (1 + i) * slice->points;
    return SUCCESS;
}

static void write_place(Slice *slice) {
    const Box *box = &slice->flow->slab.box;
    const Cut *cut = &slice->cut;
    hdf5_write_text(&slice->file, "/", "normal", axis_names[cut->normal]);
    hdf5_write_number(&slice->file, "/", "position", box_coordinate(box, cut->normal, cut->index));
    write_coordinates(&slice->file, box, cut->slow);
    write_coordinates(&slice->file, box, cut->fast);
}

static void write_values(Slice *slice, const char *name) {
    const Hdf5Type type = quantities_type(&slice->flow->settings);
    convert_reals(slice->values, slice->points, type, slice->stored);
    const int64_t *n = slice->flow->slab.box.n;
    const int slow = slice->cut.slow, fast = slice->cut.fast;
    hdf5_write_array(&slice->file, name, type, (Shape){2, {n[slow], n[fast]}}, slice->stored);
    hdf5_attach_scale(&slice->file, name, 0, axis_names[slow]);
    hdf5_attach_scale(&slice->file, name, 1, axis_names[fast]);
}

static Status take_plane(const Slice *slice, Field field, real *values,
                         real *const derivative[AXES]) {
    Flow *flow = slice->flow;
    return flow->slab.box.sheared ? sampled_cut_field(flow, &slice->cut, field, values, derivative)
                                  : cut_field(&flow->slab, &slice->cut, field, values, derivative);
}

/* Also leaves a velocity component's gradient in the slice, where that is needed. */
static Status cut_component(Slice *slice, int component, bool wanted) {
    real *gradient[AXES] = {0};
    for (int axis = 0; axis < AXES && component < AXES; axis++)
        gradient[axis] = slice->field[gradient_index(component, axis)];
    if (!wanted && !gradient[X])
        return SUCCESS;
    return take_plane(slice, slice->flow->state[component], wanted ? slice->values : NULL,
                      gradient);
}

static Status cut_pressure(Slice *slice) {
    const Slab *slab = &slice->flow->slab;
    Field pressure;
    TRY(fields_create(slab, 1, &pressure));
    flow_pressure(slice->flow, pressure);
    const Status status = take_plane(slice, pressure, slice->values, (real *[AXES]){0});
    fields_destroy(1, &pressure);
    return status;
}

/* The gradient of b takes the place of the velocity's, so that its vorticity is the current. */
static Status cut_current(Slice *slice, int axis) {
    const Flow *flow = slice->flow;
    const Field *b = flow->state + model_find_curl(&flow->model, "current")->first;
    for (int i = 0; i < AXES && axis == X; i++) {
        real *const gradient[AXES] = {slice->field[gradient_index(i, X)],
                                      slice->field[gradient_index(i, Y)],
                                      slice->field[gradient_index(i, Z)]};
        TRY(take_plane(slice, b[i], NULL, gradient));
    }
    derived_fill((Derived)(DERIVED_VORTICITY_X + axis), 0, slice->field, slice->points,
                 slice->values);
    return SUCCESS;
}

/* The table lists the velocity, then all that is derived from its gradient, then the current. */
static Status write_fields(Slice *slice) {
    const Case *settings = &slice->flow->settings;
    const Quantities all = quantities_of(settings);
    for (const Quantity *quantity = all.item; quantity < all.item + all.count; quantity++) {
        const bool wanted = quantity_chosen(quantity, settings->output.slice_fields);
        if (quantity->source == FROM_STATE)
            TRY(cut_component(slice, quantity->which, wanted));
        if (!wanted)
            continue;
        if (quantity->source == FROM_PRESSURE)
            TRY(cut_pressure(slice));
        if (quantity->source == FROM_CURRENT)
            TRY(cut_current(slice, quantity->which));
        if (quantity->source == FROM_GRADIENTS)
            derived_fill((Derived)quantity->which, settings->fluid.viscosity, slice->field,
                         slice->points, slice->values);
        write_values(slice, quantity->name);
    }
    return SUCCESS;
}

Status slice_file_write(const char *path, Flow *flow, const Clock *clock) {
    Slice slice = {.flow = flow, .cut = cut_of(&flow->settings, &flow->slab.box)};
    Status status = team_agree(&flow->slab.team, allocate_planes(&slice));
    if (!failed(status)) {
        hdf5_create(&slice.file, path, flow, clock);
        write_place(&slice);
        status = write_fields(&slice);
        if (failed(status))
            slice.file.status = status;
        status = hdf5_commit(&slice.file);
    }
    free(slice.stored);
    return status;
}
