#include "io/input/hdf5_array.h"

#include <hdf5_hl.h>
#include <string.h>

#include "base/memory.h"
#include "case/text.h"
#include "io/input/hdf5_storage.h"

/* No flow has values this large, and NetCDF fills floating-point arrays with 9.97e36. */
static const double SMALLEST_PLAIN_FILL = 1e30;

static int64_t attribute_count(hid_t attribute) {
    const hid_t space = H5Aget_space(attribute);
    const int64_t count = H5Sget_simple_extent_npoints(space);
    H5Sclose(space);
    return count;
}

/* Text number `index` of an attribute or a dataset that holds `count`. Fortran pads with spaces. */
static char *read_text(hid_t object, hid_t type, int64_t count, int64_t index) {
    if (H5Tget_class(type) != H5T_STRING || index >= count)
        return NULL;
    const bool variable = H5Tis_variable_str(type) > 0;
    const size_t size = variable ? sizeof(char *) : H5Tget_size(type);
    void *all = allocate(count + 1, size);
    char **pointer = all, *fixed = all, *text = NULL;
    const herr_t read = H5Iget_type(object) == H5I_ATTR
                            ? H5Aread(object, type, all)
                            : H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, all);
    if (read >= 0 && variable) {
        text = text_copy(pointer[index] ? pointer[index] : "");
        for (int64_t i = 0; i < count; i++)
            H5free_memory(pointer[i]);
    } else if (read >= 0) {
        fixed[(size_t)(index + 1) * size] = '\0';
        text = text_copy(text_trim(fixed + (size_t)index * size));
    }
    free(all);
    return text;
}

char *hdf5_attribute_text(hid_t object, const char *name, int64_t index) {
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), type = H5Aget_type(attribute);
    char *text = read_text(attribute, type, attribute_count(attribute), index);
    H5Tclose(type);
    H5Aclose(attribute);
    return text;
}

static bool attribute_starts_with(hid_t object, const char *name, const char *start) {
    char *text = hdf5_attribute_text(object, name, 0);
    const bool starts = text && strncasecmp(text, start, strlen(start)) == 0;
    free(text);
    return starts;
}

/* How many numbers the attribute gave: 0 if there is none, and -1 if it is not up to `most`
 * numbers. */
static int read_numbers(hid_t object, const char *name, int most, double *numbers) {
    if (H5Aexists(object, name) <= 0)
        return 0;
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const int64_t count = attribute_count(attribute);
    const bool read = count <= most && H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers) >= 0;
    H5Aclose(attribute);
    return read ? (int)count : -1;
}

/* NetCDF's own library, as against others that write its format. */
static bool is_by_netcdf(hid_t dataset) {
    const hid_t root = H5Gopen2(dataset, "/", H5P_DEFAULT);
    char *maker = hdf5_attribute_text(root, "_NCProperties", 0);
    const bool so = maker && (strstr(maker, ",netcdf=") || strstr(maker, "netcdflibversion="));
    free(maker);
    H5Gclose(root);
    return so;
}

/* NetCDF leaves its default fill wherever nothing was written, and names it in no attribute. After
 * nccopy, HDF5 does not know of it either. For integers it lies next to the end of their range. */
static bool has_telling_fill(hid_t dataset, hid_t type, double *fill) {
    const hid_t creation = H5Dget_create_plist(dataset);
    const bool read = H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, fill) >= 0;
    H5Pclose(creation);
    const int bits = 8 * (int)H5Tget_size(type);
    const bool netcdf = H5Aexists(dataset, "_Netcdf4Coordinates") > 0 && bits > 8;
    if (read && (fabs(*fill) >= SMALLEST_PLAIN_FILL || (netcdf && *fill != 0)))
        return true;
    *fill = H5Tget_sign(type) == H5T_SGN_NONE ? ldexp(1, bits) - 1 : 1 - ldexp(1, bits - 1);
    return H5Tget_class(type) == H5T_INTEGER && bits > 8 && H5Aexists(dataset, "_FillValue") <= 0 &&
           is_by_netcdf(dataset);
}

/* An attribute may be wider than the array whose numbers it is to match. */
static double as_stored(hid_t type, double number) {
    const bool single = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float);
    return single && fabs(number) <= FLT_MAX ? (float)number : number;
}

static bool holds_floats(hid_t object, const char *name) {
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), type = H5Aget_type(attribute);
    const bool so = H5Tget_class(type) == H5T_FLOAT;
    H5Tclose(type);
    H5Aclose(attribute);
    return so;
}

/* The bounds are stored numbers. But floats beside packed integers bound the values, to within the
 * packing's step. */
