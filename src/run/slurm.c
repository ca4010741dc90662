#include "run/slurm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/numbers.h"
#include "case/duration.h"
#include "case/text.h"

static bool is_number(const char *text) {
    return text && *text && text[strspn(text, "0123456789")] == '\0';
}

/* The first job of an array has the array's number too, so squeue may list the others as well. */
static bool ask_squeue(const char *job, double *seconds) {
    /* NOLINTNEXTLINE(cert-env33-c): the command is fixed, and the job's number is checked */
    FILE *answer = popen("timeout 20 squeue -h -j \"$SLURM_JOB_ID\" -o '%A %L' 2>/dev/null", "r");
    if (!answer)
        return false;
    bool found = false;
    char line[128];
    while (fgets(line, sizeof line, answer)) {
        if (!text_starts_with(line, job) || line[strlen(job)] != ' ')
            continue;
        const char *left = text_trim(line + strlen(job));
        found = parse_duration(left, seconds);
        if (names_match(left, "unlimited"))
            *seconds = INFINITY;
    }
    pclose(answer);
    return found;
}

/* SLURM exports the end of the job only from version 23.02 on. */
double slurm_seconds_left(Log *log) {
    const char *end = getenv("SLURM_JOB_END_TIME"), *job = getenv("SLURM_JOB_ID");
    if (is_number(end) && strtod(end, NULL) > 0)
        return strtod(end, NULL) - (double)time(NULL) - 1;
    if (!is_number(job))
        return INFINITY;
    double seconds = 0;
    if (ask_squeue(job, &seconds))
        return seconds;
    log_warning(log,
                "squeue did not tell when job %s ends; only run.wall_time or a signal will stop "
                "the run in time",
                job);
    return INFINITY;
}
