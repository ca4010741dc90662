/* A field on one grid plane, without a three-dimensional transform. With n along the normal,
 *
 *     f = sum over the plane's wavevectors of (sum over k_n of f_k exp(i k_n x_n)) exp(i k.x)
 *
 * The ranks form the inner sums, always in the same order, and rank 0 transforms them. */
#pragma once

#include "spectral/field.h"

typedef struct {
    int normal;
    int slow, fast; /* the axes in the plane, whose points are values[slow][fast] */
    int64_t index;  /* of the plane along the normal */
    int64_t points;
} Cut;

/* The grid plane nearest `fraction` of the box along `normal`. */
Cut cut_at(const Box *box, int normal, double fraction);

/* On rank 0, fills `values` with the field and derivative[axis] with each of its derivatives,
 * unless they are NULL. Collective. */
Status cut_field(const Slab *slab, const Cut *cut, Field field, real *values,
                 real *const derivative[AXES]);

/* What cut_field() allocates on the rank of `slab`. Not collective. */
int64_t cut_bytes(const Slab *slab, const Cut *cut);
