#include "particles/particles.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "case/dimensions.h"

bool particles_have_slip(const ParticlesCase *settings) {
    for (int species = 0; species < settings->stokes_time.count; species++)
        if (settings->stokes_time.value[species] > 0)
            return true;
    return false;
}

static double state_bytes(const ParticlesCase *settings, int64_t count) {
    return (double)count *
           (double)(sizeof(Trajectory) + (1 + particles_have_slip(settings)) * sizeof(Triple));
}

double particles_bytes(const Case *settings, const Team *team) {
    const ParticlesCase *wanted = &settings->particles;
    const int64_t total = particles_total(wanted);
    if (total == 0)
        return 0;
    return state_bytes(wanted, range_share(total, team->size, team->rank).count) +
           interpolator_bytes(team, box_from_grid(&settings->grid).product_n[Z], (int)wanted->order,
                              total);
}

Status particles_create(Flow *flow, int64_t each, Particles *particles) {
    const ParticlesCase *settings = &flow->settings.particles;
    const Team *team = &flow->slab.team;
    const int64_t total = each * settings->stokes_time.count;
    const Range own = range_share(total, team->size, team->rank);
    *particles = (Particles){flow,
                             settings,
                             each,
                             total,
                             own,
                             .trajectory = allocate_large(own.count, sizeof(Trajectory)),
                             .values = allocate_large(own.count, sizeof(Triple))};
    bool has_memory = particles->trajectory && particles->values;
    if (particles_have_slip(settings)) {
        particles->slip = allocate_large(own.count, sizeof(Triple));
        has_memory = has_memory && particles->slip;
    }
    TRY(team_agree(
        team, allocated(has_memory ? particles : NULL, (int64_t)state_bytes(settings, own.count))));
    return particles_join_flow(particles);
}

/* Under the 3/2 rule the grid of the products is the finer one, and so the more accurate. */
Status particles_join_flow(Particles *particles) {
    Flow *flow = particles->flow;
    if (particles->interpolator.engine)
        return SUCCESS;
    const Status status = interpolator_create(flow->engine, flow->slab.box.product_n, &flow->slab,
                                              &flow->vertical, (int)particles->settings->order,
                                              particles->total, &particles->interpolator);
    if (failed(status))
        particles_leave_flow(particles);
    return status;
}

void particles_leave_flow(Particles *particles) {
    interpolator_destroy(&particles->interpolator);
    particles->interpolator = (Interpolator){0};
}

Status particles_copy(const Particles *from, Flow *flow, Particles *to) {
    TRY(particles_create(flow, from->each, to));
    memcpy(to->trajectory, from->trajectory, (size_t)from->own.count * sizeof *to->trajectory);
    if (to->slip)
        memcpy(to->slip, from->slip, (size_t)from->own.count * sizeof *to->slip);
    to->anchor = from->anchor;
    to->sampled = from->sampled;
    to->phase = from->phase;
    return SUCCESS;
}

void particles_destroy(Particles *particles) {
    interpolator_destroy(&particles->interpolator);
    free(particles->trajectory);
    free(particles->slip);
    free(particles->values);
    *particles = (Particles){0};
}

/* Those of this rank's particles that have the numbers `numbers`, counted from its first. */
static Range own_among(const Particles *particles, Range numbers) {
    const int64_t first = max_int(numbers.first - particles->own.first, 0);
    const int64_t end =
        min_int(numbers.first + numbers.count - particles->own.first, particles->own.count);
    return end > first ? (Range){first, end - first} : (Range){0};
}

Range particles_of_species(const Particles *particles, int species) {
    return own_among(particles, (Range){species * particles->each, particles->each});
}

/* At this many sides of the box from it, a double still resolves 2e-6 of a side. */
static const double FARTHEST_BOX = 1e10;

