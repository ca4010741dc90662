#include "io/initial/planes.h"

#include <string.h>

#include "base/memory.h"

/* In points, unless a chunk is larger. */
enum { SMALLEST_TILE = 1 << 16, LARGEST_TILE = 1 << 22 };

/* A box of stored indices. */
typedef struct {
    Range along[AXES];
} Tile;

static int64_t tile_area(const Tile *tile) {
    return tile->along[X].count * tile->along[Y].count;
}

static int64_t plane_points(const Layout *layout) {
    return layout->axis[X].stored * layout->axis[Y].stored;
}

static bool is_in(Range range, int64_t index) {
    return index >= range.first && index < range.first + range.count;
}

/* Reading one component alone would pick single numbers out of the file, unless they lie apart. */
static Block block_of(const Layout *layout, const Tile *tile, Range components) {
    Block block = array_corner(layout->array);
    const int d = layout->component_dimension;
    bool interleaved = false;
    for (int axis = 0; axis < layout->axes; axis++) {
        block.along[layout->axis[axis].dimension] = tile->along[axis];
        interleaved |= layout->axis[axis].dimension < d && !layout->array->compressed;
    }
    if (d >= 0)
        block.along[d] = interleaved ? (Range){0, layout->array->size[d]} : components;
    return block;
}

static int64_t stride_in(const Array *array, const Block *block, int dimension) {
    int64_t stride = 1;
    for (int d = array->dimensions - 1; d > dimension; d--)
        stride *= block->along[d].count;
    return stride;
}

/* Turns the stored numbers of one component into values, as [z][y][x]. */
static Status unpack(const Planes *planes, const Block *block, const double *stored,
                     int64_t component, real *values) {
    const Layout *layout = &planes->layout;
    const Array *array = layout->array;
    const int d = layout->component_dimension;
    const int64_t first =
        d < 0 ? 0 : (component - block->along[d].first) * stride_in(array, block, d);
    int64_t stride[AXES] = {0}, count[AXES] = {1, 1, 1};
    for (int axis = 0; axis < layout->axes; axis++) {
        stride[axis] = stride_in(array, block, layout->axis[axis].dimension);
        count[axis] = block->along[layout->axis[axis].dimension].count;
    }
    for (int64_t z = 0; z < count[Z]; z++)
        for (int64_t y = 0; y < count[Y]; y++)
            for (int64_t x = 0; x < count[X]; x++, values++) {
                const int64_t at = first + z * stride[Z] + y * stride[Y] + x * stride[X];
                *values = (real)packing_value(&array->packing, stored[at]);
                if (!isfinite(*values) || packing_marks_missing(&array->packing, stored[at]))
                    return array_refuse_value(array, planes->source->path, block, at, stored[at]);
            }
    return SUCCESS;
}

/* As [component][z][y][x]. */
static Status read_tile(const Planes *planes, const Tile *tile, Range components, real *values) {
    const Array *array = planes->layout.array;
    const Block block = block_of(&planes->layout, tile, components);
    double *stored = allocate_large(block_count(array, &block), sizeof *stored);
    Status status = allocated(stored, block_count(array, &block) * (int64_t)sizeof *stored);
    if (!failed(status))
        status = source_read(planes->source, array, &block, stored);
    for (int64_t i = 0; i < components.count && !failed(status); i++)
        status = unpack(planes, &block, stored, components.first + i,
                        values + i * tile->along[Z].count * tile_area(tile));
    free(stored);
    return status;
}

typedef struct {
    int64_t size[AXES], across[AXES], count;
} Tiling;

/* Chunks are joined along the fastest dimensions first. */
static Tiling tiling_of(const Layout *layout, int ranks) {
    const Array *array = layout->array;
    const int64_t share = plane_points(layout) * layout->axis[Z].stored / ranks;
    const int64_t wanted = max_int(SMALLEST_TILE, min_int(share / 8, LARGEST_TILE));
    Tiling tiling = {.size = {1, 1, 1}, .across = {1, 1, 1}, .count = 1};
    int64_t *size = tiling.size;
    for (int axis = 0; axis < layout->axes; axis++)
        size[axis] = array->chunk[layout->axis[axis].dimension];
    for (int d = array->dimensions - 1; d >= 0; d--)
        for (int axis = 0; axis < AXES; axis++)
            if (layout->axis[axis].dimension == d) {
                const int64_t chunks = max_int(1, wanted / (size[X] * size[Y] * size[Z]));
                size[axis] = min_int(size[axis] * chunks, array->size[d]);
                tiling.across[axis] = divide_up(array->size[d], size[axis]);
                tiling.count *= tiling.across[axis];
            }
    return tiling;
}

