/* A file of arrays from any program, whichever format it has. Nothing here is collective. */
#pragma once

#include "base/log.h"
#include "io/hdf5_reader.h"
#include "io/input/npy.h"

typedef struct {
    const char *path; /* the caller's */
    bool is_npy;      /* which has one array, and no names */
    NpyFile npy;
    Hdf5Reader hdf5;
} ArraySource;

/* If the file is in a format that Whorl does not read, says which. source_close() is safe after a
 * failure. */
Status source_open(ArraySource *source, const char *path, int64_t transfer_limit);
void source_close(ArraySource *source);

/* The stored numbers of a block, with its fastest dimension last, and still packed. */
Status source_read(const ArraySource *source, const Array *array, const Block *block,
                   double *values);

/* Finds what would spoil the array's values, without reading them all. */
Status source_check_array(const ArraySource *source, const Array *array, Log *log);

static inline bool packing_marks_missing(const Packing *packing, double stored) {
    for (int i = 0; i < packing->missing_count; i++)
        if (stored == packing->missing[i])
            return true;
    return false;
}

static inline double packing_value(const Packing *packing, double stored) {
    return (stored < 0 ? stored + packing->unsigned_range : stored) * packing->scale +
           packing->offset;
}
