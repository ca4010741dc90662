/* Products are formed in double, where the faintest modes of a single-precision field have squares
 * too. So a level of floats takes two vectors. */
#include "analysis/fold.h"

#include "analysis/doubles.h"
#include "spectral/lanes.h"

_Static_assert(LANES <= FOLD_MOST_LANES, "a fold is too narrow for these vectors");

typedef struct {
    Doubles re, im;
} Value;

/* Of the mode `mz`, from the lane `first` on. */
INLINE Value value_at(const Fold *fold, const real *f, int64_t mz, int first) {
    const real *re = f + (mz - fold->place.first_mz) * 2 * LANES + first;
    return (Value){load_doubles(re, WIDTH), load_doubles(re + LANES, WIDTH)};
}

INLINE Doubles lanes_from(const double *values, int first) {
    Doubles lanes;
    memcpy(&lanes, values + first, sizeof lanes);
    return lanes;
}

INLINE Doubles weights_from(const Fold *fold, int first) {
    Doubles weights = {0};
    UNROLLED
    for (int lane = 0; lane < WIDTH; lane++)
        weights[lane] = lane_weight(&fold->place, first + lane);
    return weights;
}

INLINE Doubles *entries_at(double *entries, int64_t level, int first) {
    return (Doubles *)(entries + level * LANES + first);
}

/* Of a level from 1 on, and of level 0. */
INLINE Doubles of_sides(const Fold *fold, Doubles above, Doubles below) {
    if (fold->side == BOTH_SIDES)
        return above + below;
    return fold->side == ABOVE ? above : below;
}

INLINE Doubles of_middle(const Fold *fold, Doubles middle) {
    return fold->side == BELOW ? (Doubles){0} : middle;
}

static void find_shells(Fold *fold, double width) {
    for (int first = 0; first < LANES; first += WIDTH) {
        const Doubles kx = lanes_from(fold->kx, first), horizontal = kx * kx + square(fold->ky);
        for (int64_t level = 0; level < fold->levels; level++)
            *entries_at(fold->k_squared, level, first) = horizontal + square(fold->kz[level]);
    }
    for (int64_t level = 0; level < fold->levels && fold->side != BOTH_SIDES; level++)
        for (int lane = 0; lane < LANES; lane++)
            fold->k_squared[level * LANES + lane] =
                square(fold->kx[lane]) + square(fold->ky) + square(fold_kz(fold, level, lane));
    /* Lanes that hold no mode may lie far beyond the last shell. */
    const double farthest = square((double)(fold->shells - 1) * width);
    const double *k_squared = fold->k_squared;
    int32_t *shell = fold->shell;
    const int64_t entries = fold->entries;
#pragma omp simd
    for (int64_t entry = 0; entry < entries; entry++) {
        const double within = k_squared[entry] < farthest ? k_squared[entry] : farthest;
        shell[entry] = (int32_t)shell_number(sqrt(within), width);
    }
}

/* Re(conj(f) . g) */
INLINE Doubles product_at(const Fold *fold, int count, real *const f[], real *const g[], int64_t mz,
                          int first) {
    Doubles sum = {0};
    for (int c = 0; c < count; c++) {
        const Value a = value_at(fold, f[c], mz, first), b = value_at(fold, g[c], mz, first);
        sum += a.re * b.re + a.im * b.im;
    }
    return sum;
}

static void product(Fold *fold, int count, real *const f[], real *const g[]) {
    const Fold at = *fold;
    for (int first = 0; first < LANES; first += WIDTH) {
        const Doubles weights = weights_from(&at, first);
        *entries_at(at.values, 0, first) =
            weights * of_middle(&at, product_at(&at, count, f, g, 0, first));
        for (int64_t level = 1; level < at.levels; level++)
            *entries_at(at.values, level, first) =
                weights * of_sides(&at, product_at(&at, count, f, g, level, first),
                                   product_at(&at, count, f, g, -level, first));
    }
}

