#include "physics/round_off.h"

static const double NOISE = 4 * REAL_EPSILON, LEAST_SIGNAL_TO_NOISE = 100;

static double rms_of(const Flow *flow, int unknown) {
    return sqrt(2 * flow->means[unknown].energy);
}

/* The parts of the products that do not vanish with the unknown itself: for the velocity, the
 * stress of any that it trades energy with, and for another, the flow across its background. */
static double size_of_exchange(const Flow *flow, int unknown) {
    const Unknown *unknowns = flow->model.unknown;
    double size = 0;
    for (int other = VELOCITY + 1; other < flow->model.unknowns; other++) {
        const double b = rms_of(flow, other), background = unknowns[other].background;
        if (unknowns[other].trades_energy && unknown == VELOCITY)
            size += b * (b + background);
        else if (other == unknown)
            size += rms_of(flow, VELOCITY) * background;
    }
    return box_k_max(&flow->slab.box) * size;
}

/* `in_velocity` is the round-off that the velocity has itself received, and passes on. */
static double received(const Flow *flow, int unknown, double time, double in_velocity) {
    const Model *model = &flow->model;
    double rate = NOISE * size_of_exchange(flow, unknown);
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == unknown && term_source(model, term) != unknown)
            rate += fabs(term->coefficient) *
                    (NOISE * rms_of(flow, term_source(model, term)) + in_velocity);
    return rate * time;
}

double round_off_received(const Flow *flow, int unknown, double time) {
    const double in_velocity = received(flow, VELOCITY, time, 0);
    return unknown == VELOCITY ? in_velocity : received(flow, unknown, time, in_velocity);
}

double round_off_in_change(const Flow *flow, int unknown) {
    const double advection = box_k_max(&flow->slab.box) * rms_of(flow, VELOCITY);
    return NOISE * advection * rms_of(flow, unknown) + received(flow, unknown, 1, 0);
}

bool is_mere_round_off(const Flow *flow, int unknown, double time) {
    return rms_of(flow, unknown) < LEAST_SIGNAL_TO_NOISE * round_off_received(flow, unknown, time);
}
