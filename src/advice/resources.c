#include "advice/resources.h"

#include <inttypes.h>
#include <omp.h>
#include <stdio.h>

#include "advice/node.h"
#include "advice/summary.h"
#include "case/dimensions.h"
#include "followers/followers.h"
#include "stepping/stepper.h"

/* The program and its libraries' own data in each rank, and their code once on each node. */
#define PROCESS_BYTES 7e6
#define LIBRARY_BYTES 20e6

Size size_of(double bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    int unit = 0;
    for (; bytes >= 999.5 && unit + 1 < LENGTH_OF(units); unit++)
        bytes /= 1000;
    Size size;
    snprintf(size.text, sizeof size.text, "%.3g %s", bytes, units[unit]);
    return size;
}

double resources_rank_bytes(const Case *settings, const Team *team, Isa isa, EngineKind kind,
                            int node_ranks) {
    const Box box = box_from_grid(&settings->grid);
    Slab slab = slab_of(&box, team, isa);
    double bytes = (double)flow_bytes(settings, &slab, kind, node_ranks) +
                   (double)stepper_bytes(settings, &slab) + (double)outputs_bytes(settings, &slab);
    slab_destroy(&slab);
    for (int i = 0; follower_kind(i); i++)
        bytes += follower_kind(i)->memory_bytes(settings, team);
    return bytes + PROCESS_BYTES + LIBRARY_BYTES / node_ranks;
}

void resources_warn_of_idle_ranks(const Case *settings, int ranks, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    const int64_t spectral = 2 * box.max_mode[Y] + 1, physical = box.product_n[Z];
    const int64_t busy = min_int(spectral, physical);
    if (ranks > busy && dimensions_of(box.n) < AXES)
        log_warning(log,
                    "ranks cannot share the transforms of a two-dimensional flow, but threads can; "
                    "use one rank with run.threads = %d, or as many as one node has cores",
                    ranks * (int)settings->run.threads);
    else if (ranks > busy)
        log_warning(log,
                    "%" PRId64
                    " of %d ranks will sit idle for all or part of each step: the grid has "
                    "%" PRId64 " planes in z and %" PRId64 " in ky; use at most %" PRId64
                    " ranks, with more threads each",
                    ranks - busy, ranks, physical, spectral, busy);
}

static void warn_of_binding(const Team *team) {
    const int cores = -(int)team_max(team, -omp_get_num_procs());
    if (cores < team->threads)
        log_warning(team->log,
                    "a rank has %d threads but is bound to %d core%s; use mpirun --map-by "
                    "slot:PE=%d or srun --cpus-per-task=%d, or lower run.threads",
                    team->threads, cores, plural(cores), team->threads, team->threads);
}

static Status check_node(const Case *settings, double needed, int node_ranks) {
    const NodeMemory memory = node_memory();
    if (needed <= memory.limit)
        return SUCCESS;
    const char *followers = NULL;
    for (int i = 0; follower_kind(i) && !followers; i++)
        if (*follower_kind(i)->plan(settings).what)
            followers = follower_kind(i)->files.name;
    return failure(EXIT_SYSTEM,
                   "the run needs %s of memory for %d rank%s on one node, but %s %s; use more "
                   "nodes, %s%s or a smaller grid (`whorl check` shows the need)",
                   size_of(needed).text, node_ranks, plural(node_ranks),
                   memory.limited_by_group ? "the job may use only" : "the node has only",
                   size_of(memory.limit).text, followers ? "fewer " : "",
                   followers ? followers : "whorl-single");
}

Status resources_check(const Case *settings, const Team *team, EngineKind kind, double *bytes) {
    Isa isa = ISA_AUTO;
    TRY(isa_choose(team, settings->run.instruction_set, &isa));
    MPI_Comm comm;
    MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &comm);
    const Team node = team_of(comm);
    const int sharing =
        team->ranks_per_node > 0 ? (int)min_int(team->ranks_per_node, node.size) : node.size;
    const double own = resources_rank_bytes(settings, team, isa, kind, sharing);
    double on_node = 0;
    MPI_Allreduce(&own, &on_node, 1, MPI_DOUBLE, MPI_SUM, comm);
    MPI_Allreduce(&own, bytes, 1, MPI_DOUBLE, MPI_SUM, team->comm);
    MPI_Comm_free(&comm);
    TRY(team_agree(team, node.rank == 0 ? check_node(settings, on_node, node.size) : SUCCESS));
    resources_warn_of_idle_ranks(settings, team->size, team->log);
    warn_of_binding(team);
    return SUCCESS;
}
