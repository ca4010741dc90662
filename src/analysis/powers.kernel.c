#include "analysis/powers.h"

#include <string.h>

#include "base/vector.h"

enum { WIDTH = VECTOR_BYTES / sizeof(double), LEAD_BYTES = 2048 };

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
    for (; i + WIDTH <= count; i += WIDTH) {
        prefetch_vector((uintptr_t)(values + i) + LEAD_BYTES, SECOND_LEVEL);
        add_powers(&lanes, load_doubles(values + i, WIDTH));
    }
    add_powers(&lanes, load_doubles(values + i, count - i));
    add_lanes(&lanes, sum);
}

/* The lines along `axis` from the line `first` on, one in each lane, and zeros after the last. */
static void gather_lines(const real *plane, const int64_t n[AXES], int axis, int64_t first,
                         Doubles *lines) {
    const int64_t count = min_int(WIDTH, n[axis == X ? Y : X] - first);
    if (axis == Y) {
        for (int64_t y = 0; y < n[Y]; y++)
            lines[y] = count == WIDTH ? load_doubles(plane + y * n[X] + first, WIDTH)
                                      : load_doubles(plane + y * n[X] + first, count);
        return;
    }
    for (int lane = 0; lane < WIDTH; lane++)
        for (int64_t x = 0; x < n[X]; x++)
            lines[x][lane] = lane < count ? plane[(first + lane) * n[X] + x] : 0;
}

static void add_differences(const Doubles *to, const Doubles *from, int64_t count, LaneSums *sums) {
    LaneSums lanes = *sums;
#pragma GCC unroll 4
    for (int64_t i = 0; i < count; i++)
        add_powers(&lanes, to[i] - from[i]);
    *sums = lanes;
}

/* A few lines meet all the separations while they are in the nearest cache. */
static void add_increments(const real *plane, const int64_t n[AXES], int axis,
                           const Separations *separations, Powers sums[]) {
    const int64_t length = n[axis];
    LaneSums *lanes = allocate(separations->count, sizeof *lanes);
    Doubles *lines = allocate(length, sizeof *lines);
    for (int64_t first = 0; first < n[axis == X ? Y : X]; first += WIDTH) {
        gather_lines(plane, n, axis, first, lines);
        for (int s = 0; s < separations->count; s++) {
            const int64_t r = separations->steps[s];
            add_differences(lines + r, lines, length - r, &lanes[s]);
            add_differences(lines, lines + length - r, r, &lanes[s]); /* across the boundary */
        }
    }
    for (int s = 0; s < separations->count; s++)
        add_lanes(&lanes[s], &sums[s]);
    free(lines);
    free(lanes);
}

const PowerKernels KERNEL(power_kernels) = {add_values, add_increments};