/* Beyond the last, a tile is empty. */
static Tile tile_numbered(const Layout *layout, const Tiling *tiling, int64_t number) {
    Tile tile = {0};
    if (number >= tiling->count)
        return tile;
    for (int axis = 0; axis < AXES; number /= tiling->across[axis++]) {
        const int64_t first = number % tiling->across[axis] * tiling->size[axis];
        tile.along[axis] =
            (Range){first, min_int(tiling->size[axis], layout->axis[axis].stored - first)};
    }
    return tile;
}

static real *held_plane(const Planes *planes, int64_t component, int64_t z) {
    return planes->values + ((component - planes->held.first) * planes->own + planes->slot[z]) *
                                plane_points(&planes->layout);
}

/* Takes this rank's planes of one component of a tile, as they come from the rank that read it. */
static void receive_tile(const Planes *planes, const Tile *tile, int64_t component, int reader,
                         real *rows) {
    const int64_t nx = planes->layout.axis[X].stored, width = tile->along[X].count;
    for (int64_t z = tile->along[Z].first; is_in(tile->along[Z], z); z++) {
        if (planes->owner[z] != planes->team->rank)
            continue;
        Messages arriving = {.team = planes->team};
        messages_receive(&arriving, rows, tile_area(tile) * (int64_t)sizeof(real), reader, 0);
        messages_finish(&arriving);
        real *corner =
            held_plane(planes, component, z) + tile->along[Y].first * nx + tile->along[X].first;
        for (int64_t y = 0; y < tile->along[Y].count; y++)
            memcpy(corner + y * nx, rows + y * width, (size_t)width * sizeof(real));
    }
}

/* Each rank reads one tile, counting from `first`. */
static Status deal_tiles(const Planes *planes, const Tiling *tiling, int64_t first, real *values,
                         real *rows) {
    const Team *team = planes->team;
    const Tile own = tile_numbered(&planes->layout, tiling, first + team->rank);
    TRY(team_agree(team,
                   tile_area(&own) > 0 ? read_tile(planes, &own, planes->held, values) : SUCCESS));
    Messages leaving = {.team = team};
    for (int64_t i = 0; i < planes->held.count * own.along[Z].count; i++)
        messages_send(&leaving, values + i * tile_area(&own),
                      tile_area(&own) * (int64_t)sizeof(real),
                      planes->owner[own.along[Z].first + i % own.along[Z].count], 0);
    for (int step = 0; step < team->size; step++) {
        const int reader = (team->rank + step) % team->size;
        const Tile tile = tile_numbered(&planes->layout, tiling, first + reader);
        for (int64_t c = planes->held.first; is_in(planes->held, c); c++)
            receive_tile(planes, &tile, c, reader, rows);
    }
    messages_finish(&leaving);
    return SUCCESS;
}

static Status deal_array(const Planes *planes, const Tiling *tiling) {
    const int64_t area = tiling->size[X] * tiling->size[Y];
    const int64_t tile_planes =
        planes->team->rank < tiling->count ? planes->held.count * tiling->size[Z] : 0;
    real *rows = allocate_large((1 + tile_planes) * area, sizeof *rows);
    Status status =
        team_agree(planes->team, allocated(rows, (1 + tile_planes) * area * (int64_t)sizeof *rows));
    for (int64_t first = 0; first < tiling->count && !failed(status); first += planes->team->size)
        status = deal_tiles(planes, tiling, first, rows + area, rows);
    free(rows);
    return status;
}

static void note_owner(void *context, const Plane *plane) {
    const Planes *planes = context;
    planes->point_owner[plane->z] = planes->team->rank;
}

