/* A list of points in a user's file: a text table, the array /position of an HDF5 file, or a .npy
 * array. Arrays are read as initial fields are, with their labels, packing and missing values.
 * Nothing here is collective. */
#pragma once

#include "io/input/position_table.h"
#include "io/input/source.h"

/* Do not move it. */
typedef struct {
    int64_t count;
    PositionTable table; /* the whole of a text table; empty for an array */
    ArraySource source;
    Array array;
    int row_dimension, axis_dimension;
    int column[AXES]; /* the index of each axis along that dimension */
} Positions;

/* Whether the file is an array, of which any rows can be read without the others. */
bool positions_are_an_array(const char *path);

/* positions_close() is safe after a failure. */
Status positions_open(Positions *positions, const char *path, int64_t transfer_limit, Log *log);
void positions_close(Positions *positions);

/* Fills xyz[row][axis]. Refuses missing values, but an array may still give NaN or infinity. */
Status positions_read(const Positions *positions, Range rows, double *xyz);
