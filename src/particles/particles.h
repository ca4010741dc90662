/* Tracers and heavy particles, which follow a flow and do not act on it.
 *
 * They are numbered species after species, and each rank keeps an equal range of numbers, wherever
 * those particles go. After each step of the flow, a particle's trajectory (trajectory.h) is
 * carried on to the new time, the fluid's velocity is sampled there, and the parabola is bent
 * through that sample and the two before it. That is Adams' predictor and corrector of third order,
 * with one sample a step under any scheme of the flow. The trajectory then holds for every time
 * within the step. */
#pragma once

#include "particles/sources.h"
#include "particles/trajectory.h"
#include "stepping/follower.h"

/* A change of the flow by hand sends particles back a phase, to where particles_start() has work.
 */
typedef enum {
    PARTICLES_PLACED,
    PARTICLES_RELEASED,
    PARTICLES_DISTURBED,
    PARTICLES_MOVING
} ParticlePhase;

/* Start from zeros, which stand for no particles. */
typedef struct {
    Flow *flow;
    const ParticlesCase *settings;
    int64_t each, total; /* of one species, and of all */
    Range own;           /* the numbers of this rank's */

    /* All that a restart must restore. */
    Trajectory *trajectory;
    Triple *slip;           /* NULL if all are tracers */
    double anchor, sampled; /* the times of the last two samples; equal after a release */
    int64_t files;          /* that have been written of them */

    ParticlePhase phase;
    int64_t restarts; /* how often particles_start() has had work */
    Triple *values;   /* one for each particle: what the last call has left there */
    Interpolator interpolator;
    bool has_warned; /* that the flow's step is too long for them */
} Particles;

static inline bool particles_exist(const Particles *particles) {
    return particles->total > 0;
}

static inline int64_t particles_total(const ParticlesCase *settings) {
    return settings->count * settings->stokes_time.count;
}

/* Whether any species is heavy. */
bool particles_have_slip(const ParticlesCase *settings);

/* What the rank of `team` allocates for particles.count of each species. Not collective. */
double particles_bytes(const Case *settings, const Team *team);

/* `each` particles of every species of the flow's case, with no positions yet. Collective.
 * particles_destroy() is safe after a failure. */
Status particles_create(Flow *flow, int64_t each, Particles *particles);
void particles_destroy(Particles *particles);

/* The same particles in a copy of their flow. Collective. */
Status particles_copy(const Particles *from, Flow *flow, Particles *to);

/* Between these two, the flow may be made anew on another grid. The second is collective, and does
 * nothing unless they have left. */
void particles_leave_flow(Particles *particles);
Status particles_join_flow(Particles *particles);

/* This rank's particles of one species, counted from its first. */
Range particles_of_species(const Particles *particles, int species);

/* Refuses positions that are not finite, or too far out for a step to move them. They are the rows
 * `rows` of `source`. */
Status particles_check_positions(const Case *settings, const char *source, Range rows,
                                 const Triple position[]);

/* All species start from one list of positions. This gives its rows `rows` to whichever of this
 * rank's particles need them. */
void particles_place(Particles *particles, Range rows, const Triple position[]);

/* Places them uniformly at random, from the case's seed. */
void particles_scatter(Particles *particles);

/* Call when the flow or its forces have been changed by hand. */
void particles_note_change(Particles *particles);

/* The rest is collective, and needs a flow whose stepper has started. */

/* Readies them for a step. Those that have not moved yet get the fluid's velocity; in a flow that
 * has been changed later, heavy ones keep their own. */
void particles_start(Particles *particles, double time);

/* For the stepper: moves them after each step, to the time that the flow has just reached. */
Follower particles_follower(Particles *particles);

/* The quantity at a time within the last step, in particles->values. Not collective. */
Triple *particles_evaluate(Particles *particles, Kinematic quantity, double time);

/* Likewise fields of the flow, which is at `time`, at the particles' positions. */
Triple *particles_sample(Particles *particles, StateFields fields, double time);
