#include "io/input/positions.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "io/input/hdf5_array.h"
#include "io/input/headings.h"

enum { NONE = -1 };

bool positions_are_an_array(const char *path) {
    static const char *const endings[] = {".h5", ".hdf5", ".nc", ".npy"};
    const char *dot = strrchr(path, '.');
    for (int i = 0; dot && i < LENGTH_OF(endings); i++)
        if (strcasecmp(dot, endings[i]) == 0)
            return true;
    return source_is_known(path);
}

/* What the file says that a dimension runs over. */
typedef enum { UNLABELLED, OVER_POINTS, OVER_AXES, OVER_TIMES } Role;

static Role role_of(const Positions *positions, int dimension) {
    static const struct {
        const char *start;
        Role role;
    } roles[] = {{"particle", OVER_POINTS}, {"probe", OVER_POINTS},   {"point", OVER_POINTS},
                 {"axis", OVER_AXES},       {"component", OVER_AXES}, {"coord", OVER_AXES},
                 {"xyz", OVER_AXES},        {"time", OVER_TIMES}};
    char label[ARRAY_NAME_SIZE] = "";
    Array coordinates = {0};
    EntryNames names = {0};
    if (!positions->source.is_npy)
        hdf5_array_dimension(&positions->array, dimension, label, &coordinates);
    hdf5_array_close(&coordinates);
    if (source_names_along(&positions->source, &positions->array, dimension, &names) &&
        headings_find_axes((Headings){AXES, names.text}, (int[AXES]){0}) == AXES)
        return OVER_AXES;
    for (int i = 0; i < LENGTH_OF(roles); i++)
        if (strncasecmp(label, roles[i].start, strlen(roles[i].start)) == 0)
            return roles[i].role;
    return UNLABELLED;
}

/* The axes come last, unless the labels say otherwise. Dimensions of length 1, such as a single
 * time, are passed over. */
static bool sort_dimensions(Positions *positions) {
    const Array *array = &positions->array;
    int found[ARRAY_DIMENSIONS] = {0}, count = 0;
    for (int place = 0; place < array->dimensions; place++) {
        const int d = array_shown_dimension(array, place);
        if (array->size[d] != 1)
            found[count++] = d;
    }
    if (count < 1 || count > 2 || array->dimensions < 2)
        return false;
    const int first = found[0], last = found[count - 1];
    const Role first_role = role_of(positions, first), last_role = role_of(positions, last);
    const bool axes_first = first_role == OVER_AXES || last_role == OVER_POINTS;
    positions->axis_dimension = axes_first ? first : last;
    positions->row_dimension = count == 1 ? NONE : axes_first ? last : first;
    positions->count = count == 1 ? 1 : array->size[positions->row_dimension];
    return array->size[positions->axis_dimension] == AXES && positions->count > 0 &&
           first_role != OVER_TIMES && last_role != OVER_TIMES;
}

static Status open_array(Positions *positions, const char *path, int64_t transfer_limit, Log *log) {
    ArraySource *source = &positions->source;
    Array *array = &positions->array;
    TRY(source_open(source, path, "(points, 3)", transfer_limit));
    if (source->is_npy)
        *array = source->npy.array;
    else if (hdf5_array_exists(&source->hdf5, "/position"))
        TRY(hdf5_array_open(&source->hdf5, "/position", array));
    else
        return failure(EXIT_BAD_INPUT, "%s needs an array /position, of shape (points, 3)", path);
    if (!sort_dimensions(positions))
        return failure(EXIT_BAD_INPUT,
                       "%s in %s has the shape (%s), but must have the shape (points, 3), at one "
                       "time",
                       array->name, path, array_tuple(array, array->size).text);
    if (positions->count > MOST_PARTICLES)
        return failure(EXIT_BAD_INPUT, "%s has %" PRId64 " positions, and may have %g at most",
                       path, positions->count, (double)MOST_PARTICLES);
    EntryNames names;
    if (source_names_along(source, array, positions->axis_dimension, &names))
        TRY(headings_choose_columns((Headings){AXES, names.text}, path, log, positions->column));
    return source_check_array(source, array, log);
}

Status positions_open(Positions *positions, const char *path, int64_t transfer_limit, Log *log) {
    *positions = (Positions){.source.hdf5.id = H5I_INVALID_HID, .column = {X, Y, Z}};
    if (positions_are_an_array(path))
        return open_array(positions, path, transfer_limit, log);
    TRY(position_table_read(path, log, &positions->table));
    positions->count = positions->table.rows;
    return SUCCESS;
}

void positions_close(Positions *positions) {
    free(positions->table.xyz);
    hdf5_array_close(&positions->array);
    source_close(&positions->source);
}

static Status unpack(const Positions *positions, const Block *block, const double *stored,
                     double *xyz) {
    const Array *array = &positions->array;
    const int64_t rows = block_count(array, block) / AXES;
    const bool axes_first = positions->axis_dimension < positions->row_dimension;
    for (int64_t row = 0; row < rows; row++)
        for (int axis = 0; axis < AXES; axis++, xyz++) {
            const int column = positions->column[axis];
            const int64_t at = axes_first ? column * rows + row : row * AXES + column;
            *xyz = packing_value(&array->packing, stored[at]);
            if (packing_marks_missing(&array->packing, stored[at]))
                return array_refuse_value(array, positions->source.path, block, at, stored[at]);
        }
    return SUCCESS;
}

Status positions_read(const Positions *positions, Range rows, double *xyz) {
    if (positions->table.xyz) {
        memcpy(xyz, positions->table.xyz + rows.first * AXES,
               (size_t)rows.count * AXES * sizeof *xyz);
        return SUCCESS;
    }
    Block block = array_corner(&positions->array);
    block.along[positions->axis_dimension].count = AXES;
    if (positions->row_dimension != NONE)
        block.along[positions->row_dimension] = rows;
    double *stored = allocate(rows.count * AXES, sizeof *stored);
    Status status = source_read(&positions->source, &positions->array, &block, stored);
    if (!failed(status))
        status = unpack(positions, &block, stored, xyz);
    free(stored);
    return status;
}