Status particles_check_positions(const Case *settings, const char *source, Range rows,
                                 const Triple position[]) {
    for (int64_t i = 0; i < rows.count; i++)
        for (int axis = 0; axis < AXES; axis++) {
            const double x = position[i].along[axis];
            if (!(fabs(x) <= FARTHEST_BOX * settings->grid.length[axis]))
                return failure(EXIT_BAD_INPUT,
                               "%s: particle %" PRId64 " (counted from 0) starts at %c = %g, %s",
                               source, rows.first + i, 'x' + axis, x,
                               isfinite(x) ? "over 1e10 boxes away, where round-off would swallow "
                                             "its motion"
                                           : "which is not a finite number");
        }
    return SUCCESS;
}

void particles_place(Particles *particles, Range rows, const Triple position[]) {
    for (int64_t first = rows.first; first < particles->total; first += particles->each) {
        const Range own = own_among(particles, (Range){first, rows.count});
        for (int64_t i = own.first; i < own.first + own.count; i++)
            for (int axis = 0; axis < dimensions_of(particles->flow->slab.box.n); axis++)
                particles->trajectory[i].position.along[axis] =
                    position[particles->own.first + i - first].along[axis];
    }
}

/* Draws 0 to 2 are the coordinates, and draw 3 is a direction. */
static void draw_for_row(const Particles *particles, int draw, uint64_t row, double pair[2]) {
    random_uniform_pair(particles->settings->seed, RANDOM_PARTICLES, (int64_t[]){draw, 0, 0}, row,
                        pair);
}

/* On a sphere, the height and the longitude of a random point are both uniform. A flow in a
 * plane keeps its pairs there. */
static Triple random_direction(const Particles *particles, uint64_t row) {
    double pair[2];
    draw_for_row(particles, AXES, row, pair);
    const double z = particles->flow->slab.box.n[Z] > 1 ? 2 * pair[0] - 1 : 0;
    const double radius = sqrt(1 - z * z), angle = TWO_PI * pair[1];
    return (Triple){{radius * cos(angle), radius * sin(angle), z}};
}

void particles_scatter(Particles *particles) {
    const Slab *slab = &particles->flow->slab;
    const double separation = particles->settings->pair_separation;
#pragma omp parallel for num_threads(slab->team.threads)
    for (int64_t i = 0; i < particles->own.count; i++) {
        const uint64_t row = (uint64_t)((particles->own.first + i) % particles->each);
        const bool is_second = separation > 0 && row % 2 == 1;
        const Triple direction = is_second ? random_direction(particles, row) : (Triple){{0}};
        for (int axis = 0; axis < dimensions_of(slab->box.n); axis++) {
            double pair[2];
            draw_for_row(particles, axis, is_second ? row - 1 : row, pair);
            particles->trajectory[i].position.along[axis] =
                pair[0] * slab->box.length[axis] + separation * direction.along[axis];
        }
    }
}

static TrajectoryWeights weights_at(const Particles *particles, int species, Kinematic quantity,
                                    double time) {
    return trajectory_weights(quantity, time - particles->anchor,
                              particles->settings->stokes_time.value[species],
                              particles->settings->gravity);
}

static const Triple *slip_of(const Particles *particles, int64_t i) {
    static const Triple none;
    return particles->slip ? &particles->slip[i] : &none;
}

Triple *particles_evaluate(Particles *particles, Kinematic quantity, double time) {
    for (int species = 0; species < particles->settings->stokes_time.count; species++) {
        const TrajectoryWeights weights = weights_at(particles, species, quantity, time);
        const Range own = particles_of_species(particles, species);
#pragma omp parallel for num_threads(particles->flow->slab.team.threads) firstprivate(weights)
        for (int64_t i = own.first; i < own.first + own.count; i++)
            particles->values[i] =
                trajectory_evaluate(&weights, &particles->trajectory[i], slip_of(particles, i));
    }
    return particles->values;
}

static Triple *sample(Particles *particles, FieldSource source, double time) {
    Triple *points = particles_evaluate(particles, KINEMATIC_POSITION, time);
    interpolate(&particles->interpolator, &source, points, particles->own.count);
    return points;
}

Triple *particles_sample(Particles *particles, StateFields fields, double time) {
    return sample(particles, source_of_state(&fields), time);
}

