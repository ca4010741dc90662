/* The forces of whorl.h. Each is one Term, whose `prepare` calls the program's function. */
#pragma once

#include "api/arrays.h"
#include "api/host.h"
#include "include/whorl.h"
#include "physics/forcing/band.h"

typedef struct {
    WhorlForce *function;
    void *context;
    Host *host;
    int number; /* for messages, from 1 */
} UserForce;

/* Both add their term to the flow's model. Collective. */
Status user_force_add_spectral(Flow *flow, UserForce force, double k_max);
Status user_force_add_physical(Arrays *arrays, UserForce force);

/* Fills k and u as a WhorlStage has them. */
void user_force_list_modes(const Band *band, const Field velocity[AXES], double *k, double *u);

/* The outcome of a function of the program's that has returned `message` on this rank. */
Status user_outcome(const Team *team, const char *what, double time, const char *message);
