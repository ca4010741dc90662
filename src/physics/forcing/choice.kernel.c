#include "physics/forcing/choice.h"

#include "spectral/lanes.h"

void KERNEL(choose_in_pencil)(const ModeChoice *choice, const PencilPlace *place,
                              real *const f[AXES], real *const chosen[AXES]) {
    const double edge = fmax(WAVENUMBER_EDGE, 1 + 4 * (double)REAL_EPSILON);
    const real kz_max = (real)(choice->limits_kz ? fmin(choice->kz_max * edge, FLT_MAX) : FLT_MAX);
    const bool whole = choice->part == FORCED_ALL, toroidal = choice->part == FORCED_TOROIDAL;
    const Vector kx = pencil_kx(place), ky = pencil_ky(place), one = broadcast(1), zero = {0};
    const Mask has_parts = (Mask)(kx * kx + ky * ky > 0);
    const Vector k_perp = choose(has_parts, vector_sqrt(kx * kx + ky * ky), one);
    const Vector x = (toroidal ? -ky : kx) / k_perp, y = (toroidal ? kx : ky) / k_perp;
    const Vector vertical = whole ? one : toroidal ? zero : choose(has_parts, one, zero);
    for (int64_t i = 0; i < place->length; i++) {
        const Vector held = choose((Mask)(vector_abs(pencil_kz(place, i)) <= kz_max), one, zero);
        const Complex u = scale(held, modes_of(f[X])[i]), v = scale(held, modes_of(f[Y])[i]);
        const Complex along = add_scaled(scale(x, u), y, v);
        assign(&modes_of(chosen[X])[i], whole ? u : scale(x, along));
        assign(&modes_of(chosen[Y])[i], whole ? v : scale(y, along));
        assign(&modes_of(chosen[Z])[i], scale(held * vertical, modes_of(f[Z])[i]));
    }
}
