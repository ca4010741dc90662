/* The entry points of whorl.h that set and read particles. */
#include <string.h>

#include "advice/resources.h"
#include "api/solver.h"
#include "case/number.h"
#include "followers/particles/follower.h"
#include "run/stages.h"

static void copy_particle_keys(Case *to, const Case *from) {
    to->particles = from->particles;
    to->output.particles_every = from->output.particles_every;
    to->output.particle_fields = from->output.particle_fields;
}

static Particles *particles_of(const Whorl *solver) {
    return &((Swarm *)followers_find(&solver->run.followers, &particle_follower))->particles;
}

/* Reads the case again, with particles from the program. They stay in any stage that has brought
 * them in so far, and else belong to the first. */
static Status read_with_particles(const Whorl *solver, CaseSource *source, Campaign *campaign) {
    const Run *run = &solver->run;
    char at[NUMBER_TEXT_SIZE + 1] = "", time[NUMBER_TEXT_SIZE];
    for (int k = run->stage; k > 0 && run->campaign.stage[k].particles.enabled; k--)
        if (!run->campaign.stage[k - 1].particles.enabled)
            snprintf(at, sizeof at, "@%s", format_number(run->campaign.start[k], time));
    case_source_add(source, path_of("-particles.path%s", at).text);
    case_source_add(source, path_of("-particles.count%s", at).text);
    case_source_add(source, path_of("particles.seed%s=default", at).text);
    return solver_read(&run->team, source, campaign, &(Status){0});
}

static Status check_positions(const Whorl *solver, int64_t count, const double *positions) {
    const Run *run = &solver->run;
    const bool counts_differ = team_max(&run->team, (double)count) != (double)count;
    if (solver->callback_is_running || particles_of(solver)->files > 0)
        return failure(EXIT_BAD_INPUT, "particles cannot be set in a callback, or once earlier "
                                       "ones have been written to files");
    if (!positions || count < 1)
        return failure(EXIT_BAD_INPUT, "rank %d has no positions of shape (particles, 3)",
                       run->team.rank);
    if (counts_differ)
        return failure(EXIT_BAD_INPUT, "the ranks have different numbers of positions; give every "
                                       "rank all of them");
    return particles_check_positions(run->settings, "the positions", (Range){0, count},
                                     (const Triple *)positions);
}

static Status place(Whorl *solver, const Campaign *campaign, int64_t count,
                    const double *positions) {
    Run *run = &solver->run;
    Case settings = *run->settings;
    copy_particle_keys(&settings, &campaign->stage[run->stage]);
    settings.particles.count = count;
    Team quiet = run->team;
    quiet.log = NULL;
    TRY(run_hold_flow(run));
    TRY(resources_check(&settings, &quiet, run->flow.engine_kind, &(double){0}));
    const Case before = *run->settings;
    copy_particle_keys(run->settings, &settings);
    Particles placed = {0};
    const Status status = particles_create(&run->flow, count, &placed);
    if (failed(status)) {
        particles_destroy(&placed);
        *run->settings = before;
        return status;
    }
    particles_place(&placed, (Range){0, count}, (const Triple *)positions);
    particles_destroy(particles_of(solver));
    *particles_of(solver) = placed;
    for (int k = 0; k < campaign->count; k++)
        copy_particle_keys(&run->campaign.stage[k], &campaign->stage[k]);
    return SUCCESS;
}

/* A stage begins only with its first step, but its particles may be set at its very time. */
static Status begin_stage_of_particles(Run *run) {
    const int due = run_stage_due(run);
    const bool brings_them =
        !run->settings->particles.enabled && run->campaign.stage[due].particles.enabled;
    return brings_them ? run_change_stage(run, due) : SUCCESS;
}

static Status set_particles(Whorl *solver, int64_t count, const double *positions) {
    TRY(solver_meet(solver));
    TRY(team_agree(&solver->run.team, check_positions(solver, count, positions)));
    TRY(begin_stage_of_particles(&solver->run));
    CaseSource source = case_source_copy(&solver->source);
    Campaign campaign;
    Status status = read_with_particles(solver, &source, &campaign);
    if (!failed(status))
        status = place(solver, &campaign, count, positions);
    campaign_free(&campaign);
    case_source_free(failed(status) ? &source : &solver->source);
    TRY(status);
    solver->source = source;
    solver_format_case(solver);
    return run_note_new_followers(&solver->run);
}

WhorlStatus whorl_set_particles(Whorl *solver, int64_t count, const double *positions) {
    ENTER(solver, set_particles(solver, count, positions));
}

typedef struct {
    WhorlParticleVisitor *visit;
    void *context;
} Visitor;

static void copy_values(void *all, int64_t first, int64_t count, const double *values) {
    memcpy((double *)all + first, values, (size_t)count * sizeof *values);
}

static void show_arrays(Whorl *solver, const ParticleSamples *samples, Visitor visitor) {
    static const unsigned always =
        1U << PARTICLE_VELOCITY | 1U << PARTICLE_FLUID_VELOCITY | 1U << PARTICLE_ACCELERATION;
    Run *run = &solver->run;
    Particles *particles = particles_of(solver);
    const Range own = particles->own;
    const ParticleArrays arrays =
        particle_arrays_of(run->settings, run->settings->output.particle_fields | always);
    for (const ParticleArray *array = arrays.item; array < arrays.item + arrays.count; array++) {
        double *values =
            allocate(shape_count(particle_array_shape(array, own.count)), sizeof *values);
        particle_array_give(array, samples, particles, run->clock.time,
                            (ValueSink){copy_values, values});
        const WhorlParticleArray shown = {array->name, particles->total,  own.first,
                                          own.count,   array->dimensions, values};
        AS_HOST(&solver->host, visitor.visit(visitor.context, &shown));
        free(values);
    }
}

static Status show_particles(Whorl *solver, Visitor visitor) {
    Run *run = &solver->run;
    if (!visitor.visit)
        return require_given(false, "visit");
    TRY(solver_meet(solver));
    TRY(run_set_up(run));
    if (!particles_exist(particles_of(solver)))
        return failure(EXIT_BAD_INPUT,
                       "there are no particles; give the case particles.count, or set them");
    ParticleSamples samples = {0};
    const Status status = particle_samples_take(&samples, particles_of(solver), run->clock.time);
    if (!failed(status))
        show_arrays(solver, &samples, visitor);
    particle_samples_free(&samples);
    return status;
}

WhorlStatus whorl_particles(Whorl *solver, WhorlParticleVisitor *visit, void *context) {
    ENTER(solver, show_particles(solver, (Visitor){visit, context}));
}
