#include "stepping/control/step_control.h"

#include "stepping/control/step_limit.h"
#include "stepping/exact_waves.h"

/* At CFL number 0.3, a wave turns by 0.1 radians a step, and AB3 damps it by 4e-5. */
static const double STEPS_PER_RADIAN_AT_CFL_ONE = 3;

/* A little less than how far each scheme is stable along the imaginary axis. */
static const double stable_angle[] = {[SCHEME_AB3] = 0.7, [SCHEME_RK4] = 2.75};

/* The budget does not see a wave of little energy, nor a force that is followed badly. So in one
 * step they may turn by these shares of the stable angle at most. */
static const double SHARE_FOR_WAVES = 0.25, SHARE_FOR_EXACT_WAVES = 0.7, SHARE_FOR_FORCES = 0.15;

/* Of the shortest time scale. The least ends the shrinking where no step cures the error. */
static const double FIRST_STEP = 0.1, LEAST_STEP = 1e-3;

/* Waves that trade energy between two unknowns may hold all the energy and turn at nearly the
 * highest frequency, so the first steps would damp them before any error is measured. And a
 * program's own force may change at any rate. */
static const double CAUTIOUS_FIRST_STEP = 0.01;

/* Factors from one step to the next. An instability rises from round-off within a few steps of
 * being seen, so the boost must near it slowly. */
static const double FAST_GROWTH = 1.1, SLOW_GROWTH = 1.02, FASTEST_SHRINKING = 0.8;
static const double BOOST_GROWTH = 1.005, BOOST_RECOVERY = 1.03, HIGHEST_BOOST_GROWTH = 1.0005;

/* After an instability, the boost returns to this share of the one that failed. */
static const double SHARE_OF_FAILED_BOOST = 0.88, LARGEST_BOOST = 2.5;

/* Shares of the tolerance: the error to aim at, and the sudden gain that is taken for an
 * instability. A gain that changes as slowly as the flow is an ordinary error. */
static const double AIM = 0.5, GAIN_OF_INSTABILITY = 0.2, STEPS_OF_USUAL_GAIN = 8;

/* The safe bound is sharp in a laminar flow, and noise there would swamp its weak modes before any
 * budget showed it. So the boost waits until the outer modes hold this share of the enstrophy. */
static const double OUTER_SHARE_OF_TURBULENCE = 1e-7;

/* The tolerance that the shares and angles above are meant for. */
static const double USUAL_TOLERANCE = 1e-3;

/* A force that is zero may be switched on at any time. Steps then span at most this share of the
 * time so far. */
static const double SHARE_OF_TIME_WHILE_IDLE = 0.01;

/* A state that is set by hand keeps the step, unless it has this many times the energy. */
static const double GREAT_CHANGE = 2;

void step_control_note_change(StepControl *control) {
    control->measured.budgets.samples = 0;
}

/* How much stricter than usual the tolerance is. */
static double share_of_usual(const Flow *flow) {
    const double tolerance = flow->settings.time.tolerance;
    return tolerance > 0 ? fmin(tolerance / USUAL_TOLERANCE, 1) : 1;
}

static double mapped_step(const Flow *flow) {
    return flow->vertical.mapped ? mapped_automatic_step(&flow->settings, &flow->slab.box)
                                 : INFINITY;
}

static double stable_step(const Flow *flow, double boost) {
    const Model *model = &flow->model;
    const bool exact_waves = waves_are_exact(model, &flow->settings);
    const double advection = flow_advective_frequency(flow) / boost;
    double frequency = advection;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.origin != NO_FORCE)
            frequency = fmax(frequency, term->frequency / SHARE_FOR_FORCES);
        else if (exact_waves && term_is_wave(model, term))
            frequency = fmax(frequency, term->frequency / SHARE_FOR_EXACT_WAVES);
        else
            frequency = fmax(frequency,
                             fmax(advection + term->frequency, term->frequency / SHARE_FOR_WAVES));
    const TimeCase *time = &flow->settings.time;
    return pow(share_of_usual(flow), 1.0 / scheme_order(time->scheme)) *
           fmin(stable_angle[time->scheme] / frequency, mapped_step(flow));
}

