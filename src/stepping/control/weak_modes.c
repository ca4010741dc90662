#include "stepping/control/weak_modes.h"

#include "case/dimensions.h"
#include "physics/round_off.h"
#include "stepping/right_hand_side.h"
#include "stepping/scheme.h"

/* A family ends where all further groups have less energy by this factor. */
static const double CLIFF = 30;

/* A family that holds this share of its unknown shows in the budget, which measures better. It may
 * then have so much more error that it limits the step only where round-off blinds the budget. */
static const double STRONG_SHARE = 0.01, STRONG_ALLOWANCE = 4;

/* Of the round-off in F, above which a group counts. */
static const double LEAST_SIGNAL_TO_NOISE = 8;

/* A family that neither grows nor dissipates may lose the tolerance times this share of its energy
 * whenever its age grows by the factor e. */
static const double SHARE_OF_ENERGY = 0.5;

/* A program's own force may act on a weak mode at any rate. At more than this, over the age, it
 * would long have removed the mode. */
static const double FASTEST_FORCE = 100;

typedef struct {
    const Flow *flow;
    int groups;                 /* along the longest axis */
    GroupSums *sums;            /* [plane][component][axis][group], and then their totals */
    real unit[MAX_UNKNOWNS][2]; /* of f and F */
    double rate;                /* the unit of F / f */
} Survey;

/* Without the tip of a sphere, whose few modes would look like a weak family. */
static int judged_groups(const Box *box, int axis) {
    const int last = group_of_mode(box->max_mode[axis]);
    return box->spherical && last > 1 ? last : last + 1;
}

static int most_groups(const Box *box) {
    return group_of_mode(max_int(box->max_mode[X], max_int(box->max_mode[Y], box->max_mode[Z]))) +
           1;
}

static GroupSums *groups_of(const Survey *survey, int64_t row, int c, int axis) {
    return survey->sums +
           ((row * survey->flow->model.components + c) * AXES + axis) * survey->groups;
}

static void add_pencil(void *context, const FlowPencil *at) {
    const Survey *survey = context;
    const Flow *flow = survey->flow;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const Unknown *f = &flow->model.unknown[unknown];
        if (f->is_solenoidal)
            flow->vertical.kernels->project(&at->place, at->d_dt + f->first);
        for (int c = f->first; c < f->first + f->count; c++) {
            GroupSums *along[AXES];
            for (int axis = 0; axis < AXES; axis++)
                along[axis] = groups_of(survey, at->place.plane, c, axis);
            KERNEL_FOR(flow->slab.isa, add_to_groups)
            (&at->place, at->state[c], at->d_dt[c], survey->unit[unknown], along);
        }
    }
}

/* What one unknown's families are judged by, in the survey's units. */
typedef struct {
    double variance, gradient_squared, dissipation;
    double noise;       /* in F */
    double highest;     /* the most that k speed can be */
    double speed, rate; /* a mode of wavenumber k turns no faster than k speed + rate */
    double strain; /* instabilities grow about this fast; faster growth is that of a new harmonic */
    double age;
    int order;
    bool conserves_gradient; /* as an ideal plane flow does its enstrophy, which no budget sees */
} Standard;

static Standard standard_of(const Survey *survey, int unknown, double age) {
    const Flow *flow = survey->flow;
    const Box *box = &flow->slab.box;
    const Means *means = &flow->means[unknown];
    const double unit = survey->unit[unknown][0];
    const double strain = sqrt(2 * flow->means[VELOCITY].enstrophy);
    double widest_cell = 0, rate = strain;
    for (int axis = 0; axis < dimensions_of(box->n); axis++)
        widest_cell = fmax(widest_cell, box->length[axis] / (double)box->n[axis]);
    for (const Term *term = flow->model.term; term < flow->model.term + flow->model.terms; term++)
        rate += term->force.origin == FORCE_OF_PROGRAM ? FASTEST_FORCE / age : term->frequency;
    return (Standard){.variance = square(unit) * means->variance,
                      .gradient_squared = square(unit) * 2 * means->enstrophy,
                      .dissipation = square(unit) * flow_dissipation(flow, unknown) / survey->rate,
                      .noise = survey->unit[unknown][1] * LEAST_SIGNAL_TO_NOISE *
                               round_off_in_change(flow, unknown),
                      .highest = flow_advective_frequency(flow) / survey->rate,
                      .speed = flow->crossing_rate * widest_cell / survey->rate,
                      .rate = rate / survey->rate,
                      .strain = strain / 2 / survey->rate,
                      .age = age * survey->rate,
                      .order = scheme_order(flow->settings.time.scheme),
                      .conserves_gradient = unknown == VELOCITY && dimensions_of(box->n) < AXES &&
                                            flow_dissipation(flow, unknown) == 0};
}

/* F / f is infinite whenever a standing wave passes through 0. So it is bounded, and a group in a
 * dip of the spectrum counts with the energy of the `envelope`. */
