/* The group /particles of a checkpoint, which has a checksum of its own. docs/restart.md has the
 * layout. Neither ranks nor threads show in it. */
#pragma once

#include "io/hdf5_reader.h"
#include "io/hdf5_writer.h"
#include "particles/particles.h"

typedef struct {
    Hdf5Array trajectory, slip, checksum;
} StoredParticles;

/* Before and after hdf5_share(). Collective. */
StoredParticles particle_checkpoint_lay_out(Hdf5Writer *file, const Particles *particles);
void particle_checkpoint_write(Hdf5Writer *file, StoredParticles arrays,
                               const Particles *particles);

/* There must be none before, and after a failure there are none. Collective. */
Status particle_checkpoint_read(const Hdf5Reader *file, Flow *flow, Particles *particles);

/* The particles of all species in the checkpoint at `path`, or 0. Not collective. */
int64_t particle_checkpoint_total(const char *path);

double particle_checkpoint_bytes(const Case *settings);
