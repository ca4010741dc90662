/* A random, solenoidal, isotropic field with a given energy spectrum.
 *
 * The energy E(k) dk of a shell is shared equally among all its wavevectors, kept or not, and each
 * draws its phases and direction from the seed and its own index. So a shell that the grid holds
 * whole has exactly E(k) dk, and a finer grid adds modes without changing any. */
#pragma once

#include "physics/flow.h"

typedef struct {
    double dk;
    int64_t shells;
    double *at_shell;           /* E(j dk) */
    double energy, dissipation; /* of the whole spectrum, also beyond the grid */
} ShellSpectrum;

/* Sets the last three members; at_shell[] starts at zero. `log` may be NULL. */
typedef Status SpectrumSource(const Case *settings, ShellSpectrum *spectrum, Log *log);

Status isotropic_describe(SpectrumSource *source, const Case *settings, const Box *grid, Log *log);
Status isotropic_fill(SpectrumSource *source, Flow *flow);
double isotropic_lowest_wavenumber(SpectrumSource *source, const Case *settings, const Box *box);
