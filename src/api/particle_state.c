/* The entry points of whorl.h that set and read particles. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "advice/resources.h"
#include "api/solver.h"
#include "run/release.h"

static void copy_particle_keys(Case *to, const Case *from) {
    to->particles = from->particles;
    to->output.particles_every = from->output.particles_every;
    to->output.particle_fields = from->output.particle_fields;
}

/* The solver's case, with `count` particles of each species. */
static Status case_with_count(const Whorl *solver, int64_t count, Case *settings) {
    char override[64];
    snprintf(override, sizeof override, "particles.count=%" PRId64, count);
    return case_parse("set_particles", solver->case_text, 2,
                      (char *[]){override, "particles.path=default"}, settings);
}

static Status check_positions(const Whorl *solver, int64_t count, const double *positions) {
    const Run *run = &solver->run;
    const bool counts_differ = team_max(&run->team, (double)count) != (double)count;
    if (solver->callback_is_running || run->particles.files > 0)
        return failure(EXIT_BAD_INPUT, "particles cannot be set in a callback, or once earlier "
                                       "ones have been written to files");
    if (!positions || count < 1)
        return failure(EXIT_BAD_INPUT, "rank %d has no positions of shape (particles, 3)",
                       run->team.rank);
    if (counts_differ)
        return failure(EXIT_BAD_INPUT, "the ranks have different numbers of positions; give every "
                                       "rank all of them");
    return particles_check_positions(&run->settings, "the positions", (Range){0, count},
                                     (const Triple *)positions);
}

static Status set_particles(Whorl *solver, int64_t count, const double *positions) {
    Run *run = &solver->run;
    Case settings;
    Team quiet = run->team;
    quiet.log = NULL;
    TRY(solver_meet(solver));
    TRY(team_agree(&run->team, check_positions(solver, count, positions)));
    TRY(case_with_count(solver, count, &settings));
    TRY(run_hold_flow(run));
    TRY(resources_check(&settings, &quiet, run->flow.engine_kind, &(double){0}));
    copy_particle_keys(&run->flow.settings, &settings);
    Particles placed = {0};
    const Status status = particles_create(&run->flow, count, &placed);
    if (failed(status)) {
        particles_destroy(&placed);
        copy_particle_keys(&run->flow.settings, &run->settings);
        return status;
    }
    particles_place(&placed, (Range){0, count}, (const Triple *)positions);
    particles_destroy(&run->particles);
    run->particles = placed;
    copy_particle_keys(&run->settings, &settings);
    char *text = case_format(&run->settings);
    free(solver->case_text);
    solver->case_text = text;
    if (run->is_set_up && !failed(run->spoilt))
        return release_particles(run);
    if (run->has_state)
        run_set_up_early(run);
    return SUCCESS;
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
    const Range own = run->particles.own;
    const ParticleArrays arrays =
        particle_arrays_of(&run->settings, run->settings.output.particle_fields | always);
    for (const ParticleArray *array = arrays.item; array < arrays.item + arrays.count; array++) {
        double *values =
            allocate(shape_count(particle_array_shape(array, own.count)), sizeof *values);
        particle_array_give(array, samples, &run->particles, run->clock.time,
                            (ValueSink){copy_values, values});
        const WhorlParticleArray shown = {array->name, run->particles.total, own.first,
                                          own.count,   array->dimensions,    values};
        AS_HOST(&solver->host, visitor.visit(visitor.context, &shown));
        free(values);
    }
}

static Status show_particles(Whorl *solver, Visitor visitor) {
    Run *run = &solver->run;
    if (!visitor.visit)
        return require_given(false, "visit");
    TRY(solver_meet(solver));
    if (!run->settings.particles.enabled)
        return failure(EXIT_BAD_INPUT,
                       "there are no particles; give the case particles.count, or set them");
    TRY(run_set_up(run));
    ParticleSamples samples = {0};
    const Status status = particle_samples_take(&samples, &run->particles, run->clock.time);
    if (!failed(status))
        show_arrays(solver, &samples, visitor);
    particle_samples_free(&samples);
    return status;
}

WhorlStatus whorl_particles(Whorl *solver, WhorlParticleVisitor *visit, void *context) {
    ENTER(solver, show_particles(solver, (Visitor){visit, context}));
}
