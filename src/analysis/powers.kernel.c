#include "analysis/powers.h"

#include "analysis/doubles.h"
#include "transform/simd/transpose.h"

enum { IN_FLOATS = sizeof(real) < sizeof(double), LEAD_BYTES = 2048 };

/* A high power soon leaves the range of a float. So floats are first multiplied by a power of two,
 * which takes `size` to about 2^exponent and rounds nothing. */
static real factor_for(double size, int exponent) {
    if (!IN_FLOATS || !(size > 0 && isfinite(size)))
        return 1;
    return (real)ldexp(1, (int)min_int(exponent - ilogb(size), FLT_MAX_EXP - 1));
}

/* Several sums take turns, so that no addition waits for the last. `g` may be NULL. */
INLINE void add_scaled_shape(const Vector *f, const Vector *g, int64_t vectors, real factor,
                             ShapePowers *sum) {
    enum { TURNS = 4 };
    Vector third[TURNS] = {{0}}, fourth[TURNS] = {{0}};
    for (int64_t i = 0; i < vectors; i += TURNS) {
        UNROLLED
        for (int turn = 0; turn < TURNS; turn++)
            if (i + turn < vectors) {
                const Vector value = factor * (g ? f[i + turn] + g[i + turn] : f[i + turn]);
                const Vector second = value * value;
                third[turn] += second * value;
                fourth[turn] += second * second;
            }
    }
    const double unit = 1 / (double)factor;
    sum->third +=
        sum_of_lanes(widened(third[0] + third[1] + third[2] + third[3])) * square(unit) * unit;
    sum->fourth +=
        sum_of_lanes(widened(fourth[0] + fourth[1] + fourth[2] + fourth[3])) * square(square(unit));
}

static void add_shape(const real *f, const real *g, int64_t points, double size, ShapePowers *sum) {
    const int64_t vectors = divide_up(points, LANES);
    if (g)
        add_scaled_shape((const Vector *)f, (const Vector *)g, vectors, factor_for(size, 0), sum);
    else
        add_scaled_shape((const Vector *)f, NULL, vectors, factor_for(size, 0), sum);
}

static PairSums sum_pair(const real *f, const real *g, int64_t points) {
    const double first_f = f[0], first_g = g[0];
    Doubles of_f = {0}, of_g = {0}, of_ff = {0}, of_fg = {0};
    int64_t i = 0;
    for (; i + WIDTH <= points; i += WIDTH) {
        prefetch_vector((uintptr_t)(f + i) + LEAD_BYTES, SECOND_LEVEL);
        const Doubles a = load_doubles(f + i, WIDTH) - first_f;
        const Doubles b = load_doubles(g + i, WIDTH) - first_g;
        of_f += a, of_g += b, of_ff += a * a, of_fg += a * b;
    }
    PairSums sums = {sum_of_lanes(of_f), sum_of_lanes(of_g), sum_of_lanes(of_ff),
                     sum_of_lanes(of_fg)};
    for (; i < points; i++) {
        const double a = f[i] - first_f, b = g[i] - first_g;
        sums.f += a, sums.g += b, sums.ff += a * a, sums.fg += a * b;
    }
    return sums;
}

/* Lanes from `count` on are zero. */
INLINE Vector load_reals(const real *values, int64_t count) {
    Vector loaded = {0};
    if (count >= LANES)
        memcpy(&loaded, values, sizeof loaded);
    else
        memcpy(&loaded, values, (size_t)count * sizeof(real));
    return loaded;
}

/* These gather the lines along an axis from the line `first` on: one in each lane, and zeros after
 * the last. */
static void gather_rows(const real *plane, const int64_t n[AXES], int64_t first, real factor,
                        Vector *lines) {
    const int64_t rows = min_int(LANES, n[Y] - first);
    for (int64_t x = 0; x < n[X]; x += LANES) {
        Vector tile[LANES];
        UNROLLED
        for (int row = 0; row < LANES; row++)
            tile[row] =
                row < rows ? load_reals(plane + (first + row) * n[X] + x, n[X] - x) : (Vector){0};
        transpose(tile);
        UNROLLED
        for (int i = 0; i < LANES; i++)
            lines[x + i] = factor * tile[i];
    }
}

