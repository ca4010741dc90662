#include "stepping/clock.h"

#include <stdio.h>
#include <stdlib.h>

/* Times that differ by less than this share of a step, or of an interval, are the same time. */
static const double SLACK = 1e-9;

static bool same_but_for_round_off(double a, double b, double magnitude) {
    return fabs(a - b) <= 4 * DBL_EPSILON * magnitude;
}

/* count * interval as the user would write it: 0.3, not 0.30000000000000004. */
static double multiple(double count, double interval) {
    const double product = count * interval;
    char digits[32];
    snprintf(digits, sizeof digits, "%.13g", product);
    const double short_form = strtod(digits, NULL);
    return same_but_for_round_off(short_form, product, product / 2) ? short_form : product;
}

static double multiples_reached(double time, double interval) {
    return floor(time / interval * (1 + 8 * DBL_EPSILON) + SLACK);
}

static bool is_interval(double every) {
    return every > 0 && isfinite(every);
}

double clock_multiple_after(double time, double every) {
    return multiple(multiples_reached(time, every) + 1, every);
}

Clock clock_from_case(const Case *settings) {
    Clock clock = {.limits.end = settings->time.end, .stage_end = INFINITY};
    clock_take_case(&clock, settings);
    return clock;
}

void clock_take_case(Clock *clock, const Case *settings) {
    const double end = clock->limits.end;
    clock->limits = settings->time;
    clock->limits.end = end;
    clock->land_every[0] = settings->output.snapshot_every;
    clock->land_every[1] = settings->output.statistics_every;
    clock->land_every[2] = settings->output.slice_every;
}

static double next_landing(const Clock *clock) {
    const double end = clock->stage_end > clock->time ? fmin(clock->stage_end, clock->limits.end)
                                                      : clock->limits.end;
    double landing = end;
    for (int i = 0; i < CLOCK_LANDINGS; i++) {
        const double every = clock->land_every[i];
        if (!is_interval(every))
            continue;
        const double next = clock_multiple_after(clock->time, every);
        if (next < end - SLACK * every && !same_but_for_round_off(next, end, end))
            landing = fmin(landing, next);
    }
    return landing;
}

/* A sum of equal steps drifts; their count times their size does not. */
static double time_after(double time, double dt) {
    const double steps = round(time / dt);
    return same_but_for_round_off(time, steps * dt, time) ? multiple(steps + 1, dt) : time + dt;
}

void clock_plan(Clock *clock, double rate) {
    const TimeCase *limits = &clock->limits;
    clock->rate = rate;
    double dt = limits->dt > 0 ? limits->dt : INFINITY;
    if (limits->cfl > 0 && rate > 0)
        dt = fmin(dt, limits->cfl / rate);
    if (clock->longest_step > 0)
        dt = fmin(dt, clock->longest_step);
    if (clock_finished(clock)) {
        clock->dt = isfinite(dt) ? dt : 0;
        clock->next_time = clock->time;
        return;
    }
    const double landing = next_landing(clock), left = landing - clock->time;
    const double reach = dt * (1 + SLACK) + 4 * DBL_EPSILON * landing;
    if (left <= reach) {
        /* A fixed step keeps its bits, so that outputs on its multiples do not change the run. */
        clock->dt = same_but_for_round_off(left, dt, landing) ? dt : left;
        clock->next_time = landing;
    } else if (left + (reach - dt) < 2 * dt) { /* two halves, in place of a whole and a sliver */
        clock->dt = left / 2;
        clock->next_time = clock->time + clock->dt;
    } else {
        clock->dt = dt;
        clock->next_time = time_after(clock->time, dt);
    }
}

void clock_set_end(Clock *clock, double end) {
    clock->limits.end = end;
    clock_plan(clock, clock->rate);
}

void clock_add_landing(Clock *clock, double every) {
    int unused = OUTPUT_LANDINGS;
    while (clock->land_every[unused] != 0)
        unused++;
    clock->land_every[unused] = every;
}

double clock_multiple(const Clock *clock, double every) {
    const double count = multiples_reached(clock->time, every), time = count * every;
    const bool there = clock->time - time <= SLACK * fmin(every, time) ||
                       same_but_for_round_off(clock->time, time, time);
    return there ? count : -1;
}

void clock_tick(Clock *clock) {
    clock->previous_time = clock->time;
    clock->time = clock->next_time;
    clock->step++;
}

bool clock_finished(const Clock *clock) {
    return clock->time >= clock->limits.end;
}

bool clock_due(const Clock *clock, double every) {
    if (every == 0)
        return false;
    if (every == EVERY_STEP || clock->step == 0 || clock_finished(clock))
        return true;
    return is_interval(every) &&
           multiples_reached(clock->time, every) > multiples_reached(clock->previous_time, every);
}
