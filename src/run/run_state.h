/* A run as a state machine. Its Phase tells what memory holds, and its Tie how that stands to the
 * output folder. start.h brings it to its first step, and run.h takes it from there.
 *
 *     call                   EMPTY     CHANGED   READY     SPOILT
 *     read a field           CHANGED   .         .         refused, but after a blow-up
 *     read means, or step    READY     READY     .         refused; means as fields
 *     set, or add a force    CHANGED*  .         CHANGED   CHANGED if it sets every field
 *     a step fails                               SPOILT; CHANGED if a force failed at its very end
 *     change the stage       READY     READY     READY     refused
 *     read a checkpoint      CHANGED from any phase, or SPOILT if that fails halfway
 *
 *     * A force leaves it EMPTY.
 *
 * Only run_to_end() changes the tie. What it does:
 *
 *     the folder holds         APART          PAUSED**         FINISHED**   CUT
 *     nothing, or overwrite    begins there   refused, unless the time is 0
 *     a checkpoint             loads it       goes on from     nothing      loads it
 *     no checkpoint            see folder.h   memory           nothing      see folder.h
 *
 *     ** Like CUT if the state is SPOILT, or something else has used the folder since.
 *
 * It is WRITING while the time loop runs, and only that loop's end, or a folder that says so, makes
 * it FINISHED. */
#pragma once

#include "advice/resolution.h"
#include "followers/followers.h"
#include "run/folder.h"
#include "run/stop.h"

typedef enum {
    PHASE_EMPTY,   /* the initial field has not been made; a run that resumes has no use for it */
    PHASE_CHANGED, /* there is a state, but the means and the planned step are not yet its own */
    PHASE_READY,
    PHASE_SPOILT
} Phase;

typedef enum {
    TIE_APART, /* the state has neither come from the folder nor gone into it */
    TIE_WRITING,
    TIE_PAUSED, /* the folder's outputs are whole up to `written`, and memory can go on with them */
    TIE_FINISHED,
    TIE_CUT /* it cannot */
} Tie;

/* The newest checkpoint. */
typedef enum {
    SAVED_AS_IS,
    SAVED_BEFORE_CHANGE, /* by hand, even if at the same step */
    SAVED_BADLY          /* it is damaged or spoilt, and the run has come from the previous one */
} Saved;

/* What the program behind whorl.h has a run do between steps. The last two are optional. */
typedef struct {
    int (*interrupted)(void *context);  /* as in WhorlOptions */
    Status (*call_back)(void *context); /* collective */
    Status (*equip)(void *context);     /* gives a new flow the program's forces; collective */
    void (*note_case)(void *context);   /* another stage's case is in force */
    void *context;
} Hooks;

/* Start from zeros, set the campaign, call run_prepare(), and do not move it. */
typedef struct {
    Campaign campaign;
    int stage;
    Case *settings; /* of that stage. It is the flow's, even before the rest of that exists */
    Team team;
    Hooks hooks;

    Phase phase;
    Status why_spoilt;
    Flow flow;
    int user_forces; /* that have been added to its model */
    Stepper stepper;
    bool has_stepper;
    Followers followers;
    Clock clock;
    ResolutionWatch resolution;
    bool has_been_advised;

    Tie tie;
    Lock lock;     /* on rank 0 */
    uint64_t mark; /* likewise: of the folder as this run left it */
    Outputs outputs;
    struct {
        int64_t step;
        double time;
    } written;
    int64_t saved_step; /* of the newest usable checkpoint, or -1 */
    Saved saved;
    Stop stop;
} Run;

static inline bool run_has_folder(const Run *run) {
    return run->settings->output.directory[0];
}

#define ON_FIRST_RANK(run, call) ON_FIRST_OF(&(run)->team, call)

/* Of a file in the output folder. */
static inline Path run_path(const Run *run, const char *name) {
    return path_of("%s/%s", run->settings->output.directory, name);
}
