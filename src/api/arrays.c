#include "api/arrays.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "analysis/truncation.h"
#include "base/memory.h"
#include "case/dimensions.h"
#include "io/input/array.h"
#include "physics/sample.h"

Range arrays_own_planes(const Case *settings, const Team *team) {
    return range_share(settings->grid.n[Z], team->size, team->rank);
}

static int owner_of(const Slab *slab, int64_t z) {
    return range_owner(slab->box.n[Z], slab->team.size, z);
}

static void note_visit(void *context, const Plane *plane) {
    const Arrays *arrays = context;
    arrays->visitor[plane->z] = arrays->flow->slab.team.rank;
}

static void find_visitors(Arrays *arrays) {
    const Slab *slab = &arrays->flow->slab;
    const int64_t nz = slab->box.n[Z];
    arrays->visitor = allocate(nz, sizeof *arrays->visitor);
    arrays->place = allocate(nz, sizeof *arrays->place);
    if (slab->team.size == 1)
        return;
    sample_field(arrays->flow, arrays->flow->state[U],
                 &(PlaneWork){.visit = note_visit, .context = arrays});
    MPI_Allreduce(MPI_IN_PLACE, arrays->visitor, (int)nz, MPI_INT, MPI_MAX, slab->team.comm);
    for (int64_t z = 0; z < nz; z++)
        if (arrays->visitor[z] == slab->team.rank && owner_of(slab, z) != slab->team.rank)
            arrays->place[z] = arrays->foreign_planes++;
}

struct Retired {
    struct Retired *next;
    double *values;
};

void arrays_forget_flow(Arrays *arrays) {
    free(arrays->visitor);
    free(arrays->place);
    *arrays = (Arrays){arrays->flow, .retired = arrays->retired};
}

void arrays_retire(Arrays *arrays, double *values, int64_t count) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), bytes = (size_t)count * sizeof *values;
    const size_t skipped = (page - (uintptr_t)values % page) % page;
    if (values && bytes > skipped + page)
        madvise((char *)values + skipped, (bytes - skipped) / page * page, MADV_DONTNEED);
    struct Retired *retired = malloc(sizeof *retired);
    if (!retired) {
        free(values);
        return;
    }
    *retired = (struct Retired){arrays->retired, values};
    arrays->retired = retired;
}

void arrays_destroy(Arrays *arrays) {
    arrays_forget_flow(arrays);
    for (struct Retired *next; arrays->retired; arrays->retired = next) {
        next = arrays->retired->next;
        free(arrays->retired->values);
        free(arrays->retired);
    }
}

/* Some arrays on their way into or out of the engine. */
typedef struct {
    const Arrays *arrays;
    const Slab *slab;
    int count;
    int64_t points; /* of a plane */
    Range planes;
    double *own[MAX_QUANTITIES];
    double *foreign; /* [place][array][point] */
    PencilVisitor *visit;
    void *context;
} Transfer;

static Status transfer_begin(Arrays *arrays, int count, Transfer *transfer) {
    const Slab *slab = &arrays->flow->slab;
    if (!arrays->visitor)
        find_visitors(arrays);
    *transfer = (Transfer){arrays, slab, count, slab->box.n[X] * slab->box.n[Y],
                           .planes = arrays_own_planes(&arrays->flow->settings, &slab->team)};
    const int64_t bytes =
        arrays->foreign_planes * count * transfer->points * (int64_t)sizeof(double);
    transfer->foreign = allocate_large(bytes, 1);
    return team_agree(&slab->team, allocated(transfer->foreign, bytes));
}

/* For a plane that this rank owns or visits. */
static double *plane_of(const Transfer *transfer, int array, int64_t z) {
    if (owner_of(transfer->slab, z) == transfer->slab->team.rank)
        return transfer->own[array] + (z - transfer->planes.first) * transfer->points;
    return transfer->foreign +
           (transfer->arrays->place[z] * transfer->count + array) * transfer->points;
}

static void move_planes(const Transfer *transfer, bool to_owners) {
    const Team *team = &transfer->slab->team;
    const int64_t bytes = transfer->points * (int64_t)sizeof(double);
    Messages messages = {.team = team};
    for (int64_t z = 0; z < transfer->slab->box.n[Z]; z++) {
        const int owner = owner_of(transfer->slab, z), visitor = transfer->arrays->visitor[z];
        const int from = to_owners ? visitor : owner, to = to_owners ? owner : visitor;
        for (int i = 0; i < transfer->count && from != to; i++)
            if (team->rank == from)
                messages_send(&messages, plane_of(transfer, i, z), bytes, to, 0);
            else if (team->rank == to)
                messages_receive(&messages, plane_of(transfer, i, z), bytes, from, 0);
    }
    messages_finish(&messages);
}

static void keep_plane(void *context, int quantity, int64_t z, const real *values) {
    const Transfer *transfer = context;
    const int64_t points = transfer->points;
    double *to = plane_of(transfer, quantity, z);
#pragma omp simd
    for (int64_t i = 0; i < points; i++)
        to[i] = values[i];
}

