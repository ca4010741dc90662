#include "particles/interpolator.h"

#include <string.h>

#include "base/memory.h"

enum { STENCIL_TAG = 3, LEAST_ROOM = 1 << 18 };

/* The even share of a rank with `planes` planes, and that of two planes more. A pass can always
 * take one point from every rank. */
static int64_t guest_room(const Team *team, int64_t nz, int64_t planes, int order, int64_t total) {
    const int64_t least =
        max_int(min_int(LEAST_ROOM, team->transfer_limit), (int64_t)order * team->size);
    const int64_t share = divide_up(order * total, nz) * (planes + 2);
    return min_int(order * total, max_int(least, share));
}

double interpolator_bytes(const Team *team, int64_t nz, int order, int64_t total) {
    const int64_t planes = range_share(nz, team->size, team->rank).count;
    return (double)range_share(total, team->size, team->rank).count *
               (sizeof(Triple) + sizeof(int32_t)) +
           (double)guest_room(team, nz, planes, order, total) * sizeof(Triple);
}

/* Who has which planes */

static Range planes_of(const Interpolator *self, int rank) {
    return (Range){self->first_plane[rank], self->first_plane[rank + 1] - self->first_plane[rank]};
}

static void send_zeros(void *context, Pencil *pencil) {
    const Interpolator *self = context;
    const PencilPlace place =
        pencil_place(self->slab, self->vertical, pencil->block, pencil->plane, pencil->thread);
    pencil_zero(&place, pencil->sent[0]);
}

static void note_plane(void *context, const Plane *plane) {
    const Interpolator *self = context;
    self->plane_z[self->first_plane[self->slab->team.rank] + plane->index] = plane->z;
}

/* An engine tells the z of its planes only as it visits them. */
static void list_planes(Interpolator *self) {
    const Team *team = &self->slab->team;
    const int64_t nz = self->spline.n[Z], own = engine_plane_count(self->engine);
    self->first_plane = allocate(team->size + 1, sizeof *self->first_plane);
    self->plane_z = allocate(nz, sizeof *self->plane_z);
    MPI_Allgather(&own, 1, MPI_INT64_T, self->first_plane + 1, 1, MPI_INT64_T, team->comm);
    for (int rank = 0; rank < team->size; rank++)
        self->first_plane[rank + 1] += self->first_plane[rank];
    const Route route = route_direct(1, 0);
    engine_visit_pencils(self->engine,
                         &(PencilWork){.sent = 1, .visit = send_zeros, .context = self});
    engine_visit_planes(self->engine, &route, &(PlaneWork){.visit = note_plane, .context = self});
    MPI_Allreduce(MPI_IN_PLACE, self->plane_z, (int)nz, MPI_INT64_T, MPI_SUM, team->comm);
}

Status interpolator_create(Engine *engine, const int64_t n[AXES], const Slab *slab,
                           const Vertical *vertical, int order, int64_t total, Interpolator *self) {
    const Team *team = &slab->team;
    const int64_t own = range_share(total, team->size, team->rank).count;
    const int64_t planes = engine_plane_count(engine);
    *self = (Interpolator){engine,
                           slab,
                           vertical,
                           spline_create(slab, n, order),
                           .most_points = divide_up(total, team->size),
                           .guest_room = guest_room(team, n[Z], planes, order, total)};
    self->sort = cell_sort_create(n, team->threads, self->most_points);
    list_planes(self);
    self->guest_start = allocate(planes * order * team->size + 1, sizeof *self->guest_start);
    self->sorted = allocate_large(own, sizeof *self->sorted);
    self->slot = allocate_large(own, sizeof *self->slot);
    self->guests = allocate_large(self->guest_room, sizeof *self->guests);
    return team_agree(team, allocated(self->sorted && self->slot ? self->guests : NULL,
                                      (int64_t)interpolator_bytes(team, n[Z], order, total)));
}

void interpolator_destroy(Interpolator *self) {
    spline_destroy(&self->spline);
    cell_sort_destroy(&self->sort);
    free(self->plane_z);
    free(self->first_plane);
    free(self->sorted);
    free(self->slot);
    free(self->guests);
    free(self->guest_start);
}

/* Who needs which planes */

/* This rank's sorted stencils that have the listed plane `plane` as their layer `layer`. */
static Range stencils_through(const Interpolator *self, int64_t plane, int layer) {
    const int64_t nz = self->spline.n[Z], *start = self->sort.plane_start;
    const int64_t first_z = (self->plane_z[plane] + (nz - 1) * layer) % nz;
    return (Range){start[first_z], start[first_z + 1] - start[first_z]};
}

