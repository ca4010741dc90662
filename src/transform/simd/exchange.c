#include "transform/simd/exchange.h"

#include <omp.h>
#include <stdatomic.h>

#include "base/memory.h"

typedef enum { TO_PLANES = 1, TO_PENCILS } Destination; /* also the tag of a message */

static Range slots_of(const EngineSpec *spec, int rank) {
    return range_share(spec->n[Z], spec->slab.team.size, rank);
}

/* Which strips of a buffer belong to the planes of `rank`, in this trip. */
static Range strips_of(const Exchange *exchange, int rank) {
    const Range slots = slots_of(exchange->spec, rank);
    const int64_t first = divide_up(slots.first - exchange->first_slot, exchange->step);
    const int64_t end = divide_up(slots.first + slots.count - exchange->first_slot, exchange->step);
    return (Range){first, end - first};
}

/* An odd number of cache lines or vectors, so that the slots of a pencil spread over the cache. */
static int64_t stride_of(const Slab *slab, bool rounded, int64_t bytes) {
    const int64_t unit = rounded ? CACHE_LINE_BYTES : slab_value_bytes(slab);
    return (divide_up(bytes, unit) | 1) * unit;
}

static int64_t stride_in_buffer(const Exchange *exchange, int rank) {
    const StripLayout *layout = exchange->layout;
    return stride_of(layout->slab, layout->rounded,
                     strip_bytes(layout->size[rank], exchange->fields));
}

/* Room for `slots` strips with these planes of ky, on any kind of trip. */
static int64_t room_for_strips(const EngineSpec *spec, Range planes, int64_t slots) {
    const Slab *slab = &spec->slab;
    const StripSize exact = strip_size_of(slab, 0, planes);
    const StripSize usual = strip_size_of(slab, spec->bits, planes);
    int64_t bytes = slots * stride_of(slab, spec->bits > 0, strip_bytes(usual, spec->exchanged));
    for (int passes = 1; passes * spec->bits <= REAL_BITS && spec->bits > 0; passes++) {
        const int64_t strip = strip_bytes(exact, exact_fields_held(spec, passes));
        bytes = max_int(bytes, divide_up(slots, passes) * stride_of(slab, false, strip));
    }
    return round_up(bytes, CACHE_LINE_BYTES);
}

/* A buffer begins with the number of its rank's planes that have been taken. */
enum { BUFFER_HEAD_BYTES = 2 * CACHE_LINE_BYTES };

static atomic_llong *planes_taken(const Exchange *exchange, int rank) {
    return exchange->memory.of_rank[rank];
}

static char *strips_in_buffer(const Exchange *exchange, int rank) {
    return (char *)exchange->memory.of_rank[rank] + BUFFER_HEAD_BYTES;
}

static int64_t buffer_bytes(const EngineSpec *spec) {
    return BUFFER_HEAD_BYTES + room_for_strips(spec, spec->slab.planes, spec->n[Z]);
}

/* It is fastest for each thread to take a z plane of its own. But its scratch space is then as
 * large as the solver's storage for five planes, which matters if it has few. In that case the
 * threads share one plane, provided that it has enough blocks of kx to keep them all busy. */
int exchange_planes_at_once(const EngineSpec *spec) {
    enum { FEW_PLANES = 2, PLANES_THAT_DWARF_SCRATCH = 48, ENOUGH_BLOCKS = 4 };
    const int64_t threads = spec->slab.team.threads, planes = slots_of(spec, 0).count / threads;
    const bool wide = spec->slab.blocks >= ENOUGH_BLOCKS * threads;
    return planes < (wide ? PLANES_THAT_DWARF_SCRATCH : FEW_PLANES) ? 1 : (int)threads;
}

static int64_t planes_in_flight(const EngineSpec *spec) {
    const Team *team = &spec->slab.team;
    return min_int((int64_t)ROUNDS_IN_FLIGHT * exchange_planes_at_once(spec),
                   slots_of(spec, team->rank).count);
}

/* The pencils take about as long as half of what is sent takes to cross. Even a message with all
 * that one rank sends to so many planes must be within the limit. */
static int64_t early_planes_of(const EngineSpec *spec, int64_t largest_strip) {
    const Team *team = &spec->slab.team;
    const int64_t at_once = exchange_planes_at_once(spec);
    const int64_t planes = min_int(slots_of(spec, team->size - 1).count / 2,
                                   team->transfer_limit / max_int(largest_strip, 1));
    return spec->bits > 0 ? planes / at_once * at_once : 0;
}

int64_t exchange_bytes(const EngineSpec *spec, int node_ranks) {
    const Slab *slab = &spec->slab;
    const int64_t ranks = slab->team.size;
    const Range all = {0, slab->plane_count};
    const int64_t usual = strip_bytes(strip_size_of(slab, spec->bits, all), spec->exchanged);
    const int64_t planes = planes_in_flight(spec) * room_for_strips(spec, all, 1) +
                           early_planes_of(spec, usual / ranks) * usual;
    return buffer_bytes(spec) + planes / ranks * (ranks - min_int(node_ranks, ranks)) +
           (spec->bits > 0 ? 2 : 1) * strip_layout_bytes(slab);
}

