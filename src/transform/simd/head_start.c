#include "transform/simd/head_start.h"

#include "base/memory.h"

enum { HEAD_START_TAG = 4 };

static int64_t shape_count(const EngineSpec *spec) {
    return (int64_t)spec->exchanged * HEAD_START_PARTS * spec->slab.team.size;
}

HeadStart head_start_create(Exchange *exchange) {
    const EngineSpec *spec = exchange->spec;
    if (exchange->early_planes == 0)
        return (HeadStart){.exchange = exchange};
    HeadStart head = {
        .exchange = exchange,
        .shapes = allocate(shape_count(spec), sizeof(MPI_Datatype)),
        .requests = allocate(2LL * HEAD_START_PARTS * spec->slab.team.size, sizeof(MPI_Request))};
    for (int64_t i = 0; i < shape_count(spec); i++)
        head.shapes[i] = MPI_DATATYPE_NULL;
    return head;
}

void head_start_destroy(HeadStart *head) {
    for (int64_t i = 0; head->shapes && i < shape_count(head->exchange->spec); i++)
        if (head->shapes[i] != MPI_DATATYPE_NULL)
            MPI_Type_free(&head->shapes[i]);
    free(head->shapes);
    free(head->requests);
}

static bool takes_all_pencils(const PencilWork *work) {
    return work->blocks.count == 0 && work->max_my == 0;
}

static int parts_of(const PencilWork *work) {
    return takes_all_pencils(work) ? HEAD_START_PARTS : 1;
}

/* Runs of bytes within one field of a strip. */
typedef struct {
    int count;
    MPI_Aint *start;
    int *bytes;
} Runs;

static void add_pencil(const StripLayout *layout, int rank, Pencil pencil, Runs *runs) {
    const Range my = layout->my[rank];
    const int64_t *start = strip_record_starts(layout, pencil.block) + my.first + pencil.plane;
    const int64_t end = pencil.plane + 1 < my.count
                            ? start[1]
                            : strip_record_starts(layout, pencil.block + 1)[my.first];
    const int last = runs->count - 1;
    if (last >= 0 && runs->start[last] + runs->bytes[last] == *start) {
        runs->bytes[last] += (int)(end - *start);
    } else if (end > *start) {
        runs->start[runs->count] = *start;
        runs->bytes[runs->count++] = (int)(end - *start);
    }
}

/* The records of a part of the pencils of `rank`, in the early planes of one rank. */
static MPI_Datatype describe(const HeadStart *head, int rank, int part) {
    const Exchange *exchange = head->exchange;
    Slab slab = exchange->spec->slab;
    const int threads = slab.team.threads;
    slab.planes = slab_planes_of(&slab, rank);
    const PencilSelection selection = pencils_selected(&slab, head->work);
    Runs runs = {.start =
                     scratch_take(slab.team.scratch, slab.blocks + threads, sizeof *runs.start)};
    runs.bytes = scratch_take(slab.team.scratch, slab.blocks + threads, sizeof *runs.bytes);
    for (int thread = 0; thread < threads; thread++) {
        const Range numbers =
            pencils_of_part(selection.count, threads, thread, parts_of(head->work), part);
        for (int64_t i = numbers.first; i < numbers.first + numbers.count; i++)
            add_pencil(&exchange->rounded, rank, pencil_numbered(&selection, i, thread), &runs);
    }
    const int64_t plane_stride =
        rank == slab.team.rank ? exchange->own_stride : exchange->early_offset[slab.team.size];
    MPI_Datatype field, strip, planes;
    MPI_Type_create_hindexed(runs.count, runs.bytes, runs.start, MPI_BYTE, &field);
    MPI_Type_create_hvector(head->work->sent, 1, exchange->rounded.size[rank].field, field, &strip);
    MPI_Type_create_hvector((int)exchange->early_planes, 1, plane_stride, strip, &planes);
    MPI_Type_commit(&planes);
    MPI_Type_free(&field);
    MPI_Type_free(&strip);
    scratch_return(slab.team.scratch, runs.bytes);
    scratch_return(slab.team.scratch, runs.start);
    return planes;
}

static MPI_Datatype shape_of(const HeadStart *head, int rank, int part) {
    if (!takes_all_pencils(head->work))
        return describe(head, rank, part);
    const int64_t row = (head->work->sent - 1LL) * HEAD_START_PARTS + part;
    MPI_Datatype *shape = &head->shapes[row * head->exchange->spec->slab.team.size + rank];
    if (*shape == MPI_DATATYPE_NULL)
        *shape = describe(head, rank, part);
    return *shape;
}

/* Messages in flight keep their own hold on a shape. */
static void let_go(const HeadStart *head, MPI_Datatype shape) {
    if (!takes_all_pencils(head->work))
        MPI_Type_free(&shape);
}

static bool is_empty(MPI_Datatype shape) {
    int bytes = 0;
    MPI_Type_size(shape, &bytes);
    return bytes == 0;
}

/* Work on some pencils replaces their records among those that have arrived. */
int head_start_begin(HeadStart *head, const PencilWork *work) {
    Exchange *exchange = head->exchange;
    const Team *team = &exchange->spec->slab.team;
    if (work->sent == 0)
        return 1;
    if (exchange->early_planes == 0 || !exchange->layout->rounded)
        exchange->early_fields = 0;
    else if (takes_all_pencils(work))
        exchange->early_fields = work->sent;
    if (exchange->early_fields == 0)
        return 1;
    head->work = work;
    for (int part = 0; part < parts_of(work); part++)
        for (int peer = 0; peer < team->size; peer++) {
            if (exchange->memory.of_rank[peer])
                continue;
            MPI_Datatype shape = shape_of(head, peer, part);
            if (!is_empty(shape))
                MPI_Irecv(exchange->early + exchange->early_offset[peer], 1, shape, peer,
                          HEAD_START_TAG, team->comm, &head->requests[head->request_count++]);
            let_go(head, shape);
        }
    return parts_of(work);
}

void head_start_send(HeadStart *head, int part) {
    if (!head->work)
        return;
    const Exchange *exchange = head->exchange;
    const Team *team = &exchange->spec->slab.team;
    MPI_Datatype shape = shape_of(head, team->rank, part);
    for (int distance = 1; distance < team->size && !is_empty(shape); distance++) {
        const int peer = (team->rank + distance) % team->size;
        const int64_t first_slot = range_share(exchange->spec->n[Z], team->size, peer).first;
        if (!exchange->memory.of_rank[peer])
            MPI_Isend(exchange->own_strips + first_slot * exchange->own_stride, 1, shape, peer,
                      HEAD_START_TAG, team->comm, &head->requests[head->request_count++]);
    }
    let_go(head, shape);
}

void head_start_progress(HeadStart *head) {
    int done = 0;
    if (head->request_count > 0)
        MPI_Testall(head->request_count, head->requests, &done, MPI_STATUSES_IGNORE);
}

void head_start_finish(HeadStart *head) {
    if (head->request_count > 0)
        MPI_Waitall(head->request_count, head->requests, MPI_STATUSES_IGNORE);
    head->request_count = 0;
    head->work = NULL;
}