/* Re(conj(f) . (i k x f)) = 2 k . (Re f x Im f) */
INLINE Doubles helicity_at(const Fold *fold, bool sheared, real *const f[AXES], int64_t mz,
                           int first) {
    const Value x = value_at(fold, f[X], mz, first), y = value_at(fold, f[Y], mz, first),
                z = value_at(fold, f[Z], mz, first);
    const double kz = mz < 0 ? -fold->kz[-mz] : fold->kz[mz];
    const Doubles plain =
        2 * (lanes_from(fold->kx, first) * (y.re * z.im - z.re * y.im) +
             fold->ky * (z.re * x.im - x.re * z.im) + kz * (x.re * y.im - y.re * x.im));
    return sheared ? plain + 2 * lanes_from(fold->kz_shift, first) * (x.re * y.im - y.re * x.im)
                   : plain;
}

static void helicity_of_side(Fold *fold, real *const f[AXES]) {
    for (int first = 0; first < LANES; first += WIDTH) {
        const Doubles weights = weights_from(fold, first);
        *entries_at(fold->values, 0, first) =
            weights * of_middle(fold, helicity_at(fold, true, f, 0, first));
        for (int64_t level = 1; level < fold->levels; level++)
            *entries_at(fold->values, level, first) =
                weights * helicity_at(fold, true, f, fold->side == BELOW ? -level : level, first);
    }
}

static void helicity(Fold *fold, real *const f[AXES]) {
    if (fold->side != BOTH_SIDES) {
        helicity_of_side(fold, f);
        return;
    }
    const Fold at = *fold;
    for (int first = 0; first < LANES; first += WIDTH) {
        const Doubles weights = weights_from(&at, first);
        *entries_at(at.values, 0, first) = weights * helicity_at(&at, false, f, 0, first);
        for (int64_t level = 1; level < at.levels; level++)
            *entries_at(at.values, level, first) =
                weights * (helicity_at(&at, false, f, level, first) +
                           helicity_at(&at, false, f, -level, first));
    }
}

/* |f . direction|^2 + vertical |f_z|^2, for a horizontal direction. Neither part is found as a
 * difference, so a weak one keeps its digits. */
INLINE Doubles part_at(const Fold *fold, real *const f[AXES], const Doubles direction[2],
                       Doubles vertical, int64_t mz, int first) {
    const Value x = value_at(fold, f[X], mz, first), y = value_at(fold, f[Y], mz, first),
                z = value_at(fold, f[Z], mz, first);
    const Doubles re = direction[X] * x.re + direction[Y] * y.re,
                  im = direction[X] * x.im + direction[Y] * y.im;
    return re * re + im * im + vertical * (z.re * z.re + z.im * z.im);
}

static void part_squared(Fold *fold, bool toroidal, real *const f[AXES]) {
    const Fold at = *fold;
    for (int first = 0; first < LANES; first += WIDTH) {
        Doubles direction[2] = {{0}}, vertical = {0};
        for (int lane = 0; lane < WIDTH; lane++) {
            const double kx = at.kx[first + lane], k_perp = sqrt(kx * kx + at.ky * at.ky);
            if (k_perp == 0)
                continue;
            direction[X][lane] = (toroidal ? -at.ky : kx) / k_perp;
            direction[Y][lane] = (toroidal ? kx : at.ky) / k_perp;
            vertical[lane] = toroidal ? 0 : 1;
        }
        const Doubles weights = weights_from(&at, first);
        *entries_at(at.values, 0, first) = weights * part_at(&at, f, direction, vertical, 0, first);
        for (int64_t level = 1; level < at.levels; level++)
            *entries_at(at.values, level, first) =
                weights * (part_at(&at, f, direction, vertical, level, first) +
                           part_at(&at, f, direction, vertical, -level, first));
    }
}

static void margins(Fold *fold) {
    Doubles of_lane[LANES / WIDTH] = {{0}};
    for (int64_t level = 0; level < fold->levels; level++) {
        Doubles sum = {0};
        UNROLLED
        for (int part = 0; part < LANES / WIDTH; part++) {
            const Doubles values = *entries_at(fold->values, level, part * WIDTH);
            of_lane[part] += values;
            sum += values;
        }
        fold->of_level[level] = sum_of_lanes(sum);
    }
    memcpy(fold->of_lane, of_lane, sizeof of_lane);
}

const FoldKernels KERNEL(fold_kernels) = {find_shells, product, helicity, part_squared, margins};
