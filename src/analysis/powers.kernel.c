#include "analysis/powers.h"

#include <string.h>

#include "base/memory.h"

enum { WIDTH = VECTOR_BYTES / sizeof(double) };

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef real Reals __attribute__((vector_size(WIDTH * sizeof(real))));

/* Each lane sums its own points. */
typedef struct {
    Doubles second, third, fourth, fifth, sixth;
} LaneSums;

/* From any address. Lanes from `count` on are zero. */
static inline Doubles load_doubles(const real *values, int64_t count) {
    Reals loaded = {0};
    memcpy(&loaded, values, (size_t)count * sizeof(real));
    return __builtin_convertvector(loaded, Doubles);
}

static inline void add_powers(LaneSums *sums, Doubles value) {
    const Doubles second = value * value, third = second * value;
    sums->second += second;
    sums->third += third;
    sums->fourth += second * second;
    sums->fifth += second * third;
    sums->sixth += third * third;
}

static void add_lanes(const LaneSums *lanes, Powers *sum) {
    const Doubles orders[ORDERS] = {lanes->second, lanes->third, lanes->fourth, lanes->fifth,
                                    lanes->sixth};
    for (int p = 0; p < ORDERS; p++)
        for (int lane = 0; lane < WIDTH; lane++)
            sum->order[p] += orders[p][lane];
}

static void add_values(const real *values, int64_t count, Powers *sum) {
    LaneSums lanes = {0};
    int64_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH)
        add_powers(&lanes, load_doubles(values + i, WIDTH));
    add_powers(&lanes, load_doubles(values + i, count - i));
    add_lanes(&lanes, sum);
}

static void add_differences(const real *to, const real *from, int64_t count, LaneSums *sums) {
    LaneSums lanes = *sums;
    int64_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH)
        add_powers(&lanes, load_doubles(to + i, WIDTH) - load_doubles(from + i, WIDTH));
    *sums = lanes;
    if (i < count)
        add_powers(sums, load_doubles(to + i, count - i) - load_doubles(from + i, count - i));
}

/* A line meets all its separations while it is in cache. Along x it is laid out twice in a row, so
 * that no loop has to wrap around. */
static void add_increments(const real *plane, const int64_t n[AXES], int axis,
                           const Separations *separations, Powers sums[]) {
    LaneSums *lanes = allocate(separations->count, sizeof *lanes);
    real *twice = allocate(2 * n[X], sizeof *twice);
    for (int64_t y = 0; y < n[Y]; y++) {
        const real *line = plane + y * n[X];
        for (int copy = 0; axis == X && copy < 2; copy++)
            memcpy(twice + copy * n[X], line, (size_t)n[X] * sizeof *line);
        for (int s = 0; s < separations->count; s++) {
            const int64_t r = separations->steps[s];
            const real *shifted = axis == X ? twice + r : plane + (y + r) % n[Y] * n[X];
            add_differences(shifted, line, n[X], &lanes[s]);
        }
    }
    for (int s = 0; s < separations->count; s++)
        add_lanes(&lanes[s], &sums[s]);
    free(twice);
    free(lanes);
}

const PowerKernels KERNEL(power_kernels) = {add_values, add_increments};
