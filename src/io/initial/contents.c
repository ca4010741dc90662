#include "io/initial/contents.h"

#include <string.h>

#include "case/dimensions.h"
#include "io/initial/shear_offset.h"
#include "io/input/hdf5_array.h"
#include "io/input/headings.h"
#include "physics/initial/initial.h"

enum { LISTING_SIZE = 500 };

/* Of the box. Coordinates may be in single precision. */
static const double ORIGIN_TOLERANCE = 1e-6;

typedef struct {
    int count;
    Path name[AXES];
} Names;

/* A name may lack its first slash, and one name alone may hold spaces. */
static Status split_names(const Hdf5Reader *file, const char *text, int axes, Names *names) {
    Path words = path_of("%s", text);
    *names = (Names){1, {path_of("/%s", text + (*text == '/'))}};
    if (hdf5_array_exists(file, names->name[0].text))
        return SUCCESS;
    names->count = 0;
    char *rest = NULL;
    for (const char *word = strtok_r(words.text, " \t,", &rest); word;
         word = strtok_r(NULL, " \t,", &rest))
        if (names->count++ < AXES)
            names->name[names->count - 1] = path_of("/%s", word + (*word == '/'));
    if (names->count == 1 || names->count == axes || names->count == AXES)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "initial.datasets = %.200s: name %s arrays, or one with an axis of %s "
                   "components",
                   text, axes == AXES ? "three" : "two", axes == AXES ? "three" : "two");
}

static Status not_found(const Hdf5Reader *file, const char *name) {
    char listing[LISTING_SIZE];
    hdf5_list_arrays(file, listing, sizeof listing);
    for (char *at = listing; *at; at++) /* the file's names must not break the line */
        if ((unsigned char)*at < ' ')
            *at = ' ';
    return failure(EXIT_BAD_INPUT,
                   "%s has no %.200s; name the velocity's arrays in initial.datasets. It holds %s",
                   file->path.text, name, listing);
}

static Status check_like_first(const Contents *contents, int component) {
    const Layout *first = &contents->layout[U], *own = &contents->layout[component];
    bool same = fabs(own->stretch / first->stretch - 1) < 1e-4;
    for (int axis = 0; axis < AXES; axis++)
        same &= own->axis[axis].points == first->axis[axis].points;
    if (same)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s in %s has the shape (%s), unlike %s, or other points along z",
                   own->array->name, contents->source.path,
                   array_tuple(own->array, own->array->size).text, first->array->name);
}

static void order_components(const ArraySource *source, const Array *array, int dimension,
                             int entry[AXES]) {
    EntryNames names;
    if (source_names_along(source, array, dimension, &names))
        headings_order_components(names.text, entry);
}

/* An array for one component, or for a vector from that component on. */
static Status take_array(Contents *contents, const Case *settings, const char *name, int component,
                         bool vector) {
    const ArraySource *source = &contents->source;
    Array *array = &contents->array[component];
    if (source->is_npy)
        *array = source->npy.array;
    else if (hdf5_array_exists(&source->hdf5, name))
        TRY(hdf5_array_open(&source->hdf5, name, array));
    else
        return not_found(&source->hdf5, name);
    Layout *layout = &contents->layout[component];
    TRY(layout_find(source, array, vector, settings, layout));
    const int count = vector ? (int)array->size[layout->component_dimension] : 1;
    int entry[AXES] = {0, 1, 2};
    if (count == AXES)
        order_components(source, array, layout->component_dimension, entry);
    for (int i = count - 1; i >= 0; i--) {
        layout[i] = *layout;
        layout[i].component = entry[i];
    }
    return check_like_first(contents, component);
}

static Status take_velocity(Contents *contents, const Case *settings) {
    const int axes = dimensions_of(settings->grid.n);
    Names names = {.count = 1};
    if (!contents->source.is_npy)
        TRY(split_names(&contents->source.hdf5, settings->initial.datasets, axes, &names));
    for (int i = 0; i < names.count; i++)
        if (i < axes || hdf5_array_exists(&contents->source.hdf5, names.name[i].text))
            TRY(take_array(contents, settings, names.name[i].text, U + i, names.count == 1));
    return SUCCESS;
}

