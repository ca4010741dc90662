#include "transform/fftw/planner.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "transform/fftw/precision.h"

static Status start(void) {
    if (!FFTW(init_threads)())
        return failure(EXIT_SYSTEM, "FFTW could not start its threads");
    FFTW(mpi_init)();
    return SUCCESS;
}

static bool knows_mpi(void) {
    real from[4], to[4];
    FftwPlan trial = FFTW(mpi_plan_transpose)(2, 2, from, to, MPI_COMM_SELF, FFTW_ESTIMATE);
    if (trial)
        FFTW(destroy_plan)(trial);
    return trial != NULL;
}

/* Every plan leaves wisdom, which is written as brackets within one outer pair. */
static bool has_made_plans(void) {
    char *wisdom = FFTW(export_wisdom_to_string)();
    const bool any = !wisdom || strchr(wisdom, '(') != strrchr(wisdom, '(');
    free(wisdom);
    return any;
}

/* fftw_cleanup() discards the planner, but leaves fftw_mpi_init() believing that its work is done.
 * Only another clean-up tells it otherwise, and that would spoil any plan made since the first. */
Status planner_prepare(void) {
    TRY(start());
    if (knows_mpi())
        return SUCCESS;
    if (has_made_plans())
        return failure(EXIT_BAD_INPUT,
                       "FFTW cannot plan for MPI, since the program has called fftw_cleanup() and "
                       "then made other plans; call fftw_mpi_cleanup() in its place");
    FFTW(mpi_cleanup)();
    FFTW(cleanup_threads)();
    return start();
}
