#include "io/initial/layout.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "case/dimensions.h"
#include "case/text.h"
#include "io/input/hdf5_array.h"
#include "uneven/map.h"

enum { FEWEST_POINTS = 4, MOST_POINTS = 1 << 20, UNKNOWN = -1 };

/* Of the period. Coordinates may be in single precision. */
static const double SPACING_TOLERANCE = 1e-5;

/* What the file tells of one of the dimensions in space. */
typedef struct {
    int dimension, axis;
    double *at;                 /* its coordinates, or NULL */
    char name[ARRAY_NAME_SIZE]; /* of their array */
} Direction;

typedef struct {
    const ArraySource *source;
    const Array *array;
    int axes;                  /* that the case has */
    Direction direction[AXES]; /* in the order that users see */
} Survey;

/* Reads x from "x", "X", "nx", "x_c", "x1" and, as on staggered grids, "xu". */
static int axis_of_label(const char *label) {
    label += tolower((unsigned char)label[0]) == 'n';
    const int axis = tolower((unsigned char)label[0]) - 'x';
    if (axis < X || axis > Z)
        return UNKNOWN;
    return isalpha((unsigned char)label[1]) && isalpha((unsigned char)label[2]) ? UNKNOWN : axis;
}

static Status wrong_shape(const Survey *survey, bool vector) {
    const Array *array = survey->array;
    static const char *const shapes[2][2] = {
        {"(ny, nx), as nz = 1", "(2, ny, nx) or (ny, nx, 2), as nz = 1"},
        {"(nz, ny, nx)", "(3, nz, ny, nx) or (nz, ny, nx, 3)"}};
    int long_dimensions = 0;
    for (int d = 0; d < array->dimensions; d++)
        long_dimensions += array->size[d] > 1;
    return failure(EXIT_BAD_INPUT,
                   "%s in %s has the shape (%s), but must have the shape %s, with each n from %d "
                   "to %d%s",
                   array->name, survey->source->path, array_tuple(array, array->size).text,
                   shapes[survey->axes == AXES][vector], FEWEST_POINTS, MOST_POINTS,
                   long_dimensions > AXES + vector ? "; if it holds several times, save one alone"
                                                   : "");
}

static Status sort_dimensions(Survey *survey, bool vector, Layout *layout) {
    const Array *array = survey->array;
    int found = 0;
    for (int place = 0; place < array->dimensions; place++) {
        const int d = array_shown_dimension(array, place);
        const int64_t size = array->size[d];
        if ((size == AXES || size == survey->axes) && vector && layout->component_dimension < 0)
            layout->component_dimension = d;
        else if (size >= FEWEST_POINTS && size <= MOST_POINTS && found < survey->axes)
            survey->direction[found++] = (Direction){.dimension = d, .axis = UNKNOWN};
        else if (size != 1)
            return wrong_shape(survey, vector);
    }
    return found == survey->axes && vector == (layout->component_dimension >= 0)
               ? SUCCESS
               : wrong_shape(survey, vector);
}

/* The values along one dimension, from the array's corner. The caller frees them. */
static Status read_line(const Survey *survey, const Array *array, int dimension, double **at) {
    Block line = array_corner(array);
    line.along[dimension].count = array->size[dimension];
    double *values = *at = allocate(array->size[dimension], sizeof *values);
    TRY(source_read(survey->source, array, &line, values));
    for (int64_t i = 0; i < array->size[dimension]; i++)
        values[i] = packing_value(&array->packing, values[i]);
    return SUCCESS;
}

/* The only dimension that is longer than 1, as in MATLAB's rows and columns, or UNKNOWN. */
static int dimension_of_list(const Array *list) {
    int found = UNKNOWN, count = 0;
    for (int d = 0; d < list->dimensions; d++)
        if (list->size[d] != 1) {
            found = d;
            count++;
        }
    return count == 1 ? found : UNKNOWN;
}

static bool list_fits(const Survey *survey, const Array *list, const Direction *direction) {
    const int d = dimension_of_list(list);
    return d != UNKNOWN && list->size[d] == survey->array->size[direction->dimension];
}

static Status take_list(const Survey *survey, const Array *list, Direction *direction) {
    if (direction->at || !list_fits(survey, list, direction))
        return SUCCESS;
    memcpy(direction->name, list->name, sizeof direction->name);
    return read_line(survey, list, dimension_of_list(list), &direction->at);
}

