#include "stepping/exact_waves.h"

enum { SCRATCH_PENCILS = MAX_REGISTERS * AXES };

bool waves_are_exact(const Model *model, const Case *settings) {
    return model->waves.components > 0 && settings->time.tolerance > 0 &&
           settings->grid.stretch == 1 && !settings->grid.is_sheared;
}

real *exact_waves_scratch(const Slab *slab) {
    return scratch_take(slab->team.scratch,
                        slab->pencil_length * slab->team.threads * SCRATCH_PENCILS,
                        (size_t)slab_value_bytes(slab));
}

void exact_waves_advance(const Flow *flow, const FlowPencil *at, const History *history,
                         double time, real *scratch) {
    const PencilPlace *place = &at->place;
    const Waves *waves = &flow->model.waves;
    const UpdateKernels *kernels = KERNEL_FOR(flow->slab.isa, update_kernels);
    const Packing packing = packing_of_block(&flow->slab, place->block);
    const int registers = scheme_registers(flow->settings.time.scheme);
    const int64_t reals = flow->slab.pencil_length * 2 * flow->slab.lanes;
    real *field[MAX_REGISTERS + 2][MOST_WAVE_COMPONENTS],
        *stored[MAX_REGISTERS][MOST_WAVE_COMPONENTS];
    scratch += reals * place->thread * SCRATCH_PENCILS;
    for (int c = 0; c < waves->components; c++) {
        const int component = wave_component(waves, c);
        field[registers][c] = at->state[component];
        field[registers + 1][c] = at->d_dt[component];
        for (int j = 0; j < registers; j++) {
            stored[j][c] = register_pencil(&history->past[j], component, place);
            field[j][c] = c < AXES && packing != PACKED_WHOLE ? scratch + (j * AXES + c) * reals
                                                              : stored[j][c];
        }
    }
    for (int j = 0; j < registers && packing != PACKED_WHOLE; j++)
        kernels->unpack(place, packing, stored[j], field[j]);
    KERNEL_FOR(flow->slab.isa, propagate_waves)(waves, place, time, registers + 2, field);
    for (int j = 0; j < registers && packing != PACKED_WHOLE; j++)
        kernels->pack(place, packing, field[j], stored[j]);
}
