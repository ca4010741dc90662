/* All that a run holds. start.h brings it to its first step, and run.h takes it from there. */
#pragma once

#include "advice/resolution.h"
#include "io/checkpoint.h"
#include "io/folder.h"
#include "run/progress.h"
#include "run/stop.h"

/* What the program behind whorl.h has a run do between steps. */
typedef struct {
    int (*interrupted)(void *context);  /* as in WhorlOptions */
    Status (*call_back)(void *context); /* collective */
    void *context;
} Hooks;

/* Start from zeros, set the settings, call run_prepare(), and do not move it. */
typedef struct {
    Case settings;
    Team team;
    Lock lock; /* on rank 0 */
    Flow flow;
    Stepper stepper;
    Particles particles;
    Clock clock;
    Outputs outputs;
    Stop stop;
    Progress progress;
    ResolutionWatch resolution;
    Hooks hooks;
    int user_forces; /* that have been added to the model */

    bool has_stepper, has_state;
    bool is_set_up; /* the means and the planned step belong to the state */
    bool has_begun; /* to take steps */
    Status spoilt;  /* why the state cannot go on, after a step or a read that failed */

    bool finished_before; /* if so, there is nothing to do */
    bool has_run;
    uint64_t
        folder_mark;    /* of the folder as this run left it, if the state can go on there; or 0 */
    int64_t saved_step; /* of the newest usable checkpoint, or -1 */
    bool checkpoint_is_damaged; /* or spoilt: the run has come from the previous one */
} Run;

static inline bool run_has_folder(const Run *run) {
    return run->settings.output.directory[0];
}

/* Evaluates `call` on rank 0 alone, and gives every rank its outcome. */
#define ON_FIRST_RANK(run, call) team_agree(&(run)->team, (run)->team.rank == 0 ? (call) : SUCCESS)

/* Of a file in the output folder. */
static inline Path run_path(const Run *run, const char *name) {
    return path_of("%s/%s", run->settings.output.directory, name);
}
