#include "advice/exchange_advice.h"

#include <inttypes.h>
#include <stdlib.h>

#include "advice/resources.h"
#include "case/dimensions.h"
#include "followers/followers.h"
#include "physics/round_off.h"
#include "stepping/scheme.h"

/* In bytes a second, for each core: its share of a link of 25 GB/s to a node of 64, and how fast it
 * does a step's arithmetic on what it exchanges. docs/performance.md has the measurements. */
static const double LINK_SPEED = 25e9 / 64, CORE_SPEED = 3e9;

static double crossing_bytes(const Case *settings, Team team, Isa isa, int node_ranks) {
    const Box box = box_from_grid(&settings->grid);
    double bytes = 0;
    for (team.rank = 0; team.rank < min_int(team.size, 2 * box.max_mode[Y] + 1); team.rank++) {
        Slab slab = slab_of(&box, &team, isa);
        bytes += (double)flow_crossing_bytes(settings, &slab, node_ranks);
        slab_destroy(&slab);
    }
    return bytes * (settings->time.scheme == SCHEME_RK4 ? MAX_STAGES : 1);
}

static void advise_rounding(const Case *settings, Team team, Isa isa, int node_ranks, double bytes,
                            Log *log) {
    Case other = *settings;
    Team pair = team;
    pair.size = 2; /* between which half of all that is exchanged crosses */
    other.run.exchange_bits = 0;
    const double arithmetic = 2 * crossing_bytes(&other, pair, isa, 1) / CORE_SPEED;
    other.run.exchange_bits = 16;
    const double fewer = crossing_bytes(&other, team, isa, node_ranks);
    if (bytes / LINK_SPEED > arithmetic && fewer < 0.75 * bytes)
        log_note(log,
                 "faster: at 25 GB/s for 64 cores, those bytes would set the time of a step; "
                 "run.exchange_bits=16 sends %s",
                 size_of(fewer).text);
}

void describe_network(const Case *settings, Team team, Isa isa, EngineKind kind, int node_ranks,
                      Log *log) {
    if (team.size == 1)
        return;
    if (team.size <= node_ranks) {
        log_note(log, "network: 0 bytes cross between nodes, if all ranks are on one");
        return;
    }
    bool known = kind == ENGINE_SIMD && settings->grid.stretch_method != STRETCH_FOCUSS;
    for (int i = 0; follower_kind(i); i++)
        known &= !*follower_kind(i)->plan(settings).what;
    const double bytes = crossing_bytes(settings, team, isa, node_ranks);
    log_note(log, "network: %s%s cross between %d nodes in a step", known ? "" : "at least ",
             size_of(bytes).text, (int)divide_up(team.size, node_ranks));
    if (kind == ENGINE_SIMD && settings->grid.stretch == 1 &&
        dimensions_of(settings->grid.n) == AXES)
        advise_rounding(settings, team, isa, node_ranks, bytes, log);
}

/* No line of a turbulent flow beyond the exact ones has this share of its variance. */
static const double STRONG_SHARE = 0.05;

static const double ROUND_OFF = 100 * REAL_EPSILON;

static bool is_rounded(const Box *box, int64_t mx, int64_t my) {
    return mx >= engine_exact_waves(box, X) || llabs(my) >= engine_exact_waves(box, Y);
}

static double variance_in_line(const Flow *flow, const Unknown *f, int64_t mx, int64_t plane) {
    const Slab *slab = &flow->slab;
    const Range held = slab_pencil_mz(slab, mx / slab->lanes, plane);
    double sum = 0;
    for (int64_t mz = held.first; mz < held.first + held.count; mz++) {
        const Mode mode = slab_mode(slab, mx, slab_mode_y(slab, plane), mz);
        for (int c = f->first; c < f->first + f->count; c++)
            sum +=
                2 * norm_squared(field_get(slab, flow->state[c], &mode)); /* with its conjugate */
    }
    return sum;
}

/* The most waves along x or y of a strong rounded line, or 0. The step has measured each pencil, so
 * few need a look. */
