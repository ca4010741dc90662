#include "physics/waves.h"
#include "spectral/even.h"

enum { B = AXES };

/* The factors of L and L^2 in exp(L t). */
typedef struct {
    Vector once, twice;
} Factors;

/* Their series hold sigma^2 alone, which may be zero, or negative where heavy fluid lies on top. */
INLINE Factors factors_of(Vector sigma_squared, real time) {
    enum { TERMS = sizeof(real) == sizeof(double) ? 10 : 6 };
    const Vector x = -sigma_squared * (time * time);
    Vector sine = broadcast(1), cosine = broadcast(1);
    UNROLLED
    for (int n = 2 * TERMS; n > 0; n -= 2) {
        sine = 1 + sine * (x * (real)(1.0 / (n * (n + 1))));
        cosine = 1 + cosine * (x * (real)(1.0 / ((n + 1) * (n + 2))));
    }
    return (Factors){time * sine, time * time / 2 * cosine};
}

/* Most runs rotate about z, and their scalar is the buoyancy itself. They skip the other terms. */
typedef enum { UPRIGHT, GENERAL } Kind;

typedef struct {
    real f[AXES], buoyancy, gradient;
} Operator;

INLINE void apply_l(int components, Kind kind, const Operator *l, const Wavevector *k,
                    const Complex in[], Complex out[]) {
    out[X] = scale(broadcast(l->f[Z]), in[Y]);
    out[Y] = scale(broadcast(-l->f[Z]), in[X]);
    out[Z] = components > B ? in[B] : (Complex){{0}, {0}};
    out[B] = scale(broadcast(-l->gradient), in[Z]);
    if (kind == GENERAL) {
        out[X] = add_scaled(out[X], broadcast(-l->f[Y]), in[Z]);
        out[Y] = add_scaled(out[Y], broadcast(l->f[X]), in[Z]);
        out[Z] = add_scaled(scale(broadcast(l->buoyancy), out[Z]), broadcast(l->f[Y]), in[X]);
        out[Z] = add_scaled(out[Z], broadcast(-l->f[X]), in[Y]);
    }
    project_mode(k, out);
}

INLINE Operator operator_of(const Waves *waves, double buoyancy) {
    return (Operator){{(real)waves->f[X], (real)waves->f[Y], (real)waves->f[Z]},
                      (real)buoyancy,
                      (real)waves->gradient};
}

/* No pressure acts on the box means, which so have two frequencies. They get the series of
 * exp(L t) itself, and the other lanes of their vector stay as they are. */
INLINE void propagate_means(int components, const Waves *waves, const PencilPlace *place, real time,
                            real *const field[]) {
    enum { TERMS = 22 };
    const Operator l = operator_of(waves, waves->buoyancy_of_mean);
    const Vector time_of_lane = choose((Mask)(lane_numbers() == 0), broadcast(time), (Vector){0});
    Complex *mean[MOST_WAVE_COMPONENTS], sum[MOST_WAVE_COMPONENTS], change[MOST_WAVE_COMPONENTS];
    for (int c = 0; c < components; c++) {
        mean[c] = &modes_of(field[c])[-place->first_mz];
        sum[c] = copy_of(mean[c]);
    }
    for (int n = TERMS; n > 0; n--) {
        apply_l(components, GENERAL, &l, &(Wavevector){0}, sum, change);
        for (int c = 0; c < components; c++)
            sum[c] = add_scaled(copy_of(mean[c]), time_of_lane / (real)n, change[c]);
    }
    for (int c = 0; c < components; c++)
        assign(mean[c], sum[c]);
}

/* Upright, the box means are two waves of their own: u and v turn at f, while w and s swing at N.
 */
INLINE void propagate(int components, Kind kind, const Waves *waves, const PencilPlace *place,
                      real time, int count, real *field[][MOST_WAVE_COMPONENTS]) {
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    const Operator l = operator_of(waves, waves->buoyancy);
    const real f = l.f[Z], n_squared = l.buoyancy * l.gradient;
    for (int64_t i = 0; i < place->length; i++) {
        const Wavevector k = wavevector_at(kx, ky, place, i);
        const Mask is_mean = (Mask)(k.squared == 0);
        Factors horizontal, vertical;
        if (kind == UPRIGHT) {
            const Vector sigma_squared = (rounded_product(f * f * k.along[Z], k.along[Z]) +
                                          n_squared * (kx * kx + ky * ky)) *
                                         k.inverse_squared;
            horizontal = factors_of(choose(is_mean, broadcast(f * f), sigma_squared), time);
            vertical = i == -place->first_mz
                           ? factors_of(choose(is_mean, broadcast(n_squared), sigma_squared), time)
                           : horizontal;
        } else {
            const Vector f_k = l.f[X] * kx + l.f[Y] * ky + f * k.along[Z];
            const Factors all =
                factors_of((f_k * f_k + n_squared * (kx * kx + ky * ky)) * k.inverse_squared, time);
            horizontal = vertical = (Factors){choose(is_mean, (Vector){0}, all.once),
                                              choose(is_mean, (Vector){0}, all.twice)};
        }
        for (int j = 0; j < count; j++) {
            Complex value[MOST_WAVE_COMPONENTS], once[MOST_WAVE_COMPONENTS],
                twice[MOST_WAVE_COMPONENTS];
            UNROLLED
            for (int c = 0; c < components; c++)
                value[c] = copy_of(&modes_of(field[j][c])[i]);
            project_mode(&k, value);
            apply_l(components, kind, &l, &k, value, once);
            apply_l(components, kind, &l, &k, once, twice);
            UNROLLED
            for (int c = 0; c < components; c++) {
                const Factors *factors = c < Z ? &horizontal : &vertical;
                assign(&modes_of(field[j][c])[i],
                       add(value[c],
                           add_scaled(scale(factors->once, once[c]), factors->twice, twice[c])));
            }
        }
    }
    for (int j = 0; j < count && kind == GENERAL && pencil_holds_mean(place); j++)
        propagate_means(components, waves, place, time, field[j]);
}

void KERNEL(propagate_waves)(const Waves *waves, const PencilPlace *place, double time, int count,
                             real *field[][MOST_WAVE_COMPONENTS]) {
    const bool is_upright = waves->f[X] == 0 && waves->f[Y] == 0;
    if (waves->components == AXES && is_upright)
        propagate(AXES, UPRIGHT, waves, place, (real)time, count, field);
    else if (waves->components == AXES)
        propagate(AXES, GENERAL, waves, place, (real)time, count, field);
    else if (is_upright && waves->buoyancy_of_mean == 1)
        propagate(MOST_WAVE_COMPONENTS, UPRIGHT, waves, place, (real)time, count, field);
    else
        propagate(MOST_WAVE_COMPONENTS, GENERAL, waves, place, (real)time, count, field);
}