static Status read_label(const Survey *survey, Direction *direction) {
    char label[ARRAY_NAME_SIZE];
    Array coordinates;
    hdf5_array_dimension(survey->array, direction->dimension, label, &coordinates);
    const Status status = take_list(survey, &coordinates, direction);
    hdf5_array_close(&coordinates);
    direction->axis = axis_of_label(label);
    const bool wavenumber = label[0] == 'k' && axis_of_label(label + 1) != UNKNOWN;
    if (wavenumber || names_match(label, "t") || names_match(label, "time"))
        return failure(EXIT_BAD_INPUT,
                       "%s in %s has a dimension \"%s\"; it must hold values at points in %s "
                       "dimensions, at one time",
                       survey->array->name, survey->source->path, label,
                       survey->axes == AXES ? "three" : "two");
    if (direction->axis >= survey->axes)
        return failure(EXIT_BAD_INPUT,
                       "%s in %s has a dimension \"%s\", but with nz = 1 the flow lies in the "
                       "plane of x and y",
                       survey->array->name, survey->source->path, label);
    return status;
}

static Direction *direction_of_axis(Survey *survey, int axis) {
    for (int i = 0; i < survey->axes; i++)
        if (survey->direction[i].axis == axis)
            return &survey->direction[i];
    return NULL;
}

/* Labels such as x1, x2 and x3 tell nothing. */
static Status read_labels(Survey *survey) {
    bool distinct = true;
    for (int i = 0; i < survey->axes; i++) {
        Direction *direction = &survey->direction[i];
        TRY(read_label(survey, direction));
        distinct &=
            direction->axis == UNKNOWN || direction_of_axis(survey, direction->axis) == direction;
    }
    for (int i = 0; i < survey->axes && !distinct; i++)
        survey->direction[i].axis = UNKNOWN;
    return SUCCESS;
}

/* An array called x, y or z, beside the field's array or at the root, that no label ties to it. */
static void open_loose_coordinates(const Survey *survey, int axis, Array *coordinates) {
    const char *name = survey->array->name;
    const int group = (int)(strrchr(name, '/') - name);
    const Path places[] = {path_of("%.*s/%c", group, name, 'x' + axis),
                           path_of("%.*s/%c", group, name, 'X' + axis), path_of("/%c", 'x' + axis),
                           path_of("/%c", 'X' + axis)};
    for (int i = 0; i < LENGTH_OF(places); i++) {
        if (!failed(hdf5_array_open(&survey->source->hdf5, places[i].text, coordinates)) &&
            H5Dget_storage_size(coordinates->handle) > 0)
            return;
        hdf5_array_close(coordinates);
    }
}

/* A coordinate at every point, as meshgrid gives it, changes along its own axis alone. */
static Status match_mesh(Survey *survey, const Array *mesh, int axis) {
    bool same_shape = mesh->dimensions == survey->axes;
    for (int i = 0; i < survey->axes; i++)
        same_shape &= mesh->size[i] == survey->array->size[survey->direction[i].dimension];
    for (int i = 0; i < survey->axes && same_shape && !direction_of_axis(survey, axis); i++) {
        Direction *direction = &survey->direction[i];
        if (direction->axis != UNKNOWN || direction->at)
            continue;
        TRY(read_line(survey, mesh, i, &direction->at));
        memcpy(direction->name, mesh->name, sizeof direction->name);
        if (direction->at && direction->at[0] != direction->at[1]) {
            direction->axis = axis;
        } else {
            free(direction->at);
            direction->at = NULL;
        }
    }
    return SUCCESS;
}

/* If all the lists fit some dimension, one that fits no other shows which axis that is. */
static void match_lists(Survey *survey, const Array lists[AXES]) {
    Direction *match[AXES] = {0};
    int fits[AXES] = {0};
    for (int axis = 0; axis < survey->axes; axis++)
        for (int i = 0; i < survey->axes; i++)
            if (list_fits(survey, &lists[axis], &survey->direction[i])) {
                match[axis] = &survey->direction[i];
                fits[axis]++;
            }
    for (int axis = 0; axis < survey->axes && fits[X] && fits[Y] && fits[survey->axes - 1]; axis++)
        if (fits[axis] == 1 && match[axis]->axis == UNKNOWN && !direction_of_axis(survey, axis))
            match[axis]->axis = axis;
}

/* Gives the axes that are left to the dimensions that are left, in the order of initial.axes.
 * Returns whether that left no choice. */
static bool complete_order(Survey *survey, const char *order) {
    int guessed = 0;
    for (const char *letter = order; *letter; letter++)
        if (*letter - 'x' < survey->axes && !direction_of_axis(survey, *letter - 'x')) {
            direction_of_axis(survey, UNKNOWN)->axis = *letter - 'x';
            guessed++;
        }
    return guessed <= 1;
}