/* `arrays` belongs to `flow`, or to its truncation. */
static Status sample(Arrays *arrays, Flow *flow, const Quantities *wanted, double *values) {
    Transfer transfer;
    Status status = transfer_begin(arrays, wanted->count, &transfer);
    for (int i = 0; i < wanted->count; i++)
        transfer.own[i] = values + i * transfer.planes.count * transfer.points;
    if (!failed(status))
        status = arrays->flow == flow ? quantities_sample(flow, wanted, keep_plane, &transfer)
                                      : quantities_sample_truncated(flow, arrays->flow, wanted,
                                                                    keep_plane, &transfer);
    if (!failed(status))
        move_planes(&transfer, true);
    free(transfer.foreign);
    return status;
}

Status arrays_get(Arrays *arrays, const Quantities *wanted, double *values) {
    return sample(arrays, arrays->flow, wanted, values);
}

Status arrays_get_truncated(Flow *flow, const Quantities *wanted, double *values) {
    Flow *coarse = allocate(1, sizeof *coarse);
    Arrays arrays = {.flow = coarse};
    Status status = truncation_create(flow, coarse);
    if (!failed(status))
        status = sample(&arrays, flow, wanted, values);
    arrays_destroy(&arrays);
    flow_destroy(coarse);
    free(coarse);
    return status;
}

static void fill_plane(void *context, const Plane *plane) {
    const Transfer *transfer = context;
    const int64_t points = transfer->points;
    for (int array = 0; array < transfer->count; array++) {
        const double *from = plane_of(transfer, array, plane->z);
        real *to = plane->field[array];
#pragma omp simd
        for (int64_t i = 0; i < points; i++)
            to[i] = (real)from[i];
    }
}

/* A pencil is as long as its first lane needs, so the others may end sooner on both sides. */
static void drop_modes_beyond_sphere(const PencilPlace *place, real *f) {
    const Slab *slab = place->slab;
    for (int64_t lane = 0; lane < slab->lanes; lane++) {
        int64_t m[AXES] = {place->block * slab->lanes + lane, slab_mode_y(slab, place->plane),
                           place->first_mz};
        for (int64_t z = 0; 2 * z < place->length && !box_keeps(&slab->box, m); z++, m[Z]++) {
            real *low = f + 2 * z * slab->lanes + lane;
            real *high = f + 2 * (place->length - 1 - z) * slab->lanes + lane;
            low[0] = low[slab->lanes] = high[0] = high[slab->lanes] = 0;
        }
    }
}

static void show_kept_modes(void *context, Pencil *pencil) {
    const Transfer *transfer = context;
    const FlowPencil at = flow_pencil(transfer->arrays->flow, pencil);
    for (int i = 0; i < transfer->count && transfer->slab->box.spherical; i++)
        drop_modes_beyond_sphere(&at.place, pencil->returned[i]);
    transfer->visit(transfer->context, pencil);
}

Status arrays_transform(Arrays *arrays, int count, const double *const values[],
                        PencilVisitor *visit, void *context) {
    Transfer transfer;
    Status status = transfer_begin(arrays, count, &transfer);
    if (!failed(status)) {
        transfer.visit = visit;
        transfer.context = context;
        for (int i = 0; i < count; i++)
            transfer.own[i] = (double *)values[i]; /* only read, in this direction */
        move_planes(&transfer, false);
        status = engine_analyse(arrays->flow->sampler, count,
                                &(PlaneWork){.visit = fill_plane, .context = &transfer},
                                show_kept_modes, &transfer);
    }
    free(transfer.foreign);
    return status;
}

Status arrays_check_in_plane(const Flow *flow, const char *name, int axis, const double *values) {
    const int64_t *n = flow->slab.box.n;
    const Range planes = arrays_own_planes(&flow->settings, &flow->slab.team);
    for (int64_t i = 0; axis >= dimensions_of(n) && i < planes.count * n[X] * n[Y]; i++)
        if (values[i] != 0)
            return failure(EXIT_BAD_INPUT, "%s must be 0 in two dimensions (nz = 1)", name);
    return SUCCESS;
}

Status arrays_find_bad_value(const Flow *flow, const char *name, const double *values) {
    const int64_t nx = flow->slab.box.n[X], points = nx * flow->slab.box.n[Y];
    const Range planes = arrays_own_planes(&flow->settings, &flow->slab.team);
    for (int64_t i = 0; i < planes.count * points; i++)
        if (!isfinite((real)values[i]) || values[i] == NETCDF_FILL)
            return failure(EXIT_BAD_INPUT,
                           "%s is %g at the point [%" PRId64 ", %" PRId64 ", %" PRId64
                           "], which is %s",
                           name, values[i], planes.first + i / points, i % points / nx, i % nx,
                           values[i] == NETCDF_FILL ? "NetCDF's fill for a missing value"
                           : isfinite(values[i])    ? "not finite in single precision"
                                                    : "not finite");
    return SUCCESS;
}
