/* One array of numbers in another program's file, with what that file says about it. */
#pragma once

#include "base/numbers.h"
#include "base/status.h"

enum { ARRAY_DIMENSIONS = 8, ARRAY_NAME_SIZE = 256, MISSING_MARKS = 8 };

/* The indices of a block of an array, along each of its dimensions. */
typedef struct {
    Range along[ARRAY_DIMENSIONS];
} Block;

/* How stored numbers stand for values, by NetCDF's conventions: value = stored * scale + offset. */
typedef struct {
    double scale, offset;
    double unsigned_range; /* added to a negative number that was meant to have no sign, or 0 */
    double missing[MISSING_MARKS]; /* stored numbers that stand for no value */
    int missing_count;
    bool has_valid_range;
    double valid[2]; /* the least and the greatest stored number, as meant: see unsigned_range */
} Packing;

/* What NetCDF leaves in a floating-point array where nothing was written. It survives copies that
 * lose every attribute, so it marks a missing value in any array. */
#define NETCDF_FILL 9.969209968386869e36

static inline double packing_unsigned(const Packing *packing, double stored) {
    return stored < 0 ? stored + packing->unsigned_range : stored;
}

static inline double packing_value(const Packing *packing, double stored) {
    return packing_unsigned(packing, stored) * packing->scale + packing->offset;
}

static inline bool packing_marks_fill(const Packing *packing, double stored) {
    for (int i = 0; i < packing->missing_count; i++)
        if (stored == packing->missing[i])
            return true;
    return stored == NETCDF_FILL;
}

static inline bool packing_marks_missing(const Packing *packing, double stored) {
    const double meant = packing_unsigned(packing, stored);
    return packing_marks_fill(packing, stored) ||
           (packing->has_valid_range && (meant < packing->valid[0] || meant > packing->valid[1]));
}

/* Dimensions are in the order of storage, the slowest first. */
typedef struct {
    char name[ARRAY_NAME_SIZE];
    int dimensions;
    int64_t size[ARRAY_DIMENSIONS];
    int64_t chunk[ARRAY_DIMENSIONS]; /* what is read as a whole; 1 where any part can be read */
    bool compressed;
    bool shown_reversed; /* its users see the fastest dimension first, as in Fortran's order */
    Packing packing;
    int64_t handle; /* the hid_t of an open HDF5 dataset, or 0 */
} Array;

static inline Block array_corner(const Array *array) {
    Block block = {0};
    for (int d = 0; d < array->dimensions; d++)
        block.along[d].count = 1;
    return block;
}

static inline int64_t block_count(const Array *array, const Block *block) {
    int64_t count = 1;
    for (int d = 0; d < array->dimensions; d++)
        count *= block->along[d].count;
    return count;
}

/* The dimension that the array's users see in place `place`. */
static inline int array_shown_dimension(const Array *array, int place) {
    return array->shown_reversed ? array->dimensions - 1 - place : place;
}

typedef struct {
    char text[ARRAY_DIMENSIONS * 24];
} Tuple;

/* A number for each dimension, such as its size or an index, as users see them: "3, 16, 16". */
Tuple array_tuple(const Array *array, const int64_t numbers[]);

/* Says why `stored`, the number at `position` in a block, is missing or gives no finite value. */
Status array_refuse_value(const Array *array, const char *path, const Block *block,
                          int64_t position, double stored);
