/* initial.type = file, where that is a checkpoint: of either precision, and from any grid. */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/dimensions.h"
#include "io/checkpoint.h"
#include "io/initial/file.h"
#include "io/initial/shear_offset.h"
#include "io/stored_modes.h"
#include "physics/equations.h"
#include "physics/initial/initial.h"
#include "physics/initial/losses.h"
#include "physics/shear/shear.h"

typedef struct {
    Hdf5Reader file;
    Box box;
    Model model; /* of the run that wrote it */
    Shape shape;
    int64_t plane_reals;
    double *plane;
} Stored;

static bool file_has(const char *path, const char *array) {
    Hdf5Reader file;
    const bool has = !failed(hdf5_open(&file, path, DEFAULT_TRANSFER_LIMIT)) &&
                     hdf5_has(&file, "state") && hdf5_has(&file, "case") &&
                     hdf5_has(&file, "checksum") && hdf5_has(&file, array);
    hdf5_close(&file);
    return has;
}

bool initial_is_checkpoint(const Case *settings) {
    return settings->initial.type == INITIAL_FILE && file_has(settings->initial.path, "state/u");
}

bool initial_checkpoint_holds(const Case *settings, int component) {
    const Model model = equations_of(settings);
    return file_has(settings->initial.path,
                    path_of("state/%s", model.component[component].name).text);
}

static Status read_shear_offset(const Case *settings, double *offset) {
    Hdf5Reader file;
    Status status = hdf5_open(&file, settings->initial.path, DEFAULT_TRANSFER_LIMIT);
    if (!failed(status))
        status = initial_shear_offset(&file, settings, offset);
    hdf5_close(&file);
    return status;
}

Status initial_checkpoint_describe(const Case *settings, Log *log) {
    const char *path = settings->initial.path;
    Moment moment;
    TRY(checkpoint_moment(path, settings, &moment));
    TRY(read_shear_offset(settings, &(double){0}));
    const GridCase *from = &moment.settings.grid, *to = &settings->grid;
    if (box_from_grid(from).mode_stretch != box_from_grid(to).mode_stretch)
        return failure(EXIT_BAD_INPUT,
                       "initial.path: the modes in %s belong to another grid.stretch or "
                       "grid.stretch_method; start from a snapshot",
                       path);
    log_note(log,
             "initial field: the modes of %" PRId64 " x %" PRId64 " x %" PRId64
             " points at t = %g, from %s",
             from->n[X], from->n[Y], from->n[Z], moment.time, path);
    const Model model = equations_of(settings);
    for (const Unknown *f = model.unknown; f < model.unknown + model.unknowns; f++)
        if (!initial_is_given(settings, &model, f) && !initial_checkpoint_holds(settings, f->first))
            log_note(log, "  it has no %s, so that starts at 0", f->noun);
    initial_warn_of_parent(settings, from->length, &moment.settings, log);
    return SUCCESS;
}

/* ---- Reading ---- */

static Status read_plane(const Stored *stored, const char *group, const char *name, int64_t plane,
                         Hdf5Type type) {
    return hdf5_read_planes(&stored->file, path_of("%s/%s", group, name).text, type, stored->shape,
                            (Range){plane, 1}, stored->plane);
}

/* Of the file's own bits, whatever our precision is. */
static uint64_t plane_checksum(const Stored *stored, int64_t first, Hdf5Type type) {
    uint64_t sum = 0;
    for (int64_t i = 0; i < stored->plane_reals; i++) {
        uint64_t wide = 0;
        uint32_t narrow = 0;
        const size_t bytes = type == HDF5_DOUBLE ? sizeof wide : sizeof narrow;
        memcpy(type == HDF5_DOUBLE ? (void *)&wide : &narrow,
               (char *)stored->plane + (size_t)i * bytes, bytes);
        sum += checksum_share(wide | narrow, (uint64_t)(first + i));
    }
    return sum;
}

