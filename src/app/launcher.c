#include "app/launcher.h"

#include <stdlib.h>

#include "base/numbers.h"

/* The first of `names` that is set. SLURM's come last, since mpirun may run inside a job step. */
static const char *first_set(const char *const names[], int count) {
    for (int i = 0; i < count; i++)
        if (getenv(names[i]))
            return names[i];
    return NULL;
}

static long number_in(const char *variable) {
    const char *text = variable ? getenv(variable) : NULL;
    return text ? strtol(text, NULL, 10) : 0;
}

bool launcher_says_first(void) {
    static const char *const ranks[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK",
                                        "SLURM_PROCID"};
    return number_in(first_set(ranks, LENGTH_OF(ranks))) <= 0;
}

void launcher_do_without_if_absent(void) {
    static const char *const marks[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "SLURM_STEP_ID",
                                        "FLUX_JOB_ID"};
    static const char isolated[] = "OMPI_MCA_ess_singleton_isolated";
    if (first_set(marks, LENGTH_OF(marks)))
        return;
    setenv(isolated, "1", false);
    if (number_in(isolated) == 1)
        setenv("OMPI_MCA_orte_create_session_dirs", "0", false);
}
