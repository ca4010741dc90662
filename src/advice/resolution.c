#include "advice/resolution.h"

#include "advice/exchange_advice.h"
#include "base/memory.h"
#include "physics/equations.h"
#include "physics/round_off.h"

/* Measuring the tail costs about a tenth of a step. */
enum { STEPS_BETWEEN_LOOKS = 25 };

/* k_max eta = 1 is the rule of thumb, and many sound runs are planned to just touch it. */
#define LEAST_KMAX_ETA 0.9

/* eta assumes a cascade. A laminar flow may have any k_max eta, but has little in its tail. */
#define TAIL_OF_LAMINAR_FLOW 0.05

/* On a stretched grid eta is that of the whole box, which flatters a thin layer. */
#define MOST_TAIL_IF_STRETCHED 0.15

/* What a mean shear may carry off between two looks: shares of the dissipation, and of the energy.
 */
#define MOST_LOSS_OF_DISSIPATED 0.1
#define MOST_LOSS_OF_ENERGY 1e-3

static bool is_in_tail(const Box *box, const int64_t m[AXES]) {
    double farthest = 0, radius_squared = 0;
    for (int axis = 0; axis < AXES; axis++) {
        /* The first mode is a large scale, even on a grid that keeps no other. */
        const double reach = llabs(m[axis]) > 1 ? (double)m[axis] / (double)box->max_mode[axis] : 0;
        farthest = fmax(farthest, square(reach));
        radius_squared += square(reach);
    }
    return (box->spherical ? radius_squared : farthest) > square(2.0 / 3);
}

double resolution_tail_share(const Flow *flow, int unknown) {
    enum { ALL, TAIL, PARTS };
    const Slab *slab = &flow->slab;
    const Unknown *f = &flow->model.unknown[unknown];
    const double finer = square(slab->box.mode_stretch) - 1;
    double(*of_plane)[PARTS] = allocate(slab->planes.count, sizeof *of_plane), sum[PARTS];
#pragma omp parallel for num_threads(slab->team.threads)
    for (int64_t plane = 0; plane < slab->planes.count; plane++) {
        double all = 0, tail = 0;
        FOR_EACH_MODE_IN_PLANE (mode, slab, plane) {
            double power = 0;
            for (int c = f->first; c < f->first + f->count; c++)
                power += norm_squared(field_get(slab, flow->state[c], &mode));
            power *= mode.weight * (mode.k_squared + finer * square(mode.k[Z]));
            all += power;
            tail += is_in_tail(&slab->box, mode.m) ? power : 0;
        }
        of_plane[plane][ALL] = all;
        of_plane[plane][TAIL] = tail;
    }
    team_sum_rows(&slab->team, *of_plane, slab->planes.count, PARTS, sum);
    free(of_plane);
    const double round_off = 100 * (double)REAL_EPSILON * box_k_max(&slab->box);
    return sum[ALL] > square(round_off) * flow->means[unknown].energy ? sum[TAIL] / sum[ALL] : 0;
}

/* k_max times the scale at which diffusion balances the strain: Kolmogorov's for the velocity, and
 * Batchelor's, eta / sqrt(Sc), for what it carries. */
static double kmax_scale_of(const Flow *flow, int unknown) {
    const double strain = sqrt(2 * flow->means[VELOCITY].enstrophy);
    const double diffusivity = flow->model.unknown[unknown].diffusivity;
    return strain > 0 ? box_k_max(&flow->slab.box) * sqrt(diffusivity / strain) : INFINITY;
}

static void warn(const Flow *flow, int unknown, double time, double kmax_scale, double tail) {
    Log *log = flow->slab.team.log;
    const char *name = flow->model.unknown[unknown].noun;
    if (flow->settings.fluid.hyperviscosity > 0)
        log_recurring_warning(
            log,
            "the %s is under-resolved at t = %.4g, and fluid.hyperviscosity does not damp "
            "it; set fluid.hyperdiffusivity too",
            name, time);
    else if (kmax_scale >= LEAST_KMAX_ETA || kmax_scale == 0)
        log_recurring_warning(
            log,
            "the %s is under-resolved at t = %.4g: the last third of the modes holds %.0f%% "
            "of its squared gradient; raise grid.n%s",
            name, time, 100 * tail,
            flow->slab.box.stretch > 1 ? ", and keep the turbulence near mid-box" : "");
    else if (unknown != VELOCITY)
        log_recurring_warning(
            log,
            "the %s is under-resolved at t = %.4g: k_max times its Batchelor scale is %.3g, "
            "and should be 1 or more; raise grid.n, or let it diffuse faster",
            name, time, kmax_scale);
    else
        log_recurring_warning(
            log,
            "the velocity is under-resolved at t = %.4g: k_max eta is %.3g, and should be "
            "1 or more; raise grid.n or fluid.viscosity",
            time, kmax_scale);
}