/* The checksum covers the history too, so that is read for it. Collective. */
static Status verify(const Stored *stored, const Team *team) {
    static const char *const groups[] = {"state", "history_1", "history_2"};
    const int64_t planes = stored->shape.size[0];
    const Range own = range_share(planes, team->size, team->rank);
    uint64_t expected = 0, sum = 0;
    Hdf5Facts facts = {0};
    Status status = hdf5_describe(&stored->file, "state/u", &facts);
    const Hdf5Type type = facts.value_bytes == sizeof(double) ? HDF5_DOUBLE : HDF5_FLOAT;
    if (!failed(status))
        status = hdf5_read_planes(&stored->file, "checksum", HDF5_INT64, (Shape){1, {1}},
                                  (Range){0, 1}, &expected);
    for (int age = 0, index = 0; age < LENGTH_OF(groups) && hdf5_has(&stored->file, groups[age]);
         age++)
        for (int c = 0; c < stored->model.components; c++, index++)
            for (int64_t plane = own.first; plane < own.first + own.count && !failed(status);
                 plane++) {
                status =
                    read_plane(stored, groups[age], stored->model.component[c].name, plane, type);
                sum += plane_checksum(stored, (index * planes + plane) * stored->plane_reals, type);
            }
    TRY(team_agree(team, status));
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return sum == expected ? SUCCESS
                           : failure(EXIT_SYSTEM, "%s is damaged: its checksum is wrong",
                                     stored->file.path.text);
}

/* Adds to sums[0] the squares of the file's modes, and to sums[1] those that the flow keeps. The
 * uniform part counts in neither. Each plane is summed by the rank that holds it, or the nearest.
 */
static Status read_component(const Stored *stored, Flow *flow, int c, double sums[2]) {
    const Slab *slab = &flow->slab;
    const int axis = c - flow->model.unknown[flow->model.component[c].unknown].first;
    const int64_t *top = stored->box.max_mode, own_top = slab->box.max_mode[Y];
    for (int64_t my = -top[Y]; my <= top[Y]; my++) {
        if (slab_owner(slab, min_int(max_int(my, -own_top), own_top)) != slab->team.rank)
            continue;
        TRY(read_plane(stored, "state", flow->model.component[c].name, my + top[Y], HDF5_DOUBLE));
        for (int64_t i = 0; i < stored->plane_reals / 2; i++) {
            const int64_t m[AXES] = {i % (top[X] + 1), my, i / (top[X] + 1) - top[Z]};
            const double complex value = stored->plane[2 * i] + I * stored->plane[2 * i + 1];
            const double share = m[X]           ? 2 * norm_squared(value)
                                 : m[Y] || m[Z] ? norm_squared(value)
                                                : 0;
            sums[0] += share;
            if (!box_keeps(&slab->box, m) || axis >= dimensions_of(slab->box.n))
                continue;
            const Mode mode = slab_mode(slab, m[X], m[Y], m[Z]);
            field_set(slab, flow->state[c], &mode, value);
            sums[1] += share;
        }
    }
    return SUCCESS;
}

static Status read_unknown(const Stored *stored, Flow *flow, const Unknown *f) {
    const Team *team = &flow->slab.team;
    double sums[2] = {0};
    for (int c = f->first; c < f->first + f->count; c++)
        TRY(team_agree(team, read_component(stored, flow, c, sums)));
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, team->comm);
    losses_report_dropped(sums[0] > 0 ? 1 - sums[1] / sums[0] : 0, f->noun, 0, team->log);
    return SUCCESS;
}

static Status read_stored(Stored *stored, Flow *flow) {
    const Team *team = &flow->slab.team;
    const Model *model = &flow->model;
    TRY(team_agree(team,
                   hdf5_open(&stored->file, flow->settings.initial.path, team->transfer_limit)));
    TRY(verify(stored, team));
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (model_find(&stored->model, f->name) >= 0 &&
            !initial_is_given(&flow->settings, model, f))
            TRY(read_unknown(stored, flow, f));
    flow_make_admissible(flow);
    return SUCCESS;
}

Status initial_checkpoint_read(Flow *flow) {
    Moment moment;
    TRY(team_agree(&flow->slab.team,
                   checkpoint_moment(flow->settings.initial.path, &flow->settings, &moment)));
    double offset = 0;
    TRY(team_agree(&flow->slab.team, read_shear_offset(&flow->settings, &offset)));
    shear_set_offset(flow, offset);
    Stored stored = {.box = box_from_grid(&moment.settings.grid),
                     .model = equations_of(&moment.settings)};
    stored.shape = stored_modes_shape(&stored.box);
    stored.plane_reals = shape_count(stored.shape) / stored.shape.size[0];
    stored.plane = allocate(stored.plane_reals, sizeof *stored.plane);
    const Status status = read_stored(&stored, flow);
    hdf5_close(&stored.file);
    free(stored.plane);
    return status;
}
