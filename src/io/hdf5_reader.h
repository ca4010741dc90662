/* Reading an HDF5 file that may be foreign or damaged. Each rank reads on its own, so nothing here
 * is collective. Failures name the file, and have the code EXIT_SYSTEM unless stated. */
#pragma once

#include "io/files.h"
#include "io/hdf5_types.h"

typedef struct {
    Path path;
    hid_t id;
    int64_t transfer_limit; /* see Team */
} Hdf5Reader;

/* What the file says of one of its arrays. */
typedef struct {
    Shape shape;
    int64_t value_bytes;
    bool numeric;
} Hdf5Facts;

/* Refuses a newer format_version with EXIT_BAD_INPUT. hdf5_close() is safe after a failure. */
Status hdf5_open(Hdf5Reader *file, const char *path, int64_t transfer_limit);
void hdf5_close(Hdf5Reader *file);

bool hdf5_has(const Hdf5Reader *file, const char *name);

/* A root attribute of exactly `count` values. */
Status hdf5_read_attribute(const Hdf5Reader *file, const char *name, Hdf5Type type, int64_t count,
                           void *values);

Status hdf5_describe(const Hdf5Reader *file, const char *name, Hdf5Facts *facts);

/* Reads the planes `planes` along the slowest dimension of an array, which must have `shape`. */
Status hdf5_read_planes(const Hdf5Reader *file, const char *name, Hdf5Type type, Shape shape,
                        Range planes, void *values);

/* Any box of indices in an open array. */
typedef struct {
    hid_t dataset;
    Hdf5Type type; /* to convert to */
    int dimensions;
    hsize_t start[H5S_MAX_RANK], count[H5S_MAX_RANK];
} Hdf5Block;

Status hdf5_read_block(const Hdf5Reader *file, const char *name, Hdf5Block block, void *values);

/* What kept the last failed HDF5 call from reading, as an errno value: EBUSY if HDF5 itself refused
 * to open the file. 0 if the fault lies in what the file holds. */
int hdf5_obstacle(void);

/* Explains why the last HDF5 call, on the object `name`, failed. */
Status hdf5_unreadable(const Hdf5Reader *file, const char *name);
