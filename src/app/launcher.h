/* What mpirun, srun and the like tell a process through its environment. */
#pragma once

#include <stdbool.h>

/* Lets a command that needs no MPI speak once, without starting it. */
bool launcher_says_first(void);

/* Call before MPI starts. Without a launcher, Open MPI 4 would start a daemon, which Ctrl-C ends,
 * and the program with it. Processes that do without the daemon all have one name, and so one
 * session folder, which each removes as it ends while another may be making it. A lone process has
 * no use for that folder, so it gets none, and leaves none behind if it is killed. */
void launcher_do_without_if_absent(void);
