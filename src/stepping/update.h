/* The formula of scheme.h, for one unknown in one pencil. */
#pragma once

#include "spectral/vertical.h"
#include "stepping/scheme.h"

/* How a register holds the vectors of one block; see history.h. */
typedef enum {
    PACKED_WHOLE,  /* all three components, where kx is too small to divide by */
    PACKED_FOLDED, /* the y and z components */
    PACKED_PAIRED  /* the same, in a block whose modes fill only half of each vector: the z
                      component lies in the empty half of the y component's */
} Packing;

/* -u w and -v w, whose share of the velocity's F is (d/dz xz, d/dz yz, d/dx xz + d/dy yz). */
typedef struct {
    real *xz, *yz;
} VerticalFlux;

/* exp(-(drag + nu k^2) t) is a product over the axes. Each factor is stored less 1: rounding a
 * number that close to 1 to single precision would change the viscosity of the large scales. */
typedef struct {
    real *less_one[AXES]; /* by mx, by this rank's plane, and by mz from its lowest */
} Decay;

typedef struct {
    const Stage *stage;
    const Decay *decay; /* over the stage's advance, then over each past age */
    /* With hyperviscosity or shear it is no such product, and these replace `decay`: for the same
     * times, the factor less 1, as a vector for each mode of the pencil. Otherwise NULL. */
    real *const *decay_by_mode;
    bool lacks_y; /* whether they leave out the factor along y, which `decay` then gives */
    Packing packing;
    real *state[AXES], *d_dt[AXES];
    real *past[MAX_REGISTERS][AXES], *store[AXES]; /* NULL where nothing is stored */
    VerticalFlux flux;                             /* still to be added to d_dt, unless NULL */
} Update;

typedef struct {
    void (*scalar)(const PencilPlace *, const Update *);
    /* Leaves the projection to the caller, and may change d_dt by a gradient. */
    void (*mapped_vector)(const PencilPlace *, const Update *);
    /* On an even grid the projection and the sums act mode by mode too, so one loop does all three,
     * and their arithmetic hides in the wait for memory. */
    void (*even_vector)(const PencilPlace *, const Update *, double sums[SUMS]);
    /* Between a register's pencils of a vector that is not packed whole, and three plain ones. */
    void (*unpack)(const PencilPlace *, Packing, real *const stored[AXES], real *const f[AXES]);
    void (*pack)(const PencilPlace *, Packing, real *const f[AXES], real *const stored[AXES]);
    /* The pencil's share of <f . d_dt>, over `count` components. */
    double (*power)(const PencilPlace *, const Update *, int count);
} UpdateKernels;

DECLARE_KERNEL(const UpdateKernels, update_kernels);
