/* The values of an initial file, on their way to the modes of the flow. */
#include "case/dimensions.h"
#include "io/initial/contents.h"
#include "io/initial/ends.h"
#include "io/initial/file.h"
#include "io/initial/planes.h"
#include "physics/initial/losses.h"
#include "physics/shear/shear.h"
#include "spectral/inner_product.h"
#include "spectral/lines.h"

typedef struct {
    Forward forward;
    Planes planes;
    Faces faces[MAX_COMPONENTS];
    Losses losses[MAX_UNKNOWNS];
    /* Of the component that is being read. */
    int component;
    PointSums sums;
    Status status;
} Reading;

static Status fetch_plane(Reading *reading, int64_t z, const real **stored) {
    const Layout *layout = &reading->planes.layout;
    const int64_t stored_z = layout_stored_index(&layout->axis[Z], z);
    TRY(planes_get(&reading->planes, stored_z, stored));
    faces_add_plane(&reading->faces[reading->component], layout, stored_z, *stored);
    return SUCCESS;
}

static Status read_plane(Reading *reading, int64_t z, real *values) {
    const LayoutAxis *axis = reading->planes.layout.axis;
    const real *stored = NULL;
    if (z == 0 && axis[Z].points < axis[Z].stored)
        TRY(fetch_plane(reading, axis[Z].points, &stored));
    TRY(fetch_plane(reading, z, &stored));
    for (int64_t y = 0; y < axis[Y].points; y++) {
        const real *row = stored + layout_stored_index(&axis[Y], y) * axis[X].stored;
        for (int64_t x = 0; x < axis[X].points; x++)
            values[y * axis[X].points + x] = row[layout_stored_index(&axis[X], x)];
    }
    point_sums_add_plane(&reading->sums, &reading->forward.slab.box, z, values);
    return SUCCESS;
}

static void fill_plane(void *context, const Plane *plane) {
    Reading *reading = context;
    if (!failed(reading->status))
        reading->status = read_plane(reading, plane->z, plane->field[0]);
}

/* The transform took the first point to lie at 0. If it lies at d, f_k has a factor exp(i k.d). */
static void move_to_origin(const Forward *forward, const double origin[AXES]) {
    if (origin[X] == 0 && origin[Y] == 0 && origin[Z] == 0)
        return;
    const Slab *slab = &forward->slab;
    FOR_EACH_MODE (mode, slab) {
        double turns = 0;
        for (int axis = 0; axis < AXES; axis++)
            turns += remainder((double)mode.m[axis] * origin[axis], 1);
        field_set(slab, forward->modes, &mode,
                  field_get(slab, forward->modes, &mode) * cexp(-I * TWO_PI * turns));
    }
}

static Status read_component(Reading *reading, const Contents *contents, int c, Flow *flow) {
    const Team *team = &flow->slab.team;
    reading->component = c;
    reading->sums = (PointSums){0};
    TRY(planes_load(&reading->planes, &contents->layout[c], team->log));
    forward_transform(&reading->forward,
                      &(PlaneWork){fill_plane, reading, .main_thread_only = true});
    TRY(team_agree(team, reading->status));
    double origin[AXES];
    for (int axis = 0; axis < AXES; axis++)
        origin[axis] = contents_origin(contents, &flow->settings.grid, c, axis);
    move_to_origin(&reading->forward, origin);
    return field_transfer(&reading->forward.slab, reading->forward.modes, &flow->slab,
                          flow->state[c]);
}

static void warn_of_third_component(Flow *flow, const Unknown *unknown) {
    const Slab *slab = &flow->slab;
    const Field *vector = flow->state + unknown->first;
    const double share =
        fields_mean_square(slab, 1, vector + Z) / fields_mean_square(slab, AXES, vector);
    if (share > square(FLT_EPSILON))
        log_warning(slab->team.log,
                    "with nz = 1, the z component of the file's %s is left out; it held %.3g%% of "
                    "the energy",
                    unknown->noun, 100 * share);
}

static Status read_unknowns(Reading *reading, const Contents *contents, Flow *flow) {
    for (int i = 0; i < flow->model.unknowns; i++) {
        const Unknown *unknown = &flow->model.unknown[i];
        const int kept = (int)min_int(unknown->count, dimensions_of(flow->slab.box.n));
        for (int c = unknown->first; c < unknown->first + unknown->count; c++)
            if (contents->layout[c].array) {
                TRY(read_component(reading, contents, c, flow));
                if (c == unknown->first + kept)
                    warn_of_third_component(flow, unknown);
                else
                    losses_add_component(&reading->losses[i], &flow->slab.team, reading->sums);
            }
        reading->losses[i].truncated =
            fields_mean_square(&flow->slab, kept, flow->state + unknown->first);
    }
    faces_check_ends(reading->faces, contents->layout, &flow->settings, &flow->slab.team);
    return SUCCESS;
}

static void project(Reading *reading, const Contents *contents, Flow *flow) {
    flow_make_admissible(flow);
    for (int i = 0; i < flow->model.unknowns; i++) {
        const Unknown *unknown = &flow->model.unknown[i];
        if (!unknown->is_solenoidal)
            continue;
        reading->losses[i].projected =
            fields_mean_square(&flow->slab, AXES, flow->state + unknown->first);
        losses_report(&reading->losses[i], path_of("the file's %s", unknown->noun).text,
                      contents->layout[unknown->first].labelled
                          ? "check initial.datasets and grid.length, and the file's own labels, "
                            "which overrule initial.axes"
                          : "check initial.axes, initial.datasets and grid.length",
                      flow->slab.team.log);
    }
}

static Status read_contents(const Contents *contents, Flow *flow, double spare_bytes) {
    Reading reading = {0};
    shear_set_offset(flow, contents->box.shear_offset);
    const double transform = (double)forward_bytes(&contents->box, &flow->slab, 1);
    Status status = forward_create(&contents->box, &flow->slab, &reading.forward);
    if (!failed(status)) {
        reading.planes = planes_create(&contents->source, &reading.forward,
                                       -team_max(&flow->slab.team, transform - spare_bytes));
        status = read_unknowns(&reading, contents, flow);
        planes_destroy(&reading.planes);
    }
    forward_destroy(&reading.forward);
    if (!failed(status))
        project(&reading, contents, flow);
    return status;
}

Status initial_file_read(Flow *flow, double spare_bytes) {
    const Team *team = &flow->slab.team;
    Contents contents;
    Status status = team_agree(
        team, contents_open(&contents, &flow->settings, &flow->model, team->transfer_limit));
    if (!failed(status))
        status = read_contents(&contents, flow, spare_bytes);
    contents_close(&contents);
    return failed(status)
               ? caused_by(status.cause, failure(status.code, "initial.path: %s", status.message))
               : SUCCESS;
}
