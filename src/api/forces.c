/* The entry points of whorl.h that add forces, and those that forces need. */
#include <stdio.h>

#include "api/solver.h"
#include "physics/forcing/band.h"

/* A force may make collective calls, so the ranks meet at its end, as at a callback's. A rank
 * leaves it to another whose force has failed to say so. */
static const char *call_and_meet(void *context, WhorlStage *stage) {
    const GivenForce *force = context;
    Whorl *solver = force->solver;
    const char *message = force->function(force->context, stage);
    solver->force_failure =
        roll_end_callback(solver->roll, solver->number,
                          user_outcome(&solver->run.team, "a force", stage->time, message));
    const bool is_unexplained =
        failed(solver->force_failure) && solver->force_failure.code != EXIT_CALLBACK;
    return !message && is_unexplained ? solver->force_failure.message : message;
}

static Status add_term(Whorl *solver, int index) {
    GivenForce *given = &solver->force[index];
    given->solver = solver;
    const UserForce force = {call_and_meet, given, &solver->host, index + 1};
    return given->is_at_points ? user_force_add_physical(&solver->arrays, force)
                               : user_force_add_spectral(&solver->run.flow, force, given->k_max);
}

Status solver_equip(void *context) {
    Whorl *solver = context;
    arrays_forget_flow(&solver->arrays);
    for (int i = 0; i < solver->run.user_forces; i++)
        TRY(add_term(solver, i));
    return SUCCESS;
}

static Status check_force(const GivenForce *force, const Campaign *campaign) {
    for (int k = 0; k < campaign->count && !force->is_at_points; k++)
        if (campaign->stage[k].grid.is_sheared)
            return failure(EXIT_BAD_INPUT,
                           "a force on Fourier modes does not go with fluid.shear, which carries "
                           "modes through its band; give the force in physical space");
    return SUCCESS;
}

Status solver_check_forces(const Whorl *solver, const Campaign *campaign) {
    for (int i = 0; i < solver->run.user_forces; i++)
        TRY(check_force(&solver->force[i], campaign));
    return SUCCESS;
}

/* The count is part of the case, so that checkpoints hold it. */
static Status add_force(Whorl *solver, GivenForce force) {
    Run *run = &solver->run;
    TRY(require_given(force.function != NULL, "force"));
    if (run->user_forces == MAX_USER_FORCES)
        return failure(EXIT_BAD_INPUT, "a solver takes %d forces at most", MAX_USER_FORCES);
    TRY(force.is_at_points ? solver_meet(solver) : solver_meet_on_number(solver, force.k_max));
    TRY(check_force(&force, &run->campaign));
    TRY(run_hold_flow(run));
    solver->force[run->user_forces] = force;
    TRY(add_term(solver, run->user_forces));
    run_note_change(run, false);
    int64_t *in_case = &run->settings->forcing.user_forces;
    *in_case = max_int(*in_case, ++run->user_forces);
    solver_format_case(solver);
    return SUCCESS;
}

WhorlStatus whorl_add_spectral_force(Whorl *solver, double k_max, WhorlForce *force,
                                     void *context) {
    ENTER(solver, add_force(solver, (GivenForce){force, context, .k_max = k_max}));
}

WhorlStatus whorl_add_physical_force(Whorl *solver, WhorlForce *force, void *context) {
    ENTER(solver, add_force(solver, (GivenForce){force, context, .is_at_points = true}));
}

static Status modes(Whorl *solver, double k_max, WhorlModeVisitor *visit, void *context) {
    Run *run = &solver->run;
    TRY(require_given(visit != NULL, "visit"));
    TRY(solver_meet_on_number(solver, k_max));
    TRY(solver_check_readable(solver));
    if (run->settings->grid.stretch > 1)
        return failure(EXIT_BAD_INPUT,
                       "only a grid with grid.stretch = 1 has Fourier modes to read");
    if (!(k_max > 0))
        return failure(EXIT_BAD_INPUT, "k_max is %g; it must be above 0", k_max);
    TRY(run_hold_state(run));
    Term term = band_term((Term){0}, 0, fmin(k_max, sqrt(DBL_MAX) / 2));
    const Band *band = band_start(&term, &run->flow.slab);
    double *k = allocate(band->count * 3 * AXES, sizeof *k), *u = k + AXES * band->count;
    user_force_list_modes(band, run->flow.state, k, u);
    AS_HOST(&solver->host, visit(context, &(WhorlStage){run->clock.time, band->count, k, u}));
    free(k);
    term.force.destroy(&term);
    return SUCCESS;
}

WhorlStatus whorl_modes(Whorl *solver, double k_max, WhorlModeVisitor *visit, void *context) {
    ENTER(solver, modes(solver, k_max, visit, context));
}

/* It touches nothing of the solver's but the ranks, and so may come in the middle of its work. */
static Status sum(Whorl *solver, int count, double *values) {
    char call[32];
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (!solver)
        return require_given(false, "solver");
    if (has_ended)
        return failure(EXIT_BAD_INPUT, "MPI has ended; finish with the solver before that");
    const bool is_proper = count == 0 || (count > 0 && values);
    snprintf(call, sizeof call, is_proper ? "whorl_sum(%d numbers)" : "whorl_sum(no numbers)",
             count);
    TRY(roll_call(solver->roll, call, solver->number));
    if (!is_proper)
        return failure(EXIT_BAD_INPUT, "there are no numbers to sum");
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, solver->run.team.comm);
    return SUCCESS;
}

WhorlStatus whorl_sum(Whorl *solver, int count, double *values) {
    return public_status(sum(solver, count, values));
}
