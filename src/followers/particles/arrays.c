#include "followers/particles/arrays.h"

#include <string.h>

#include "base/memory.h"
#include "physics/equations.h"

enum { ROWS_AT_ONCE = 1 << 15 };

static int list_scalars(const Model *model, unsigned fields, int component[MAX_COMPONENTS]) {
    int count = 0;
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (!f->is_solenoidal && fields >> PARTICLE_SCALAR & 1)
            component[count++] = f->first;
    return count;
}

ParticleArrays particle_arrays_of(const Case *settings, unsigned fields) {
    static const ParticleArray all[] = {
        {"position", PARTICLE_POSITION, .dimensions = 2},
        {"velocity", PARTICLE_VELOCITY, .dimensions = 2},
        {"fluid_velocity", PARTICLE_FLUID_VELOCITY, .dimensions = 2},
        {"acceleration", PARTICLE_ACCELERATION, .dimensions = 2},
        {"wrapped_position", PARTICLE_WRAPPED_POSITION, .dimensions = 2},
        {"gradient", PARTICLE_GRADIENT, .dimensions = 3}};
    const Model model = equations_of(settings);
    ParticleArrays arrays = {0};
    for (int i = 0; i < LENGTH_OF(all); i++)
        if (all[i].field == PARTICLE_POSITION || fields >> all[i].field & 1)
            arrays.item[arrays.count++] = all[i];
    int component[MAX_COMPONENTS];
    const int scalars = list_scalars(&model, fields, component);
    for (int i = 0; i < scalars; i++)
        arrays.item[arrays.count++] =
            (ParticleArray){model.component[component[i]].name, PARTICLE_SCALAR, 1, .scalar = i};
    return arrays;
}

/* A sample has the velocity's derivatives along x, y and z, and then the scalars. */

static int gradient_groups(const Case *settings) {
    return settings->output.particle_fields >> PARTICLE_GRADIENT & 1 ? AXES : 0;
}

static int count_groups(const Case *settings, const Model *model) {
    int component[MAX_COMPONENTS];
    const int scalars = list_scalars(model, settings->output.particle_fields, component);
    return gradient_groups(settings) + (int)divide_up(scalars, AXES);
}

static StateFields fields_of_group(Flow *flow, int group) {
    const int first = AXES * (group - gradient_groups(&flow->settings));
    if (first < 0)
        return (StateFields){flow, {U, V, W}, group};
    int scalar[MAX_COMPONENTS] = {0};
    list_scalars(&flow->model, flow->settings.output.particle_fields, scalar);
    return (StateFields){
        flow, {scalar[first], scalar[first + 1], scalar[first + 2]}, NO_DERIVATIVE};
}

Status particle_samples_take(ParticleSamples *samples, Particles *particles, double time) {
    Flow *flow = particles->flow;
    struct ParticleSample *sample = &samples->after;
    const int groups = count_groups(&flow->settings, &flow->model);
    if (groups == 0 ||
        (sample->values && sample->time == time && sample->restarts == particles->restarts))
        return SUCCESS;
    const int64_t count = particles->own.count, bytes = count * (int64_t)sizeof(Triple);
    if (!sample->values)
        sample->values = allocate_large(groups, (size_t)bytes);
    TRY(team_agree(&flow->slab.team, allocated(sample->values, groups * bytes)));
    for (int group = 0; group < groups; group++)
        memcpy(sample->values + group * count,
               particles_sample(particles, fields_of_group(flow, group), time), (size_t)bytes);
    sample->time = time;
    sample->restarts = particles->restarts;
    return SUCCESS;
}

void particle_samples_keep(ParticleSamples *samples) {
    *samples = (ParticleSamples){samples->after, {NAN, .values = samples->before.values}};
}

void particle_samples_free(ParticleSamples *samples) {
    free(samples->before.values);
    free(samples->after.values);
    *samples = (ParticleSamples){0};
}

int64_t particle_sample_bytes(const Case *settings, const Team *team) {
    const Model model = equations_of(settings);
    const Range own = range_share(particles_total(&settings->particles), team->size, team->rank);
    return own.count * count_groups(settings, &model) * (int64_t)sizeof(Triple);
}

static double sampled_value(const ParticleSamples *samples, int64_t index, int field, double time) {
    const double after = samples->after.values[index].along[field];
    if (time == samples->after.time)
        return after;
    const double share =
        (samples->after.time - time) / (samples->after.time - samples->before.time);
    return after + share * (samples->before.values[index].along[field] - after);
}

/* gradient[particle][i][j] is du_i/dx_j. */
static void give_from_samples(const ParticleArray *array, const ParticleSamples *samples,
                              const Particles *particles, double time, ValueSink sink) {
    const bool is_gradient = array->field == PARTICLE_GRADIENT;
    const int64_t count = particles->own.count, width = is_gradient ? AXES * AXES : 1;
    const int scalar_group = gradient_groups(&particles->flow->settings) + array->scalar / AXES;
    double *values = allocate(ROWS_AT_ONCE * width, sizeof *values);
    for (int64_t first = 0; first < count; first += ROWS_AT_ONCE) {
        double *out = values;
        for (int64_t i = first; i < min_int(first + ROWS_AT_ONCE, count); i++)
            for (int entry = 0; entry < width; entry++) {
                const int group = is_gradient ? entry % AXES : scalar_group;
                const int field = is_gradient ? entry / AXES : array->scalar % AXES;
                *out++ = sampled_value(samples, group * count + i, field, time);
            }
        sink.take(sink.context, first * width, out - values, values);
    }
    free(values);
}

static void wrap(const Box *box, Triple *position, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        for (int axis = 0; axis < AXES; axis++) {
            const double side = box->length[axis], rest = fmod(position[i].along[axis], side);
            const double wrapped = rest < 0 ? rest + side : rest;
            position[i].along[axis] = wrapped < side ? wrapped : 0;
        }
}

void particle_array_give(const ParticleArray *array, const ParticleSamples *samples,
                         Particles *particles, double time, ValueSink sink) {
    static const Kinematic quantity[] = {[PARTICLE_POSITION] = KINEMATIC_POSITION,
                                         [PARTICLE_VELOCITY] = KINEMATIC_VELOCITY,
                                         [PARTICLE_FLUID_VELOCITY] = KINEMATIC_FLUID_VELOCITY,
                                         [PARTICLE_ACCELERATION] = KINEMATIC_ACCELERATION,
                                         [PARTICLE_WRAPPED_POSITION] = KINEMATIC_POSITION};
    if (array->field == PARTICLE_GRADIENT || array->field == PARTICLE_SCALAR) {
        give_from_samples(array, samples, particles, time, sink);
        return;
    }
    Triple *values = particles_evaluate(particles, quantity[array->field], time);
    if (array->field == PARTICLE_WRAPPED_POSITION)
        wrap(&particles->flow->slab.box, values, particles->own.count);
    sink.take(sink.context, 0, particles->own.count * AXES, (const double *)values);
}
