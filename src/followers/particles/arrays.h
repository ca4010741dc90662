/* What files and programs see of particles, at any time within the last step. A trajectory holds
 * for all of that step. The gradient and the scalars are no part of it, so they are sampled at both
 * ends of a step that needs them, and interpolated linearly. */
#pragma once

#include "io/hdf5_types.h"
#include "particles/particles.h"

enum { MAX_PARTICLE_ARRAYS = 8 + MAX_COMPONENTS };

typedef struct {
    const char *name;
    ParticleField field;
    int dimensions; /* of its shape: (particles, 3, 3), or the beginning of that */
    int scalar;     /* which of them */
} ParticleArray;

typedef struct {
    int count;
    ParticleArray item[MAX_PARTICLE_ARRAYS];
} ParticleArrays;

/* The position, and the arrays in the mask `fields`. */
ParticleArrays particle_arrays_of(const Case *settings, unsigned fields);

static inline Shape particle_array_shape(const ParticleArray *array, int64_t particles) {
    return (Shape){array->dimensions, {particles, AXES, AXES}};
}

/* The gradient and the scalars, as far as output.particle_fields has them. Start from zeros. */
typedef struct {
    struct ParticleSample {
        double time;
        int64_t restarts; /* of the particles, until then */
        Triple *values;   /* [group of three fields][particle] */
    } before, after;
} ParticleSamples;

/* Has `after` hold the flow, which is at `time`. Collective. */
Status particle_samples_take(ParticleSamples *samples, Particles *particles, double time);

/* Makes that the sample before the coming step. */
void particle_samples_keep(ParticleSamples *samples);

void particle_samples_free(ParticleSamples *samples);

/* What one sample allocates on a rank of `team`. Not collective. */
int64_t particle_sample_bytes(const Case *settings, const Team *team);

/* Takes `count` values, counted in C order from this rank's first particle. */
typedef struct {
    void (*take)(void *context, int64_t first, int64_t count, const double *values);
    void *context;
} ValueSink;

/* Gives `sink` this rank's part of an array. Not collective. */
void particle_array_give(const ParticleArray *array, const ParticleSamples *samples,
                         Particles *particles, double time, ValueSink sink);
