/* Takes a line from its Fourier modes in the even coordinate of one stretched grid to those of
 * another. With a stretch of 1, that coordinate is z itself. */
#pragma once

#include "uneven/nfft.h"

/* It holds scratch space, so each thread needs its own. */
typedef struct {
    Nfft from, to;
    double complex *values;
} Remap;

/* Each line has the modes from -top to top. Only one thread at a time may create or destroy. */
Remap remap_create(double from_stretch, int64_t from_top, double to_stretch, int64_t to_top);
void remap_destroy(Remap *remap);

/* `to` may be `from`. */
void remap_line(const Remap *remap, const double complex *from, double complex *to);
