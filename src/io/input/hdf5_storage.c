#include "io/input/hdf5_storage.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { DEEPEST_NESTING = 8 }; /* of virtual arrays, which may even be parts of themselves */

/* An array, or a part of a virtual one, which is itself an array in some file. */
typedef struct {
    hid_t dataset, creation;
    Path file, name;
} Store;

static Store store_of(hid_t dataset) {
    Store store = {.dataset = dataset, .creation = H5Dget_create_plist(dataset)};
    H5Fget_name(dataset, store.file.text, sizeof store.file.text);
    H5Iget_name(dataset, store.name.text, sizeof store.name.text);
    return store;
}

static size_t part_count(const Store *store) {
    size_t count = 0;
    if (H5Pget_layout(store->creation) == H5D_VIRTUAL)
        H5Pget_virtual_count(store->creation, &count);
    return count;
}

/* The name of a part writes % as %%. Returns false for a pattern with %b, which stands for as many
 * parts as there are. */
static bool unescape(char *name) {
    char *out = name;
    for (const char *at = name; *at; *out++ = *at++)
        if (*at == '%' && *++at != '%')
            return false;
    *out = '\0';
    return true;
}

/* HDF5 opens a part with the settings of the whole's file, such as whether to lock it. */
static hid_t open_like(const Store *whole, const char *path) {
    const hid_t own = H5Iget_file_id(whole->dataset), access = H5Fget_access_plist(own);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    H5Fclose(own);
    return file;
}

/* Looks where HDF5 does: at an absolute path, and then, by its last name alone, in the folders of
 * HDF5_VDS_PREFIX, beside the virtual array's file, and in the working folder. */
static hid_t open_part_file(const Store *whole, const char *name) {
    if (strcmp(name, ".") == 0)
        return H5Iget_file_id(whole->dataset);
    if (*name == '/' && path_exists(name))
        return open_like(whole, name);
    name = *name == '/' ? strrchr(name, '/') + 1 : name;
    const char *prefix = getenv("HDF5_VDS_PREFIX");
    char target[PATH_MAX] = "";
    Path beside = whole->file;
    if (!realpath(whole->file.text, target) || !strchr(beside.text, '/'))
        return open_like(whole, name);
    *strrchr(beside.text, '/') = *strrchr(target, '/') = '\0';
    Path prefixes = path_of("%s", prefix ? prefix : "");
    const char *const usual[] = {beside.text, ".", target};
    char *rest = prefix ? prefixes.text : NULL;
    for (int next = 0; next < LENGTH_OF(usual);) {
        const char *folder = rest ? strsep(&rest, ":") : usual[next++];
        const size_t origin = strlen("${ORIGIN}");
        const Path path = strncmp(folder, "${ORIGIN}", origin) == 0
                              ? path_of("%s/%s/%s", beside.text, folder + origin, name)
                              : path_of("%s/%s", folder, name);
        if (path_exists(path.text))
            return open_like(whole, path.text);
    }
    return H5I_INVALID_HID;
}

static bool fills_its_place(const Store *whole, size_t index, hid_t part) {
    const hid_t place = H5Pget_virtual_vspace(whole->creation, index), own = H5Dget_space(part);
    const bool fills =
        own >= 0 && H5Sget_simple_extent_npoints(own) >= H5Sget_select_npoints(place);
    H5Sclose(own);
    H5Sclose(place);
    return fills;
}

typedef Status StoreVisitor(const Store *store, void *context);

static Status visit_stores(hid_t dataset, size_t most_parts, int depth, StoreVisitor *visit,
                           void *context);

static Status visit_part(const Store *whole, size_t index, size_t most_parts, int depth,
                         StoreVisitor *visit, void *context) {
    Path path = {""}, name = {""};
    H5Pget_virtual_filename(whole->creation, index, path.text, sizeof path.text);
    H5Pget_virtual_dsetname(whole->creation, index, name.text, sizeof name.text);
    if (!unescape(path.text) || !unescape(name.text))
        return SUCCESS;
    const hid_t file = open_part_file(whole, path.text);
    const hid_t part = H5Dopen2(file, name.text, H5P_DEFAULT);
    const Status status =
        fills_its_place(whole, index, part) && depth < DEEPEST_NESTING
            ? visit_stores(part, most_parts, depth + 1, visit, context)
            : failure(EXIT_BAD_INPUT,
                      "%.200s in %s is a virtual array, and its part \"%.200s\" in %.200s is "
                      "missing, too small or unreadable",
                      whole->name.text, whole->file.text, name.text, path.text);
    H5Dclose(part);
    H5Fclose(file);
    return status;
}

/* Visits the array and, if it is virtual, up to `most_parts` of its parts. */
static Status visit_stores(hid_t dataset, size_t most_parts, int depth, StoreVisitor *visit,
                           void *context) {
    const Store store = store_of(dataset);
    Status status = visit(&store, context);
    for (size_t i = 0; i < part_count(&store) && i < most_parts && !failed(status); i++)
        status = visit_part(&store, i, most_parts, depth, visit, context);
    H5Pclose(store.creation);
    return status;
}

/* A part may have fewer or more dimensions than the whole; the fastest ones match. */
static Status note_chunks(const Store *store, void *context) {
    Array *array = context;
    hsize_t chunk[H5S_MAX_RANK];
    if (H5Pget_layout(store->creation) != H5D_CHUNKED)
        return SUCCESS;
    int own = H5Pget_chunk(store->creation, H5S_MAX_RANK, chunk) - 1;
    for (int d = array->dimensions - 1; d >= 0 && own >= 0; d--, own--)
        array->chunk[d] = max_int(1, min_int((int64_t)chunk[own], array->size[d]));
    array->compressed = H5Pget_nfilters(store->creation) > 0;
    return SUCCESS;
}

