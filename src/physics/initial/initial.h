/* The state at time 0. */
#pragma once

#include "physics/flow.h"

/* Checks what the case alone cannot show (Pope's constants), and tells the log
 * how well the grid holds the field. Allocates no field, and is not collective. */
Status initial_describe(const Case *settings, const Box *box, Log *log);

/* The field has no energy at 0 < |k| below this; 0 if only the field itself can tell. For a case
 * that initial_describe() accepts. Not collective. */
double initial_lowest_wavenumber(const Case *settings, const Box *box);

/* Whether the case gives the unknown a formula or a random seed, which overrule an initial file. */
bool initial_is_given(const Case *settings, const Model *model, const Unknown *unknown);

/* Sets the state of a flow at rest. What comes from a file is left to io/. Collective. */
Status initial_fill(Flow *flow);
