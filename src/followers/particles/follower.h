/* Particles as a part of a run: how they come to be, and when they are written. */
#pragma once

#include "followers/kind.h"
#include "followers/particles/arrays.h"
#include "followers/particles/checkpoint.h"

/* The `self` of particle_follower. */
typedef struct {
    Particles particles;
    StoredParticles stored;  /* while a checkpoint is written */
    ParticleSamples samples; /* for the files of a step */
    Xdmf xdmf;               /* on rank 0 */
    double last_file;        /* its time */
} Swarm;

extern const FollowerKind particle_follower;
