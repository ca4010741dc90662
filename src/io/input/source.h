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

/* Whether it is a .npy file or an HDF5 file, by its first bytes. */
bool source_is_known(const char *path);

/* If the file is in a format that Whorl does not read, says which, and that an array of
 * `wanted_shape` would do. source_close() is safe after a failure. */
Status source_open(ArraySource *source, const char *path, const char *wanted_shape,
                   int64_t transfer_limit);
void source_close(ArraySource *source);

/* The stored numbers of a block, with its fastest dimension last, and still packed. */
Status source_read(const ArraySource *source, const Array *array, const Block *block,
                   double *values);

/* Finds what would spoil the array's values, without reading them all. */
Status source_check_array(const ArraySource *source, const Array *array, Log *log);

/* Do not move it. */
typedef struct {
    char room[AXES][ARRAY_NAME_SIZE];
    const char *text[AXES];
} EntryNames;

/* Whether the file names the three entries along a dimension, as xarray's coordinates of text do.
 */
bool source_names_along(const ArraySource *source, const Array *array, int dimension,
                        EntryNames *names);
