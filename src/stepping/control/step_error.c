#include "stepping/control/step_error.h"

static const double DISTORTION_TO_WARN_OF = 0.01;
enum { STEPS_TO_JUDGE = 16, STEPS_BETWEEN_SURVEYS = 16 };

/* Of the weak modes' rate, from one survey to the next. */
static const double FADING = 0.7;

static int survey(StepError *measured, Flow *flow, double age) {
    const WeakError found = weak_modes_survey(flow, age);
    measured->weak_rate.confirmed = fmin(found.rate, measured->weak_rate.newest);
    measured->weak_rate.held = fmax(found.rate, FADING * measured->weak_rate.held);
    measured->weak_rate.newest = found.rate;
    return found.unknown;
}

void step_error_start(StepError *measured, Flow *flow, double time, double scale) {
    energy_budgets_start(&measured->budgets, flow, time);
    measured->error = measured->gain = measured->certain = 0;
    force_jumps_start(&measured->jumps, flow);
    if (isfinite(scale))
        survey(measured, flow, time + STEPS_BETWEEN_SURVEYS * scale);
}

/* Cycled shifts leave an error in proportion to the step. For AB3 it is a gain. */
static bool may_be_aliases(const Flow *flow, double residual) {
    return flow->slab.box.cycled && (residual > 0 || flow->settings.time.scheme == SCHEME_RK4);
}

void step_error_resume(StepError *measured, Flow *flow, double time, double scale) {
    energy_budgets_shift(&measured->budgets, flow);
    if (isfinite(scale))
        measured->weak_rate.held =
            fmax(measured->weak_rate.held, weak_modes_survey(flow, time + scale).rate);
}

static void measure(StepError *measured, const Flow *flow, int unknown, FieldPart part) {
    const Imbalance found = energy_budgets_balance(&measured->budgets, flow, unknown, part);
    if (found.scale == 0)
        return;
    const double error = fmax(0, fabs(found.residual) - found.round_off) / found.scale;
    measured->error = fmax(measured->error, error);
    measured->gain = fmax(measured->gain, found.residual > 0 ? error : 0);
    measured->certain = fmax(measured->certain, may_be_aliases(flow, found.residual) ? 0 : error);
    struct RecentSteps *recent = &measured->recent[unknown][part];
    recent->steps++;
    recent->residual += found.residual / (BUDGET_SAMPLES - 1);
    recent->scale += found.scale / (BUDGET_SAMPLES - 1);
    recent->round_off = found.round_off;
}

double step_error_mean_step(const StepError *measured) {
    const EnergyBudgets *budgets = &measured->budgets;
    const double span = budgets->time[0] - budgets->time[BUDGET_SAMPLES - 1];
    return budgets->samples < BUDGET_SAMPLES ? 0 : span / (BUDGET_SAMPLES - 1);
}

/* Clears the sums once they have proved sound. */
static bool is_distorted(struct RecentSteps *recent, bool run_ends) {
    const double allowed = DISTORTION_TO_WARN_OF * recent->scale;
    const bool long_enough = recent->steps >= STEPS_TO_JUDGE;
    if ((long_enough || run_ends) && fabs(recent->residual) > allowed + recent->round_off)
        return true;
    if (long_enough && allowed > 8 * recent->round_off)
        *recent = (struct RecentSteps){0};
    return false;
}

static double weak_error(const StepError *measured, Scheme scheme) {
    return pow(measured->weak_rate.confirmed * step_error_mean_step(measured),
               scheme_order(scheme));
}

double step_error_overall(const StepError *measured, Scheme scheme) {
    return fmax(measured->error, weak_error(measured, scheme));
}

static void note(StepError *measured, const Flow *flow, struct Distortion found) {
    const bool explains = found.cause == BY_A_JUMP && measured->distortion.cause != BY_A_JUMP;
    if ((measured->distortion.share > 0 && !explains) || found.share <= DISTORTION_TO_WARN_OF)
        return;
    measured->distortion = found;
    step_error_warn(measured, flow);
}

/* Round-off can explain only so much, and is not to blame if the scheme's own error may be. */
static DistortionCause cause_of(const StepError *measured, const struct RecentSteps *recent,
                                const Flow *flow) {
    const double residual = fabs(recent->residual);
    const double of_scheme =
        SURVEY_SHORTFALL * pow(measured->weak_rate.held * step_error_mean_step(measured),
                               scheme_order(flow->settings.time.scheme));
    if (residual < recent->steps * recent->round_off && of_scheme < residual / recent->scale)
        return BY_ROUND_OFF;
    return may_be_aliases(flow, recent->residual) ? BY_ALIASES : BY_THE_STEP;
}

