#include "stepping/exact_shear.h"

#include "physics/shear/shear.h"

ExactShear exact_shear_begin(Flow *flow, double time) {
    const Slab *slab = &flow->slab;
    const Box *box = &slab->box;
    if (time == 0)
        return (ExactShear){0};
    const double d = flow->settings.fluid.shear * time * box->length[Z] / box->length[X];
    const ExactShear shear = {
        time, remainder(box->shear_offset + d, 1),
        scratch_take(slab->team.scratch, slab->blocks, sizeof *shear.of_block),
        scratch_take(slab->team.scratch, slab_pencils(slab), sizeof *shear.lost)};
    for (int64_t block = 0; block < slab->blocks; block++)
        shear.of_block[block] = carry_of_block(slab, block, d, shear.offset);
    engine_set_shear_offset(flow->engine, shear.offset);
    return shear;
}

void exact_shear_advance(const ExactShear *shear, const Flow *flow, FlowPencil *at,
                         const History *history) {
    const Model *model = &flow->model;
    const CarryKernels *kernels = KERNEL_FOR(flow->slab.isa, carry_kernels);
    PencilPlace *place = &at->place;
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (f->is_solenoidal)
            kernels->keep_solenoidal(place, (real)flow->settings.fluid.shear, at->state + f->first,
                                     at->d_dt + f->first);
    if (!shear->of_block)
        return;
    const Carry *carry = &shear->of_block[place->block];
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        const DecayRate rate = unknown_decay_rate(f);
        shear->lost[place->plane * flow->slab.blocks + place->block][unknown] = carry_lost_energy(
            carry, place, &rate, shear->time, f->count, at->state + f->first, at->d_dt + f->first);
        real *pencils[AXES * (2 + MAX_REGISTERS)];
        int count = 0;
        for (int c = f->first; c < f->first + f->count; c++) {
            pencils[count++] = at->state[c];
            pencils[count++] = at->d_dt[c];
            for (int j = 0; j < scheme_registers(flow->settings.time.scheme); j++)
                pencils[count++] = register_pencil(&history->past[j], c, place);
        }
        kernels->carry(carry, place, count, pencils);
    }
    pencil_place_shear(place, shear->offset);
}

void exact_shear_end(ExactShear *shear, Flow *flow, double lost[MAX_UNKNOWNS]) {
    if (!shear->of_block)
        return;
    flow_sum_pencils(flow, *shear->lost, MAX_UNKNOWNS, lost);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        flow->lost_energy[unknown] += lost[unknown];
    shear_set_offset(flow, shear->offset);
    scratch_return(flow->slab.team.scratch, shear->lost);
    scratch_return(flow->slab.team.scratch, shear->of_block);
}
