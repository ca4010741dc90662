/* The ranks and threads that share a run, and what they do together. Every function that takes a
 * Team is collective, and is called from the main thread. */
#pragma once

#include <mpi.h>

#include "base/log.h"
#include "base/numbers.h"
#include "base/scratch.h"
#include "base/status.h"

enum { DEFAULT_TRANSFER_LIMIT = 1 << 30 };

typedef struct {
    MPI_Comm comm;
    int rank, size;
    int threads;            /* in each rank */
    int ranks_per_node;     /* above 0: share memory only within groups of this many ranks */
    int64_t transfer_limit; /* most bytes in one MPI message or HDF5 transfer; below 2^31 */
    Log *log;               /* on rank 0 alone; NULL elsewhere, or for silence */
    Scratch *scratch;       /* a flow's team has one; NULL elsewhere */
} Team;

/* One thread a rank, real nodes, the default transfer limit and no log. */
Team team_of(MPI_Comm comm);

/* The failure of the lowest rank that has one, on every rank. */
Status team_agree(const Team *team, Status local);

double team_max(const Team *team, double local);

/* Adds rows of `width` values in the order of their global index, so that the sum has the same bits
 * however the rows are dealt. Each rank holds `rows` consecutive ones, in rank order. */
void team_sum_rows(const Team *team, const double *local, int64_t rows, int64_t width, double *sum);

/* Messages of any size in flight, each split at the transfer limit. Start from {.team = team}.
 * Messages between two ranks with the same tag match in the order they were posted. */
typedef struct {
    const Team *team;
    MPI_Request *requests;
    int count, capacity;
} Messages;

void messages_send(Messages *messages, const void *data, int64_t bytes, int to, int tag);
void messages_receive(Messages *messages, void *data, int64_t bytes, int from, int tag);
/* Lets MPI move the messages on, without waiting. */
void messages_progress(Messages *messages);
/* Waits for all of them, and leaves `messages` empty. */
void messages_finish(Messages *messages);