static void gather_columns(const real *plane, const int64_t n[AXES], int64_t first, real factor,
                           Vector *lines) {
    for (int64_t y = 0; y < n[Y]; y++)
        lines[y] = factor * load_reals(plane + y * n[X] + first, n[X] - first);
}

/* Each lane sums its own points. */
typedef struct {
    Vector second, third, fourth, fifth, sixth;
} LaneSums;

INLINE void add_powers(LaneSums *sums, Vector value) {
    const Vector second = value * value, third = second * value;
    sums->second += second;
    sums->third += third;
    sums->fourth += second * second;
    sums->fifth += second * third;
    sums->sixth += third * third;
}

/* Even and odd points have sums of their own, so that no addition waits for the last. */
INLINE void add_differences(const Vector *to, const Vector *from, int64_t count, LaneSums *even,
                            LaneSums *odd) {
    int64_t i = 0;
    for (; i + 2 <= count; i += 2) {
        add_powers(even, to[i] - from[i]);
        add_powers(odd, to[i + 1] - from[i + 1]);
    }
    if (i < count)
        add_powers(even, to[i] - from[i]);
}

/* At half the period, each increment has its opposite, and the odd powers cancel. */
static void add_separation(const Vector *lines, int64_t length, int64_t r, Doubles sums[ORDERS]) {
    LaneSums even = {0}, odd = {0};
    const bool opposite = 2 * r == length;
    add_differences(lines + r, lines, length - r, &even, &odd);
    if (!opposite)
        add_differences(lines, lines + length - r, r, &even, &odd); /* across the boundary */
    const double of_even_powers = opposite ? 2 : 1, of_odd_powers = opposite ? 0 : 1;
    sums[0] += of_even_powers * widened(even.second + odd.second);
    sums[1] += of_odd_powers * widened(even.third + odd.third);
    sums[2] += of_even_powers * widened(even.fourth + odd.fourth);
    sums[3] += of_odd_powers * widened(even.fifth + odd.fifth);
    sums[4] += of_even_powers * widened(even.sixth + odd.sixth);
}

/* A few lines meet all the separations while they are in the nearest cache. */
static void add_along(const real *plane, const int64_t n[AXES], int axis, real factor,
                      const Separations *separations, Powers sums[]) {
    Doubles lanes[MAX_SEPARATIONS][ORDERS];
    memset(lanes, 0, (size_t)separations->count * sizeof *lanes);
    Vector *lines = allocate(round_up(n[axis], LANES), sizeof *lines);
    for (int64_t first = 0; first < n[axis == X ? Y : X]; first += LANES) {
        (axis == X ? gather_rows : gather_columns)(plane, n, first, factor, lines);
        for (int s = 0; s < separations->count; s++)
            add_separation(lines, n[axis], separations->steps[s], lanes[s]);
    }
    free(lines);
    const int exponent = ilogb(factor);
    for (int s = 0; s < separations->count; s++)
        for (int p = 0; p < ORDERS; p++)
            sums[s].order[p] += ldexp(sum_of_lanes(lanes[s][p]), -exponent * (p + LOWEST_ORDER));
}

static double largest_size(const real *values, int64_t points) {
    Vector lanes = {0};
    for (int64_t i = 0; i < divide_up(points, LANES); i++)
        lanes = vector_max(lanes, vector_abs(((const Vector *)values)[i]));
    double largest = 0;
    for (int lane = 0; lane < LANES; lane++)
        largest = fmax(largest, lanes[lane]);
    return largest;
}

/* With values below 2^17, a line of 2^19 sixth powers fits in a float. So does the sixth power of
 * an increment that is 2^-37 of the largest value. */
static void add_increments(const real *plane, const int64_t n[AXES],
                           const Separations separations[2], Powers *const sums[2]) {
    const real factor = IN_FLOATS ? factor_for(largest_size(plane, n[X] * n[Y]), 16) : 1;
    for (int axis = X; axis <= Y; axis++)
        add_along(plane, n, axis, factor, &separations[axis], sums[axis]);
}

const PowerKernels KERNEL(power_kernels) = {add_shape, sum_pair, add_increments};
