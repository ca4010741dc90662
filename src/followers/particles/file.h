/* Particle files. */
#pragma once

#include "followers/particles/arrays.h"
#include "io/xdmf.h"
#include "stepping/clock.h"

/* For a time within the last step. Collective. */
Status particle_file_write(const char *path, ParticleSamples *samples, Particles *particles,
                           const Clock *clock, double time);

/* About the size of a file. */
int64_t particle_file_bytes(const Case *settings);

/* Like xdmf_add(). */
Status xdmf_add_particles(Xdmf *xdmf, const Case *settings, const char *name);
