/* The error of the time scheme in the weak parts of a field, such as a seed on a base flow. No
 * energy budget shows it, since the strong parts fill the budget.
 *
 * Each component's modes are gathered into groups by their wavenumber along one axis, and so for
 * each axis in turn. The right-hand side F tells how fast a group turns:
 *
 *     omega^2 = sum |F|^2 / sum |f|^2 - (its rate of growth)^2
 *
 * The scheme's error in the group follows from omega and the step. Cliffs in the spectrum divide
 * the groups into families, so a cascade is one family, and a seed another. Each family's error is
 * set against its own dissipation or growth. */
#pragma once

#include "physics/flow.h"

/* A step dt gives the worst family, which belongs to `unknown`, the error (rate dt)^order. */
typedef struct {
    double rate;
    int unknown;
} WeakError;

/* The error in the budget of a turbulent field is up to about this many times that. */
enum { SURVEY_SHORTFALL = 16 };

/* Of a prepared state. `age` is the time for which errors may have added up. Collective. */
WeakError weak_modes_survey(Flow *flow, double age);

/* For the kernel. Over the modes of a group but k = 0, of one component f. */
enum { GROUP_SQUARED, GROUP_GRADIENT_SQUARED, GROUP_POWER, GROUP_CHANGE_SQUARED, GROUP_SUMS };
typedef double GroupSums[GROUP_SUMS];

/* Modes up to 15 are groups of their own, and each octave above makes four. */
enum { SINGLE_MODE_GROUPS = 16, MAX_GROUPS = 64 };

static inline int group_of_mode(int64_t m) {
    const int halvings = 61 - __builtin_clzll((uint64_t)m | 4);
    return (int)(m < SINGLE_MODE_GROUPS ? m : 4 * halvings + 4 + (m >> halvings));
}

/* Adds the pencil's sums of `unit[0]` f and `unit[1]` F to the groups along each axis. The units
 * keep the squares within the range of single precision. */
typedef void GroupAdder(const PencilPlace *, const real *f, const real *d_dt, const real unit[2],
                        GroupSums *const along[AXES]);
DECLARE_KERNEL(GroupAdder, add_to_groups);
