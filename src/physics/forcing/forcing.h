/* A body force on the band of modes with k_min <= |k| <= k_max, without k = 0. */
#pragma once

#include "base/records.h"
#include "physics/forcing/band.h"

/* Fails with EXIT_BAD_INPUT if the band holds no mode, or the method cannot work with this time
 * step or on a field that has no energy below `lowest_wavenumber` (0 if unknown). Not collective.
 */
Status forcing_check(const Case *settings, const Box *box, double lowest_wavenumber);

/* What a forcing must remember across a restart. */
void forcing_records(Records records, Flow *flow);

/* Each method is a file, and a row in forcing.c. */
typedef struct {
    Status (*check)(const Case *settings, double lowest_wavenumber);
    Term term; /* with the method's own functions; band_term() adds the rest */
} ForcingMethod;

extern const ForcingMethod constant_power_forcing, constant_energy_forcing, random_forcing;

/* forcing.type = linear, which needs no check and no Band. */
Term linear_force(const ForcingCase *forcing);
