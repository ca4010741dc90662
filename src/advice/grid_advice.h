/* What `whorl check` says about spheres of modes. Not collective. */
#pragma once

#include "spectral/slab.h"

/* For a grid under the 2/3 rule, names the smaller one with cycled shifts and the same k_max. */
void advise_cycled_shifts(const GridCase *grid, Log *log);

/* How evenly the ranks share a sphere. The planes of a cube are all alike, and need no line. */
void describe_balance(const GridCase *grid, const Team *team, Isa isa, Log *log);