/* A few steps prove little, so they are judged only if the run ends with them. */
static void judge_budgets(StepError *measured, const Flow *flow, const Clock *clock) {
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) {
            struct RecentSteps *recent = &measured->recent[unknown][part];
            if (is_distorted(recent, clock_finished(clock)))
                note(measured, flow,
                     (struct Distortion){fabs(recent->residual) / recent->scale, clock->time,
                                         unknown, cause_of(measured, recent, flow)});
        }
}

/* A survey costs half a step. So it comes seldom once a run is under way, unless the last ones
 * found an error that matters, or aliases leave the step to them. The first automatic steps
 * lengthen fast. */
static bool is_time_to_survey(const StepError *measured, const Clock *clock) {
    enum { AT_FIRST = 4, SELDOM = 64 };
    const double tolerance = clock->limits.tolerance;
    const double error = pow(measured->weak_rate.held * (clock->time - clock->previous_time),
                             scheme_order(clock->limits.scheme));
    if (clock->step < STEPS_BETWEEN_SURVEYS)
        return tolerance > 0 && clock->step % AT_FIRST == 0;
    const double least = (tolerance > 0 ? tolerance : DISTORTION_TO_WARN_OF) / 8;
    const bool matters = error > least || measured->error > measured->certain + 4 * least;
    return clock->step % (matters || clock->step < SELDOM ? STEPS_BETWEEN_SURVEYS : SELDOM) == 0;
}

void step_error_add_step(StepError *measured, Flow *flow, const Clock *clock) {
    const double time = clock->time;
    energy_budgets_add_step(&measured->budgets, flow, time);
    if (measured->budgets.samples == BUDGET_SAMPLES) {
        measured->error = measured->gain = measured->certain = 0;
        for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
            for (FieldPart part = 0; part < FIELD_PARTS; part++)
                measure(measured, flow, unknown, part);
    }
    const int weakest = is_time_to_survey(measured, clock) ? survey(measured, flow, time) : -1;
    judge_budgets(measured, flow, clock);
    if (weakest >= 0 && clock->step > STEPS_BETWEEN_SURVEYS) /* its last two lie far apart */
        note(measured, flow,
             (struct Distortion){weak_error(measured, clock->limits.scheme), time, weakest,
                                 IN_WEAK_MODES});
    force_jumps_add_step(&measured->jumps, flow, time, time - clock->previous_time);
    if (!step_is_fixed(&clock->limits))
        note(measured, flow,
             (struct Distortion){force_jumps_error(&measured->jumps, time, clock_finished(clock)),
                                 measured->jumps.time, VELOCITY, BY_A_JUMP});
}

const char *step_error_remedy(const TimeCase *time) {
    if (time->tolerance > 0)
        return "lower time.tolerance";
    return time->cfl > 0 ? "lower time.cfl, or set time.tolerance = 1e-3"
                         : "lower time.dt, or set time.tolerance = 1e-3";
}

#ifdef WHORL_SINGLE
#define ROUND_OFF_REMEDY                                                                           \
    "a step changes the flow by too little for single precision, so use whorl or a longer time.dt"
#else
#define ROUND_OFF_REMEDY "a step changes the flow by too little to show, so use a longer time.dt"
#endif

void step_error_warn(const StepError *measured, const Flow *flow) {
    const struct Distortion *found = &measured->distortion;
    const char *noun = flow->model.unknown[(int)found->unknown].noun;
    const char *remedy = step_error_remedy(&flow->settings.time);
    Log *log = flow->slab.team.log;
    if (found->share == 0)
        return;
    if (found->cause == BY_A_JUMP)
        log_recurring_warning(
            log,
            "a force jumped within the time step that ended at t = %.3g, which may have "
            "changed the velocity by %.1f%%; set a shorter time.dt beside time.tolerance",
            found->time, 100 * found->share);
    else if (found->cause == BY_ALIASES)
        log_recurring_warning(
            log,
            "at t = %.3g, the aliases that cycled shifts leave in a time step distorted the "
            "budget of the %s by up to %.1f%% of its dissipation; set grid.dealias = "
            "phase-shift, or %s",
            found->time, noun, 100 * found->share, remedy);
    else if (found->cause == IN_WEAK_MODES)
        log_recurring_warning(
            log,
            "at t = %.3g, the time step distorted the growth or decay of some weak modes "
            "of the %s by %.1f%%; if they matter, %s",
            found->time, noun, 100 * found->share, remedy);
    else
        log_recurring_warning(
            log, "at t = %.3g, %s distorted the budget of the %s by %.1f%% of its dissipation; %s",
            found->time, found->cause == BY_ROUND_OFF ? "round-off" : "the time step", noun,
            100 * found->share, found->cause == BY_ROUND_OFF ? ROUND_OFF_REMEDY : remedy);
}
