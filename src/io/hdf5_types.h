/* What reading and writing HDF5 files have in common. */
#pragma once

#include <hdf5.h>

#include "base/numbers.h"

/* A file's format_version is the oldest that describes it, so that older releases read all they
 * can. Version 2 gave checkpoints their records. Readers refuse any above FORMAT_VERSION. */
enum { FIRST_FORMAT = 1, RECORDS_FORMAT = 2, FORMAT_VERSION = RECORDS_FORMAT };

typedef enum { HDF5_DOUBLE, HDF5_FLOAT, HDF5_INT64, HDF5_BYTE } Hdf5Type;
#define HDF5_REAL (sizeof(real) == sizeof(double) ? HDF5_DOUBLE : HDF5_FLOAT)

enum { MAX_DIMENSIONS = 4 };

/* The slowest dimension first, as in (Shape){3, {nz, ny, nx}}. With none, a single value. */
typedef struct {
    int dimensions;
    int64_t size[MAX_DIMENSIONS];
} Shape;

/* New properties for opening a file without HDF5's locks. Many cluster file systems refuse those,
 * and no file is ever changed in place. */
hid_t hdf5_file_access(void);

hid_t hdf5_native_type(Hdf5Type type);
int64_t hdf5_type_bytes(Hdf5Type type);
int64_t shape_count(Shape shape);
bool shapes_equal(Shape a, Shape b);

/* The errno value behind the last failed HDF5 call, or 0 if the system was not the cause. */
int hdf5_system_error(void);