/* A run that was warned of its initial spectrum hears no more, unless it gets worse. An unknown
 * that diffuses at least as fast as the velocity needs no warning beside the velocity's. */
static bool is_old_news(const ResolutionWatch *watch, const Flow *flow, int unknown) {
    const Unknown *unknowns = flow->model.unknown;
    if (equations_have_closure(&flow->settings, VELOCITY))
        return watch->warned[unknown];
    const bool velocity_is_known =
        watch->warned[VELOCITY] ||
        (watch->known_kmax_eta < LEAST_KMAX_ETA &&
         kmax_scale_of(flow, VELOCITY) >= LEAST_KMAX_ETA * watch->known_kmax_eta);
    return watch->warned[unknown] ||
           (velocity_is_known && unknowns[unknown].diffusivity >= unknowns[VELOCITY].diffusivity);
}

static void look_at_losses(ResolutionWatch *watch, const Flow *flow, double time) {
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const double lost = flow->lost_energy[unknown] - watch->lost_energy[unknown];
        const double dissipated = flow_dissipation(flow, unknown) * (time - watch->time);
        watch->lost_energy[unknown] = flow->lost_energy[unknown];
        if (!watch->has_looked || watch->warned_of_loss ||
            lost <= MOST_LOSS_OF_DISSIPATED * dissipated ||
            lost <= MOST_LOSS_OF_ENERGY * flow->means[unknown].variance / 2 ||
            is_mere_round_off(flow, unknown, time))
            continue;
        watch->warned_of_loss = true;
        log_recurring_warning(
            flow->slab.team.log,
            "the %s is under-resolved at t = %.4g: the shear carries modes out of "
            "the grid, and they make %.0f%% of its losses; raise grid.n along z",
            flow->model.unknown[unknown].noun, time, 100 * lost / (lost + dissipated));
    }
    watch->time = time;
}

static void look_first(ResolutionWatch *watch, const Flow *flow) {
    const InitialType type = flow->settings.initial.type;
    const bool described = type == INITIAL_POPE || type == INITIAL_SPECTRUM;
    watch->known_kmax_eta =
        described && flow->settings.fluid.viscosity > 0 ? kmax_scale_of(flow, VELOCITY) : INFINITY;
    watch->has_looked = true;
}

void resolution_watch(ResolutionWatch *watch, const Flow *flow, const Clock *clock) {
    const bool due = clock->step % STEPS_BETWEEN_LOOKS == 0 || clock_finished(clock);
    if ((due || !watch->has_looked) && !watch->warned_of_rounding)
        watch->warned_of_rounding = warn_of_rounding(flow, clock);
    if (due || !watch->has_looked)
        look_at_losses(watch, flow, clock->time);
    if (!watch->has_looked)
        look_first(watch, flow);
    if (!due)
        return;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        if (equations_have_closure(&flow->settings, unknown))
            continue;
        const double kmax_scale = kmax_scale_of(flow, unknown);
        const bool too_fine = kmax_scale < LEAST_KMAX_ETA;
        if (is_old_news(watch, flow, unknown) || (!too_fine && flow->slab.box.stretch == 1) ||
            is_mere_round_off(flow, unknown, clock->time))
            continue;
        const double tail = resolution_tail_share(flow, unknown);
        watch->warned[unknown] = tail > (too_fine ? TAIL_OF_LAMINAR_FLOW : MOST_TAIL_IF_STRETCHED);
        if (watch->warned[unknown])
            warn(flow, unknown, clock->time, kmax_scale, tail);
    }
}
