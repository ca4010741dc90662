#include "physics/range.h"

/* Room for the modes that are weaker than the whole field, and for growth. */
static const double LEAST_SAFE_SQUARE = 1e6 * REAL_MIN, MOST_SQUARE = 1e-4 / REAL_MIN;

/* For a field whose squares have all underflowed. */
static double largest_mode(const Flow *flow, const Unknown *f) {
    double largest = 0;
    FOR_EACH_MODE (mode, &flow->slab)
        for (int c = f->first; c < f->first + f->count; c++)
            largest = fmax(largest, cabs(field_get(&flow->slab, flow->state[c], &mode)));
    return team_max(&flow->slab.team, largest);
}

/* Its rms, or what its terms make of it while the flow changes at `rate`. */
static double expected_size(const Flow *flow, int unknown, double rate) {
    const Model *model = &flow->model;
    double size = sqrt(2 * flow->means[unknown].energy);
    for (const Term *term = model->term; term < model->term + model->terms; term++) {
        const int source = term_source(model, term);
        const double push = source == unknown
                                ? term->force.rms
                                : fabs(term->coefficient) * sqrt(flow->means[source].variance);
        if (term->unknown == unknown && rate > 0)
            size = fmax(size, push / rate);
    }
    return size > 0 ? size : largest_mode(flow, &model->unknown[unknown]);
}

Status flow_check_range(const Flow *flow) {
    const Model *model = &flow->model;
    const Box *box = &flow->slab.box;
    const double k_low = lowest_wavenumber_of(box), k_high = box_k_max(box);
    double rate = sqrt(2 * flow->means[VELOCITY].enstrophy);
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        rate = fmax(rate, term->frequency);
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const double size = expected_size(
            flow, unknown, fmax(rate, model->unknown[unknown].diffusivity * square(k_low)));
        const double least = size > 0 ? size * fmin(k_low, 1) : 1; /* or of its gradient */
        const bool too_small = least < sqrt(REAL_MIN);
        if (too_small || size * fmax(k_high, 1) > sqrt(MOST_SQUARE) ||
            size * square(rate) > 1 / REAL_MIN)
            return failure(EXIT_BAD_INPUT,
                           "the %s is too %s for " REAL_NAME " precision: it will be about %.1g, "
                           "in a box of length %.3g; rescale the case%s",
                           model->unknown[unknown].noun, too_small ? "small" : "large", size,
                           TWO_PI / k_low, sizeof(real) < sizeof(double) ? ", or use whorl" : "");
        if (least < sqrt(LEAST_SAFE_SQUARE))
            log_warning(flow->slab.team.log,
                        "the %s is only about %.1g, so its weaker modes count as zero in the means "
                        "of " REAL_NAME " precision; rescale the case",
                        model->unknown[unknown].noun, size);
    }
    return SUCCESS;
}
