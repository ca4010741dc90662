/* Cases that are valid, but can hardly mean what their user wants. Each gets a warning. Nothing
 * here is collective. */
#pragma once

#include "physics/flow.h"

/* Keys that nothing switches on, and a force on all scales. */
void doubts_about_case(const Case *settings, Log *log);

/* Scalars with no source: from the first state in a run, and from the case alone in `check`. */
void doubts_about_state(const Flow *flow, Log *log);
void doubts_about_planned_state(const Case *settings, Log *log);
