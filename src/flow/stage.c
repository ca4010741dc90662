#include "flow/stage.h"

#include "base/memory.h"
#include "flow/equations.h"
#include "flow/forcing.h"

enum { OF_VELOCITY, OF_SCALAR, DIFFUSIVITIES };

typedef struct {
    const Flow *flow;
    const Stage *stage;
    Field (*slot)[MAX_COMPONENTS];
    Decay decay[DIFFUSIVITIES][1 + MAX_SLOTS];
} StageWork;

static Decay decay_create(const Slab *slab, double diffusivity, double time) {
    const Range modes[AXES] = {{0, slab->blocks * slab->lanes},
                               {slab_mode_y(slab, 0), slab->planes.count},
                               {-slab->box.max_mode[Z], slab->pencil_length}};
    Decay decay;
    for (int axis = 0; axis < AXES; axis++) {
        decay.less_one[axis] = allocate(modes[axis].count, sizeof(real));
        if (axis == Z && box_is_mapped(&slab->box))
            continue; /* the right-hand side has that part */
        for (int64_t i = 0; i < modes[axis].count; i++) {
            const double k = (double)(modes[axis].first + i) * slab->box.dk[axis];
            decay.less_one[axis][i] = (real)expm1(-diffusivity * k * k * time);
        }
    }
    return decay;
}

static void advance_pencil(void *context, Pencil *pencil) {
    const StageWork *work = context;
    const Flow *flow = work->flow;
    const Equations *equations = flow->equations;
    FlowPencil at = flow_pencil(flow, pencil);

    KERNEL_FOR(flow->slab.isa, right_hand_side)(equations, &equations->nonlinear, pencil, &at);
    if (flow->forcing)
        forcing_add(flow->forcing, &at.place, at.term);
    for (int c = 0; c < flow->components; c++) {
        Update update = {.stage = work->stage,
                         .decay = work->decay[c == SCALAR ? OF_SCALAR : OF_VELOCITY],
                         .state = at.state[c],
                         .term = at.term[c]};
        for (int s = 0; s < scheme_slots(flow->settings.time.scheme); s++)
            update.slot[s] = work->slot[s][c].values + at.offset;
        KERNEL_FOR(flow->slab.isa, update_pencil)(&at.place, &update);
    }
    /* Projecting the state, and not the terms, keeps round-off in the divergence from adding up. */
    equations->vertical.kernels->project(&equations->vertical, &at.place, at.state);
    equations_send_pencil(flow, &at, pencil);
}

static int list_reads(const StageWork *work, Field reads[]) {
    int count = 0;
    for (int c = 0; c < work->flow->components; c++) {
        reads[count++] = work->flow->state[c];
        for (int j = 0; j < work->stage->pasts; j++)
            reads[count++] = work->slot[work->stage->past[j].slot][c];
    }
    return count;
}

void stage_advance(Flow *flow, const Stage *stage, Field slot[MAX_SLOTS][MAX_COMPONENTS]) {
    const Case *settings = &flow->settings;
    const Route *route = &flow->equations->nonlinear.route;
    const int kinds = settings->scalar.enabled ? DIFFUSIVITIES : 1;
    StageWork work = {.flow = flow, .stage = stage, .slot = slot};
    for (int kind = 0; kind < kinds; kind++) {
        const double diffusivity = flow->equations->diffusivity[kind == OF_SCALAR ? SCALAR : U];
        work.decay[kind][0] = decay_create(&flow->slab, diffusivity, stage->advance);
        for (int j = 0; j < stage->pasts; j++)
            work.decay[kind][1 + j] = decay_create(&flow->slab, diffusivity, stage->past[j].age);
    }
    Field reads[MAX_COMPONENTS * (1 + MAX_SLOTS)];
    const int read_count = list_reads(&work, reads);
    engine_visit_pencils(flow->engine, &(PencilWork){.returned = route->returned,
                                                     .sent = route->sent,
                                                     .visit = advance_pencil,
                                                     .context = &work,
                                                     .reads = reads,
                                                     .read_count = read_count});
    flow->holds_products = false;
    for (int kind = 0; kind < kinds; kind++)
        for (int j = 0; j <= stage->pasts; j++)
            for (int axis = 0; axis < AXES; axis++)
                free(work.decay[kind][j].less_one[axis]);
}
