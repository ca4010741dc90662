/* Warnings of the way in which the program has been launched, and has started MPI. */
#pragma once

#include "base/log.h"

/* Warns if the launcher started several processes, and MPI has left this one alone. That is no
 * error, since a user may give each process a case of its own. */
void mpi_setup_warn_of_foreign_launcher(Log *log);

/* Warns if MPI was not started for calls from the present thread. */
void mpi_setup_warn_of_thread(Log *log);
