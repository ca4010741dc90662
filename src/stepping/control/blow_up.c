#include "stepping/control/blow_up.h"

#include "physics/round_off.h"
#include "stepping/control/force_jumps.h"

/* Factors of growth that no source explains. */
static const double BLOW_UP_GROWTH = 1.5, SUSPECT_GROWTH = 1.001;

/* Round-off that one unknown passes to another changes from stage to stage, so the means of a whole
 * step do not show its power. This many times its bound is allowed for. */
static const double NOISE_RECEIVED = 50;

/* Of a force that jumps from step to step, the power at their ends tells nothing. AB3's weights,
 * (23, 16, 5) / 12, add up to less than this, and fall faster than by this factor. */
static const double SUM_OF_WEIGHTS = 4, FADING = 0.7;

/* Unknowns that exchange energy are judged by their sum. */
static bool shares_budget(const Model *model, int unknown, int other) {
    return other == unknown ||
           (model->unknown[unknown].trades_energy && model->unknown[other].trades_energy);
}

static double energy_of(const Flow *flow, int unknown) {
    double energy = 0;
    for (int other = 0; other < flow->model.unknowns; other++)
        energy += shares_budget(&flow->model, unknown, other) ? flow->means[other].energy : 0;
    return energy;
}

static double supply_of(const Flow *flow, int unknown) {
    const Model *model = &flow->model;
    double supply = 0;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (shares_budget(model, unknown, term->unknown) && !term->sink.column)
            supply += fabs(term->power);
    return supply;
}

void blow_up_watch_stage(BlowUpWatch *watch, const Flow *flow) {
    watch->force = fmax(watch->force, arbitrary_forces_rms(&flow->model));
}

void blow_up_watch_start(BlowUpWatch *watch, const Flow *flow) {
    blow_up_watch_stage(watch, flow);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        watch->ceiling[unknown] = BLOW_UP_GROWTH * energy_of(flow, unknown);
        watch->supply[unknown] = supply_of(flow, unknown);
    }
}

/* Raises the ceiling by twice what can have been supplied, then lowers it towards the energy. */
static Verdict judge(double *ceiling, double energy, double supplied) {
    const double allowed = *ceiling + 2 * supplied;
    *ceiling = fmin(allowed, BLOW_UP_GROWTH * energy);
    if (!isfinite(energy) || !(energy <= allowed + NEGLIGIBLE_ENERGY))
        return BLOWN_UP;
    return BLOW_UP_GROWTH / SUSPECT_GROWTH * energy <= *ceiling ? WITHIN_BUDGET : SUSPECT;
}

Verdict blow_up_judge_step(BlowUpWatch *watch, const Flow *flow, double dt) {
    Verdict worst = WITHIN_BUDGET;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const double supply = supply_of(flow, unknown);
        const double kick =
            shares_budget(&flow->model, unknown, VELOCITY) ? SUM_OF_WEIGHTS * dt * watch->force : 0;
        const double push = kick + NOISE_RECEIVED * round_off_received(flow, unknown, dt);
        const Verdict verdict = judge(&watch->ceiling[unknown], energy_of(flow, unknown),
                                      dt * fmax(watch->supply[unknown], supply) +
                                          push * (push / 2 + sqrt(2 * watch->ceiling[unknown])));
        watch->supply[unknown] = supply;
        worst = verdict > worst ? verdict : worst;
    }
    watch->force *= FADING;
    return worst;
}
