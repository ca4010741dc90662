#include "followers/particles/follower.h"

#include <inttypes.h>

#include "followers/particles/file.h"
#include "followers/particles/start.h"

/* ---- From the case ---- */

/* Of each species, or 0. */
static int64_t count_in(const Case *settings, const char *checkpoint) {
    const Path path = path_of("%s/%s", settings->output.directory, checkpoint);
    return particle_checkpoint_total(path.text) / settings->particles.stokes_time.count;
}

/* If a checkpoint tells the count, the file of positions is not needed. */
static Status survey(Case *settings, bool resuming, Log *log) {
    ParticlesCase *particles = &settings->particles;
    if (!particles->enabled || particles->count > 0)
        return SUCCESS;
    if (resuming && ((particles->count = count_in(settings, CHECKPOINT_NAME)) ||
                     (particles->count = count_in(settings, PREVIOUS_CHECKPOINT_NAME))))
        return SUCCESS;
    int64_t count = 0;
    TRY(particle_start_count(settings, log, &count));
    particles->count = count;
    return SUCCESS;
}

static FollowerPlan plan(const Case *settings) {
    const ParticlesCase *particles = &settings->particles;
    FollowerPlan planned = {.checkpoint_bytes = particle_checkpoint_bytes(settings)};
    if (particles->enabled)
        snprintf(planned.what, sizeof planned.what, "%d species of %" PRId64 " particle%s",
                 particles->stokes_time.count, particles->count, particles->count == 1 ? "" : "s");
    if (particles->enabled && particles->count == 0)
        planned.lack =
            failure(EXIT_BAD_INPUT,
                    "[particles] needs particles.count, for random positions, or particles.path; a "
                    "program may call set_particles() instead");
    return planned;
}

static double memory_bytes(const Case *settings, const Team *team) {
    const double every = settings->output.particles_every;
    if (every == 0)
        return particles_bytes(settings, team);
    return particles_bytes(settings, team) +
           (isfinite(every) ? 2 : 1) * (double)particle_sample_bytes(settings, team);
}

/* ---- With the flow ---- */

static Status create_and_place(Particles *particles, Flow *flow) {
    Status status = particles_create(flow, flow->settings.particles.count, particles);
    if (!failed(status))
        status = particle_start_place(particles);
    if (failed(status))
        particles_destroy(particles);
    return status;
}

/* The case places them, unless a checkpoint or a program has brought them. */
static Status start(void *self, Flow *flow, Stepper *stepper, double time) {
    Particles *particles = &((Swarm *)self)->particles;
    if (flow->settings.particles.count == 0)
        return SUCCESS;
    if (!particles_exist(particles))
        TRY(create_and_place(particles, flow));
    TRY(particles_join_flow(particles));
    if (particles->phase == PARTICLES_PLACED && time > 0)
        log_note(flow->slab.team.log, "releasing the particles at t = %g", time);
    particles_start(particles, time);
    stepper->follower[stepper->followers++] = particles_follower(particles);
    return SUCCESS;
}

/* Positions that a program gave are not kept, and random ones must not stand in for them. */
static void drop(Particles *particles, Flow *flow) {
    if (flow->settings.particles.are_set_by_program)
        flow->settings.particles.count = 0;
    particles_destroy(particles);
}

static void lose(Particles *particles, const char *how) {
    log_warning(particles->flow->slab.team.log, "the particles were lost %s%s", how,
                particles->settings->are_set_by_program
                    ? "; set them again"
                    : ", and start again as the case places them");
    drop(particles, particles->flow);
}

static void note_change(void *self, bool has_blown_up) {
    Particles *particles = &((Swarm *)self)->particles;
    particles_note_change(particles);
    if (has_blown_up && particles_exist(particles))
        lose(particles, "in the blow-up");
}

static void leave_flow(void *self) {
    particles_leave_flow(&((Swarm *)self)->particles);
}

