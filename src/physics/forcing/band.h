/* A force that is given mode by mode, on the band k_min <= |k| <= k_max, without k = 0. */
#pragma once

#include "physics/flow.h"
#include "physics/forcing/choice.h"

typedef struct {
    Mode mode;
    double complex force[AXES];
    double value; /* whatever band_sum() is to add up */
} BandMode;

/* The forced modes that this rank holds. */
typedef struct {
    const Slab *slab;
    ModeChoice choice;
    BandMode *modes; /* pencil by pencil */
    int64_t count;
    int64_t blocks; /* that reach into the band */
    int64_t *first; /* [block][plane]: where each pencil's modes begin */
    void *method;   /* one allocation of the method's own, or NULL; freed with the band */
} Band;

bool band_is_empty(const Box *box, const Term *term);

/* Completes a term whose `start` calls band_start(), and whose `prepare` sets the force of every
 * mode of the band and then its power. */
Term band_term(Term method, double k_min, double k_max);

/* The band, which from now on is the force's `self`. */
Band *band_start(Term *term, const Slab *slab);

Range band_modes_in_pencil(const Band *band, const PencilPlace *place);

/* The sum of `value` over the whole band, conjugate modes included. Collective. */
double band_sum(const Band *band);

/* The forced part of one of the band's modes. */
void band_velocity(const Band *band, const Field velocity[AXES], const Mode *mode,
                   double complex u[AXES]);

/* Those parts' share of <u.u> / 2. Overwrites `value`. Collective. */
double band_energy(Band *band, const Field velocity[AXES]);

/* <f.u>. Overwrites `value`. Collective. */
double band_power(Band *band, const Field velocity[AXES]);