void hdf5_storage_describe(Array *array) {
    for (int d = 0; d < array->dimensions; d++)
        array->chunk[d] = 1;
    visit_stores(array->handle, 1, 0, note_chunks, array);
}

static Status check_filters(const Store *store, void *context) {
    const Array *array = context;
    for (int i = 0; i < H5Pget_nfilters(store->creation); i++) {
        char name[64] = "";
        unsigned flags = 0;
        size_t settings = 0;
        const H5Z_filter_t filter = H5Pget_filter2(store->creation, (unsigned)i, &flags, &settings,
                                                   NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return failure(EXIT_BAD_INPUT,
                           "%s in %s needs the HDF5 filter %d (%s), which is not installed; save "
                           "it with gzip or no compression, or set HDF5_PLUGIN_PATH to a folder "
                           "that has the filter",
                           array->name, store->file.text, filter, *name ? name : "unnamed");
    }
    return SUCCESS;
}

Status hdf5_storage_check_filters(const Array *array) {
    return visit_stores(array->handle, SIZE_MAX, 0, check_filters, (void *)array);
}

/* Takes what a part covers out of the selection `rest`. Of an irregular part, takes its bounds. */
static void take_away(hid_t rest, hid_t part) {
    hsize_t start[H5S_MAX_RANK], stride[H5S_MAX_RANK], count[H5S_MAX_RANK], block[H5S_MAX_RANK];
    const bool regular = H5Sget_select_type(part) == H5S_SEL_HYPERSLABS &&
                         H5Sget_regular_hyperslab(part, start, stride, count, block) >= 0;
    if (!regular && H5Sget_select_bounds(part, start, block) < 0)
        return;
    for (int d = 0; d < H5Sget_simple_extent_ndims(rest); d++) {
        if (!regular) {
            block[d] -= start[d] - 1;
            stride[d] = count[d] = 1;
        }
        if (count[d] == H5S_UNLIMITED || block[d] == H5S_UNLIMITED) {
            H5Sselect_none(rest); /* the array ends where its parts do */
            return;
        }
    }
    H5Sselect_hyperslab(rest, H5S_SELECT_NOTB, start, stride, count, block);
}

static Status check_covered(const Store *store, hid_t space) {
    const hsize_t origin[H5S_MAX_RANK] = {0};
    hsize_t size[H5S_MAX_RANK];
    H5Sget_simple_extent_dims(space, size, NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, origin, NULL, size, NULL);
    for (size_t i = 0; i < part_count(store); i++) {
        const hid_t part = H5Pget_virtual_vspace(store->creation, i);
        take_away(space, part);
        H5Sclose(part);
    }
    const int64_t bare = H5Sget_select_npoints(space);
    if (bare <= 0)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%.200s in %s is a virtual array with a part missing: no file is named for "
                   "%" PRId64 " of its points",
                   store->name.text, store->file.text, bare);
}

static Status check_raw_files(const Store *store, hid_t space) {
    const hid_t type = H5Dget_type(store->dataset);
    hsize_t left = (hsize_t)H5Sget_simple_extent_npoints(space) * H5Tget_size(type);
    H5Tclose(type);
    for (int i = 0; i < H5Pget_external_count(store->creation) && left > 0; i++) {
        Path path = {""};
        off_t offset = 0;
        hsize_t bytes = 0;
        struct stat facts;
        H5Pget_external(store->creation, (unsigned)i, sizeof path.text - 1, path.text, &offset,
                        &bytes);
        bytes = bytes < left ? bytes : left;
        left -= bytes;
        if (stat(path.text, &facts) == 0 ? facts.st_size < offset + (off_t)bytes
                                         : !getenv("HDF5_EXTFILE_PREFIX"))
            return failure(
                EXIT_BAD_INPUT,
                "%.200s in %s keeps its numbers in %.200s, which is missing or cut short",
                store->name.text, store->file.text, path.text);
    }
    return SUCCESS;
}

static double share_written(const Store *store, hid_t space) {
    if (H5Pget_layout(store->creation) != H5D_CHUNKED)
        return H5Dget_storage_size(store->dataset) > 0;
    hsize_t size[H5S_MAX_RANK], chunk[H5S_MAX_RANK], written = 0;
    double chunks = 1;
    H5Sget_simple_extent_dims(space, size, NULL);
    for (int d = H5Pget_chunk(store->creation, H5S_MAX_RANK, chunk) - 1; d >= 0; d--)
        chunks *= ceil((double)size[d] / (double)chunk[d]);
#if H5_VERSION_GE(1, 10, 5)
    if (H5Dget_num_chunks(store->dataset, space, &written) >= 0)
        return (double)written / chunks;
#endif
    return 1;
}

/* What was never written may be meant: h5py makes an array of zeros that way. */
static Status check_whole(const Store *store, void *log) {
    const hid_t space = H5Dget_space(store->dataset);
    Status status = SUCCESS;
    if (H5Pget_layout(store->creation) == H5D_VIRTUAL)
        status = check_covered(store, space);
    else if (H5Pget_external_count(store->creation) > 0)
        status = check_raw_files(store, space);
    else if (share_written(store, space) < 1)
        log_warning(log,
                    "%.3g%% of %s in %s was never written, and reads as its fill value; if that is "
                    "not meant, the program that wrote it ended early",
                    100 * (1 - share_written(store, space)), store->name.text, store->file.text);
    H5Sclose(space);
    return status;
}

Status hdf5_storage_check_whole(const Array *array, Log *log) {
    return visit_stores(array->handle, SIZE_MAX, 0, check_whole, log);
}
