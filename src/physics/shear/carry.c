#include "physics/shear/carry.h"

Carry carry_of_block(const Slab *slab, int64_t block, double d, double offset) {
    Carry carry = {.fewest = slab->pencil_length, .direction = d > 0 ? 1 : -1};
    for (int64_t lane = 0; lane < slab->lanes; lane++) {
        const int64_t mx = min_int(block * slab->lanes + lane, slab->box.max_mode[X]);
        const double spacings = d * (double)mx, angle = M_PI * remainder(spacings, 2);
        const double places =
            rint(kz_lag(slab->box.shear_offset, mx) + spacings - kz_lag(offset, mx));
        const int64_t moves = (int64_t)fmin(fabs(places), (double)slab->pencil_length);
        carry.cosine_less_one[lane] = (real)(-2 * square(sin(angle / 2)));
        carry.sine[lane] = (real)sin(angle);
        carry.moves[lane] = (real)moves;
        carry.fewest = min_int(carry.fewest, moves);
        carry.most = max_int(carry.most, moves);
    }
    return carry;
}

/* The modes that stay feel one that leaves for half the time more, on average. So its energy is
 * taken at that moment. */
double carry_lost_energy(const Carry *carry, const PencilPlace *place, const DecayRate *rate,
                         double time, int count, real *const f[], real *const d_dt[]) {
    const Slab *slab = place->slab;
    double lost = 0;
    for (int64_t lane = 0; lane < slab->lanes; lane++)
        for (int64_t i = 0; i < (int64_t)carry->moves[lane]; i++) {
            const Mode mode =
                slab_mode(slab, place->block * slab->lanes + lane, slab_mode_y(slab, place->plane),
                          carry->direction * (place->first_mz + i));
            double squared = 0;
            for (int c = 0; c < count; c++)
                squared += norm_squared(pencil_get(place, f[c], &mode) +
                                        time / 2 * pencil_get(place, d_dt[c], &mode));
            lost += mode.weight * squared / 2 * exp(-decay_rate_at(rate, mode.k_squared) * time);
        }
    return lost;
}
