#include "stepping/stage.h"

#include "stepping/exact_shear.h"
#include "stepping/exact_waves.h"
#include "stepping/right_hand_side.h"

enum { DECAYS = 1 + MAX_REGISTERS };

typedef struct {
    const Flow *flow;
    const Stage *stage;
    const History *history;
    const Follower *follower; /* or NULL */
    RoundTrip next_trip;
    double time[DECAYS]; /* the stage's advance, then each past age */
    Decay decay[MAX_UNKNOWNS][DECAYS];
    real *by_mode;        /* [thread][unknown][time]: a pencil's decay, if it is found by mode */
    int64_t *block_after; /* [thread][unknown]: 1 more than the block that it holds, or 0 */
    double (*product_power)[MAX_UNKNOWNS]; /* [plane][block], or NULL */
    real *wave_scratch;                    /* NULL unless waves are exact */
    ExactShear shear;
} StageWork;

/* With hyperviscosity or shear, the decay is no product over the axes. */
static bool decays_by_mode(const Slab *slab, const Unknown *f) {
    return f->hyper.order > 0 || slab->box.sheared;
}

static Decay decay_create(const Slab *slab, const Unknown *f, double time) {
    const Range modes[AXES] = {{0, slab->blocks * slab->lanes},
                               {slab_mode_y(slab, 0), slab->planes.count},
                               {-slab->box.max_mode[Z], slab->pencil_length}};
    Decay decay;
    for (int axis = 0; axis < AXES; axis++) {
        decay.less_one[axis] = scratch_take(slab->team.scratch, modes[axis].count, sizeof(real));
        if (axis == Z && box_is_mapped(&slab->box))
            continue; /* the right-hand side has that part */
        for (int64_t i = 0; i < modes[axis].count; i++) {
            const double k = wavenumber_along(&slab->box, axis, modes[axis].first + i);
            decay.less_one[axis][i] =
                (real)expm1(-(f->diffusivity * k * k + (axis == X ? f->drag : 0)) * time);
        }
    }
    return decay;
}

static void create_decays(StageWork *work) {
    const Slab *slab = &work->flow->slab;
    const Model *model = &work->flow->model;
    for (int j = 0; j <= work->stage->pasts; j++)
        work->time[j] = j == 0 ? work->stage->advance : work->stage->past[j - 1].age;
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        for (int j = 0; j <= work->stage->pasts; j++)
            work->decay[unknown][j] = decay_create(slab, f, work->time[j]);
        if (decays_by_mode(slab, f) && !work->by_mode) {
            const int64_t rooms = (int64_t)slab->team.threads * model->unknowns;
            work->by_mode =
                scratch_take(slab->team.scratch, rooms * DECAYS * slab->pencil_length * slab->lanes,
                             sizeof(real));
            work->block_after = scratch_take(slab->team.scratch, rooms, sizeof(int64_t));
        }
    }
}

static void destroy_decays(StageWork *work) {
    Scratch *scratch = work->flow->slab.team.scratch;
    for (int unknown = 0; unknown < work->flow->model.unknowns; unknown++)
        for (int j = 0; j <= work->stage->pasts; j++)
            for (int axis = 0; axis < AXES; axis++)
                scratch_return(scratch, work->decay[unknown][j].less_one[axis]);
    scratch_return(scratch, work->block_after);
    scratch_return(scratch, work->by_mode);
}

/* Without hyperviscosity, the planes of a block differ only in the factor along y. So a thread
 * keeps the decay of the plane my = 0 for as long as it stays in that block. */
static void find_decay_by_mode(const StageWork *work, const PencilPlace *pencil, int unknown,
                               real *less_one[DECAYS], Update *update) {
    const Model *model = &work->flow->model;
    const Slab *slab = pencil->slab;
    if (!decays_by_mode(slab, &model->unknown[unknown]))
        return;
    DecayRate rate = unknown_decay_rate(&model->unknown[unknown]);
    rate.shear = work->flow->settings.fluid.shear;
    const int64_t room = (int64_t)pencil->thread * model->unknowns + unknown;
    for (int j = 0; j < DECAYS; j++)
        less_one[j] = work->by_mode + (room * DECAYS + j) * slab->pencil_length * slab->lanes;
    update->decay_by_mode = less_one;
    update->lacks_y = rate.hyper.order == 0;
    if (update->lacks_y && work->block_after[room] == pencil->block + 1)
        return;
    PencilPlace place = *pencil;
    place.plane -= update->lacks_y ? slab_mode_y(slab, place.plane) : 0;
    radial_kernels_for(&place)->decay(&rate, &place, 1 + work->stage->pasts, work->time, less_one);
    if (update->lacks_y)
        work->block_after[room] = place.block + 1;
}

static Update update_of(const StageWork *work, const FlowPencil *at, int unknown) {
    const Unknown *f = &work->flow->model.unknown[unknown];
    const Stage *stage = work->stage;
    const Register *past = work->history->past;
    Update update = {stage, work->decay[unknown],
                     .packing = packing_of_block(at->place.slab, at->place.block)};
    for (int i = 0, c = f->first; i < f->count; i++, c++) {
        update.state[i] = at->state[c];
        update.d_dt[i] = at->d_dt[c];
        for (int j = 0; j < stage->pasts; j++)
            update.past[j][i] = register_pencil(&past[stage->past[j].source], c, &at->place);
        if (stage->store != NO_REGISTER)
            update.store[i] = register_pencil(&past[stage->store], c, &at->place);
    }
    return update;
}

