#include "advice/mpi_setup.h"

#include <stdlib.h>
#include <string.h>

/* SLURM's comes last, since mpirun may run inside a job step. SLURM_NTASKS would not do: a job
 * script has it too, and may start one process on purpose. */
static long processes_launched(const char **variable) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                        "SLURM_STEP_NUM_TASKS"};
    for (int i = 0; i < LENGTH_OF(sizes); i++) {
        const char *text = getenv(*variable = sizes[i]);
        if (text)
            return strtol(text, NULL, 10);
    }
    return 1;
}

void mpi_setup_warn_of_foreign_launcher(Log *log) {
    const char *variable = NULL;
    const long launched = processes_launched(&variable);
    if (launched <= 1 || team_of(MPI_COMM_WORLD).size > 1)
        return;
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0;
    MPI_Get_library_version(library, &length);
    log_warning(log,
                "the launcher started %ld processes (%s), but each is alone and does the whole "
                "run: the launcher belongs to another MPI than Whorl's, %.*s. Use that MPI's own "
                "mpirun, or the right one of `srun --mpi=list`",
                launched, variable, (int)strcspn(library, ",\n"), library);
}

void mpi_setup_warn_of_thread(Log *log) {
    int level = MPI_THREAD_SINGLE, is_main = 0;
    MPI_Query_thread(&level);
    MPI_Is_thread_main(&is_main);
    if (!is_main && level < MPI_THREAD_SERIALIZED)
        log_warning(log, "MPI allows calls only from the thread that started it, and this is "
                         "another; start it with MPI_THREAD_SERIALIZED");
}

void mpi_setup_warn_of_different_cases(const Team *team, int64_t mark) {
    if (team_max(team, (double)mark) != -team_max(team, -(double)mark))
        log_warning(team->log,
                    "the ranks were given different cases, but all solve that of rank 0; "
                    "for a case on each rank, use the communicator MPI_COMM_SELF");
}