static Status copy(void *self, const void *from, Flow *flow) {
    const Particles *original = &((const Swarm *)from)->particles;
    return particles_exist(original) ? particles_copy(original, flow, &((Swarm *)self)->particles)
                                     : SUCCESS;
}

static void forget_files(Swarm *swarm) {
    particle_samples_free(&swarm->samples);
    xdmf_free(&swarm->xdmf);
    swarm->last_file = NAN;
}

static void destroy(void *self) {
    forget_files(self);
    particles_destroy(&((Swarm *)self)->particles);
}

/* ---- Files ---- */

static Status write_file(void *self, const Clock *clock, double time) {
    Swarm *swarm = self;
    Particles *particles = &swarm->particles;
    const FileKind *files = &particle_follower.files;
    const Case *settings = &particles->flow->settings;
    const Team *team = &particles->flow->slab.team;
    if (time == swarm->last_file)
        return SUCCESS;
    swarm->last_file = time;
    const int64_t number = particles->files;
    TRY(particle_file_write(numbered_path(files, settings, number).text, &swarm->samples, particles,
                            clock, time));
    particles->files++;
    return ON_FIRST_OF(team, numbered_list(files, settings, number, &swarm->xdmf));
}

static Status open_files(void *self, const Flow *flow, const Clock *clock, bool is_new) {
    Swarm *swarm = self;
    int64_t *count = &swarm->particles.files;
    forget_files(swarm);
    if (is_new)
        *count = 0;
    TRY(ON_FIRST_OF(&flow->slab.team, numbered_open(&particle_follower.files, &flow->settings,
                                                    *count, &swarm->xdmf)));
    const bool are_written = flow->settings.output.particles_every != 0;
    return are_written && *count == 0 ? write_file(self, clock, clock->time) : SUCCESS;
}

static Status expect_file(void *self, const Clock *clock) {
    Swarm *swarm = self;
    TRY(particle_samples_take(&swarm->samples, &swarm->particles, clock->time));
    particle_samples_keep(&swarm->samples);
    return SUCCESS;
}

/* ---- Checkpoints ---- */

static void save(void *self, Hdf5Writer *file, bool is_laid_out) {
    Swarm *swarm = self;
    if (!particles_exist(&swarm->particles))
        return;
    if (is_laid_out)
        particle_checkpoint_write(file, swarm->stored, &swarm->particles);
    else
        swarm->stored = particle_checkpoint_lay_out(file, &swarm->particles);
}

/* If the checkpoint has none, those that have not moved are released again at its time. */
static Status restore(void *self, const Hdf5Reader *file, Flow *flow, const Case *written_by) {
    Particles *particles = &((Swarm *)self)->particles;
    const int64_t given = flow->settings.particles.are_set_by_program ? particles->each : 0;
    if (!written_by->particles.enabled) {
        particles_note_change(particles);
        if (particles->phase != PARTICLES_PLACED && flow->settings.particles.enabled)
            lose(particles, "when a checkpoint without them replaced the flow in which they moved");
        else if (!particles_exist(particles) || !flow->settings.particles.enabled)
            drop(particles, flow);
        particles->files = 0;
        return SUCCESS;
    }
    drop(particles, flow);
    TRY(particle_checkpoint_read(file, flow, particles));
    flow->settings.particles.count = particles->each;
    if (given > 0 && given != particles->each)
        log_warning(flow->slab.team.log,
                    "the checkpoint's %" PRId64 " particles go on, and replace the %" PRId64
                    " that were set; for new ones, choose another output.directory",
                    particles->each, given);
    return SUCCESS;
}

const FollowerKind particle_follower = {
    sizeof(Swarm),
    {"particles", EVERY(particles_every), particle_file_bytes, xdmf_add_particles},
    .survey = survey,
    .plan = plan,
    .memory_bytes = memory_bytes,
    .start = start,
    .note_change = note_change,
    .leave_flow = leave_flow,
    .copy = copy,
    .destroy = destroy,
    .open = open_files,
    .expect_file = expect_file,
    .write = write_file,
    .save = save,
    .restore = restore,
};