static void read_valid_range(hid_t dataset, hid_t type, Packing *packing) {
    static const char *const names[] = {"valid_min", "valid_max"};
    const bool packed =
        H5Tget_class(type) == H5T_INTEGER && (packing->scale != 1 || packing->offset != 0);
    packing->valid[0] = -INFINITY, packing->valid[1] = INFINITY;
    for (int end = 0; end < 2; end++) {
        double bound[2] = {0};
        const bool both = read_numbers(dataset, "valid_range", 2, bound) == 2;
        if (!both && read_numbers(dataset, names[end], 1, &bound[end]) != 1)
            continue;
        packing->has_valid_range = true;
        if (packed && holds_floats(dataset, both ? "valid_range" : names[end])) {
            const int side = packing->scale < 0 ? 1 - end : end;
            packing->valid[side] =
                (bound[end] - packing->offset) / packing->scale + (side ? 1 : -1) * 0.75;
        } else {
            packing->valid[end] = packing_unsigned(packing, as_stored(type, bound[end]));
        }
    }
}

/* Returns false if the array has a scale or an offset that is no number. */
static bool read_packing(hid_t dataset, hid_t type, Packing *packing) {
    static const char *const marks[] = {"_FillValue", "missing_value"};
    double *missing = packing->missing;
    int count = has_telling_fill(dataset, type, missing);
    for (int i = 0; i < LENGTH_OF(marks); i++)
        count += (int)max_int(
            0, read_numbers(dataset, marks[i], MISSING_MARKS - count, missing + count));
    for (int i = 0; i < count; i++)
        missing[i] = as_stored(type, missing[i]);
    packing->missing_count = count;
    if (H5Tget_class(type) == H5T_INTEGER && attribute_starts_with(dataset, "_Unsigned", "true"))
        packing->unsigned_range = ldexp(1, 8 * (int)H5Tget_size(type));
    packing->scale = 1;
    const bool sound = read_numbers(dataset, "scale_factor", 1, &packing->scale) >= 0 &&
                       read_numbers(dataset, "add_offset", 1, &packing->offset) >= 0;
    read_valid_range(dataset, type, packing);
    return sound;
}

