/* Probes: the state at fixed points, as a table against time. */
#pragma once

#include "followers/kind.h"

extern const FollowerKind probe_follower;