static Update update_of_component(const Update *update, int c) {
    Update one = *update;
    one.state[0] = update->state[c];
    one.d_dt[0] = update->d_dt[c];
    one.store[0] = update->store[c];
    for (int j = 0; j < MAX_REGISTERS; j++)
        one.past[j][0] = update->past[j][c];
    return one;
}

/* Projecting the state, and not the terms, keeps round-off in the divergence from adding up. Under
 * shear, a projection within a step would cost the scheme its order, since k turns on afterwards.
 */
static void update_and_measure(const Flow *flow, const FlowPencil *at, int unknown,
                               const Update *update) {
    const UpdateKernels *kernels = KERNEL_FOR(flow->slab.isa, update_kernels);
    if (!flow->model.unknown[unknown].is_solenoidal) {
        kernels->scalar(&at->place, update);
        flow_measure_pencil(flow, at, unknown);
    } else if (flow->slab.box.sheared && !update->stage->ends_step) {
        for (int c = 0; c < AXES; c++) {
            const Update one = update_of_component(update, c);
            kernels->scalar(&at->place, &one);
        }
        flow_measure_pencil(flow, at, unknown);
    } else if (flow->vertical.mapped) {
        kernels->mapped_vector(&at->place, update);
        flow->vertical.kernels->project(&at->place, update->state);
        flow_measure_pencil(flow, at, unknown);
    } else {
        kernels->even_vector(&at->place, update, at->sums[unknown]);
        flow_measure_own(flow, at, unknown);
    }
}

static void advance_pencil(void *context, Pencil *pencil) {
    const StageWork *work = context;
    const Flow *flow = work->flow;
    FlowPencil at = flow_pencil(flow, pencil);
    if (work->product_power)
        at.product_power = work->product_power[pencil->plane * flow->slab.blocks + pencil->block];
    VerticalFlux flux = {0};
    right_hand_side_form(flow, pencil, &at, &flux);
    if (work->wave_scratch && work->stage->advance > 0)
        exact_waves_advance(flow, &at, work->history, work->stage->advance, work->wave_scratch);
    if (flow->slab.box.sheared)
        exact_shear_advance(&work->shear, flow, &at, work->history);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        real *less_one[DECAYS];
        Update update = update_of(work, &at, unknown);
        find_decay_by_mode(work, &at.place, unknown, less_one, &update);
        if (unknown == VELOCITY)
            update.flux = flux;
        update_and_measure(flow, &at, unknown, &update);
    }
    flow_measure_terms(flow, &at);
    if (work->follower)
        work->follower->send(work->follower->context, pencil);
    else
        round_trip_load(&work->next_trip, &at.place, at.state, pencil);
}

static int list_state_and_history(void *context, const Pencil *pencil, const real *reads[]) {
    const StageWork *work = context;
    const FlowPencil at = flow_pencil(work->flow, pencil);
    int count = 0;
    for (int c = 0; c < work->flow->model.components; c++) {
        reads[count++] = at.state[c];
        for (int j = 0; j < work->stage->pasts; j++) {
            const Register *past = &work->history->past[work->stage->past[j].source];
            reads[count] = register_pencil(past, c, &at.place);
            count += reads[count] != NULL;
        }
    }
    return count;
}

bool products_may_do_work(const Flow *flow) {
    const Dealias dealias = flow->settings.grid.dealias;
    return flow->model.unknown[VELOCITY].trades_energy || flow->slab.box.stretch > 1 ||
           dealias == DEALIAS_NONE || dealias == DEALIAS_CYCLED_SHIFT ||
           rounded_bits(&flow->settings.run) > 0;
}

StageEnergy stage_advance(Flow *flow, const Stage *stage, const History *history,
                          int64_t next_quarters, const Follower *follower) {
    StageWork work = {.flow = flow,
                      .stage = stage,
                      .history = history,
                      .follower = follower,
                      .next_trip = flow->round_trip};
    Scratch *scratch = flow->slab.team.scratch;
    round_trip_move(&work.next_trip, next_quarters);
    create_decays(&work);
    if (waves_are_exact(&flow->model, &flow->settings))
        work.wave_scratch = exact_waves_scratch(&flow->slab);
    if (products_may_do_work(flow))
        work.product_power =
            scratch_take(scratch, slab_pencils(&flow->slab), sizeof *work.product_power);
    right_hand_side_ensure_products(flow);
    if (flow->slab.box.sheared)
        work.shear = exact_shear_begin(flow, stage->advance);
    engine_visit_pencils(
        flow->engine, &(PencilWork){.returned = flow->round_trip.route.returned,
                                    .sent = follower ? follower->sent : flow->round_trip.route.sent,
                                    .visit = advance_pencil,
                                    .list_reads = list_state_and_history,
                                    .context = &work,
                                    .sender = follower ? follower->context : flow});
    StageEnergy energy = {0};
    exact_shear_end(&work.shear, flow, energy.lost);
    if (work.product_power)
        flow_sum_pencils(flow, *work.product_power, MAX_UNKNOWNS, energy.product_power);
    scratch_return(scratch, work.product_power);
    scratch_return(scratch, work.wave_scratch);
    round_trip_move(&flow->round_trip, next_quarters);
    destroy_decays(&work);
    return energy;
}