/* Returns false if there are too many dimensions. */
static bool read_shape(hid_t dataset, Array *array) {
    hsize_t size[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const int dimensions = H5Sget_simple_extent_dims(space, size, NULL);
    H5Sclose(space);
    array->dimensions = (int)max_int(0, min_int(dimensions, ARRAY_DIMENSIONS));
    for (int d = 0; d < array->dimensions; d++)
        array->size[d] = (int64_t)size[d];
    return dimensions <= ARRAY_DIMENSIONS;
}

/* Fills in an array that has its name and handle. Returns what is wrong with it, or NULL. */
static const char *describe(Array *array) {
    const hid_t dataset = array->handle, type = H5Dget_type(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    const bool packing_is_sound = read_packing(dataset, type, &array->packing);
    H5Tclose(type);
    if (kind != H5T_FLOAT && kind != H5T_INTEGER)
        return "does not hold real numbers";
    if (!read_shape(dataset, array))
        return "has too many dimensions";
    hdf5_storage_describe(array);
    return packing_is_sound ? NULL : "has a scale_factor or add_offset that is not one number";
}

/* The longest beginning of `name` that is a link in the file. HDF5 fails on a link that it cannot
 * reach, so this asks for one group after another. */
static Path known_part(const Hdf5Reader *file, const char *name) {
    Path known = {""};
    for (int end = 1; name[end - 1]; end++) {
        if ((name[end] && name[end] != '/') || name[end - 1] == '/')
            continue;
        const Path longer = path_of("%.*s", end, name);
        if (!hdf5_has(file, longer.text))
            break;
        known = longer;
    }
    return known;
}

/* Fails if `link` is a soft or external link to nothing. */
static Status check_link(const Hdf5Reader *file, const char *link) {
    H5L_info_t facts;
    char value[sizeof(Path)] = "";
    const char *other_file = NULL, *target = value;
    if (H5Lget_info(file->id, link, &facts, H5P_DEFAULT) < 0 || facts.type == H5L_TYPE_HARD ||
        H5Oexists_by_name(file->id, link, H5P_DEFAULT) > 0)
        return SUCCESS;
    H5Lget_val(file->id, link, value, sizeof value - 1, H5P_DEFAULT);
    if (facts.type == H5L_TYPE_EXTERNAL)
        H5Lunpack_elink_val(value, sizeof value, NULL, &other_file, &target);
    return failure(EXIT_BAD_INPUT, "%s in %s is a link to %.200s%s%.200s, which is missing", link,
                   file->path.text, target, other_file ? " in " : "", other_file ? other_file : "");
}

bool hdf5_array_exists(const Hdf5Reader *file, const char *name) {
    const Path known = known_part(file, name);
    return strcmp(known.text, name) == 0 || failed(check_link(file, known.text));
}

Status hdf5_array_open(const Hdf5Reader *file, const char *name, Array *array) {
    *array = (Array){0};
    snprintf(array->name, sizeof array->name, "%s", name);
    TRY(check_link(file, known_part(file, name).text));
    const hid_t object = H5Oopen(file->id, name, H5P_DEFAULT);
    if (object < 0)
        return hdf5_unreadable(file, name);
    array->handle = object;
    const char *fault = H5Iget_type(object) == H5I_DATASET ? describe(array) : "is not an array";
    return fault ? failure(EXIT_BAD_INPUT, "%s in %s %s", name, file->path.text, fault) : SUCCESS;
}

void hdf5_array_close(Array *array) {
    if (array->handle > 0)
        H5Oclose(array->handle);
    *array = (Array){0};
}

Status hdf5_array_read(const Hdf5Reader *file, const Array *array, const Block *block,
                       double *values) {
    Hdf5Block slab = {array->handle, HDF5_DOUBLE, .dimensions = array->dimensions};
    for (int d = 0; d < array->dimensions; d++) {
        slab.start[d] = (hsize_t)block->along[d].first;
        slab.count[d] = (hsize_t)block->along[d].count;
    }
    /* An array that has no fill value leaves its unwritten parts untouched. */
    memset(values, 0, (size_t)block_count(array, block) * sizeof *values);
    const Status status = hdf5_read_block(file, array->name, slab, values);
    if (failed(status))
        TRY(hdf5_storage_check_filters(array));
    return status;
}

static herr_t take_scale(hid_t dataset, unsigned dimension, hid_t scale, void *context) {
    Array *coordinates = context;
    H5Iinc_ref(scale);
    coordinates->handle = scale;
    H5Iget_name(scale, coordinates->name, sizeof coordinates->name);
    (void)dataset, (void)dimension;
    return 1;
}

static Array open_scale(const Array *array, int dimension) {
    Array scale = {0};
    if (H5DSget_num_scales(array->handle, (unsigned)dimension) > 0)
        H5DSiterate_scales(array->handle, (unsigned)dimension, NULL, take_scale, &scale);
    return scale;
}

bool hdf5_array_names(const Array *array, int dimension, char (*names)[ARRAY_NAME_SIZE]) {
    Array scale = open_scale(array, dimension);
    const hid_t type = H5Dget_type(scale.handle), space = H5Dget_space(scale.handle);
    bool found = H5Sget_simple_extent_npoints(space) == AXES;
    for (int i = 0; i < AXES && found; i++) {
        char *text = read_text(scale.handle, type, AXES, i);
        found = text != NULL;
        snprintf(names[i], ARRAY_NAME_SIZE, "%s", text ? text : "");
        free(text);
    }
    H5Sclose(space);
    H5Tclose(type);
    hdf5_array_close(&scale);
    return found;
}

void hdf5_array_dimension(const Array *array, int dimension, char label[ARRAY_NAME_SIZE],
                          Array *coordinates) {
    *coordinates = open_scale(array, dimension);
    const hid_t scale = coordinates->handle;
    /* HDF5's own label, the CF conventions' axis, or the name of the coordinates. */
    char *given = hdf5_attribute_text(array->handle, "DIMENSION_LABELS", dimension);
    char *axis = hdf5_attribute_text(scale, "axis", 0);
    const char *slash = strrchr(coordinates->name, '/');
    snprintf(label, ARRAY_NAME_SIZE, "%s",
             given && *given ? given : (axis ? axis : (slash ? slash + 1 : "")));
    free(axis);
    free(given);
    /* NetCDF stands an empty array in for coordinates that it was not given. */
    if (scale <= 0 || attribute_starts_with(scale, "NAME", "This is a netCDF dimension but not") ||
        H5Iget_type(scale) != H5I_DATASET || describe(coordinates))
        hdf5_array_close(coordinates);
}

typedef struct {
    char *text;
    size_t size;
    bool fields; /* whether this pass lists the arrays of three dimensions or more, or the rest */
    int left_out;
} Listing;

enum { ROOM_FOR_COUNT = 32 };

static herr_t list_array(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    Listing *listing = context;
    Array array = {0};
    const hid_t dataset = H5Dopen2(group, name, H5P_DEFAULT);
    if (dataset < 0)
        return 0;
    read_shape(dataset, &array);
    H5Dclose(dataset);
    if ((array.dimensions >= AXES) != listing->fields)
        return 0;
    const size_t used = strlen(listing->text);
    const Path entry =
        path_of("%s/%s (%s)", used ? ", " : "", name, array_tuple(&array, array.size).text);
    if (used + strlen(entry.text) + ROOM_FOR_COUNT < listing->size)
        memcpy(listing->text + used, entry.text, strlen(entry.text) + 1);
    else
        listing->left_out++;
    (void)link;
    return 0;
}

void hdf5_list_arrays(const Hdf5Reader *file, char *text, size_t size) {
    Listing listing = {text, size, .fields = true};
    text[0] = '\0';
    H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, list_array, &listing);
    listing.fields = false;
    H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, list_array, &listing);
    if (listing.left_out > 0)
        snprintf(text + strlen(text), ROOM_FOR_COUNT, " and %d more", listing.left_out);
    else if (!*text)
        snprintf(text, size, "no array");
}
