/* The flow on the user's grid, a z plane at a time; engine.h describes a Plane. Collective. */
#pragma once

#include "physics/flow.h"
#include "physics/gradient_route.h"

/* plane->field[c] is component c of the state. */
void sample_state(Flow *flow, const PlaneWork *work);

/* plane->field[gradient_index(i, j)] is du_i/dx_j, but for dw/dz, and fields U, V and W are the
 * velocity. */
void sample_gradients(Flow *flow, const PlaneWork *work);

/* plane->field[axis] is the curl of the vector whose components begin with `first`. */
void sample_curl(Flow *flow, int first, const PlaneWork *work);

/* plane->field[0] is `field`. */
void sample_field(Flow *flow, Field field, const PlaneWork *work);

/* Likewise for several, but no more than the state has. */
void sample_fields(Flow *flow, int count, const Field fields[], const PlaneWork *work);