static Status make_room_for_remote_strips(Exchange *exchange) {
    const EngineSpec *spec = exchange->spec;
    const Team *team = &spec->slab.team;
    int64_t *offset = exchange->remote_offset = allocate(team->size + 1, sizeof *offset);
    int64_t *early = exchange->early_offset = allocate(team->size + 1, sizeof *early);
    int64_t largest = 0;
    for (int rank = 0; rank < team->size; rank++) {
        const int64_t strips = exchange->memory.of_rank[rank] ? 0 : 1;
        const int64_t rounded =
            spec->bits > 0 ? strip_bytes(exchange->rounded.size[rank], spec->exchanged) : 0;
        offset[rank + 1] =
            offset[rank] + room_for_strips(spec, slab_planes_of(&spec->slab, rank), strips);
        early[rank + 1] = early[rank] + strips * rounded;
        largest = max_int(largest, rounded);
    }
    if (exchange->memory.node_ranks < team->size)
        exchange->early_planes = early_planes_of(spec, largest);
    const int64_t in_flight = planes_in_flight(spec) * offset[team->size];
    const int64_t bytes = in_flight + exchange->early_planes * early[team->size];
    exchange->remote = allocate_among_threads(bytes, bytes, team->threads);
    exchange->early = exchange->remote ? exchange->remote + in_flight : NULL;
    return team_agree(team, allocated(exchange->remote, bytes));
}

Status exchange_create(const EngineSpec *spec, Exchange *exchange) {
    const Slab *slab = &spec->slab;
    const Team *team = &slab->team;
    *exchange = (Exchange){
        .spec = spec, .exact = strip_layout_create(slab, 0), .slots = slots_of(spec, team->rank)};
    if (spec->bits > 0)
        exchange->rounded = strip_layout_create(slab, spec->bits);
    TRY(node_memory_create(team, buffer_bytes(spec), &exchange->memory));
    exchange->own_strips = strips_in_buffer(exchange, team->rank);
    exchange->round_planes = exchange->memory.node_ranks == team->size
                                 ? slots_of(spec, 0).count
                                 : exchange_planes_at_once(spec);
    for (int i = 0; i < ROUNDS_IN_FLIGHT; i++)
        exchange->arriving[i] = exchange->leaving[i] = (Messages){.team = team};
    return make_room_for_remote_strips(exchange);
}

void exchange_destroy(Exchange *exchange) {
    node_memory_destroy(&exchange->memory);
    strip_layout_destroy(&exchange->exact);
    strip_layout_destroy(&exchange->rounded);
    free(exchange->remote);
    free(exchange->remote_offset);
    free(exchange->early_offset);
}

void exchange_select(Exchange *exchange, ExactPass pass) {
    const EngineSpec *spec = exchange->spec;
    const bool rounded = spec->bits > 0 && pass.count == 0;
    exchange->layout = rounded ? &exchange->rounded : &exchange->exact;
    exchange->first_slot = pass.number;
    exchange->step = max_int(1, pass.count);
    exchange->fields = rounded ? spec->exchanged : exact_fields_held(spec, pass.count);
    exchange->own_stride = stride_in_buffer(exchange, spec->slab.team.rank);
}

static bool has_come_early(const Exchange *exchange, int64_t index) {
    return exchange->early_fields > 0 && index < exchange->early_planes;
}

/* Strip number `strip` of the buffer of `rank`, or its copy here. */
static char *strip_at(const Exchange *exchange, int64_t strip, int rank) {
    if (exchange->memory.of_rank[rank])
        return strips_in_buffer(exchange, rank) + strip * stride_in_buffer(exchange, rank);
    const Team *team = &exchange->spec->slab.team;
    const int64_t index = strip - strips_of(exchange, team->rank).first;
    if (has_come_early(exchange, index))
        return exchange->early + index * exchange->early_offset[team->size] +
               exchange->early_offset[rank];
    const int64_t place = index % (ROUNDS_IN_FLIGHT * exchange->round_planes);
    const int64_t *offset = exchange->remote_offset;
    return exchange->remote + place * offset[team->size] + offset[rank];
}

char *exchange_strip(const Exchange *exchange, int64_t index, int rank) {
    return strip_at(exchange, (exchange->slots.first + index) / exchange->step, rank);
}

static int64_t index_of_strip(const Exchange *exchange, int64_t strip) {
    return strip * exchange->step + exchange->first_slot - exchange->slots.first;
}

/* The strips of the planes that `rank` works on in `round`. */
static Range round_of(const Exchange *exchange, int rank, int64_t round) {
    const Range all = strips_of(exchange, rank);
    const int64_t done = round * exchange->round_planes;
    return (Range){all.first + done, max_int(0, min_int(exchange->round_planes, all.count - done))};
}

