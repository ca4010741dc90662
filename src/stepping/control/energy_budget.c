#include "stepping/control/energy_budget.h"

#include <string.h>

#include "physics/round_off.h"

/* Round-off in a measured energy, as a share of it. */
static const double NOISE = 4 * REAL_EPSILON;

/* Samples whose gaps differ by more than this factor would make a poor polynomial. */
static const double MOST_UNEVEN_GAPS = 8;

/* Without dissipation, an error is set against this share of E / t, so that a tolerance of 1e-3
 * lets the scheme take at most 0.05% of E whenever the time grows by the factor e. A flow that
 * would dissipate under a thousandth of E in all its time so far is nearly as free. */
static const double SCALE_OF_IDEAL_FLOW = 0.5, LEAST_SCALE = 1e-3;

/* As a share of the energy: a smaller fluctuation is the round-off of the uniform part. */
static const double LEAST_FLUCTUATION = 1e4 * REAL_EPSILON * REAL_EPSILON;

/* Taking samples */

static BudgetSample whole_sample(const Flow *flow, int unknown, double work) {
    const Model *model = &flow->model;
    const Means *means = &flow->means[unknown];
    BudgetSample sample = {means->energy, -means->dissipation, means->dissipation, work};
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == unknown) {
            const bool counts_as_work = term->sink.in_products && products_may_do_work(flow);
            sample.rate += counts_as_work ? 0 : term->power;
            sample.dissipation -= term->sink.column ? term->power : 0;
        }
    return sample;
}

/* Of all sinks, only drag acts on a uniform field. */
static BudgetSample own_sample(const EnergyBudgets *budgets, const Flow *flow, int unknown,
                               FieldPart part) {
    const BudgetSample whole = whole_sample(flow, unknown, budgets->of[unknown][part].work);
    if (part == WHOLE_FIELD)
        return whole;
    const Means *means = &flow->means[unknown];
    const double uniform_drag = 2 * flow->model.unknown[unknown].drag * means->uniform_energy;
    return (BudgetSample){means->variance / 2, whole.rate - (means->uniform_power - uniform_drag),
                          whole.dissipation - uniform_drag, whole.work};
}

/* A wave may pass its energy between two unknowns many times before it loses any, and the errors
 * of those passages cancel. So the velocity's budget is that of all that it trades with. */
static BudgetSample sample_of(const EnergyBudgets *budgets, const Flow *flow, int unknown,
                              FieldPart part) {
    BudgetSample sum = own_sample(budgets, flow, unknown, part);
    for (int other = VELOCITY + 1; unknown == VELOCITY && other < flow->model.unknowns; other++)
        if (flow->model.unknown[other].trades_energy) {
            const BudgetSample more = own_sample(budgets, flow, other, part);
            sum = (BudgetSample){sum.energy + more.energy, sum.rate + more.rate,
                                 sum.dissipation + more.dissipation, sum.work + more.work};
        }
    return sum;
}

bool energy_budgets_continue(const EnergyBudgets *budgets, const Flow *flow) {
    bool same = budgets->samples > 0;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const double now = sample_of(budgets, flow, unknown, WHOLE_FIELD).energy,
                     last = budgets->of[unknown][WHOLE_FIELD].sample[0].energy;
        same &= fabs(now - last) <= 16 * NOISE * now;
    }
    return same;
}

double energy_budgets_growth(const EnergyBudgets *budgets, const Flow *flow) {
    double growth = 0;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) /* fmax passes over 0 / 0 */
            growth = fmax(growth, sample_of(budgets, flow, unknown, part).energy /
                                      budgets->of[unknown][part].sample[0].energy);
    return growth;
}

void energy_budgets_start(EnergyBudgets *budgets, const Flow *flow, double time) {
    budgets->samples = 1;
    budgets->time[0] = time;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) {
            EnergyBudget *budget = &budgets->of[unknown][part];
            budget->sample[0] = sample_of(budgets, flow, unknown, part);
            budget->record = own_sample(budgets, flow, unknown, part).energy;
        }
}

void energy_budgets_shift(EnergyBudgets *budgets, const Flow *flow) {
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) {
            BudgetSample *sample = budgets->of[unknown][part].sample;
            const BudgetSample now = sample_of(budgets, flow, unknown, part), last = *sample;
            for (int i = 0; i < budgets->samples; i++) {
                const double rate = now.rate - last.rate;
                sample[i].energy +=
                    now.energy - last.energy + rate * (budgets->time[i] - *budgets->time);
                sample[i].rate += rate;
            }
        }
}

void energy_budgets_add_stage(EnergyBudgets *budgets, const Stage *stage,
                              const StageEnergy *energy) {
    const double *power = energy->product_power;
    for (int unknown = 0; unknown < MAX_UNKNOWNS; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++) {
            EnergyBudget *budget = &budgets->of[unknown][part];
            budget->work += stage->weight * power[unknown] - energy->lost[unknown];
            for (int j = 0; j < stage->pasts; j++)
                budget->work += stage->past[j].weight * budget->past_power[stage->past[j].source];
            if (stage->store != NO_REGISTER)
                budget->past_power[stage->store] = power[unknown];
        }
}

/* Work is counted from the newest sample: a total since the start would swallow that of a flow
 * that has decayed far. */
static void add_sample(EnergyBudget *budget, BudgetSample newest, int samples) {
    const double newest_power = budget->past_power[1]; /* as history_end_step() does */
    budget->past_power[1] = budget->past_power[0];
    budget->past_power[0] = newest_power;
    memmove(budget->sample + 1, budget->sample, (BUDGET_SAMPLES - 1) * sizeof *budget->sample);
    budget->sample[0] = newest;
    for (int i = 0; i < BUDGET_SAMPLES; i++)
        budget->sample[i].work -= newest.work;
    budget->work = 0;
    budget->record = fmax(budget->record, budget->sample[samples - 1].energy);
}

