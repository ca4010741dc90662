/* snapshots/NNNNNN.h5: whole fields on the user's grid, written a plane at a time. */
#pragma once

#include "io/hdf5_writer.h"

/* The names of the coordinate arrays. */
extern const char *const axis_names[AXES];

/* Writes the one along `axis`. */
void write_coordinates(Hdf5Writer *file, const Box *box, int axis);

/* To HDF5_FLOAT or HDF5_DOUBLE. */
void convert_reals(const real *values, int64_t count, Hdf5Type type, void *converted);

/* What snapshot_write() allocates on the rank of `slab`. Not collective. */
int64_t snapshot_bytes(const Case *settings, const Slab *slab);

/* About the size of one file. Not collective. */
int64_t snapshot_file_bytes(const Case *settings);

/* Collective. */
Status snapshot_write(const char *path, Flow *flow, const Clock *clock);