/* The guests from `rank` for some of this rank's planes. */
static Range guests_from(const Interpolator *self, int layer, int rank, Range planes) {
    const Team *team = &self->slab->team;
    const int64_t *start = self->guest_start + planes.first +
                           (layer * team->size + rank) * planes_of(self, team->rank).count;
    return (Range){start[0], start[planes.count] - start[0]};
}

/* Sets guest_start. Returns the largest share of its room that any rank would fill. */
static double announce_guests(Interpolator *self) {
    const Team *team = &self->slab->team;
    const int order = self->spline.order;
    const int64_t nz = self->spline.n[Z], planes = planes_of(self, team->rank).count;
    int64_t *going = scratch_take(team->scratch, nz * order, sizeof *going); /* [plane][layer] */
    int64_t *coming = scratch_take(team->scratch, team->size * planes * order,
                                   sizeof *coming); /* [rank] of those */
    for (int64_t i = 0; i < nz * order; i++)
        going[i] = stencils_through(self, i / order, (int)(i % order)).count;
    Messages messages = {.team = team};
    const int64_t plane_bytes = order * (int64_t)sizeof *going;
    for (int rank = 0; rank < team->size; rank++) {
        const Range theirs = planes_of(self, rank);
        messages_receive(&messages, coming + rank * planes * order, planes * plane_bytes, rank,
                         STENCIL_TAG);
        messages_send(&messages, going + theirs.first * order, theirs.count * plane_bytes, rank,
                      STENCIL_TAG);
    }
    messages_finish(&messages);
    int64_t *start = self->guest_start;
    for (int layer = 0; layer < order; layer++)
        for (int64_t i = 0; i < team->size * planes; i++, start++)
            start[1] = start[0] + coming[i * order + layer];
    scratch_return(team->scratch, going);
    scratch_return(team->scratch, coming);
    return team_max(team, (double)*start / (double)self->guest_room);
}

/* The exchange, a layer at a time */

/* Where the stencils of each listed plane lie in one layer's messages, which leave out the rank's
 * own planes. The last entry is their count. */
static int64_t *lay_out_messages(const Interpolator *self, int layer) {
    const Range own = planes_of(self, self->slab->team.rank);
    int64_t *start = scratch_take(self->slab->team.scratch, self->spline.n[Z] + 1, sizeof *start);
    for (int64_t plane = 0; plane < self->spline.n[Z]; plane++) {
        const bool stays = plane >= own.first && plane < own.first + own.count;
        start[plane + 1] = start[plane] + (stays ? 0 : stencils_through(self, plane, layer).count);
    }
    return start;
}

typedef enum { TO_PLANES, TO_POINTS } Direction;

static void post(Messages *messages, bool sending, Triple *first, int64_t count, int peer) {
    if (sending)
        messages_send(messages, first, count * (int64_t)sizeof *first, peer, STENCIL_TAG);
    else
        messages_receive(messages, first, count * (int64_t)sizeof *first, peer, STENCIL_TAG);
}

static void exchange(const Interpolator *self, int layer, Direction direction, Triple *buffer,
                     const int64_t *start) {
    const Team *team = &self->slab->team;
    const Range all_own = {0, planes_of(self, team->rank).count};
    Messages messages = {.team = team};
    for (int distance = 1; distance < team->size; distance++) {
        const int peer = (team->rank + distance) % team->size;
        const Range guests = guests_from(self, layer, peer, all_own);
        const int64_t first = start[self->first_plane[peer]];
        post(&messages, direction == TO_POINTS, self->guests + guests.first, guests.count, peer);
        post(&messages, direction == TO_PLANES, buffer + first,
             start[self->first_plane[peer + 1]] - first, peer);
    }
    messages_finish(&messages);
}

static void send_stencils(const Interpolator *self, int layer, Triple *buffer) {
    int64_t *start = lay_out_messages(self, layer);
#pragma omp parallel for num_threads(self->slab->team.threads) schedule(dynamic)
    for (int64_t plane = 0; plane < self->spline.n[Z]; plane++)
        memcpy(buffer + start[plane], self->sorted + stencils_through(self, plane, layer).first,
               (size_t)(start[plane + 1] - start[plane]) * sizeof *buffer);
    exchange(self, layer, TO_PLANES, buffer, start);
    scratch_return(self->slab->team.scratch, start);
}

static void add_values(double *restrict sum, const double *restrict term, int64_t count) {
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        sum[i] += term[i];
}