Planes planes_create(const ArraySource *source, Forward *forward, double spare_bytes) {
    const int64_t nz = forward->slab.box.n[Z];
    Planes planes = {source,
                     &forward->slab.team,
                     spare_bytes,
                     .point_owner = allocate(nz, sizeof *planes.point_owner),
                     .owner = allocate(nz + 1, sizeof *planes.owner),
                     .slot = allocate(nz + 1, sizeof *planes.slot)};
    const Route nothing = route_direct(0, 0);
    engine_visit_planes(forward->engine, &nothing, &(PlaneWork){note_owner, &planes, true});
    MPI_Allreduce(MPI_IN_PLACE, planes.point_owner, (int)nz, MPI_INT, MPI_MAX, planes.team->comm);
    return planes;
}

void planes_destroy(Planes *planes) {
    free(planes->values);
    free(planes->slot);
    free(planes->owner);
    free(planes->point_owner);
}

static void find_owners(Planes *planes) {
    const LayoutAxis *along_z = &planes->layout.axis[Z];
    planes->own = 0;
    for (int64_t i = 0; i < along_z->stored; i++) {
        const int64_t z = layout_stored_index(along_z, i);
        planes->owner[z] = planes->point_owner[i % along_z->points];
        if (planes->owner[z] == planes->team->rank)
            planes->slot[z] = planes->own++;
    }
}

/* How many components are best held at once: none where planes can be read one by one, and all
 * where they are compressed together. */
static int components_to_hold(const Layout *layout) {
    const Array *array = layout->array;
    const int z = layout->axis[Z].dimension, d = layout->component_dimension;
    if (layout->axes < AXES)
        return 0;
    if (array->compressed && d >= 0 && array->chunk[d] > 1)
        return AXES;
    return array->chunk[z] > 1 || z > layout->axis[X].dimension || z > layout->axis[Y].dimension;
}

double planes_bytes(const Layout *layout) {
    return components_to_hold(layout) * (double)plane_points(layout) *
           (double)layout->axis[Z].stored * sizeof(real);
}

/* A tile exists three times: as HDF5 decompresses it, as stored numbers, and as values. */
static Range components_that_fit(const Planes *planes, const Tiling *tiling) {
    const Layout *layout = &planes->layout;
    const double tile = (double)(tiling->size[X] * tiling->size[Y] * tiling->size[Z]);
    const double each =
        team_max(planes->team, (double)(planes->own * plane_points(layout))) * sizeof(real) +
        3 * tile * sizeof(double);
    const int wanted = components_to_hold(layout);
    if (wanted == AXES && AXES * each <= planes->spare_bytes)
        return (Range){0, AXES};
    return (Range){layout->component, wanted > 0 && each <= planes->spare_bytes};
}

Status planes_load(Planes *planes, const Layout *layout, Log *log) {
    const bool at_hand =
        planes->layout.array == layout->array && is_in(planes->held, layout->component);
    planes->layout = *layout;
    if (at_hand)
        return SUCCESS;
    find_owners(planes);
    const Tiling tiling = tiling_of(layout, planes->team->size);
    planes->held = components_that_fit(planes, &tiling);
    if (planes->held.count == 0 && components_to_hold(layout) > 0)
        log_warning(log,
                    "there is no memory to read %s by chunks, so reading it will be slow; save it "
                    "in the order zyx, in chunks of one plane or none",
                    planes->source->path);
    const int64_t count = max_int(1, planes->held.count * planes->own) * plane_points(layout);
    free(planes->values);
    planes->values = allocate_large(count, sizeof(real));
    TRY(team_agree(planes->team, allocated(planes->values, count * (int64_t)sizeof(real))));
    return planes->held.count > 0 ? deal_array(planes, &tiling) : SUCCESS;
}

Status planes_get(Planes *planes, int64_t stored_z, const real **values) {
    const Layout *layout = &planes->layout;
    if (planes->held.count > 0) {
        *values = held_plane(planes, layout->component, stored_z);
        return SUCCESS;
    }
    const Tile plane = {{{0, layout->axis[X].stored}, {0, layout->axis[Y].stored}, {stored_z, 1}}};
    *values = planes->values;
    return read_tile(planes, &plane, (Range){layout->component, 1}, planes->values);
}
