/* Whether a flow's numbers fit the program's precision. Squares of fields and of their gradients
 * are formed in `real`, so in single precision they must lie well within 1e-38 and 1e38. */
#pragma once

#include "physics/flow.h"

/* Of a prepared state. Fails with EXIT_BAD_INPUT if an unknown is too large or too small, or if its
 * sources will make it so, and warns if it nearly is. Collective. */
Status flow_check_range(const Flow *flow);
