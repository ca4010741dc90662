/* NumPy's .npy files, versions 1 to 3: a header that is a Python dictionary, then the numbers. */
#pragma once

#include <stdio.h>

#include "base/status.h"
#include "io/input/array.h"

#define NPY_SIGNATURE "\x93NUMPY"

typedef struct {
    FILE *stream;     /* the caller's */
    const char *path; /* for messages */
    Array array;
    char kind; /* 'f' for floating point, 'i' for integers, 'u' for those with no sign */
    int value_bytes;
    bool big_endian;
    int64_t first_byte; /* of the numbers */
} NpyFile;

/* Reads the header, and checks that the stream holds all the numbers that it announces. */
Status npy_open(NpyFile *file, FILE *stream, const char *path);

Status npy_read(const NpyFile *file, const Block *block, double *values);
