#include "io/hdf5_reader.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* HDF5 gives the finer causes of a failure only as text in its stack of errors. */
typedef struct {
    const char *words;
    bool found;
} ErrorSearch;

static herr_t search_error(unsigned depth, const H5E_error2_t *entry, void *context) {
    ErrorSearch *search = context;
    search->found |= entry->desc && strstr(entry->desc, search->words);
    (void)depth;
    return 0;
}

static bool last_error_says(const char *words) {
    ErrorSearch search = {words, false};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, search_error, &search);
    return search.found;
}

/* H5Fopen() names these two steps, and only they look at what the file holds. */
static bool refused_before_reading(void) {
    return (last_error_says("unable to open file") || last_error_says("synchronously open file")) &&
           !last_error_says("unable to read superblock") &&
           !last_error_says("unable to read root group");
}

int hdf5_obstacle(void) {
    const int error = hdf5_system_error();
    return error == 0 && refused_before_reading() ? EBUSY : error;
}

/* Why the last call failed, if that was not for damage to the file. */
static Status cause_other_than_damage(const char *path) {
    const int error = hdf5_system_error();
    if (error)
        return file_failure("read", path, error);
    if (last_error_says("bad version number for"))
        return failure(EXIT_SYSTEM,
                       "%s uses a newer HDF5 format than Whorl's HDF5 %d.%d.%d reads; save it "
                       "again in an older one (in h5py, leave out libver), or build Whorl with a "
                       "newer HDF5",
                       path, H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
    if (last_error_says("already open for write"))
        return failure(EXIT_SYSTEM,
                       "%s is still open for writing; close it there, or run `h5clear -s` on it "
                       "if that program has ended",
                       path);
    if (refused_before_reading())
        return failure(EXIT_SYSTEM,
                       "HDF5 refuses to open %s; if this program has it open, close it", path);
    return SUCCESS;
}

/* The program may share our HDF5, and have the file open. HDF5 then demands the same two settings
 * for locks, but does not say which they are. */
static hid_t access_that_fits(const char *path) {
    const hid_t access = hdf5_file_access();
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    static const struct {
        bool locks, does_without;
    } others[] = {{true, true}, {true, false}, {false, false}};
    bool fits = H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_GROUP | H5F_OBJ_DATASET |
                                                  H5F_OBJ_ATTR) == 0;
    for (int i = 0; i < LENGTH_OF(others) && !fits; i++) {
        H5E_BEGIN_TRY {
            const hid_t id = H5Fopen(path, H5F_ACC_RDONLY, access);
            fits = id >= 0 || !last_error_says("flag values don't match");
            H5Fclose(id);
        }
        H5E_END_TRY
        if (!fits)
            H5Pset_file_locking(access, others[i].locks, others[i].does_without);
    }
#endif
    return access;
}

Status hdf5_unreadable(const Hdf5Reader *file, const char *name) {
    TRY(cause_other_than_damage(file->path.text));
    return failure(EXIT_SYSTEM, "%s is damaged: cannot read \"%s\"", file->path.text, name);
}

static Status check_version(const Hdf5Reader *file) {
    int64_t version = FORMAT_VERSION;
    /* Other programs have a format_version too. */
    if (H5Aexists(file->id, "whorl_version") > 0)
        TRY(hdf5_read_attribute(file, "format_version", HDF5_INT64, 1, &version));
    if (version <= FORMAT_VERSION)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s has format_version %" PRId64 ", and Whorl " WHORL_VERSION
                   " reads up to %d; use a newer Whorl",
                   file->path.text, version, FORMAT_VERSION);
}

Status hdf5_open(Hdf5Reader *file, const char *path, int64_t transfer_limit) {
    *file = (Hdf5Reader){path_of("%s", path), H5I_INVALID_HID, transfer_limit};
    if (access(path, R_OK) != 0)
        return file_failure("read", path, errno);
    const hid_t fitting = access_that_fits(path);
    file->id = H5Fopen(path, H5F_ACC_RDONLY, fitting);
    const Status opened = file->id >= 0 ? SUCCESS : cause_other_than_damage(path);
    H5Pclose(fitting); /* which wipes out HDF5's record of the cause */
    if (file->id >= 0)
        return check_version(file);
    TRY(opened);
    return failure(EXIT_SYSTEM, "%s is damaged, cut short or not an HDF5 file", path);
}

