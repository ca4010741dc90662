#include "followers/particles/file.h"

#include <string.h>

#include "io/hdf5_writer.h"

enum { LAYOUT_BYTES = 8000 };

typedef struct {
    Hdf5Writer *file;
    Hdf5Array place;
    int64_t first; /* of this rank's values */
} Part;

static void write_values(void *context, int64_t first, int64_t count, const double *values) {
    const Part *part = context;
    hdf5_write_part(part->file, part->place, part->first + first, count, values);
}

/* For ParaView, which cannot tell the species from the order. */
static void write_species(Hdf5Writer *file, Hdf5Array place, Particles *particles) {
    char *number = (char *)particles->values;
    for (int species = 0; species < particles->settings->stokes_time.count; species++) {
        const Range own = particles_of_species(particles, species);
        memset(number + own.first, species, (size_t)own.count);
    }
    hdf5_write_part(file, place, particles->own.first, particles->own.count, number);
}

Status particle_file_write(const char *path, ParticleSamples *samples, Particles *particles,
                           const Clock *clock, double time) {
    const Case *settings = &particles->flow->settings;
    const NumberList *stokes_time = &settings->particles.stokes_time;
    const ParticleArrays arrays = particle_arrays_of(settings, settings->output.particle_fields);
    TRY(particle_samples_take(samples, particles, clock->time));
    Hdf5Writer file;
    Part part[MAX_PARTICLE_ARRAYS];
    Hdf5Array species = {0};
    hdf5_create(&file, path, particles->flow, &(Clock){.step = clock->step, .time = time});
    hdf5_write_attribute(&file, "/", "stokes_time", HDF5_DOUBLE, (Shape){1, {stokes_time->count}},
                         stokes_time->value);
    for (int i = 0; i < arrays.count; i++) {
        const ParticleArray *array = &arrays.item[i];
        const Shape shape = particle_array_shape(array, particles->total);
        part[i] = (Part){&file, hdf5_reserve_array(&file, array->name, HDF5_DOUBLE, shape),
                         shape_count(particle_array_shape(array, particles->own.first))};
    }
    if (stokes_time->count > 1)
        species = hdf5_reserve_array(&file, "species", HDF5_BYTE, (Shape){1, {particles->total}});
    hdf5_share(&file);
    for (int i = 0; i < arrays.count; i++)
        particle_array_give(&arrays.item[i], samples, particles, time,
                            (ValueSink){write_values, &part[i]});
    if (stokes_time->count > 1)
        write_species(&file, species, particles);
    return hdf5_commit(&file);
}

int64_t particle_file_bytes(const Case *settings) {
    const ParticleArrays arrays = particle_arrays_of(settings, settings->output.particle_fields);
    int64_t each = settings->particles.stokes_time.count > 1;
    for (int i = 0; i < arrays.count; i++)
        each += shape_count(particle_array_shape(&arrays.item[i], 1)) * (int64_t)sizeof(double);
    return LAYOUT_BYTES + each * particles_total(&settings->particles);
}
