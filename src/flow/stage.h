/* One stage of a time scheme, in a single visit to each pencil: the right-hand side from the
 * products that the engine holds, the update, the projection, and the new state's way out again. */
#pragma once

#include "flow/flow.h"
#include "flow/scheme.h"
#include "flow/vertical.h"

void stage_advance(Flow *flow, const Stage *stage, Field slot[MAX_SLOTS][MAX_COMPONENTS]);

/* exp(-nu k^2 t) is a product over the axes. Each factor is stored less 1: rounding a number that
 * close to 1 to single precision would change the viscosity of the large scales. */
typedef struct {
    real *less_one[AXES]; /* by mx, by this rank's plane, and along a pencil */
} Decay;

/* One component of one pencil. */
typedef struct {
    const Stage *stage;
    const Decay *decay; /* over the stage's advance, then over each past age */
    real *state, *slot[MAX_SLOTS];
    const real *term;
} Update;

typedef void UpdateKernel(const PencilPlace *place, const Update *update);
DECLARE_KERNEL(UpdateKernel, update_pencil);