/* In which a program's own forces, which may be stiff, change the velocity by as much as it is. */
static double time_of_arbitrary_forces(const Flow *flow) {
    const double force = arbitrary_forces_rms(&flow->model);
    const double speed = sqrt(2 * flow->means[VELOCITY].energy);
    return force > 0 && speed > 0 ? speed / force : INFINITY;
}

/* Also that of diffusion, and the time in which another unknown moves a fluid at rest by a cell. */
static double shortest_time_scale(const Flow *flow) {
    const Model *model = &flow->model;
    const double k = box_k_max(&flow->slab.box);
    double rate = 1 / fmin(stable_step(flow, 1), time_of_arbitrary_forces(flow));
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const DecayRate decay = unknown_decay_rate(&model->unknown[unknown]);
        rate = fmax(rate, fmin(decay_rate_at(&decay, k * k), FLT_MAX));
    }
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == VELOCITY && term_source(model, term) != VELOCITY)
            rate = fmax(rate, sqrt(k * fabs(term->coefficient) *
                                   sqrt(flow->means[term_source(model, term)].variance)));
    return 1 / rate;
}

/* The step at which the weak modes have this error. */
static double surveyed_step(const StepControl *control, const Flow *flow, double error) {
    return pow(error, 1.0 / scheme_order(flow->settings.time.scheme)) /
           control->measured.weak_rate.held;
}

/* Lowers the accurate step to what the budgets do not see. */
static void limit_unseen_errors(StepControl *control, const Flow *flow, const Clock *clock) {
    double limit = surveyed_step(control, flow, AIM * clock->limits.tolerance);
    if (arbitrary_forces_rms(&flow->model) == 0) {
        const double scale = shortest_time_scale(flow);
        limit =
            fmin(limit, fmax(SHARE_OF_TIME_WHILE_IDLE * sqrt(share_of_usual(flow)) * clock->time,
                             LEAST_STEP * (isfinite(scale) ? scale : 1)));
    }
    control->accurate_step = fmin(control->accurate_step, limit);
}

static void plan(StepControl *control, const Flow *flow, Clock *clock) {
    const Model *model = &flow->model;
    double rate = fmax(flow->crossing_rate, clock->limits.cfl / mapped_step(flow));
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        rate = fmax(rate, STEPS_PER_RADIAN_AT_CFL_ONE * term->frequency);
    if (clock->limits.tolerance > 0)
        limit_unseen_errors(control, flow, clock);
    clock->longest_step = clock->limits.tolerance > 0
                              ? fmin(control->accurate_step, stable_step(flow, control->boost))
                              : 0;
    clock->step_error = step_error_overall(&control->measured, clock->limits.scheme);
    clock_plan(clock, rate);
}

void step_control_start(StepControl *control, Flow *flow, Clock *clock) {
    const double scale = shortest_time_scale(flow); /* an ideal fluid at rest has none */
    if (control->is_nudged && control->measured.budgets.samples > 0)
        step_error_resume(&control->measured, flow, clock->time, scale);
    control->is_nudged = false;
    if (!energy_budgets_continue(&control->measured.budgets, flow)) {
        if (energy_budgets_growth(&control->measured.budgets, flow) > GREAT_CHANGE)
            control->accurate_step = 0;
        control->accurate_step =
            fmin(control->accurate_step, FIRST_STEP * time_of_arbitrary_forces(flow));
        control->boost = 1;
        step_error_start(&control->measured, flow, clock->time, scale);
    }
    if (control->accurate_step == 0) {
        const bool cautious =
            flow->model.unknown[VELOCITY].trades_energy || arbitrary_forces_rms(&flow->model) >= 0;
        control->accurate_step =
            (cautious ? CAUTIOUS_FIRST_STEP : FIRST_STEP) * (isfinite(scale) ? scale : LEAST_STEP);
        control->boost = 1;
        control->highest_boost = LARGEST_BOOST;
    }
    step_error_warn(&control->measured, flow);
    plan(control, flow, clock);
}

