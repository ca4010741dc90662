/* All that can be said of an initial file without reading its values. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "case/dimensions.h"
#include "io/initial/contents.h"
#include "io/initial/file.h"
#include "io/initial/planes.h"
#include "io/input/hdf5_array.h"
#include "physics/equations.h"
#include "physics/initial/initial.h"

static const double LENGTH_TOLERANCE = 1e-5;

static void describe_arrays(const Contents *contents, const Case *settings, const Model *model,
                            Log *log) {
    const int64_t *n = contents->box.n;
    const Layout *layout = &contents->layout[U];
    char order[AXES + 1];
    layout_axis_order(layout, order);
    log_note(log, "initial field: %" PRId64 " x %" PRId64 " x %" PRId64 " points from %s, %s %s",
             n[X], n[Y], n[Z], contents->source.path,
             layout->labelled ? "whose axes are" : "read with initial.axes =", order);
    for (int i = VELOCITY + 1; i < model->unknowns; i++)
        if (!contents->layout[model->unknown[i].first].array &&
            !initial_is_given(settings, model, &model->unknown[i]))
            log_note(log, "  it has no /%s, so the %s starts at 0",
                     model->component[model->unknown[i].first].name, model->unknown[i].noun);
    if (planes_bytes(layout) > 1e8)
        log_note(log, "  reading it by chunks takes %.3g GB in all, which is freed before the run",
                 planes_bytes(layout) / 1e9);
    const char *asked = axis_orders[settings->initial.axes];
    if (settings->initial.axes != AXES_ZYX && strcmp(asked, order) != 0)
        log_warning(log, "initial.axes = %s is overruled: %s shows that its axes are %s", asked,
                    contents->source.path, order);
    if (contents->source.is_npy && strcmp(settings->initial.datasets, DEFAULT_DATASETS) != 0)
        log_warning(log, "initial.datasets has no effect: %s holds one array",
                    contents->source.path);
}

static void describe_axis(const Contents *contents, const GridCase *grid, int axis, Log *log) {
    const LayoutAxis *along = &contents->layout[U].axis[axis];
    const double origin = contents_origin(contents, grid, U, axis);
    const char name = (char)('x' + axis);
    if (along->descending)
        log_note(log, "  %c descends, and is reversed", name);
    if (along->points < along->stored)
        log_note(log, "  the last point along %c repeats the first, and is left out", name);
    if (origin != 0)
        log_note(log, "  %c begins at %g; each value keeps its place in the periodic box", name,
                 origin * grid->length[axis]);
    else if (fabs(remainder(along->origin, 1)) > LENGTH_TOLERANCE)
        log_note(log, "  %c begins at %g, which becomes 0: a stretched grid is finest at mid-box",
                 name, along->origin * along->length);
}

/* The random force is a function of its seed and the time, and the new run begins at time 0. */
void initial_warn_of_parent(const Case *settings, const double length[AXES], const Case *parent,
                            Log *log) {
    bool same = true;
    for (int axis = 0; axis < dimensions_of(settings->grid.n); axis++)
        same &= fabs(length[axis] / settings->grid.length[axis] - 1) < LENGTH_TOLERANCE;
    if (!same)
        log_warning(log,
                    "%s is from a box of %g x %g x %g; its field is scaled to fill grid.length",
                    settings->initial.path, length[X], length[Y], length[Z]);
    if (parent && settings->forcing.type == FORCING_RANDOM &&
        parent->forcing.type == FORCING_RANDOM && parent->forcing.seed == settings->forcing.seed)
        log_warning(log,
                    "the run that wrote %s had forcing.seed = %" PRId64 " too, so this one replays "
                    "its random force from time 0; for independent statistics, set another "
                    "forcing.seed",
                    settings->initial.path, parent->forcing.seed);
}

/* Coordinates give the box, or else the attribute that a snapshot has. */
static void warn_of_origin(const Contents *contents, const Case *settings, Log *log) {
    const ArraySource *source = &contents->source;
    double length[AXES];
    if (source->is_npy ||
        failed(hdf5_read_attribute(&source->hdf5, "length", HDF5_DOUBLE, AXES, length)))
        memcpy(length, settings->grid.length, sizeof length);
    for (int axis = 0; axis < AXES; axis++)
        if (contents->layout[U].axis[axis].length > 0)
            length[axis] = contents->layout[U].axis[axis].length;
    const bool may_replay = !source->is_npy && settings->forcing.type == FORCING_RANDOM;
    char *text = may_replay ? hdf5_attribute_text(source->hdf5.id, "case", 0) : NULL;
    Case parent;
    const bool is_known = text && !failed(case_parse(source->path, text, 0, NULL, &parent));
    initial_warn_of_parent(settings, length, is_known ? &parent : NULL, log);
    free(text);
}

static Status describe(const Contents *contents, const Case *settings, const Model *model,
                       Log *log) {
    for (int c = 0; c < model->components; c++)
        if (contents->array[c].dimensions > 0)
            TRY(source_check_array(&contents->source, &contents->array[c], log));
    describe_arrays(contents, settings, model, log);
    for (int axis = 0; axis < AXES; axis++)
        describe_axis(contents, &settings->grid, axis, log);
    warn_of_origin(contents, settings, log);
    return SUCCESS;
}

Status initial_file_describe(const Case *settings, Log *log) {
    const Model model = equations_of(settings);
    Contents contents;
    Status status = contents_open(&contents, settings, &model, DEFAULT_TRANSFER_LIMIT);
    if (!failed(status))
        status = describe(&contents, settings, &model, log);
    contents_close(&contents);
    return failed(status)
               ? caused_by(status.cause, failure(status.code, "initial.path: %s", status.message))
               : SUCCESS;
}

bool initial_file_holds(const Case *settings, int component) {
    if (initial_is_checkpoint(settings))
        return initial_checkpoint_holds(settings, component);
    const Model model = equations_of(settings);
    Contents contents;
    const bool holds =
        !failed(contents_open(&contents, settings, &model, DEFAULT_TRANSFER_LIMIT)) &&
        contents.layout[component].array;
    contents_close(&contents);
    return holds;
}
