/* A body force on the modes with 0 < |k| <= k_max. */
#pragma once

#include "flow/flow.h"

/* Fails with EXIT_BAD_INPUT if the band holds no mode. Not collective. */
Status forcing_check(const ForcingCase *settings, const Box *box);