/* A step that needs no budget to vouch for it. It serves where there is none, since the state is
 * set every few steps, and where the error may be that of cycled shifts. Without dissipation, only
 * a tiny step would bring that within the tolerance, so it is warned of instead. */
static double sure_step(const StepControl *control, const Flow *flow) {
    const double usual = surveyed_step(control, flow, AIM * USUAL_TOLERANCE / SURVEY_SHORTFALL);
    return share_of_usual(flow) * fmin(usual, shortest_time_scale(flow));
}

/* The error falls at least with the cube of the step. */
static void adjust_for_accuracy(StepControl *control, const Flow *flow, double tolerance) {
    const double taken = step_error_mean_step(&control->measured);
    if (taken == 0) {
        const double longer = fmin(FAST_GROWTH * control->accurate_step, sure_step(control, flow));
        control->accurate_step = fmax(control->accurate_step, longer);
        return;
    }
    /* The aliases' error swings from step to step, so beside a usual gain a loss may be theirs too.
     */
    const double swing = flow->slab.box.cycled ? QUARTERS_IN_CELL * control->usual_gain : 0;
    const double certain = fmax(control->measured.certain - swing, 0);
    const double ratio =
        fmin(cbrt(AIM * tolerance / certain), fmax(cbrt(AIM * tolerance / control->measured.error),
                                                   sure_step(control, flow) / taken));
    const double present = fmin(control->accurate_step, 2 * taken);
    const double step = fmin(ratio * taken, (ratio > 2 ? FAST_GROWTH : SLOW_GROWTH) * present);
    const double least = LEAST_STEP * shortest_time_scale(flow);
    control->accurate_step =
        fmax(step, fmax(FASTEST_SHRINKING * fmin(present, taken), isfinite(least) ? least : 0));
}

static void adjust_for_stability(StepControl *control, const Flow *flow, const Clock *clock) {
    const Means *velocity = &flow->means[VELOCITY];
    const bool turbulent =
        velocity->outer_enstrophy > OUTER_SHARE_OF_TURBULENCE * velocity->enstrophy;
    const bool has_failed = control->highest_boost < LARGEST_BOOST;
    const double rise = control->measured.gain - control->usual_gain;
    control->usual_gain += rise / STEPS_OF_USUAL_GAIN;
    if (rise > GAIN_OF_INSTABILITY * clock->limits.tolerance) {
        if (control->boost >
            pow(BOOST_RECOVERY, BUDGET_SAMPLES)) /* else it is still the last one */
            control->highest_boost = fmax(
                1, SHARE_OF_FAILED_BOOST * (has_failed ? control->highest_boost : control->boost));
        control->boost = 1;
    } else if (!turbulent) {
        control->boost = 1;
    } else if (clock->dt >
               SHARE_OF_FAILED_BOOST * stable_step(flow, control->boost)) { /* it was tried */
        control->highest_boost = fmin(HIGHEST_BOOST_GROWTH * control->highest_boost, LARGEST_BOOST);
        control->boost = fmin((has_failed ? BOOST_RECOVERY : BOOST_GROWTH) * control->boost,
                              control->highest_boost);
    }
}

void step_control_advance(StepControl *control, Flow *flow, Clock *clock) {
    step_error_add_step(&control->measured, flow, clock);
    if (clock->limits.tolerance > 0) {
        adjust_for_accuracy(control, flow, clock->limits.tolerance);
        adjust_for_stability(control, flow, clock);
    } else {
        control->accurate_step = 0;
    }
    plan(control, flow, clock);
}
