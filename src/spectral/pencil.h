/* Arithmetic on whole pencils, for code that is not itself a kernel. Each call runs in the widest
 * vectors that the run uses, and is right on even and stretched grids alike. */
#pragma once

#include "spectral/field.h"

typedef struct Vertical Vertical;

enum { PENCIL_MOST_LANES = 64 / sizeof(real) };

/* Which pencil the arrays beside it belong to; slab.h has their layout. */
typedef struct {
    const Slab *slab;
    const Vertical *vertical;
    int64_t block, plane;
    int64_t offset;           /* of the pencil in a Field */
    int64_t first_mz, length; /* of its modes along z */
    real dkz;
    int thread;
    real kz_shift[PENCIL_MOST_LANES]; /* what a mean shear adds to mz dkz, in each lane */
} PencilPlace;

PencilPlace pencil_place(const Slab *slab, const Vertical *vertical, int64_t block, int64_t plane,
                         int thread);

/* Gives a place the wavevectors of another shear_offset than its box's. */
void pencil_place_shear(PencilPlace *place, double shear_offset);

void pencil_zero(const PencilPlace *place, real *f);

/* sum += factor f */
void pencil_add(const PencilPlace *place, real *sum, double factor, const real *f);

/* sum += factor df/dx_axis */
void pencil_add_derivative(const PencilPlace *place, real *sum, double factor, int axis,
                           const real *f);

/* curl = curl f */
void pencil_curl(const PencilPlace *place, real *const f[AXES], real *const curl[AXES]);

/* One pencil holds the box mean <f> of a field. */
bool pencil_holds_mean(const PencilPlace *place);
double pencil_mean(const PencilPlace *place, const real *f);

/* |<f>|^2 over `count` components in that pencil, and 0 in the others. */
double pencil_mean_squared(const PencilPlace *place, int count, real *const f[]);

/* One mode of a pencil that holds it. */
static inline double complex pencil_get(const PencilPlace *place, real *f, const Mode *mode) {
    return field_get(place->slab, (Field){.values = f},
                     &(Mode){.offset = mode->offset - place->offset});
}

static inline void pencil_set(const PencilPlace *place, real *f, const Mode *mode,
                              double complex value) {
    field_set(place->slab, (Field){.values = f}, &(Mode){.offset = mode->offset - place->offset},
              value);
}
