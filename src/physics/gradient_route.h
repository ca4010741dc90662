/* How an engine brings the velocity and its gradient to the points. */
#pragma once

#include "transform/engine.h"

/* The velocity is sent, and then these. */
enum { SENT_DU_DZ = AXES, SENT_DV_DZ, SENT_FOR_GRADIENTS };

/* Among the inputs, which begin with the velocity. */
static inline int gradient_index(int component, int axis) {
    return AXES + AXES * axis + component;
}

/* The last, dw/dz, is not among them: it follows from continuity. */
enum { GRADIENT_INPUTS = AXES + AXES * AXES - 1 };

Route gradient_route(void);
