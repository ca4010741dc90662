/* Warnings of the way in which the program has been launched, and uses MPI. */
#pragma once

#include "base/team.h"

/* Warns if the launcher started several processes, and MPI has left this one alone. That is no
 * error, since a user may give each process a case of its own. */
void mpi_setup_warn_of_foreign_launcher(Log *log);

/* Warns if MPI was not started for calls from the present thread. */
void mpi_setup_warn_of_thread(Log *log);

/* Warns if the ranks were given different cases, each of which `mark` stands for. Collective. */
void mpi_setup_warn_of_different_cases(const Team *team, int64_t mark);