static double frequency_of(const GroupSums group, double envelope, const Standard *standard) {
    const double squared = group[GROUP_SQUARED];
    const double growth = fmax(group[GROUP_POWER] / squared, standard->strain);
    const double turning = group[GROUP_CHANGE_SQUARED] - square(standard->noise) -
                           (square(growth) - square(standard->strain)) * squared;
    return fmin(
        sqrt(fmax(turning, 0) / envelope),
        fmin(sqrt(group[GROUP_GRADIENT_SQUARED] / squared) * standard->speed, standard->highest) +
            standard->rate);
}

typedef struct {
    double squared, gradient_squared, power;
    double error;             /* the sum of |f|^2 omega^(order + 1) */
    double error_of_gradient; /* likewise of |grad f|^2 */
} Family;

static void add_group(Family *family, const GroupSums group, double envelope,
                      const Standard *standard) {
    family->squared += group[GROUP_SQUARED];
    family->gradient_squared += group[GROUP_GRADIENT_SQUARED];
    family->power += group[GROUP_POWER];
    if (group[GROUP_SQUARED] > 0) {
        const double damping = pow(frequency_of(group, envelope, standard), standard->order + 1);
        family->error += envelope * damping;
        family->error_of_gradient += group[GROUP_GRADIENT_SQUARED] * damping;
    }
}

/* Over the rate at which the family's energy changes. */
static double relative_error(Family family, const Standard *standard) {
    const double of_gradients = family.gradient_squared / standard->gradient_squared;
    const double share = fmax(of_gradients, family.squared / standard->variance);
    const double change = fmax(fmax(family.power, of_gradients * standard->dissipation),
                               SHARE_OF_ENERGY * family.squared / 2 / standard->age);
    const double error = family.error / change / (share > STRONG_SHARE ? STRONG_ALLOWANCE : 1);
    const double allowed = SHARE_OF_ENERGY * standard->gradient_squared / 2 / standard->age;
    return standard->conserves_gradient ? fmax(error, family.error_of_gradient / allowed) : error;
}

/* After the second family come the harmonics of those two, which follow them. So a later one counts
 * only if it rises out of that tail. */
static double worst_family(GroupSums *groups, int count, const Standard *standard) {
    double envelope[MAX_GROUPS + 1] = {0}, worst = 0;
    for (int group = count - 1; group >= 0; group--)
        envelope[group] = fmax(envelope[group + 1], groups[group][GROUP_SQUARED]);
    for (int first = 0, end = 0, number = 0; envelope[first] > 0; first = end, number++) {
        Family family = {0};
        for (; end == first || envelope[end] > envelope[end - 1] / CLIFF; end++)
            add_group(&family, groups[end], envelope[end], standard);
        if (number < 2 || envelope[first] > CLIFF * groups[first][GROUP_SQUARED])
            worst = fmax(worst, relative_error(family, standard));
    }
    return worst;
}

/* A narrow exchange rounds the outer lines along z, and so spreads noise over all kz. This is that
 * noise, over the round-off of an exact exchange. */
static double rounding_along_z(const Survey *survey, int64_t totals) {
    const Flow *flow = survey->flow;
    double outer_share = 0;
    for (int c = 0; c < flow->model.components; c++)
        for (int axis = X; axis <= Y; axis++)
            for (int group = group_of_mode(engine_exact_waves(&flow->slab.box, axis));
                 group < survey->groups; group++)
                outer_share += groups_of(survey, totals, c, axis)[group][GROUP_SQUARED];
    return fmax(1, engine_epsilon(flow->engine) / REAL_EPSILON * sqrt(fmin(outer_share, 1)));
}

WeakError weak_modes_survey(Flow *flow, double age) {
    const Slab *slab = &flow->slab;
    const Model *model = &flow->model;
    const int64_t planes = slab->planes.count;
    const int64_t width = (int64_t)model->components * AXES * most_groups(&slab->box) * GROUP_SUMS;
    double *rows = scratch_take(slab->team.scratch, (planes + 1) * width, sizeof *rows);
    Survey survey = {flow, most_groups(&slab->box), (GroupSums *)rows,
                     .rate = fmax(flow->crossing_rate, 1 / age)};
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const double rms = sqrt(fmax(flow->means[unknown].variance, NEGLIGIBLE_ENERGY));
        survey.unit[unknown][0] = (real)(1 / rms);
        survey.unit[unknown][1] = (real)(1 / rms / survey.rate);
    }
    right_hand_side_visit(flow, add_pencil, &survey);
    team_sum_rows(&slab->team, rows, planes, width, rows + planes * width);

    const double of_scheme = scheme_error_constant(flow->settings.time.scheme);
    WeakError found = {0};
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        Standard standard = standard_of(&survey, unknown, age);
        double worst = 0;
        for (int axis = 0; axis < AXES; axis++) {
            standard.noise *= axis == Z ? rounding_along_z(&survey, planes) : 1;
            for (int c = f->first; c < f->first + f->count; c++)
                worst = fmax(worst, worst_family(groups_of(&survey, planes, c, axis),
                                                 judged_groups(&slab->box, axis), &standard));
        }
        const double rate = survey.rate * pow(of_scheme * worst, 1.0 / standard.order);
        if (flow->means[unknown].variance > NEGLIGIBLE_ENERGY && rate > found.rate &&
            isfinite(rate))
            found = (WeakError){rate, unknown};
    }
    scratch_return(slab->team.scratch, rows);
    return found;
}