static void add_layer(const Interpolator *self, int layer, Triple *buffer) {
    const Team *team = &self->slab->team;
    const Range own = planes_of(self, team->rank);
    int64_t *start = lay_out_messages(self, layer);
    exchange(self, layer, TO_POINTS, buffer, start);
#pragma omp parallel for num_threads(team->threads) schedule(dynamic)
    for (int64_t plane = 0; plane < self->spline.n[Z]; plane++) {
        const Range stencils = stencils_through(self, plane, layer), here = {plane - own.first, 1};
        const Triple *sums = here.first >= 0 && here.first < own.count
                                 ? self->guests + guests_from(self, layer, team->rank, here).first
                                 : buffer + start[plane];
        if (layer == 0)
            memcpy(self->sorted + stencils.first, sums, (size_t)stencils.count * sizeof *sums);
        else
            add_values((double *)(self->sorted + stencils.first), (const double *)sums,
                       AXES * stencils.count);
    }
    scratch_return(self->slab->team.scratch, start);
}

/* The trip through the engine */

typedef struct {
    const Interpolator *self;
    const FieldSource *source;
} Trip;

void interpolator_send(const Interpolator *self, const FieldSource *source, Pencil *pencil) {
    const PencilPlace place =
        pencil_place(self->slab, self->vertical, pencil->block, pencil->plane, pencil->thread);
    const real *field[AXES];
    source->load(source->context, pencil, field);
    for (int i = 0; i < AXES; i++)
        KERNEL_FOR(self->slab->isa, spline_kernels)
            ->deconvolve(&self->spline, &place, field[i], pencil->sent[i]);
}

static void send_pencil(void *context, Pencil *pencil) {
    const Trip *trip = context;
    interpolator_send(trip->self, trip->source, pencil);
}

static void send_coefficients(Trip *trip) {
    const FieldSource *source = trip->source;
    Engine *engine = trip->self->engine;
    if (source->sender && engine_contents(engine).sender == source->sender)
        return;
    if (source->prepare)
        source->prepare(source->context);
    engine_visit_pencils(engine, &(PencilWork){.returned = source->returned,
                                               .sent = AXES,
                                               .visit = send_pencil,
                                               .context = trip});
}

/* A rank's own stencils are read where they lie, and only their sums go among the guests. */
static void sum_over_plane(void *context, const Plane *plane) {
    const Interpolator *self = ((const Trip *)context)->self;
    const Team *team = &self->slab->team;
    const SplineKernels *kernels = KERNEL_FOR(self->slab->isa, spline_kernels);
    Stencils *lists =
        scratch_take(team->scratch, (int64_t)self->spline.order * team->size, sizeof *lists);
    int count = 0;
    for (int layer = 0; layer < self->spline.order; layer++)
        for (int rank = 0; rank < team->size; rank++) {
            const Range guests = guests_from(self, layer, rank, (Range){plane->index, 1});
            Triple *sums = self->guests + guests.first;
            const int64_t listed = self->first_plane[team->rank] + plane->index;
            const Triple *corners = rank == team->rank
                                        ? self->sorted + stencils_through(self, listed, layer).first
                                        : sums;
            if (guests.count > 0)
                lists[count++] = (Stencils){corners, sums, guests.count, layer};
        }
    for (int64_t band = 1; band <= self->sort.bands; band++)
        for (int i = 0; i < count; i++)
            kernels->sum(&self->spline, plane->field, band << self->sort.band_shift, &lists[i]);
    scratch_return(team->scratch, lists);
}

/* Once the corners are sorted, their own memory serves for the messages. */
static void interpolate_pass(Interpolator *self, const FieldSource *source, Triple *points,
                             int64_t count) {
    const Route route = route_direct(AXES, 0);
    Trip trip = {self, source};
    cell_sort_place(&self->sort, points, count, self->sorted, self->slot);
    for (int layer = 0; layer < self->spline.order; layer++)
        send_stencils(self, layer, points);
    send_coefficients(&trip);
    engine_visit_planes(self->engine, &route,
                        &(PlaneWork){.visit = sum_over_plane, .context = &trip});
    for (int layer = 0; layer < self->spline.order; layer++)
        add_layer(self, layer, points);
    cell_sort_undo(&self->sort, self->sorted, self->slot, count, points);
}

void interpolate(Interpolator *self, const FieldSource *source, Triple *points, int64_t count) {
    const int threads = self->slab->team.threads;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
    for (int thread = 0; thread < threads; thread++) {
        const Range own = range_share(count, threads, thread);
        KERNEL_FOR(self->slab->isa, spline_kernels)
            ->find_corners(&self->spline, points + own.first, own.count);
    }
    int64_t in_a_pass = min_int(self->most_points, INT32_MAX);
    for (int64_t done = 0; done < self->most_points;) {
        const int64_t first = min_int(done, count), taken = min_int(in_a_pass, count - first);
        cell_sort_count(&self->sort, points + first, taken);
        const double crowding = announce_guests(self);
        if (crowding > 1) {
            in_a_pass = divide_up(in_a_pass, (int64_t)ceil(crowding));
            continue;
        }
        interpolate_pass(self, source, points + first, taken);
        done += in_a_pass;
    }
}
