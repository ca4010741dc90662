/* What forcing.modes and forcing.kz_max leave of a band. The toroidal part of a mode is horizontal
 * and normal to k, and the poloidal part is the rest. Modes with kx = ky = 0 have neither. */
#pragma once

#include "physics/force.h"
#include "spectral/pencil.h"

static inline ModeChoice mode_choice_of(const ForcingCase *forcing) {
    return (ModeChoice){forcing->modes, isfinite(forcing->kz_max), forcing->kz_max};
}

static inline bool choice_takes_all(const ModeChoice *choice) {
    return choice->part == FORCED_ALL && !choice->limits_kz;
}

static inline bool choice_holds(const ModeChoice *choice, const double k[AXES]) {
    return (choice->part == FORCED_ALL || k[X] != 0 || k[Y] != 0) &&
           (!choice->limits_kz || fabs(k[Z]) <= choice->kz_max * WAVENUMBER_EDGE);
}

/* Leaves the chosen part of a mode that the choice holds. */
static inline void choice_project(const ModeChoice *choice, const double k[AXES],
                                  double complex f[AXES]) {
    if (choice->part == FORCED_ALL)
        return;
    const bool toroidal = choice->part == FORCED_TOROIDAL;
    const double x = toroidal ? -k[Y] : k[X], y = toroidal ? k[X] : k[Y];
    const double complex along = (x * f[X] + y * f[Y]) / (x * x + y * y);
    f[X] = x * along;
    f[Y] = y * along;
    f[Z] = toroidal ? 0 : f[Z];
}

/* Likewise for a whole pencil, with zeros in the other modes. */
typedef void PencilChooser(const ModeChoice *, const PencilPlace *, real *const f[AXES],
                           real *const chosen[AXES]);
DECLARE_KERNEL(PencilChooser, choose_in_pencil);
