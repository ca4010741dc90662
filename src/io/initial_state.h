/* The state at time 0: physics/initial/initial.h, with the two kinds that read a user's file. */
#pragma once

#include "physics/flow.h"

/* Checks what the case alone cannot show, and says how the field will be made. Not collective. */
Status initial_state_describe(const Case *settings, const Box *box, Log *log);

double initial_state_lowest_wavenumber(const Case *settings, const Box *box);

/* Sets the state of a flow at rest. To read faster, this rank may take up to `spare_bytes`
 * meanwhile. Collective. */
Status initial_state_fill(Flow *flow, double spare_bytes);
