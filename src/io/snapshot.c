#include "io/snapshot.h"

#include "analysis/filter.h"
#include "analysis/truncation.h"
#include "base/memory.h"
#include "case/keys.h"
#include "io/hdf5_writer.h"
#include "io/quantities.h"

const char *const axis_names[AXES] = {"x", "y", "z"};

enum { CONVERTED_AT_ONCE = 1 << 16 };

typedef struct {
    Hdf5Writer file;
    const Case *settings;
    Quantities quantities;
    Hdf5Array array[MAX_QUANTITIES];
    void *converted; /* CONVERTED_AT_ONCE values in the file's precision */
} Snapshot;

static const int64_t *points_of(const Case *settings) {
    return truncation_is_asked_for(settings) ? settings->output.snapshot_n : settings->grid.n;
}

int64_t snapshot_bytes(const Case *settings, const Slab *slab) {
    const Quantities chosen = quantities_chosen(settings, settings->output.fields);
    const bool spare_field =
        quantities_need(&chosen, FROM_PRESSURE) || quantities_need(&chosen, FROM_SUBGRID);
    return (spare_field ? field_bytes(slab) : 0) +
           (truncation_is_asked_for(settings) ? truncation_bytes(settings, slab) : 0);
}

int64_t snapshot_file_bytes(const Case *settings) {
    const int64_t *n = points_of(settings);
    return quantities_file_bytes(settings, settings->output.fields, n[X] * n[Y] * n[Z]);
}

void write_coordinates(Hdf5Writer *file, const Box *box, int axis) {
    double *positions = allocate(box->n[axis], sizeof *positions);
    for (int64_t i = 0; i < box->n[axis]; i++)
        positions[i] = box_coordinate(box, axis, i);
    hdf5_write_array(file, axis_names[axis], HDF5_DOUBLE, (Shape){1, {box->n[axis]}}, positions);
    free(positions);
}

static void lay_out(Snapshot *snapshot, const Box *box) {
    Hdf5Writer *file = &snapshot->file;
    const Shape shape = {AXES, {box->n[Z], box->n[Y], box->n[X]}};
    for (int axis = 0; axis < AXES; axis++)
        write_coordinates(file, box, axis);
    for (int i = 0; i < snapshot->quantities.count; i++) {
        const char *name = snapshot->quantities.item[i].name;
        snapshot->array[i] =
            hdf5_reserve_array(file, name, quantities_type(snapshot->settings), shape);
        for (int axis = 0; axis < AXES; axis++)
            hdf5_attach_scale(file, name, Z - axis, axis_names[axis]);
    }
    hdf5_share(file);
}

void convert_reals(const real *values, int64_t count, Hdf5Type type, void *converted) {
    if (type == HDF5_FLOAT)
        for (int64_t i = 0; i < count; i++)
            ((float *)converted)[i] = (float)values[i];
    else
        for (int64_t i = 0; i < count; i++)
            ((double *)converted)[i] = values[i];
}

static void write_values(Snapshot *snapshot, Hdf5Array array, int64_t first, int64_t count,
                         const real *values) {
    const Hdf5Type type = quantities_type(snapshot->settings);
    if (type == HDF5_REAL) {
        hdf5_write_part(&snapshot->file, array, first, count, values);
        return;
    }
    for (int64_t done = 0; done < count; done += CONVERTED_AT_ONCE) {
        const int64_t part = min_int(CONVERTED_AT_ONCE, count - done);
        convert_reals(values + done, part, type, snapshot->converted);
        hdf5_write_part(&snapshot->file, array, first + done, part, snapshot->converted);
    }
}

static void write_plane(void *context, int quantity, int64_t z, const real *values) {
    Snapshot *snapshot = context;
    const int64_t points = points_of(snapshot->settings)[X] * points_of(snapshot->settings)[Y];
#pragma omp critical(snapshot_file)
    write_values(snapshot, snapshot->array[quantity], z * points, points, values);
}

static Status write_whole(Snapshot *snapshot, Flow *flow) {
    lay_out(snapshot, &flow->slab.box);
    return quantities_sample(flow, &snapshot->quantities, write_plane, snapshot);
}

static void describe_truncation(Hdf5Writer *file, const Case *settings) {
    const Filter filter = filter_of(settings);
    hdf5_write_text(file, "/", "truncation", "only modes with 2 |m| < n");
    if (filter.shape == FILTER_NONE)
        return;
    hdf5_write_text(file, "/", "filter", key_find("output", "filter")->choices[filter.shape]);
    hdf5_write_number(file, "/", "filter_width", filter.width);
}

static Status write_truncated(Snapshot *snapshot, Flow *flow) {
    Flow *coarse = allocate(1, sizeof *coarse);
    Status status = truncation_create(flow, coarse);
    if (!failed(status)) {
        describe_truncation(&snapshot->file, &flow->settings);
        lay_out(snapshot, &coarse->slab.box);
        status =
            quantities_sample_truncated(flow, coarse, &snapshot->quantities, write_plane, snapshot);
    }
    flow_destroy(coarse);
    free(coarse);
    return status;
}

Status snapshot_write(const char *path, Flow *flow, const Clock *clock) {
    Snapshot snapshot = {.settings = &flow->settings,
                         .quantities =
                             quantities_chosen(&flow->settings, flow->settings.output.fields),
                         .converted = allocate(CONVERTED_AT_ONCE, sizeof(double))};
    hdf5_create(&snapshot.file, path, flow, clock);
    const Status sampled = truncation_is_asked_for(&flow->settings)
                               ? write_truncated(&snapshot, flow)
                               : write_whole(&snapshot, flow);
    if (failed(sampled))
        snapshot.file.status = sampled;
    free(snapshot.converted);
    return hdf5_commit(&snapshot.file);
}
