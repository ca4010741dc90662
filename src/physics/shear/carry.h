/* How the mean flow carries the modes of a pencil, while the box's shear_offset grows by d.
 *
 * A wave keeps its values at mid-height, so its coefficient turns by exp(i pi d mx). Its kz falls
 * by d mx spacings, and it moves along the pencil to the place that is then nearest. Modes that
 * pass the end of the pencil are lost, and those that enter are zero. */
#pragma once

#include "spectral/radial.h"

/* Of the lanes of one block. */
typedef struct {
    /* Rounding a cosine that close to 1 to single precision would damp or feed the large scales. */
    real cosine_less_one[PENCIL_MOST_LANES], sine[PENCIL_MOST_LANES];
    real moves[PENCIL_MOST_LANES]; /* in places, up to the length of a pencil */
    int64_t fewest, most;          /* of those */
    int64_t direction;             /* 1 if they go to lower mz, and otherwise -1 */
} Carry;

/* From the box's own offset to `offset`, which is d greater but for a whole number. */
Carry carry_of_block(const Slab *slab, int64_t block, double d, double offset);

/* The pencil's share of the energy that this takes from the `count` components f, in `time`. */
double carry_lost_energy(const Carry *carry, const PencilPlace *place, const DecayRate *rate,
                         double time, int count, real *const f[], real *const d_dt[]);

typedef struct {
    void (*carry)(const Carry *, const PencilPlace *, int count, real *const pencils[]);
    /* Gives d_dt the part along k that keeps f solenoidal as k turns: k . d_dt = S kx f_z. For the
     * velocity, that is to add the pressure's gradient. */
    void (*keep_solenoidal)(const PencilPlace *, real shear, real *const f[AXES],
                            real *const d_dt[AXES]);
} CarryKernels;

DECLARE_KERNEL(const CarryKernels, carry_kernels);
