#include "stepping/control/step_error.h"

static const double DISTORTION_TO_WARN_OF = 0.01;
enum { STEPS_TO_JUDGE = 16 };

void step_error_start(StepError *measured, const Flow *flow, double time) {
    energy_budgets_start(&measured->budgets, flow, time);
    measured->error = measured->gain = 0;
}

static void measure(StepError *measured, const Flow *flow, int unknown, FieldPart part) {
    const Imbalance found = energy_budgets_balance(&measured->budgets, flow, unknown, part);
    if (found.scale == 0)
        return;
    const double error = fmax(0, fabs(found.residual) - found.round_off) / found.scale;
    measured->error = fmax(measured->error, error);
    measured->gain = fmax(measured->gain, found.residual > 0 ? error : 0);
    struct RecentSteps *recent = &measured->recent[unknown][part];
    recent->steps++;
    recent->residual += found.residual / (BUDGET_SAMPLES - 1);
    recent->scale += found.scale / (BUDGET_SAMPLES - 1);
    recent->round_off = found.round_off;
}

void step_error_add_step(StepError *measured, const Flow *flow, double time) {
    energy_budgets_add_step(&measured->budgets, flow, time);
    if (measured->budgets.samples < BUDGET_SAMPLES)
        return;
    measured->error = measured->gain = 0;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++)
            measure(measured, flow, unknown, part);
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

bool step_error_find_distortion(StepError *measured, const Flow *flow, bool run_ends) {
    for (int unknown = 0; unknown < flow->model.unknowns && measured->distortion.share == 0;
         unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) {
            struct RecentSteps *recent = &measured->recent[unknown][part];
            if (!is_distorted(recent, run_ends))
                continue;
            const double residual = fabs(recent->residual);
            measured->distortion =
                (struct Distortion){residual / recent->scale, measured->budgets.time[0], unknown,
                                    residual < recent->steps * recent->round_off};
            return true;
        }
    return false;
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
    if (found->share > 0)
        log_warning(
            flow->slab.team.log,
            "at t = %.3g, %s distorted the budget of the %s by %.1f%% of its dissipation; %s",
            found->time, found->is_round_off != 0 ? "round-off" : "the time step",
            flow->model.unknown[(int)found->unknown].noun, 100 * found->share,
            found->is_round_off != 0 ? ROUND_OFF_REMEDY : step_error_remedy(&flow->settings.time));
}
