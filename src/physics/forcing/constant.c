/* Forcing at a constant power or a constant energy: f = alpha u in the band, which supplies the
 * power 2 alpha E_band. */
#include "physics/forcing/forcing.h"

/* A smaller share of the energy is only round-off, from a single-precision file perhaps. */
static const double LEAST_SHARE_OF_ENERGY = 1e-12;

static Status nothing_to_amplify(const Case *settings) {
    const ForcingCase *forcing = &settings->forcing;
    const ModeChoice choice = mode_choice_of(forcing);
    return failure(
        EXIT_BAD_INPUT,
        "this forcing amplifies the modes with %g %s |k| <= %g%s, but the initial field has no "
        "energy there; raise forcing.k_max, start from another field, or set forcing.type = random",
        forcing->k_min, forcing->k_min > 0 ? "<=" : "<", forcing->k_max,
        choice_takes_all(&choice) ? "" : ", as far as forcing.modes and forcing.kz_max allow");
}

static Status check(const Case *settings, double lowest_wavenumber) {
    const bool fed = lowest_wavenumber <= settings->forcing.k_max * WAVENUMBER_EDGE;
    return fed ? SUCCESS : nothing_to_amplify(settings);
}

static Status require_energy(Term *term, Flow *flow) {
    const double energy = band_energy(band_start(term, &flow->slab), flow->state);
    if (energy > LEAST_SHARE_OF_ENERGY * flow->means[VELOCITY].energy)
        return SUCCESS;
    return nothing_to_amplify(&flow->settings);
}

static Status supply(Term *term, const Flow *flow, double power) {
    Band *band = term->force.self;
    const double alpha = power / (2 * band_energy(band, flow->state));
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        band_velocity(band, flow->state, &each->mode, each->force);
        for (int c = 0; c < AXES; c++)
            each->force[c] *= alpha;
    }
    term->power = band_power(band, flow->state);
    term->frequency = fabs(alpha);
    return SUCCESS;
}

static Status supply_constant_power(Term *term, Flow *flow, double time) {
    (void)time;
    return supply(term, flow, flow->settings.forcing.power);
}

const ForcingMethod constant_power_forcing = {
    check, {.prepare = supply_constant_power, .force.start = require_energy}};

static Status start_constant_energy(Term *term, Flow *flow) {
    TRY(require_energy(term, flow));
    if (flow->band_energy == 0)
        flow->band_energy = band_energy(term->force.self, flow->state);
    return SUCCESS;
}

/* What each mode gains from all the other terms: Re(conj(u) . du/dt). */
static void find_gains(const Term *term, const PencilPlace *place, real *const state[],
                       real *const d_dt[]) {
    const Band *band = term->force.self;
    const Range range = band_modes_in_pencil(band, place);
    for (BandMode *each = band->modes + range.first; each < band->modes + range.first + range.count;
         each++) {
        double complex u[AXES];
        for (int c = 0; c < AXES; c++)
            u[c] = pencil_get(place, state[c], &each->mode);
        choice_project(&band->choice, each->mode.k, u);
        each->value = 0;
        for (int c = 0; c < AXES; c++)
            each->value += creal(conj(u[c]) * pencil_get(place, d_dt[c], &each->mode));
    }
}

/* The band loses what each mode decays by, less those gains. */
static Status supply_losses(Term *term, Flow *flow, double time) {
    (void)time;
    Band *band = term->force.self;
    const DecayRate decay = unknown_decay_rate(&flow->model.unknown[VELOCITY]);
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        double complex u[AXES];
        band_velocity(band, flow->state, &each->mode, u);
        for (int c = 0; c < AXES; c++)
            each->value -= decay_rate_at(&decay, each->mode.k_squared) * norm_squared(u[c]);
    }
    return supply(term, flow, -band_sum(band));
}

/* Scales away the scheme's truncation error. */
static void hold_energy(Term *term, Flow *flow) {
    Band *band = term->force.self;
    const double factor = sqrt(flow->band_energy / band_energy(band, flow->state));
    for (const BandMode *each = band->modes; each < band->modes + band->count; each++) {
        double complex u[AXES];
        band_velocity(band, flow->state, &each->mode, u);
        for (int c = 0; c < AXES; c++) {
            const double complex rest = field_get(band->slab, flow->state[c], &each->mode) - u[c];
            field_set(band->slab, flow->state[c], &each->mode, rest + factor * u[c]);
        }
    }
}

const ForcingMethod constant_energy_forcing = {
    check,
    {.prepare = supply_losses,
     .force = {.start = start_constant_energy, .observe = find_gains, .constrain = hold_energy}}};
