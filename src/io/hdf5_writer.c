#include "io/hdf5_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void note_system_error(Hdf5Writer *file, int error) {
    if (error && !failed(file->status))
        file->status = file_failure("write", file->path.text, error);
}

/* Passes on the result of an HDF5 call, which is negative for a failure. */
static hid_t checked(Hdf5Writer *file, hid_t result) {
    if (result < 0 && !failed(file->status)) {
        const int error = hdf5_system_error();
        note_system_error(file, error ? error : EIO);
    }
    return result;
}

static bool laying_out(const Hdf5Writer *file) {
    return file->id >= 0 && !failed(file->status);
}

static hid_t create_space(Hdf5Writer *file, Shape shape) {
    hsize_t size[MAX_DIMENSIONS] = {0};
    for (int i = 0; i < shape.dimensions; i++)
        size[i] = (hsize_t)shape.size[i];
    return checked(file, H5Screate_simple(shape.dimensions, size, NULL));
}

static void write_attribute(Hdf5Writer *file, const char *object, const char *name, hid_t type,
                            Shape shape, const void *values) {
    const hid_t space = create_space(file, shape);
    const hid_t attribute = checked(file, H5Acreate_by_name(file->id, object, name, type, space,
                                                            H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    checked(file, H5Awrite(attribute, type, values));
    checked(file, H5Aclose(attribute));
    checked(file, H5Sclose(space));
}

void hdf5_write_attribute(Hdf5Writer *file, const char *object, const char *name, Hdf5Type type,
                          Shape shape, const void *values) {
    if (laying_out(file))
        write_attribute(file, object, name, hdf5_native_type(type), shape, values);
}

void hdf5_write_number(Hdf5Writer *file, const char *object, const char *name, double value) {
    hdf5_write_attribute(file, object, name, HDF5_DOUBLE, (Shape){0}, &value);
}

void hdf5_write_integer(Hdf5Writer *file, const char *object, const char *name, int64_t value) {
    hdf5_write_attribute(file, object, name, HDF5_INT64, (Shape){0}, &value);
}

void hdf5_write_text(Hdf5Writer *file, const char *object, const char *name, const char *text) {
    if (!laying_out(file))
        return;
    const hid_t type = checked(file, H5Tcopy(H5T_C_S1));
    checked(file, H5Tset_size(type, H5T_VARIABLE));
    checked(file, H5Tset_cset(type, H5T_CSET_UTF8));
    write_attribute(file, object, name, type, (Shape){0}, (const void *)&text);
    checked(file, H5Tclose(type));
}

/* The format of HDF5 1.8 is the oldest that has checksums on its own structures. */
static hid_t create_file(Hdf5Writer *file) {
    const hid_t access = checked(file, hdf5_file_access());
    checked(file, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    const hid_t id =
        checked(file, H5Fcreate(file->partial.text, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    checked(file, H5Pclose(access));
    return id;
}

/* A reader of the first format would take a sheared field for a periodic one. */
void hdf5_create(Hdf5Writer *file, const char *path, const Flow *flow, const Clock *clock) {
    hdf5_create_as(file, path, flow->slab.box.sheared ? RECORDS_FORMAT : FIRST_FORMAT, flow, clock);
}

void hdf5_create_as(Hdf5Writer *file, const char *path, int format, const Flow *flow,
                    const Clock *clock) {
    *file = (Hdf5Writer){.team = &flow->slab.team,
                         .path = path_of("%s", path),
                         .partial = partial_path(path),
                         .id = H5I_INVALID_HID,
                         .descriptor = -1};
    if (file->team->rank != 0)
        return;
    file->id = create_file(file);
    file->descriptor = open(file->partial.text, O_WRONLY);
    note_system_error(file, file->descriptor < 0 ? errno : 0);
    const Case *settings = &flow->settings;
    char *text = case_format(settings);
    hdf5_write_integer(file, "/", "format_version", format);
    hdf5_write_text(file, "/", "whorl_version", WHORL_VERSION);
    hdf5_write_number(file, "/", "time", clock->time);
    hdf5_write_integer(file, "/", "step", clock->step);
    hdf5_write_number(file, "/", "viscosity", settings->fluid.viscosity);
    hdf5_write_number(file, "/", "k_max", box_k_max(&flow->slab.box));
    hdf5_write_attribute(file, "/", "length", HDF5_DOUBLE, (Shape){1, {AXES}},
                         settings->grid.length);
    if (flow->slab.box.sheared)
        hdf5_write_number(file, "/", "shear_offset", flow->slab.box.shear_offset);
    hdf5_write_text(file, "/", "case", text);
    free(text);
}

/* Contiguous, and given its place in the file at once. */
static hid_t create_dataset(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape) {
    const hid_t space = create_space(file, shape);
    const hid_t link = checked(file, H5Pcreate(H5P_LINK_CREATE));
    const hid_t layout = checked(file, H5Pcreate(H5P_DATASET_CREATE));
    checked(file, H5Pset_create_intermediate_group(link, true));
    checked(file, H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY));
    checked(file, H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER));
    const hid_t dataset = checked(
        file, H5Dcreate2(file->id, name, hdf5_native_type(type), space, link, layout, H5P_DEFAULT));
    checked(file, H5Pclose(layout));
    checked(file, H5Pclose(link));
    checked(file, H5Sclose(space));
    return dataset;
}

static Hdf5Array place_array(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape) {
    Hdf5Array array = {.value_bytes = hdf5_type_bytes(type)};
    if (!laying_out(file))
        return array;
    const hid_t dataset = create_dataset(file, name, type, shape);
    if (shape_count(shape) > 0)
        array.offset = checked(file, (int64_t)H5Dget_offset(dataset));
    checked(file, H5Dclose(dataset));
    return array;
}

void hdf5_write_array(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape,
                      const void *values) {
    const Hdf5Array array = place_array(file, name, type, shape);
    if (laying_out(file))
        note_system_error(file,
                          file_write_at(file->descriptor, values,
                                        shape_count(shape) * array.value_bytes, array.offset));
}

void hdf5_attach_scale(Hdf5Writer *file, const char *name, int dimension, const char *scale) {
    if (!laying_out(file))
        return;
    const hid_t array = checked(file, H5Dopen2(file->id, name, H5P_DEFAULT));
    const hid_t coordinate = checked(file, H5Dopen2(file->id, scale, H5P_DEFAULT));
    const char *slash = strrchr(scale, '/');
    if (checked(file, H5DSis_scale(coordinate)) == 0)
        checked(file, H5DSset_scale(coordinate, slash ? slash + 1 : scale));
    checked(file, H5DSattach_scale(array, coordinate, (unsigned)dimension));
    checked(file, H5Dclose(coordinate));
    checked(file, H5Dclose(array));
}

Hdf5Array hdf5_reserve_array(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape) {
    Hdf5Array array = place_array(file, name, type, shape);
    MPI_Bcast(&array.offset, 1, MPI_INT64_T, 0, file->team->comm);
    return array;
}

static void end_layout(Hdf5Writer *file) {
    if (file->id >= 0)
        checked(file, H5Fclose(file->id));
    if (file->descriptor >= 0)
        note_system_error(file, file_sync_and_close(file->descriptor));
    file->id = H5I_INVALID_HID;
    file->descriptor = -1;
}

void hdf5_share(Hdf5Writer *file) {
    end_layout(file);
    file->status = team_agree(file->team, file->status);
    if (failed(file->status))
        return;
    MPI_Bcast(&file->partial, sizeof file->partial, MPI_BYTE, 0, file->team->comm);
    file->shared = shared_file_open(file->team, file->partial.text);
}

void hdf5_write_part(Hdf5Writer *file, Hdf5Array array, int64_t first, int64_t count,
                     const void *values) {
    if (!failed(file->status))
        shared_file_write(&file->shared, values, count * array.value_bytes,
                          array.offset + first * array.value_bytes);
}

static Status publish(const Hdf5Writer *file) {
    TRY(file->status);
    if (file->previous.text[0] && path_exists(file->path.text))
        TRY(file_rename(file->path.text, file->previous.text));
    return file_rename(file->partial.text, file->path.text);
}

Status hdf5_commit(Hdf5Writer *file) {
    end_layout(file);
    if (file->shared.team)
        note_system_error(file, shared_file_close(&file->shared));
    file->status = team_agree(file->team, file->status);
    if (file->team->rank == 0) {
        file->status = publish(file);
        if (failed(file->status))
            unlink(file->partial.text);
    }
    return team_agree(file->team, file->status);
}