static int64_t waves_of_strong_line(const Flow *flow, int unknown) {
    const Slab *slab = &flow->slab;
    const double strong = STRONG_SHARE * flow->means[unknown].variance;
    int64_t waves = 0;
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int64_t block = 0, my = slab_mode_y(slab, plane); block < slab->blocks; block++) {
            const FlowPencil at = flow_pencil(flow, &(Pencil){.block = block, .plane = plane});
            if (!(2 * at.sums[unknown][SUM_FLUCTUATION_SQUARED] > strong))
                continue;
            const int64_t end = min_int((block + 1) * slab->lanes, slab->box.max_mode[X] + 1);
            for (int64_t mx = block * slab->lanes; mx < end; mx++)
                if (is_rounded(&slab->box, mx, my) &&
                    variance_in_line(flow, &flow->model.unknown[unknown], mx, plane) > strong)
                    waves = max_int(waves, max_int(mx, llabs(my)));
        }
    return (int64_t)team_max(&slab->team, (double)waves);
}

static bool warn_of_strong_line(const Flow *flow, int unknown, double time) {
    const int64_t waves = waves_of_strong_line(flow, unknown);
    if (waves > 0)
        log_recurring_warning(flow->slab.team.log,
                              "at t = %.4g, much of the %s lies in a pattern of %" PRId64
                              " waves across the box, which run.exchange_bits = %d rounds by up to "
                              "%.0e; to study a disturbance that is weaker than that, or a laminar "
                              "flow, set run.exchange_bits = 64",
                              time, flow->model.unknown[unknown].noun, waves,
                              rounded_bits(&flow->settings.run), engine_epsilon(flow->engine));
    return waves > 0;
}

/* A seed is a mode of up to so many waves that has less than this share of the variance. Turbulence
 * has none that is also below its rounding errors. */
enum { SEED_WAVES = 3 };
static const double SEED_SHARE = 1e-6;

/* The strongest seed, against the errors of the strongest rounded mode. */
static bool warn_of_lost_seed(const Flow *flow, int unknown) {
    const Slab *slab = &flow->slab;
    const Unknown *f = &flow->model.unknown[unknown];
    const Means *means = &flow->means[unknown];
    double seed = 0, rounded = 0;
    FOR_EACH_MODE (mode, slab) {
        double power = 0;
        for (int c = f->first; c < f->first + f->count; c++)
            power += norm_squared(field_get(slab, flow->state[c], &mode));
        const int64_t waves = max_int(mode.m[X], max_int(llabs(mode.m[Y]), llabs(mode.m[Z])));
        if (is_rounded(&slab->box, mode.m[X], mode.m[Y]))
            rounded = fmax(rounded, power);
        else if (waves > 0 && waves <= SEED_WAVES && power < SEED_SHARE * means->variance)
            seed = fmax(seed, power);
    }
    seed = sqrt(team_max(&slab->team, seed));
    const double errors = engine_epsilon(flow->engine) * sqrt(team_max(&slab->team, rounded));
    const bool lost = seed > ROUND_OFF * sqrt(means->energy) && seed < errors;
    if (lost)
        log_warning(slab->team.log,
                    "the %s starts with a large-scale seed of %.0e, but run.exchange_bits = %d "
                    "makes errors of up to %.0e in its finer scales; to follow the seed, set "
                    "run.exchange_bits = 64",
                    f->noun, seed, rounded_bits(&flow->settings.run), errors);
    return lost;
}

bool warn_of_rounding(const Flow *flow, const Clock *clock) {
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const Means *means = &flow->means[unknown];
        if (rounded_bits(&flow->settings.run) == 0 ||
            means->variance <= square(ROUND_OFF) * means->energy ||
            is_mere_round_off(flow, unknown, clock->time))
            continue;
        if (warn_of_strong_line(flow, unknown, clock->time) ||
            (clock->step == 1 && warn_of_lost_seed(flow, unknown)))
            return true;
    }
    return false;
}
