#include "run/release.h"

#include "io/particle_checkpoint.h"
#include "io/particle_start.h"

Status release_count(Case *settings, bool resuming, Log *log) {
    static const char *const checkpoints[] = {CHECKPOINT_NAME, PREVIOUS_CHECKPOINT_NAME};
    ParticlesCase *particles = &settings->particles;
    if (!*particles->path || particles->count > 0)
        return SUCCESS;
    for (int i = 0; resuming && i < LENGTH_OF(checkpoints); i++) {
        const Path path = path_of("%s/%s", settings->output.directory, checkpoints[i]);
        particles->count = particle_checkpoint_total(path.text) / particles->stokes_time.count;
        if (particles->count > 0)
            return SUCCESS;
    }
    int64_t count = 0;
    TRY(particle_start_count(settings, log, &count));
    particles->count = count;
    return SUCCESS;
}

static Status require_positions(const ParticlesCase *settings) {
    if (!settings->enabled || settings->count > 0)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "[particles] needs particles.count, for random positions, or particles.path; a "
                   "program may call set_particles() instead");
}

Status release_check(Case *settings, Log *log) {
    const bool resuming =
        particle_checkpoint_total(path_of("%s/" CHECKPOINT_NAME, settings->output.directory).text);
    TRY(release_count(settings, resuming, log));
    return require_positions(&settings->particles);
}

Status release_share_count(Run *run, bool resuming) {
    if (!*run->settings.particles.path)
        return SUCCESS;
    TRY(ON_FIRST_RANK(run, release_count(&run->settings, resuming, run->team.log)));
    MPI_Bcast(&run->settings.particles.count, 1, MPI_INT64_T, 0, run->team.comm);
    return SUCCESS;
}

static Status create_and_place(Run *run) {
    TRY(require_positions(&run->settings.particles));
    TRY(particles_create(&run->flow, run->settings.particles.count, &run->particles));
    return particle_start_place(&run->particles);
}

Status release_particles(Run *run) {
    Particles *particles = &run->particles;
    if (!run->settings.particles.enabled)
        return SUCCESS;
    const Status status = particles_exist(particles) ? SUCCESS : create_and_place(run);
    if (failed(status))
        particles_destroy(particles);
    TRY(status);
    if (particles->phase == PARTICLES_PLACED && run->clock.step > 0)
        log_note(run->team.log, "releasing the particles at t = %g", run->clock.time);
    particles_start(particles, run->clock.time);
    run->stepper.follower[0] = particles_follower(particles);
    run->stepper.followers = 1;
    return SUCCESS;
}

/* Particles that have followed a blow-up are as spoilt as the flow. */
void release_note_change(Run *run) {
    particles_note_change(&run->particles);
    if (run->spoilt.code != EXIT_BLOW_UP || !particles_exist(&run->particles))
        return;
    log_warning(run->team.log, "the particles were lost in the blow-up, and start again as the "
                               "case places them");
    particles_destroy(&run->particles);
}
