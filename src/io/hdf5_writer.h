/* An HDF5 file that appears only when whole. Every rank makes the same calls, in this order:
 *
 *     hdf5_create
 *     hdf5_write_array, hdf5_write_attribute, hdf5_attach_scale, hdf5_reserve_array
 *     hdf5_share, then hdf5_write_part as each rank likes    (only with reserved arrays)
 *     hdf5_commit
 *
 * Rank 0 lays the file out, and all ranks then write their parts of the large arrays straight to
 * their places. No collective call touches the disk, so a failure on one rank cannot hang another.
 * After a failure the calls do nothing, and hdf5_commit() reports it. */
#pragma once

#include "io/files.h"
#include "io/hdf5_types.h"
#include "io/shared_file.h"
#include "physics/flow.h"
#include "stepping/clock.h"

typedef struct {
    const Team *team;
    Path path, partial;
    Path previous;     /* if set, hdf5_commit() keeps the file that it replaces under this name */
    hid_t id;          /* on rank 0, during the layout */
    int descriptor;    /* likewise, for the values of small arrays */
    SharedFile shared; /* has a team once the file is shared */
    Status status;     /* this rank's first failure */
} Hdf5Writer;

/* Where a reserved array lies in the file. */
typedef struct {
    int64_t offset, value_bytes;
} Hdf5Array;

/* Begins the file with the root attributes that every output has. */
void hdf5_create(Hdf5Writer *file, const char *path, const Flow *flow, const Clock *clock);

/* Likewise, for a file that needs a later format_version than the first. */
void hdf5_create_as(Hdf5Writer *file, const char *path, int format, const Flow *flow,
                    const Clock *clock);

/* Writes rank 0's `values`; other ranks may pass NULL. A name such as "/spectrum/k" creates its
 * groups. */
void hdf5_write_array(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape,
                      const void *values);

/* Likewise an attribute of `object`, which is "/", a group or an array. */
void hdf5_write_attribute(Hdf5Writer *file, const char *object, const char *name, Hdf5Type type,
                          Shape shape, const void *values);
void hdf5_write_number(Hdf5Writer *file, const char *object, const char *name, double value);
void hdf5_write_integer(Hdf5Writer *file, const char *object, const char *name, int64_t value);
void hdf5_write_text(Hdf5Writer *file, const char *object, const char *name, const char *text);

/* Makes the 1D array `scale` the coordinate of one dimension of the array `name`. */
void hdf5_attach_scale(Hdf5Writer *file, const char *name, int dimension, const char *scale);

/* An array that the ranks will fill together. Collective. */
Hdf5Array hdf5_reserve_array(Hdf5Writer *file, const char *name, Hdf5Type type, Shape shape);

/* Ends the layout, and opens the file on every rank. Collective. */
void hdf5_share(Hdf5Writer *file);

/* Writes `count` consecutive values, counted in C order from `first`, and no value twice. One
 * thread at a time. Parts should be long: up to a page at each end waits in memory for the commit.
 */
void hdf5_write_part(Hdf5Writer *file, Hdf5Array array, int64_t first, int64_t count,
                     const void *values);

/* Flushes the file to disk and gives it its name, or removes it and says what failed. Collective.
 */
Status hdf5_commit(Hdf5Writer *file);