void hdf5_close(Hdf5Reader *file) {
    if (file->id >= 0)
        H5Fclose(file->id);
    file->id = H5I_INVALID_HID;
}

bool hdf5_has(const Hdf5Reader *file, const char *name) {
    return H5Lexists(file->id, name, H5P_DEFAULT) > 0;
}

Status hdf5_read_attribute(const Hdf5Reader *file, const char *name, Hdf5Type type, int64_t count,
                           void *values) {
    const hid_t attribute = H5Aopen(file->id, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool read = H5Sget_simple_extent_npoints(space) == count &&
                      H5Aread(attribute, hdf5_native_type(type), values) >= 0;
    const Status status = read ? SUCCESS : hdf5_unreadable(file, name);
    H5Sclose(space);
    H5Aclose(attribute);
    return status;
}

/* With more than MAX_DIMENSIONS, only their number is right. */
static bool read_shape(hid_t space, Shape *shape) {
    hsize_t size[H5S_MAX_RANK] = {0};
    *shape = (Shape){.dimensions = H5Sget_simple_extent_dims(space, size, NULL)};
    for (int i = 0; i < MAX_DIMENSIONS; i++)
        shape->size[i] = (int64_t)size[i];
    return shape->dimensions >= 0;
}

Status hdf5_describe(const Hdf5Reader *file, const char *name, Hdf5Facts *facts) {
    const hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    facts->value_bytes = (int64_t)H5Tget_size(type);
    facts->numeric = kind == H5T_FLOAT || kind == H5T_INTEGER;
    const Status status = read_shape(space, &facts->shape) ? SUCCESS : hdf5_unreadable(file, name);
    H5Tclose(type);
    H5Sclose(space);
    H5Dclose(dataset);
    return status;
}

static int64_t block_bytes(const Hdf5Block *block) {
    int64_t bytes = hdf5_type_bytes(block->type);
    for (int i = 0; i < block->dimensions; i++)
        bytes *= (int64_t)block->count[i];
    return bytes;
}

static Status transfer(const Hdf5Reader *file, const char *name, const Hdf5Block *block,
                       void *values) {
    const hid_t memory = H5Screate_simple(block->dimensions, block->count, NULL);
    const hid_t space = H5Dget_space(block->dataset);
    const bool read =
        H5Sselect_hyperslab(space, H5S_SELECT_SET, block->start, NULL, block->count, NULL) >= 0 &&
        H5Dread(block->dataset, hdf5_native_type(block->type), memory, space, H5P_DEFAULT,
                values) >= 0;
    const Status status = read ? SUCCESS : hdf5_unreadable(file, name);
    H5Sclose(space);
    H5Sclose(memory);
    return status;
}

/* Halves the block along its slowest dimension until each part is within the transfer limit. */
Status hdf5_read_block(const Hdf5Reader *file, const char *name, Hdf5Block block, void *values) {
    int slowest = 0;
    while (slowest < block.dimensions && block.count[slowest] == 1)
        slowest++;
    if (block_bytes(&block) <= file->transfer_limit || slowest == block.dimensions)
        return transfer(file, name, &block, values);
    Hdf5Block rest = block;
    block.count[slowest] /= 2;
    rest.start[slowest] += block.count[slowest];
    rest.count[slowest] -= block.count[slowest];
    TRY(hdf5_read_block(file, name, block, values));
    return hdf5_read_block(file, name, rest, (char *)values + block_bytes(&block));
}

Status hdf5_read_planes(const Hdf5Reader *file, const char *name, Hdf5Type type, Shape shape,
                        Range planes, void *values) {
    Hdf5Block block = {.dataset = H5Dopen2(file->id, name, H5P_DEFAULT),
                       .type = type,
                       .start = {(hsize_t)planes.first},
                       .count = {(hsize_t)planes.count},
                       .dimensions = shape.dimensions};
    if (block.dataset < 0)
        return hdf5_unreadable(file, name);
    for (int i = 1; i < shape.dimensions; i++)
        block.count[i] = (hsize_t)shape.size[i];
    const hid_t space = H5Dget_space(block.dataset);
    Shape found;
    const bool fits = read_shape(space, &found) && shapes_equal(found, shape);
    const Status status =
        fits ? hdf5_read_block(file, name, block, values) : hdf5_unreadable(file, name);
    H5Sclose(space);
    H5Dclose(block.dataset);
    return status;
}