static Triple *sample_velocity(Particles *particles, int derivative, double time) {
    return particles_sample(particles, (StateFields){particles->flow, {U, V, W}, derivative}, time);
}

/* The same motion, from an anchor that is later by t. The weights are those of that time. */
static inline void move_anchor(Particles *particles, int64_t i, const TrajectoryWeights *position,
                               const TrajectoryWeights *slip, double t) {
    Trajectory *trajectory = &particles->trajectory[i];
    trajectory->position = trajectory_evaluate(position, trajectory, slip_of(particles, i));
    if (particles->slip)
        particles->slip[i] = trajectory_evaluate(slip, trajectory, &particles->slip[i]);
#pragma GCC unroll 3
    for (int c = 0; c < AXES; c++) {
        const double gain = t * trajectory->fluid[2].along[c];
        trajectory->fluid[0].along[c] += t * (trajectory->fluid[1].along[c] + gain);
        trajectory->fluid[1].along[c] += 2 * gain;
    }
}

/* With no earlier samples to give the parabola its slope, that is du/dt + v . grad u from the
 * equations. The first step then has third order too. */
static void find_slope(Particles *particles) {
    const double time = particles->anchor;
    const Triple *values = sample(particles, source_of_tendency(particles->flow), time);
    for (int64_t i = 0; i < particles->own.count; i++) {
        particles->trajectory[i].fluid[1] = values[i];
        particles->trajectory[i].fluid[2] = (Triple){0};
    }
    for (int axis = 0; axis < AXES; axis++) {
        values = sample_velocity(particles, axis, time);
        for (int64_t i = 0; i < particles->own.count; i++) {
            Trajectory *trajectory = &particles->trajectory[i];
            const double v = trajectory->fluid[0].along[axis] - slip_of(particles, i)->along[axis];
            for (int c = 0; c < AXES; c++)
                trajectory->fluid[1].along[c] += v * values[i].along[c];
        }
    }
}

static void release(Particles *particles, double time) {
    particles->anchor = particles->sampled = time;
    const Triple *u = sample_velocity(particles, NO_DERIVATIVE, time);
    for (int64_t i = 0; i < particles->own.count; i++) {
        particles->trajectory[i].fluid[0] = u[i];
        if (particles->slip)
            particles->slip[i] = (Triple){0};
    }
    find_slope(particles);
}

static void restart(Particles *particles, double time) {
    const Triple *u = sample_velocity(particles, NO_DERIVATIVE, time);
    for (int species = 0; species < particles->settings->stokes_time.count; species++) {
        const TrajectoryWeights position = weights_at(particles, species, KINEMATIC_POSITION, time),
                                slip = weights_at(particles, species, KINEMATIC_SLIP, time);
        const Range own = particles_of_species(particles, species);
        const bool heavy = particles->settings->stokes_time.value[species] > 0;
        for (int64_t i = own.first; i < own.first + own.count; i++) {
            move_anchor(particles, i, &position, &slip, time - particles->anchor);
            for (int c = 0; heavy && c < AXES; c++)
                particles->slip[i].along[c] +=
                    u[i].along[c] - particles->trajectory[i].fluid[0].along[c];
            particles->trajectory[i].fluid[0] = u[i];
        }
    }
    particles->anchor = particles->sampled = time;
    find_slope(particles);
}

/* How far the samples lie from what the parabolas foretold, as sums of squares. */
typedef struct {
    double error, velocity;
} Surprise;

