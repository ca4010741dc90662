/* The caller's arrays on their way into the flow, with the warnings that files and formulas get if
 * much of their energy is lost. Each field or force warns once. All is collective. */
#pragma once

#include "api/arrays.h"
#include "physics/forcing/band.h"

/* Replaces the components that have values, and makes the state admissible. */
Status intake_replace_state(Arrays *arrays, const double *const values[MAX_COMPONENTS]);

/* These judge the first result of a force that is not zero, and then set `judged`. */
Status intake_judge_force_at_points(Arrays *arrays, int number, const double *const force[AXES],
                                    bool *judged);
void intake_judge_force_on_modes(Band *band, int number, bool *judged);

/* The largest among the arrays. Small is under 1% of the rms. */
typedef enum { SMALL_BESIDE_ITS_FIELD, SMALL_BESIDE_THE_VELOCITY, NOT_SMALL } AdditionSize;
AdditionSize intake_size(const Flow *flow, const double *const values[MAX_COMPONENTS]);

/* Like intake_replace_state(), but adds. What is added is often noise, so no loss is told. */
Status intake_add_to_state(Arrays *arrays, const double *const values[MAX_COMPONENTS]);