/* Strips are contiguous at both ends, so nothing is packed. Each rank begins with its neighbour, so
 * that they do not all send to the same peer at once. Returns the bytes that it sends. */
static int64_t post_round(const Exchange *exchange, int64_t round, Destination destination,
                          int fields, Messages *messages) {
    const int rank = exchange->spec->slab.team.rank, ranks = exchange->spec->slab.team.size;
    int64_t sent = 0;
    const bool is_there =
        destination == TO_PLANES && has_come_early(exchange, round * exchange->round_planes);
    for (int distance = 1; distance < ranks; distance++) {
        const int peer = (rank + distance) % ranks;
        for (int side = 0; side < 2 && !exchange->memory.of_rank[peer]; side++) {
            const int worker = side == 0 ? rank : peer, owner = side == 0 ? peer : rank;
            const Range strips = round_of(exchange, worker, round);
            const int64_t bytes = strip_bytes(exchange->layout->size[owner], fields);
            const bool sending = rank == (destination == TO_PLANES ? owner : worker);
            for (int64_t i = strips.first; i < strips.first + strips.count && !is_there; i++)
                if (sending)
                    messages_send(messages, strip_at(exchange, i, owner), bytes, peer,
                                  (int)destination);
                else
                    messages_receive(messages, strip_at(exchange, i, owner), bytes, peer,
                                     (int)destination);
            sent += sending ? strips.count * bytes : 0;
        }
    }
    return sent;
}

static void work_apart(const Exchange *exchange, int64_t round, const PlaneJob *job) {
    const Team *team = &exchange->spec->slab.team;
    const int helped = job->any_rank && exchange->memory.node_ranks == team->size ? team->size : 1;
#pragma omp parallel num_threads(job->threads)
    for (int distance = 0; distance < helped; distance++) {
        const int rank = (team->rank + distance) % team->size;
        const Range strips = round_of(exchange, rank, round);
        for (int64_t i = 0; (i = atomic_fetch_add(planes_taken(exchange, rank), 1)) < strips.count;)
            job->work(job->context, index_of_strip(exchange, strips.first + i),
                      (ThreadGroup){omp_get_thread_num(), 0, 1});
    }
}

static void work_together(const Exchange *exchange, int64_t round, const PlaneJob *job) {
    const Range strips = round_of(exchange, exchange->spec->slab.team.rank, round);
#pragma omp parallel num_threads(job->threads)
    for (int64_t strip = strips.first; strip < strips.first + strips.count; strip++)
        job->work(job->context, index_of_strip(exchange, strip),
                  (ThreadGroup){omp_get_thread_num(), omp_get_thread_num(), omp_get_num_threads()});
}

/* Adds the time since `mark` to `total`. */
static void charge(double *total, double *mark) {
    const double now = MPI_Wtime();
    *total += now - *mark;
    *mark = now;
}

void exchange_run(Exchange *exchange, const Route *route, const PlaneJob *job, EngineTimes *times) {
    atomic_llong *taken = planes_taken(exchange, exchange->spec->slab.team.rank);
    const int64_t most_planes = divide_up(slots_of(exchange->spec, 0).count, exchange->step);
    double mark = MPI_Wtime();
    if (route->sent == 0 || route->sent > exchange->early_fields)
        exchange->early_fields = 0;
    atomic_store(taken, 0);
    node_memory_synchronise(&exchange->memory);
    charge(&times->waiting, &mark);
    times->bytes_sent += post_round(exchange, 0, TO_PLANES, route->sent, &exchange->arriving[0]);
    for (int64_t round = 0; round * exchange->round_planes < most_planes; round++) {
        const int64_t now = round % ROUNDS_IN_FLIGHT, next = (round + 1) % ROUNDS_IN_FLIGHT;
        messages_finish(&exchange->leaving[next]);
        times->bytes_sent +=
            post_round(exchange, round + 1, TO_PLANES, route->sent, &exchange->arriving[next]);
        messages_finish(&exchange->arriving[now]);
        charge(&times->exchange, &mark);
        if (round > 0)
            atomic_store(taken, 0);
        if (job->threads > exchange_planes_at_once(exchange->spec))
            work_together(exchange, round, job);
        else
            work_apart(exchange, round, job);
        charge(&times->planes, &mark);
        times->bytes_sent +=
            post_round(exchange, round, TO_PENCILS, route->returned, &exchange->leaving[now]);
    }
    for (int i = 0; i < ROUNDS_IN_FLIGHT; i++)
        messages_finish(&exchange->leaving[i]);
    exchange->early_fields = 0;
    charge(&times->exchange, &mark);
    node_memory_synchronise(&exchange->memory);
    charge(&times->waiting, &mark);
}

void exchange_progress(Exchange *exchange) {
    for (int i = 0; i < ROUNDS_IN_FLIGHT; i++) {
        messages_progress(&exchange->arriving[i]);
        messages_progress(&exchange->leaving[i]);
    }
}