void energy_budgets_add_step(EnergyBudgets *budgets, const Flow *flow, double time) {
    double *times = budgets->time;
    const double ratio = (time - times[0]) / (times[0] - times[1]);
    if (budgets->samples > 1 && !(ratio < MOST_UNEVEN_GAPS && ratio > 1 / MOST_UNEVEN_GAPS))
        budgets->samples = 1;
    budgets->samples = fmin(budgets->samples + 1, BUDGET_SAMPLES);
    memmove(times + 1, times, (BUDGET_SAMPLES - 1) * sizeof *times);
    times[0] = time;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        for (FieldPart part = 0; part < FIELD_PARTS; part++)
            add_sample(&budgets->of[unknown][part], sample_of(budgets, flow, unknown, part),
                       (int)budgets->samples);
}

/* Balancing them */

/* The weights that integrate the polynomial through the samples over their span. Gauss's rule of
 * three points is exact for it. */
static void quadrature_weights(const double time[BUDGET_SAMPLES], double weight[BUDGET_SAMPLES]) {
    const double half = (time[0] - time[BUDGET_SAMPLES - 1]) / 2;
    for (int i = 0; i < BUDGET_SAMPLES; i++) {
        weight[i] = 0;
        for (int point = -1; point <= 1; point++) {
            const double before_newest = half * (1 + point * sqrt(0.6));
            double lagrange = half * (point == 0 ? 8 : 5) / 9;
            for (int j = 0; j < BUDGET_SAMPLES; j++)
                lagrange *= j == i ? 1 : (time[0] - time[j] - before_newest) / (time[i] - time[j]);
            weight[i] += lagrange;
        }
    }
}

/* The integrating factor makes a fast exponential decay exact, which no polynomial follows. So the
 * budget of log E is formed as well, and the smaller residual is the true one. */
static double residual_of(const BudgetSample sample[BUDGET_SAMPLES],
                          const double time[BUDGET_SAMPLES]) {
    double weight[BUDGET_SAMPLES];
    quadrature_weights(time, weight);
    const BudgetSample *newest = sample, *oldest = sample + BUDGET_SAMPLES - 1;
    const double work = newest->work - oldest->work;
    double plain = newest->energy - oldest->energy - work;
    double logarithmic = log(newest->energy / oldest->energy);
    for (int i = 0; i < BUDGET_SAMPLES; i++) {
        plain -= weight[i] * sample[i].rate;
        logarithmic -= weight[i] * sample[i].rate / sample[i].energy;
    }
    logarithmic = logarithmic * sample[BUDGET_SAMPLES / 2].energy - work;
    return fabs(logarithmic) < fabs(plain) ? logarithmic : plain;
}

/* The energy that is dissipated over the samples. A flow that is still growing may have its growth
 * instead, and one that hardly dissipates a share of its energy. */
static double scale_of(const EnergyBudget *budget, const double time[BUDGET_SAMPLES]) {
    const BudgetSample *sample = budget->sample;
    double dissipated = 0;
    for (int i = 1; i < BUDGET_SAMPLES; i++)
        dissipated +=
            (time[i - 1] - time[i]) * (sample[i - 1].dissipation + sample[i].dissipation) / 2;
    const double share = (dissipated > 0 ? LEAST_SCALE : SCALE_OF_IDEAL_FLOW) *
                         (1 - time[BUDGET_SAMPLES - 1] / time[0]);
    return fmax(fmax(dissipated, sample->energy - budget->record), share * sample->energy);
}

/* The energy that the products move in and out. For an unknown that exchanges it, or loses it to
 * a shear, this is a scale too. */
static double energy_exchanged(const BudgetSample sample[BUDGET_SAMPLES]) {
    double exchanged = 0;
    for (int i = 1; i < BUDGET_SAMPLES; i++)
        exchanged += fabs(sample[i - 1].work - sample[i].work);
    return exchanged;
}

static double peak_energy(const EnergyBudget *budget) {
    return fmax(budget->sample[0].energy, budget->sample[BUDGET_SAMPLES - 1].energy);
}

Imbalance energy_budgets_balance(const EnergyBudgets *budgets, const Flow *flow, int unknown,
                                 FieldPart part) {
    const EnergyBudget *budget = &budgets->of[unknown][part];
    const double span = budgets->time[0] - budgets->time[BUDGET_SAMPLES - 1];
    const double energy = peak_energy(budget),
                 whole_energy = peak_energy(&budgets->of[unknown][WHOLE_FIELD]);
    const bool trades = flow->model.unknown[unknown].trades_energy,
               is_total = trades && unknown == VELOCITY;
    if (energy < fmax(NEGLIGIBLE_ENERGY, LEAST_FLUCTUATION * whole_energy) ||
        (!is_total && is_mere_round_off(flow, unknown, span)))
        return (Imbalance){0};
    const double residual = residual_of(budget->sample, budgets->time),
                 received = sqrt(2 * whole_energy) * round_off_received(flow, unknown, span);
    return (Imbalance){copysign(fmax(0, fabs(residual) - received), residual),
                       NOISE * sqrt(energy) * sqrt(whole_energy),
                       fmax(scale_of(budget, budgets->time), trades || flow->slab.box.sheared
                                                                 ? energy_exchanged(budget->sample)
                                                                 : 0)};
}