/* Bends each parabola by a multiple of t (t + before), which keeps it on the last two samples. */
static Surprise correct(Particles *particles, int species, double time, const Triple u[]) {
    const double before = particles->sampled - particles->anchor, h = time - particles->sampled;
    const double per_error = 1 / (h + before), per_step = 1 / h;
    const TrajectoryWeights position = weights_at(particles, species, KINEMATIC_POSITION,
                                                  particles->sampled),
                            slip =
                                weights_at(particles, species, KINEMATIC_SLIP, particles->sampled);
    const Range own = particles_of_species(particles, species);
    double errors = 0, velocities = 0;
#pragma omp parallel for num_threads(particles->flow->slab.team.threads)                           \
    firstprivate(position, slip) reduction(+ : errors, velocities)
    for (int64_t i = own.first; i < own.first + own.count; i++) {
        move_anchor(particles, i, &position, &slip, before);
        Triple *fluid = particles->trajectory[i].fluid;
#pragma GCC unroll 3
        for (int c = 0; c < AXES; c++) {
            const double error =
                u[i].along[c] - fluid[0].along[c] - h * (fluid[1].along[c] + h * fluid[2].along[c]);
            const double bend = error * per_error * per_step;
            fluid[1].along[c] += before * bend;
            fluid[2].along[c] += bend;
            errors += square(error);
            velocities += square(u[i].along[c]);
        }
    }
    return (Surprise){errors, velocities};
}

/* The flow must not depend on the particles, so they cannot shorten its step. */
static void warn_if_step_is_too_long(Particles *particles, Surprise surprise[], double time) {
    static const double MOST_ERROR = 0.03;
    const Team *team = &particles->flow->slab.team;
    const NumberList *stokes_time = &particles->settings->stokes_time;
    const double typical = 2 * particles->flow->means[VELOCITY].energy * (double)particles->each;
    MPI_Allreduce(MPI_IN_PLACE, surprise, 2 * stokes_time->count, MPI_DOUBLE, MPI_SUM, team->comm);
    for (int species = 0; species < stokes_time->count && !particles->has_warned; species++) {
        const double error =
            sqrt(surprise[species].error / fmax(surprise[species].velocity, typical));
        particles->has_warned = error > MOST_ERROR;
        if (particles->has_warned)
            log_recurring_warning(
                team->log,
                "at t = %g, a step of %.3g is too long for the particles with "
                "stokes_time = %g: it misses the fluid's velocity along their trajectories by "
                "%.0f%%; set a shorter time.dt",
                time, time - particles->sampled, stokes_time->value[species], 100 * error);
    }
}

/* A parabola through two samples that are very close would magnify their errors. So after a sliver
 * of a step, as between two outputs at almost one time, the trajectories just run on. */
static void advance(void *context, double time) {
    enum { SLIVERS_IN_A_STEP = 8 };
    Particles *particles = context;
    if (!particles_exist(particles))
        return;
    particles->phase = PARTICLES_MOVING;
    if (SLIVERS_IN_A_STEP * (time - particles->sampled) <= particles->sampled - particles->anchor)
        return;
    StateFields velocity = {particles->flow, {U, V, W}, NO_DERIVATIVE};
    FieldSource source = source_of_state(&velocity);
    source.sender = particles;
    const Triple *u = sample(particles, source, time);
    Surprise surprise[MAX_LIST_LENGTH];
    for (int species = 0; species < particles->settings->stokes_time.count; species++)
        surprise[species] = correct(particles, species, time, u);
    warn_if_step_is_too_long(particles, surprise, time);
    particles->anchor = particles->sampled;
    particles->sampled = time;
}

static void send_velocity(void *context, Pencil *pencil) {
    const Particles *particles = context;
    StateFields velocity = {particles->flow, {U, V, W}, NO_DERIVATIVE};
    const FieldSource source = source_of_state(&velocity);
    if (particles_exist(particles))
        interpolator_send(&particles->interpolator, &source, pencil);
}

Follower particles_follower(Particles *particles) {
    return (Follower){advance, particles, send_velocity, AXES};
}

void particles_note_change(Particles *particles) {
    const bool have_moved = particles->phase >= PARTICLES_DISTURBED;
    particles->phase = have_moved ? PARTICLES_DISTURBED : PARTICLES_PLACED;
}

void particles_start(Particles *particles, double time) {
    if (particles->phase == PARTICLES_PLACED) {
        release(particles, time);
        particles->phase = PARTICLES_RELEASED;
        particles->restarts++;
    } else if (particles->phase == PARTICLES_DISTURBED) {
        restart(particles, time);
        particles->phase = PARTICLES_MOVING;
        particles->restarts++;
    }
}
