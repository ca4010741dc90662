#include "stepping/stepper.h"

#include <inttypes.h>

#include "physics/equations.h"
#include "physics/range.h"
#include "stepping/control/step_limit.h"
#include "stepping/right_hand_side.h"
#include "stepping/stage.h"

/* The transforms do not see the part of the plane kx = 0 that would make a field complex, so
 * nothing drains it while forcing feeds it. Between these resets it stays at round-off. */
enum { STEPS_BETWEEN_HERMITIAN_RESETS = 16 };

int64_t stepper_bytes(const Case *settings, const Slab *slab) {
    const Model model = equations_of(settings);
    return history_bytes(slab, &model, settings->time.scheme);
}

Status stepper_create(const Flow *flow, Stepper *stepper) {
    *stepper = (Stepper){0};
    TRY(mapped_check_step(&flow->settings, &flow->slab.box));
    return history_create(&flow->slab, &flow->model, flow->settings.time.scheme, &stepper->history);
}

void stepper_destroy(Stepper *stepper) {
    history_destroy(&stepper->history);
}

void stepper_note_change(Stepper *stepper) {
    stepper->history.remembered = 0;
    step_control_note_change(&stepper->control);
}

void stepper_note_nudge(Stepper *stepper) {
    stepper->control.is_nudged = true;
}

/* Cycled shifts move the points by a quarter of a cell from step to step, so that AB3 cancels the
 * aliases over four steps. RK4 cancels them within a step, as its last two stages lie half a cell
 * from its first two. Moving at every stage would leave three times as much of their square. */
static int64_t shift_of_stage(int64_t step, int64_t stage) {
    return step + HALF_CELL * (stage / 2);
}

Status stepper_start(Stepper *stepper, Flow *flow, Clock *clock) {
    Model *model = &flow->model;
    round_trip_move(&flow->round_trip, shift_of_stage(clock->step, 0));
    state_send(flow, (PencilWork){0});
    flow_gather_means(flow);
    for (int unknown = 0; unknown < model->unknowns; unknown++)
        if (!isfinite(flow->means[unknown].enstrophy))
            return failure(EXIT_BAD_INPUT,
                           "the initial field is too large for %s precision; rescale the case",
                           REAL_NAME);
    for (Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.start)
            TRY(term->force.start(term, flow));
    TRY(right_hand_side_prepare(flow, clock->time));
    if (clock->step == 0)
        TRY(flow_check_range(flow));
    blow_up_watch_start(&stepper->watch, flow);
    stepper->last_sound_step = clock->step;
    step_control_start(&stepper->control, flow, clock);
    return SUCCESS;
}

/* Restores what the equations keep exactly and a scheme only nearly. */
static void keep_constraints(Flow *flow, int64_t step) {
    Model *model = &flow->model;
    if (step % STEPS_BETWEEN_HERMITIAN_RESETS == 0) {
        fields_make_hermitian(&flow->slab, model->components, flow->state);
        state_send(flow, (PencilWork){.blocks = {0, 1}});
    }
    for (Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.constrain) {
            term->force.constrain(term, flow);
            state_send(flow, pencils_within(&flow->slab, term_k_max(term)));
        }
}

static Status blow_up(const Flow *flow, const Clock *clock, double cfl) {
    return failure(EXIT_BLOW_UP,
                   "the solution blew up at t = %.6g (step %" PRId64 ", CFL %.2g); %s%s",
                   clock->time, clock->step, cfl, step_error_remedy(&clock->limits),
                   flow->slab.box.stretch > 1
                       ? "; a stretched grid also blows up if it is too coarse for the flow"
                       : "");
}

Status stepper_advance(Stepper *stepper, Flow *flow, Clock *clock) {
    const Scheme scheme = flow->settings.time.scheme;
    const double dt = clock->dt, cfl = dt * flow->crossing_rate;
    double time = clock->time;
    clock_tick(clock);

    const Step step = history_begin_step(&stepper->history, scheme, dt);
    for (int i = 0; i < step.stages; i++) {
        const bool last = step.stage[i].ends_step;
        const int followers = last ? stepper->followers : 0;
        stepper->is_within_step = !last;
        time = last ? clock->time : fmin(time + step.stage[i].advance, clock->time);
        const StageEnergy energy = stage_advance(
            flow, &step.stage[i], &stepper->history,
            last ? shift_of_stage(clock->step, 0) : shift_of_stage(clock->step - 1, i + 1),
            followers > 0 && stepper->follower->send ? stepper->follower : NULL);
        energy_budgets_add_stage(&stepper->control.measured.budgets, &step.stage[i], &energy);
        if (last)
            keep_constraints(flow, clock->step);
        for (int f = 0; f < followers; f++)
            stepper->follower[f].visit(stepper->follower[f].context, time);
        if (followers > 0)
            state_send_measured(flow);
        TRY(right_hand_side_prepare(flow, time));
        blow_up_watch_stage(&stepper->watch, flow);
    }
    history_end_step(&stepper->history, scheme, dt);

    const Verdict verdict = blow_up_judge_step(&stepper->watch, flow, dt);
    if (verdict == BLOWN_UP)
        return blow_up(flow, clock, cfl);
    if (verdict == WITHIN_BUDGET)
        stepper->last_sound_step = clock->step;
    step_control_advance(&stepper->control, flow, clock);
    return SUCCESS;
}
