#include "stepping/step_records.h"

static const char *const part_names[FIELD_PARTS] = {
    [WHOLE_FIELD] = "whole", [FLUCTUATION] = "fluctuation"};

void clock_records(Records records, Clock *clock) {
    record_integer(records, "step", &clock->step);
    record_number(records, "time", &clock->time);
    if (records.restoring)
        clock->previous_time = clock->time;
}

static void budget_records(Records records, EnergyBudget *budget, struct RecentSteps *recent) {
    RECORD_EACH(records, "energy", budget->sample, energy);
    RECORD_EACH(records, "rate", budget->sample, rate);
    RECORD_EACH(records, "dissipation", budget->sample, dissipation);
    RECORD_EACH(records, "work", budget->sample, work);
    record_number(records, "pending_work", &budget->work);
    RECORD_ARRAY(records, "past_power", budget->past_power);
    record_number(records, "highest_energy", &budget->record);
    record_number(records, "recent_steps", &recent->steps);
    record_number(records, "recent_residual", &recent->residual);
    record_number(records, "recent_scale", &recent->scale);
    record_number(records, "recent_round_off", &recent->round_off);
}

static void error_records(Records records, StepError *measured, const Model *model) {
    record_number(records, "samples", &measured->budgets.samples);
    RECORD_ARRAY(records, "sample_times", measured->budgets.time);
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Records own = records_within(records, model->unknown[unknown].name);
        for (FieldPart part = 0; part < FIELD_PARTS; part++)
            budget_records(records_within(own, part_names[part]),
                           &measured->budgets.of[unknown][part], &measured->recent[unknown][part]);
    }
    record_number(records, "error", &measured->error);
    record_number(records, "gain", &measured->gain);
    record_number(records, "weak_rate.newest", &measured->weak_rate.newest);
    record_number(records, "weak_rate.confirmed", &measured->weak_rate.confirmed);
    record_number(records, "weak_rate.held", &measured->weak_rate.held);
    record_number(records, "jumps.rms", &measured->jumps.rms);
    record_number(records, "jumps.slope", &measured->jumps.slope);
    record_number(records, "jumps.power", &measured->jumps.power);
    record_number(records, "jumps.impulse", &measured->jumps.impulse);
    record_number(records, "jumps.time", &measured->jumps.time);
    record_number(records, "jumps.highest_speed", &measured->jumps.highest_speed);
    record_number(records, "distortion.share", &measured->distortion.share);
    record_number(records, "distortion.time", &measured->distortion.time);
    record_number(records, "distortion.unknown", &measured->distortion.unknown);
    record_number(records, "distortion.cause", &measured->distortion.cause);
}

static void control_records(Records records, StepControl *control, const Model *model) {
    if (records.restoring) /* a file of 1.3.0 does not say what the forces were */
        *control = (StepControl){.measured.jumps.slope = -1};
    error_records(records, &control->measured, model);
    record_number(records, "accurate_step", &control->accurate_step);
    record_number(records, "boost", &control->boost);
    record_number(records, "highest_boost", &control->highest_boost);
    record_number(records, "usual_gain", &control->usual_gain);
}

void stepper_records(Records records, Stepper *stepper, const Model *model) {
    RECORD_ARRAY(records, "past_dt", stepper->history.past_dt);
    record_integer(records, "last_sound_step", &stepper->last_sound_step);
    record_number(records, "recent_force", &stepper->watch.force);
    record_number(records, "default_cfl", &stepper->default_cfl);
    control_records(records_within(records, "step_control"), &stepper->control, model);
}
