/* The filter of output.filter: a factor G(k) for each mode of the grid of output.snapshot_n. */
#pragma once

#include "case/case.h"
#include "spectral/pencil.h"

typedef struct {
    FilterShape shape;
    double width;
    int64_t max_mode[AXES]; /* beyond which G = 0 */
} Filter;

/* With FILTER_NONE, it only truncates. */
Filter filter_of(const Case *settings);

/* to = G from, which may be the same pencil. */
void filter_pencil(const Filter *filter, const PencilPlace *place, const real *from, real *to);

void filter_field(const Filter *filter, const Slab *slab, Field field);
