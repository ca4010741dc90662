#include "followers/particles/checkpoint.h"

#include "io/stored_records.h"

enum { TRAJECTORY_WORDS = sizeof(Trajectory) / sizeof(double) };

static Shape trajectory_shape(int64_t total) {
    return (Shape){3, {total, 1 + PARABOLA_TERMS, AXES}};
}

static Shape slip_shape(int64_t total) {
    return (Shape){2, {total, AXES}};
}

/* Of the trajectories, then the slips, the two times and the count of files. Collective. */
static uint64_t checksum_of(const Particles *particles) {
    const Range own = particles->own;
    const int64_t slips = particles->total * TRAJECTORY_WORDS,
                  rest = slips + particles->total * AXES;
    uint64_t sum = words_checksum(
        particles->trajectory, (Range){own.first * TRAJECTORY_WORDS, own.count * TRAJECTORY_WORDS});
    if (particles->slip)
        sum += words_checksum(particles->slip, (Range){slips + own.first * AXES, own.count * AXES});
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, particles->flow->slab.team.comm);
    return sum +
           words_checksum((double[]){particles->anchor, particles->sampled}, (Range){rest, 2}) +
           words_checksum(&particles->files, (Range){rest + 2, 1});
}

StoredParticles particle_checkpoint_lay_out(Hdf5Writer *file, const Particles *particles) {
    StoredParticles arrays = {0};
    hdf5_write_integer(file, "/", "particle_file_count", particles->files);
    hdf5_write_attribute(file, "/", "particle_times", HDF5_DOUBLE, (Shape){1, {2}},
                         (double[]){particles->anchor, particles->sampled});
    arrays.trajectory = hdf5_reserve_array(file, "particles/trajectory", HDF5_DOUBLE,
                                           trajectory_shape(particles->total));
    if (particles->slip)
        arrays.slip =
            hdf5_reserve_array(file, "particles/slip", HDF5_DOUBLE, slip_shape(particles->total));
    arrays.checksum = hdf5_reserve_array(file, "particles/checksum", HDF5_INT64, (Shape){1, {1}});
    return arrays;
}

void particle_checkpoint_write(Hdf5Writer *file, StoredParticles arrays,
                               const Particles *particles) {
    const Range own = particles->own;
    const uint64_t checksum = checksum_of(particles);
    hdf5_write_part(file, arrays.trajectory, own.first * TRAJECTORY_WORDS,
                    own.count * TRAJECTORY_WORDS, particles->trajectory);
    if (particles->slip)
        hdf5_write_part(file, arrays.slip, own.first * AXES, own.count * AXES, particles->slip);
    if (file->team->rank == 0)
        hdf5_write_part(file, arrays.checksum, 0, 1, &checksum);
}

static Status damaged(const Hdf5Reader *file) {
    return failure(EXIT_SYSTEM, "%s is damaged: the checksum of its particles is wrong",
                   file->path.text);
}

static Status read_total(const Hdf5Reader *file, int64_t *total) {
    Hdf5Facts facts;
    TRY(hdf5_describe(file, "particles/trajectory", &facts));
    *total = facts.shape.size[0];
    return SUCCESS;
}

static Status read_own(const Hdf5Reader *file, Particles *particles, uint64_t *checksum) {
    double times[2];
    TRY(hdf5_read_attribute(file, "particle_file_count", HDF5_INT64, 1, &particles->files));
    TRY(hdf5_read_attribute(file, "particle_times", HDF5_DOUBLE, 2, times));
    particles->anchor = times[0];
    particles->sampled = times[1];
    TRY(hdf5_read_planes(file, "particles/trajectory", HDF5_DOUBLE,
                         trajectory_shape(particles->total), particles->own,
                         particles->trajectory));
    if (particles->slip)
        TRY(hdf5_read_planes(file, "particles/slip", HDF5_DOUBLE, slip_shape(particles->total),
                             particles->own, particles->slip));
    return hdf5_read_planes(file, "particles/checksum", HDF5_INT64, (Shape){1, {1}}, (Range){0, 1},
                            checksum);
}

static Status read_all(const Hdf5Reader *file, Flow *flow, Particles *particles) {
    const Team *team = &flow->slab.team;
    const int species = flow->settings.particles.stokes_time.count;
    int64_t total = 0;
    uint64_t expected = 0;
    TRY(team_agree(team, read_total(file, &total)));
    TRY(team_agree(team, total > 0 && total % species == 0 ? SUCCESS : damaged(file)));
    TRY(particles_create(flow, total / species, particles));
    TRY(team_agree(team, read_own(file, particles, &expected)));
    return team_agree(team, checksum_of(particles) == expected ? SUCCESS : damaged(file));
}

Status particle_checkpoint_read(const Hdf5Reader *file, Flow *flow, Particles *particles) {
    const Status status = read_all(file, flow, particles);
    particles->phase = PARTICLES_MOVING;
    if (failed(status))
        particles_destroy(particles);
    return status;
}

int64_t particle_checkpoint_total(const char *path) {
    Hdf5Reader file;
    int64_t total = 0;
    const bool found = !failed(hdf5_open(&file, path, DEFAULT_TRANSFER_LIMIT)) &&
                       !failed(read_total(&file, &total));
    hdf5_close(&file);
    return found ? total : 0;
}

double particle_checkpoint_bytes(const Case *settings) {
    const ParticlesCase *wanted = &settings->particles;
    return (double)particles_total(wanted) *
           (double)(sizeof(Trajectory) + particles_have_slip(wanted) * sizeof(Triple));
}
