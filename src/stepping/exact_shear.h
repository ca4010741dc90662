/* A mean shear carries the modes exactly. A stage first takes the state, its right-hand side F and
 * the earlier ones to the wavevectors of its end, and scheme.h's formula then holds as it is.
 *
 * A projection with a later k would not remove the gradients in an earlier F. So each F is given
 * its own pressure here, and the registers hold all three components. */
#pragma once

#include "physics/flow.h"
#include "physics/shear/carry.h"
#include "stepping/history.h"

/* Of one stage. */
typedef struct {
    double time, offset;          /* that it advances by, and the box's at its end */
    Carry *of_block;              /* NULL if it does not advance */
    double (*lost)[MAX_UNKNOWNS]; /* [plane][block] */
} ExactShear;

/* Once the engine holds the products. It will send fields with the new offset. */
ExactShear exact_shear_begin(Flow *flow, double time);

/* For a pencil with F in d_dt. Its place then has the new wavevectors. */
void exact_shear_advance(const ExactShear *shear, const Flow *flow, FlowPencil *at,
                         const History *history);

/* Gives the flow its new offset, and sets the energy that each unknown has lost. Collective. */
void exact_shear_end(ExactShear *shear, Flow *flow, double lost[MAX_UNKNOWNS]);
