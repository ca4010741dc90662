#include "support/simulation.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "physics/initial/initial.h"
#include "stepping/right_hand_side.h"
#include "support/test.h"

Simulation *simulation_create_on(MPI_Comm comm, const char *settings) {
    char *words = strdup(settings), *overrides[32], *rest = NULL;
    int count = 0;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        overrides[count++] = word;
    Case parsed;
    ASSERT_OK(case_parse("test.ini", "[grid]\nn = 12\n[fluid]\nviscosity = 0.01\n[time]\nend = 1\n",
                         count, overrides, &parsed));
    free(words);
    Simulation *simulation = allocate(1, sizeof *simulation);
    const Team team = flow_team(&parsed, comm);
    ASSERT_OK(flow_create(&parsed, &team, &simulation->flow));
    ASSERT_OK(initial_fill(&simulation->flow));
    ASSERT_OK(stepper_create(&simulation->flow, &simulation->stepper));
    simulation->clock = clock_from_case(&parsed);
    return simulation;
}

Simulation *simulation_create(const char *format, ...) {
    char settings[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings, sizeof settings, format, arguments);
    va_end(arguments);
    return simulation_create_on(MPI_COMM_WORLD, settings);
}

void simulation_destroy(Simulation *simulation) {
    stepper_destroy(&simulation->stepper);
    flow_destroy(&simulation->flow);
    free(simulation);
}

void simulation_randomise(Simulation *simulation, int64_t seed) {
    Flow *flow = &simulation->flow;
    const Slab *slab = &flow->slab;
    const double size =
        1 /
        sqrt((double)(slab->plane_count * slab->pencil_length * (2 * slab->box.max_mode[X] + 1)));
    FOR_EACH_MODE (mode, slab) {
        for (int c = 0; c < flow->model.components && box_keeps(&slab->box, mode.m); c++)
            field_set(slab, flow->state[c], &mode,
                      size * random_gaussian(seed, RANDOM_TESTS, mode.m, (uint64_t)c));
    }
    flow_make_admissible(flow);
}

void simulation_set_wave(Simulation *simulation, const int64_t m[AXES],
                         const double complex amplitude[]) {
    Flow *flow = &simulation->flow;
    FOR_EACH_MODE (mode, &flow->slab) {
        for (int c = 0; c < flow->model.components; c++)
            field_set(&flow->slab, flow->state[c], &mode,
                      memcmp(mode.m, m, sizeof mode.m) == 0 ? amplitude[c] / 2 : 0);
    }
}

void simulation_start(Simulation *simulation) {
    ASSERT_OK(stepper_start(&simulation->stepper, &simulation->flow, &simulation->clock));
}

void simulation_step(Simulation *simulation) {
    ASSERT_OK(stepper_advance(&simulation->stepper, &simulation->flow, &simulation->clock));
}

void simulation_run(Simulation *simulation) {
    simulation_start(simulation);
    while (!clock_finished(&simulation->clock))
        simulation_step(simulation);
}

static int64_t index_of(const Box *box, int field, int64_t mx, int64_t my, int64_t mz) {
    const int64_t *top = box->max_mode;
    return ((field * (top[X] + 1) + mx) * (2 * top[Y] + 1) + my + top[Y]) * (2 * top[Z] + 1) + mz +
           top[Z];
}

AllModes all_modes(const Slab *slab, int fields, const Field field[]) {
    const Box *box = &slab->box;
    AllModes modes = {.box = *box,
                      .count = index_of(box, fields, 0, -box->max_mode[Y], -box->max_mode[Z])};
    modes.values = allocate(modes.count, sizeof *modes.values);
    FOR_EACH_MODE (mode, slab) {
        for (int i = 0; i < fields; i++)
            modes.values[index_of(box, i, mode.m[X], mode.m[Y], mode.m[Z])] =
                field_get(slab, field[i], &mode);
    }
    MPI_Allreduce(MPI_IN_PLACE, modes.values, (int)modes.count, MPI_C_DOUBLE_COMPLEX, MPI_SUM,
                  slab->team.comm);
    return modes;
}

AllModes all_modes_of_state(const Flow *flow) {
    return all_modes(&flow->slab, flow->model.components, flow->state);
}

typedef struct {
    const Flow *flow, *copy;
    RoundTrip trip;
} Share;

static void keep_term(void *context, Pencil *pencil) {
    const Share *share = context;
    FlowPencil at = flow_pencil(share->flow, pencil);
    right_hand_side_collect(&share->trip, pencil, &at);
    for (int c = 0; c < share->copy->model.components; c++)
        pencil_add(&at.place, share->copy->state[c].values + at.place.offset, 1, at.d_dt[c]);
}

AllModes all_modes_of_nonlinear_term(Flow *flow) {
    Flow copy = *flow;
    const Slab *slab = &flow->slab;
    ASSERT_OK(fields_create(slab, copy.model.components, copy.state));
    for (int i = 0; i < round_trip_shares(&flow->round_trip); i++) {
        Share share = {flow, &copy, round_trip_share(&flow->round_trip, i)};
        right_hand_side_multiply(flow, &share.trip);
        engine_visit_pencils(flow->engine, &(PencilWork){.returned = share.trip.route.returned,
                                                         .visit = keep_term,
                                                         .context = &share});
    }
    FOR_EACH_MODE (mode, slab) {
        double complex along_k = 0;
        for (int c = 0; c < AXES && mode.k_squared > 0; c++)
            along_k += mode.k[c] * field_get(slab, copy.state[c], &mode) / mode.k_squared;
        for (int c = 0; c < AXES; c++)
            field_set(slab, copy.state[c], &mode,
                      field_get(slab, copy.state[c], &mode) - mode.k[c] * along_k);
    }
    const AllModes modes = all_modes_of_state(&copy);
    fields_destroy(copy.model.components, copy.state);
    return modes;
}

double complex mode_of(const AllModes *modes, int field, int64_t mx, int64_t my, int64_t mz) {
    const int64_t *top = modes->box.max_mode;
    if (llabs(mx) > top[X] || llabs(my) > top[Y] || llabs(mz) > top[Z])
        return 0;
    return mx < 0 ? conj(modes->values[index_of(&modes->box, field, -mx, -my, -mz)])
                  : modes->values[index_of(&modes->box, field, mx, my, mz)];
}

double relative_difference(const AllModes *a, const AllModes *b) {
    ASSERT(a->count == b->count);
    double difference = 0, size = 0;
    for (int64_t i = 0; i < a->count; i++) {
        difference += norm_squared(a->values[i] - b->values[i]);
        size += norm_squared(b->values[i]);
    }
    return sqrt(difference / size);
}

const char *instruction_set_here(int index) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return ISA_PORTABLE + index <= (int)isa_widest_here() ? names[index] : NULL;
}
