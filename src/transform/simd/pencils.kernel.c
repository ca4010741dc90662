/* The z pass: forward transforms, the caller's work and the next inverse transforms in one visit.
 */
#include "transform/simd/fft.h"
#include "transform/simd/simd_engine.h"

static Slots slots_of_pencil(const SimdEngine *engine, const Pencil *pencil, int field) {
    const EngineSpec *spec = &engine->base.spec;
    const int64_t ky_count = spec->slab.planes.count;
    Complex *buffer = (Complex *)exchange_own_buffer(&engine->exchange);
    return (Slots){buffer + (field * spec->slab.blocks + pencil->block) * ky_count + pencil->plane,
                   exchange_slot_stride(spec, ky_count)};
}

static void prefetch_pencil(const SimdEngine *engine, const PencilWork *work, const Pencil *pencil,
                            Prefetcher *ahead) {
    const FftPlan *plan = &engine->plan[Z];
    for (int field = 0; field < max_int(work->returned, work->sent); field++) {
        const Slots slots = slots_of_pencil(engine, pencil, field);
        prefetch_add(ahead, slots.first, slots.stride, plan->n);
    }
    prefetch_spread(ahead, (work->returned + work->sent) * plan->butterflies);
}

void KERNEL(simd_pencils)(const SimdEngine *engine, const PencilWork *work,
                          const PencilSelection *selection, Range numbers, int thread) {
    const EngineSpec *spec = &engine->base.spec;
    const FftPlan *plan = &engine->plan[Z];
    Complex *line = (Complex *)engine->scratch[thread];
    Complex *fields = line + line_stride(plan->n);
    Prefetcher ahead;
    for (int64_t number = numbers.first; number < numbers.first + numbers.count; number++) {
        Pencil pencil = pencil_numbered(selection, number, thread);
        prefetch_clear(&ahead);
        if (number + 1 < selection->count) {
            const Pencil next = pencil_numbered(selection, number + 1, thread);
            prefetch_pencil(engine, work, &next, &ahead);
        }
        for (int i = 0; i < spec->exchanged; i++)
            pencil.returned[i] = pencil.sent[i] = (real *)(fields + i * spec->slab.pencil_length);
        for (int i = 0; i < work->returned; i++)
            fft_to_modes(plan, slots_of_pencil(engine, &pencil, i), line,
                         modes_in_pencil(plan, pencil.returned[i]), &ahead);
        work->visit(work->context, &pencil);
        for (int i = 0; i < work->sent; i++)
            fft_to_points(plan, modes_in_pencil(plan, pencil.sent[i]), line,
                          slots_of_pencil(engine, &pencil, i), &ahead);
    }
}
