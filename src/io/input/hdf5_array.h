/* Arrays in the HDF5 files of other programs, NetCDF-4 and MATLAB 7.3 among them: how their numbers
 * are packed, and what their dimensions are called. Nothing here is collective. */
#pragma once

#include "io/hdf5_reader.h"
#include "io/input/array.h"

/* Whether `name` leads to anything, if only a link that leads nowhere. */
bool hdf5_array_exists(const Hdf5Reader *file, const char *name);

/* hdf5_array_close() is safe after a failure. */
Status hdf5_array_open(const Hdf5Reader *file, const char *name, Array *array);
void hdf5_array_close(Array *array);

/* The stored numbers, still packed. */
Status hdf5_array_read(const Hdf5Reader *file, const Array *array, const Block *block,
                       double *values);

/* What the file calls a dimension of an array, or "", and the array of its coordinates, which the
 * caller closes. Without coordinates, `coordinates` has no dimensions. */
void hdf5_array_dimension(const Array *array, int dimension, char label[ARRAY_NAME_SIZE],
                          Array *coordinates);

/* Whether the coordinates of a dimension are three texts, and which. */
bool hdf5_array_names(const Array *array, int dimension, char (*names)[ARRAY_NAME_SIZE]);

/* Text number `index` of an attribute, or NULL. The caller frees it. */
char *hdf5_attribute_text(hid_t object, const char *name, int64_t index);

/* Names and shapes, the arrays that could be fields first, as far as `size` allows. */
void hdf5_list_arrays(const Hdf5Reader *file, char *text, size_t size);