static Status find_axes(Survey *survey, const char *order, Array loose[AXES], Layout *layout) {
    if (!survey->source->is_npy) {
        TRY(read_labels(survey));
        for (int axis = 0; axis < survey->axes; axis++) {
            open_loose_coordinates(survey, axis, &loose[axis]);
            TRY(match_mesh(survey, &loose[axis], axis));
        }
        match_lists(survey, loose);
    }
    layout->labelled = complete_order(survey, order);
    for (int i = 0; i < survey->axes; i++)
        TRY(take_list(survey, &loose[survey->direction[i].axis], &survey->direction[i]));
    return SUCCESS;
}

/* Whether the first `count` rising coordinates are those of a grid of `points` to the period. */
static bool has_spacing(const double *at, int64_t count, int64_t points, double stretch) {
    const double last = map_position(stretch, (double)(count - 1) / (double)points);
    for (int64_t i = 0; i < count; i++)
        if (!(fabs((at[i] - at[0]) / (at[count - 1] - at[0]) -
                   map_position(stretch, (double)i / (double)points) / last) <= SPACING_TOLERANCE))
            return false;
    return true;
}

/* The stretch of a grid of `points` in `period` that fits best. */
static double fit_stretch(const double *at, int64_t points, double period, double of_case) {
    double *fraction = allocate(points, sizeof *fraction);
    for (int64_t i = 0; i < points; i++)
        fraction[i] = (at[i] - at[0]) / period;
    const double stretch = fmin(fmax(map_fit(points, fraction), 1), LARGEST_STRETCH);
    free(fraction);
    if (stretch - 1 < SPACING_TOLERANCE)
        return 1;
    return fabs(stretch / of_case - 1) < SPACING_TOLERANCE ? of_case : stretch;
}

/* Points that are spaced otherwise than on any of our grids would silently distort the field. The
 * last point repeats the first if they are one box apart. If not, the gap that closes the period is
 * like the first. */
static Status place_points(const Survey *survey, const Direction *direction, const GridCase *grid,
                           Layout *layout) {
    LayoutAxis *axis = &layout->axis[direction->axis];
    const int64_t stored = axis->stored;
    double *at = direction->at;
    axis->descending = at[stored - 1] < at[0];
    for (int64_t i = 0; axis->descending && i < stored / 2; i++) {
        const double kept = at[i];
        at[i] = at[stored - 1 - i];
        at[stored - 1 - i] = kept;
    }
    const double span = at[stored - 1] - at[0], gap = at[1] - at[0];
    const bool closed =
        stored > FEWEST_POINTS && fabs(span - grid->length[direction->axis]) < gap / 8;
    axis->points = stored - closed;
    double stretch = 1;
    if (direction->axis == Z && span > 0 && !has_spacing(at, stored, stored, 1))
        layout->stretch = stretch =
            fit_stretch(at, axis->points, closed ? span : span + gap, grid->stretch);
    if (!has_spacing(at, axis->points, axis->points, stretch))
        return failure(EXIT_BAD_INPUT,
                       "the points %s in %s are not spaced evenly%s; interpolate the field first",
                       direction->name, survey->source->path,
                       direction->axis == Z ? ", nor as by any grid.stretch" : "");
    axis->length =
        closed ? span : span / map_position(stretch, (double)(stored - 1) / (double)stored);
    axis->origin = at[0] / axis->length;
    return SUCCESS;
}

static Status survey_array(Survey *survey, bool vector, const Case *settings, Layout *layout) {
    Array loose[AXES] = {0};
    TRY(sort_dimensions(survey, vector, layout));
    const Status status = find_axes(survey, axis_orders[settings->initial.axes], loose, layout);
    for (int axis = 0; axis < AXES; axis++)
        hdf5_array_close(&loose[axis]);
    TRY(status);
    for (const Direction *each = survey->direction; each < survey->direction + survey->axes;
         each++) {
        const int64_t size = survey->array->size[each->dimension];
        layout->axis[each->axis] = (LayoutAxis){each->dimension, size, .points = size};
        if (each->at)
            TRY(place_points(survey, each, &settings->grid, layout));
    }
    return SUCCESS;
}

Status layout_find(const ArraySource *source, const Array *array, bool vector, const Case *settings,
                   Layout *layout) {
    *layout = (Layout){array, dimensions_of(settings->grid.n),
                       .axis[Z] = {UNKNOWN, .stored = 1, .points = 1}, .stretch = 1,
                       .component_dimension = -1};
    Survey survey = {.source = source, .array = array, .axes = layout->axes};
    const Status status = survey_array(&survey, vector, settings, layout);
    for (int i = 0; i < AXES; i++)
        free(survey.direction[i].at);
    return status;
}

void layout_axis_order(const Layout *layout, char order[AXES + 1]) {
    for (int place = 0; place < layout->array->dimensions; place++)
        for (int axis = 0; axis < AXES; axis++)
            if (layout->axis[axis].dimension == array_shown_dimension(layout->array, place))
                *order++ = (char)('x' + axis);
    *order = '\0';
}
