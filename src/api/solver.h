/* What stands behind whorl.h. whorl.c has the entry points that make a solver and take it through
 * time. state.c reads and sets fields, forces.c adds forces, and changes.c changes and copies. */
#pragma once

#include "api/anchor.h"
#include "api/case_source.h"
#include "api/roll.h"
#include "api/user_force.h"
#include "base/memory.h"
#include "run/run.h"

enum { MAX_CALLBACKS = 8, MAX_USER_FORCES = 8 };

typedef struct {
    WhorlCallback *function;
    void *context;
    double interval;
    double served; /* the multiple that the time was at the last look, or -1 */
} Callback;

typedef struct {
    WhorlForce *function;
    void *context;
    bool is_at_points;
    double k_max;
    Whorl *solver;
} GivenForce;

struct Whorl {
    Run run;
    WhorlOptions options; /* of which only the functions and their context are still valid */
    CaseSource source;    /* on rank 0 */
    Log log;
    Host host;
    Anchor anchor;
    Roll *roll;
    int number;         /* among the solvers of its roll */
    const char *entry;  /* the name of the entry point that was last called */
    bool is_busy;       /* within an entry point, but for its callbacks */
    Status without_end; /* why whorl_run() must refuse the case, if it lacks time.end */
    Status ruin;        /* of memory that ran out halfway through something */

    WhorlGrid grid, truncated_grid;
    Arrays arrays;
    Quantities fields; /* any subgrid stress comes last */
    Columns means;     /* for their names */
    char *case_text, *stage_text;

    GivenForce force[MAX_USER_FORCES]; /* as many as run.user_forces */
    Status force_failure;              /* whose message the last of them has returned */

    int callbacks;
    Callback callback[MAX_CALLBACKS];
    bool callback_is_running;
};

/* One call of an entry point. */
typedef struct {
    Rescue rescue;
    bool has_entered;
} Call;

Status call_begin(Whorl *solver, const char *entry, Call *call);
WhorlStatus call_end(Whorl *solver, Call *call, Status status);
Status call_out_of_memory(Whorl *solver);

/* The whole body of an entry point: does `work`, a Status, under the library's own settings. */
#define ENTER(solver, work)                                                                        \
    Call call;                                                                                     \
    const Status refusal = call_begin(solver, __func__, &call);                                    \
    if (!call.has_entered || failed(refusal))                                                      \
        return call_end(solver, &call, refusal);                                                   \
    if (setjmp(call.rescue.point) != 0)                                                            \
        return call_end(solver, &call, call_out_of_memory(solver));                                \
    return call_end(solver, &call, work)

/* Comes before the collective work of any entry point, so that no rank waits for one that has
 * ended, has made another call, or whose callback has already failed. */
Status solver_meet(Whorl *solver);

/* The same, where the ranks must also agree on an argument. */
Status solver_meet_on_name(Whorl *solver, const char *argument);
Status solver_meet_on_number(Whorl *solver, double argument);

/* Call it when the case may have changed. */
void solver_format_case(Whorl *solver);

/* Reads the campaign from rank 0's `source`, and gives it to all. */
Status solver_read(const Team *team, const CaseSource *source, Campaign *out, Status *without_end);

/* Readies a new solver whose run has its team and its campaign. */
void solver_prepare(Whorl *solver);

/* Fails if the state is spoilt, unless by a blow-up: that may be looked at, to see where. */
Status solver_check_readable(const Whorl *solver);

/* The hook of run_state.h. */
Status solver_equip(void *context);

/* Fails if a stage of the campaign could not have the solver's forces. */
Status solver_check_forces(const Whorl *solver, const Campaign *campaign);

/* Zeros, but for the options; or NULL. */
Whorl *solver_allocate(const WhorlOptions *options);

WhorlStatus public_status(Status status);

/* Refuses an argument that is NULL. `what` is its name in whorl.h. */
Status require_given(bool is_given, const char *what);
