#include "base/team.h"

#include <string.h>

/* Up to this width, gathering every row on every rank beats passing a sum from rank to rank. */
enum { WIDEST_GATHERED_ROW = 32 };

/* Wider sums pass on in pieces of this many values, so that all ranks add at once. */
enum { PIECE = 4096 };

Team team_of(MPI_Comm comm) {
    Team team = {.comm = comm, .threads = 1, .transfer_limit = DEFAULT_TRANSFER_LIMIT};
    MPI_Comm_rank(comm, &team.rank);
    MPI_Comm_size(comm, &team.size);
    return team;
}

Status team_agree(const Team *team, Status local) {
    int culprit = failed(local) ? team->rank : team->size;
    MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, team->comm);
    if (culprit < team->size)
        MPI_Bcast(&local, sizeof local, MPI_BYTE, culprit, team->comm);
    return local;
}

double team_max(const Team *team, double local) {
    MPI_Allreduce(MPI_IN_PLACE, &local, 1, MPI_DOUBLE, MPI_MAX, team->comm);
    return local;
}

static void add_rows(const double *values, int64_t rows, int64_t width, Range columns,
                     double *sum) {
    for (int64_t row = 0; row < rows; row++) {
#pragma omp simd
        for (int64_t i = columns.first; i < columns.first + columns.count; i++)
            sum[i] += values[row * width + i];
    }
}

static void sum_gathered_rows(const Team *team, const double *local, int64_t rows, int64_t width,
                              double *sum) {
    int *counts = scratch_take(team->scratch, team->size, sizeof *counts);
    int *starts = scratch_take(team->scratch, team->size + 1, sizeof *starts);
    const int count = (int)(rows * width);
    MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, team->comm);
    for (int rank = 0; rank < team->size; rank++)
        starts[rank + 1] = starts[rank] + counts[rank];
    double *all = scratch_take(team->scratch, starts[team->size], sizeof *all);
    MPI_Allgatherv(local, count, MPI_DOUBLE, all, counts, starts, MPI_DOUBLE, team->comm);
    add_rows(all, starts[team->size] / width, width, (Range){0, width}, sum);
    scratch_return(team->scratch, all);
    scratch_return(team->scratch, starts);
    scratch_return(team->scratch, counts);
}

static void sum_rank_by_rank(const Team *team, const double *local, int64_t rows, int64_t width,
                             double *sum) {
    const int64_t bytes = width * (int64_t)sizeof *sum;
    Messages arriving = {.team = team}, leaving = {.team = team};
    for (int64_t first = 0; first < width; first += PIECE) {
        const Range piece = {first, min_int(PIECE, width - first)};
        const int64_t piece_bytes = piece.count * (int64_t)sizeof *sum;
        if (team->rank > 0)
            messages_receive(&arriving, sum + first, piece_bytes, team->rank - 1, 0);
        messages_finish(&arriving);
        add_rows(local, rows, width, piece, sum);
        if (team->rank < team->size - 1)
            messages_send(&leaving, sum + first, piece_bytes, team->rank + 1, 0);
        messages_finish(&leaving);
    }
    for (int64_t done = 0; done < bytes; done += team->transfer_limit)
        MPI_Bcast((char *)sum + done, (int)min_int(team->transfer_limit, bytes - done), MPI_BYTE,
                  team->size - 1, team->comm);
}

void team_sum_rows(const Team *team, const double *local, int64_t rows, int64_t width,
                   double *sum) {
    memset(sum, 0, (size_t)width * sizeof *sum);
    if (width <= WIDEST_GATHERED_ROW)
        sum_gathered_rows(team, local, rows, width, sum);
    else
        sum_rank_by_rank(team, local, rows, width, sum);
}

static MPI_Request *next_request(Messages *messages) {
    if (messages->count == messages->capacity) {
        messages->capacity = 2 * messages->capacity + 16;
        MPI_Request *grown =
            scratch_take(messages->team->scratch, messages->capacity, sizeof(MPI_Request));
        for (int i = 0; i < messages->count; i++)
            grown[i] = messages->requests[i];
        scratch_return(messages->team->scratch, messages->requests);
        messages->requests = grown;
    }
    return &messages->requests[messages->count++];
}

void messages_send(Messages *messages, const void *data, int64_t bytes, int to, int tag) {
    const Team *team = messages->team;
    for (int64_t done = 0; done < bytes; done += team->transfer_limit)
        MPI_Isend((const char *)data + done, (int)min_int(team->transfer_limit, bytes - done),
                  MPI_BYTE, to, tag, team->comm, next_request(messages));
}

void messages_receive(Messages *messages, void *data, int64_t bytes, int from, int tag) {
    const Team *team = messages->team;
    for (int64_t done = 0; done < bytes; done += team->transfer_limit)
        MPI_Irecv((char *)data + done, (int)min_int(team->transfer_limit, bytes - done), MPI_BYTE,
                  from, tag, team->comm, next_request(messages));
}

/* MPICH's MPI_STATUSES_IGNORE is the address 1, which GCC takes for an array of no elements. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#endif

void messages_progress(Messages *messages) {
    int done = 0;
    if (messages->count > 0)
        MPI_Testall(messages->count, messages->requests, &done, MPI_STATUSES_IGNORE);
}

void messages_finish(Messages *messages) {
    if (messages->count > 0)
        MPI_Waitall(messages->count, messages->requests, MPI_STATUSES_IGNORE);
    scratch_return(messages->team->scratch, messages->requests);
    *messages = (Messages){.team = messages->team};
}