/* Looks beside the velocity, and then at the root. */
static bool find_named(const Contents *contents, const char *name, Path *found) {
    const char *velocity = contents->array[U].name;
    *found = path_of("%.*s/%s", (int)(strrchr(velocity, '/') - velocity), velocity, name);
    if (!hdf5_array_exists(&contents->source.hdf5, found->text))
        *found = path_of("/%s", name);
    return hdf5_array_exists(&contents->source.hdf5, found->text);
}

static Status take_unknown(Contents *contents, const Case *settings, const Model *model,
                           const Unknown *unknown) {
    Path name[AXES];
    int found = 0;
    for (int i = 0; i < unknown->count; i++)
        found += find_named(contents, model->component[unknown->first + i].name, &name[i]);
    for (int i = 0; i < unknown->count && found > 0; i++) {
        const bool exists = hdf5_array_exists(&contents->source.hdf5, name[i].text);
        if (!exists && i >= dimensions_of(settings->grid.n))
            continue;
        if (!exists)
            return failure(EXIT_BAD_INPUT, "%s has only a part of a vector: it has no %s",
                           contents->source.path, name[i].text);
        TRY(take_array(contents, settings, name[i].text, unknown->first + i, false));
    }
    return SUCCESS;
}

static Box box_of_file(const GridCase *grid, const Layout *layout) {
    Box box = box_from_grid(grid);
    box.spherical = false;
    if (layout->stretch != box.mode_stretch)
        box.max_mode[Z] = INT64_MAX; /* any of the file's modes may add to one of the case's */
    box.stretch = box.mode_stretch = layout->stretch;
    for (int axis = 0; axis < AXES; axis++) {
        box.n[axis] = box.product_n[axis] = layout->axis[axis].points;
        box.max_mode[axis] = min_int(box.max_mode[axis], (box.n[axis] - 1) / 2);
    }
    return box;
}

static Status take_shear_offset(Contents *contents, const Case *settings) {
    Box *box = &contents->box;
    const Layout *layout = &contents->layout[U];
    if (!contents->source.is_npy)
        TRY(initial_shear_offset(&contents->source.hdf5, settings, &box->shear_offset));
    box->sheared = box->shear_offset != 0;
    if (box->sheared && (!engine_simd_supports(box->n) || box->stretch != 1 ||
                         fabs(layout->axis[Z].origin) > ORIGIN_TOLERANCE ||
                         layout->axis[Z].points < layout->axis[Z].stored))
        return failure(EXIT_BAD_INPUT,
                       "%s has a shear_offset, so it needs the grid of a snapshot: sizes 2^a 3^b "
                       "5^c, and even points from z = 0 to below Lz",
                       contents->source.path);
    return SUCCESS;
}

Status contents_open(Contents *contents, const Case *settings, const Model *model,
                     int64_t transfer_limit) {
    *contents = (Contents){0};
    TRY(source_open(&contents->source, settings->initial.path, "(3, nz, ny, nx)", transfer_limit));
    TRY(take_velocity(contents, settings));
    for (int i = VELOCITY + 1; i < model->unknowns && !contents->source.is_npy; i++)
        if (!initial_is_given(settings, model, &model->unknown[i]))
            TRY(take_unknown(contents, settings, model, &model->unknown[i]));
    contents->box = box_of_file(&settings->grid, &contents->layout[U]);
    return take_shear_offset(contents, settings);
}

void contents_close(Contents *contents) {
    for (int c = 0; c < MAX_COMPONENTS; c++)
        hdf5_array_close(&contents->array[c]);
    source_close(&contents->source);
}

/* A stretched grid is fine at mid-box, and so the middle of a field must stay there. */
double contents_origin(const Contents *contents, const GridCase *grid, int component, int axis) {
    double origin = contents->layout[component].axis[axis].origin;
    if (axis == Z && contents->box.stretch > 1)
        return 0;
    if (axis == Z && grid->stretch > 1)
        origin -= contents->layout[U].axis[Z].origin;
    return fabs(remainder(origin, 1)) < ORIGIN_TOLERANCE ? 0 : origin;
}
