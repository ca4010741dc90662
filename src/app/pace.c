#include "app/pace.h"

#include <stdio.h>
#include <time.h>

static bool read_line(void) {
    int letter = 0;
    do
        letter = getchar();
    while (letter != '\n' && letter != EOF);
    return letter != EOF;
}

/* A rank that waited in MPI would spin. */
bool pace_wait_for_line(const Team *team) {
    const struct timespec nap = {.tv_nsec = 20000000};
    int more = team->rank == 0 && read_line(), arrived = 0;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&more, 1, MPI_INT, 0, team->comm, &request);
    while (MPI_Request_get_status(request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && !arrived)
        nanosleep(&nap, NULL);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    return more;
}
