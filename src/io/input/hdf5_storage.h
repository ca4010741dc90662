/* Where an HDF5 array keeps its numbers. HDF5 reads zeros, and reports no error, from a chunk that
 * was never written, a part of a virtual array that it cannot find, or a raw file that is short. */
#pragma once

#include "base/log.h"
#include "io/hdf5_reader.h"
#include "io/input/array.h"

/* Sets `chunk` and `compressed`. */
void hdf5_storage_describe(Array *array);

/* Fails if the array, or a part of it, went through a filter that this HDF5 lacks. */
Status hdf5_storage_check_filters(const Array *array);

/* Fails if a part in another file is missing, and warns of what was never written. */
Status hdf5_storage_check_whole(const Array *array, Log *log);
