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

static void prefetch_slots(const SimdEngine *engine, const Pencil *pencil, int first, int end,
                           Prefetcher *ahead) {
    for (int field = first; field < end; field++) {
        const Slots slots = slots_of_pencil(engine, pencil, field);
        prefetch_add(ahead, slots.first, slots.stride, engine->plan[Z].n);
    }
}

static void prefetch_reads(const Slab *slab, const PencilWork *work, const Pencil *pencil,
                           int first, int end, Prefetcher *ahead) {
    const int64_t offset = slab_pencil_offset(slab, pencil->block, pencil->plane);
    for (int i = first; i < end; i++)
        prefetch_add(ahead, (const Complex *)(work->reads[i].values + offset), 1,
                     slab->pencil_length);
}

/* In the order of need, and as late as memory can deliver it, since the cache holds little more
 * than one pencil's data. */
static void plan_prefetches(const SimdEngine *engine, const PencilWork *work, const Pencil *pencil,
                            const Pencil *next, Prefetcher *ahead) {
    const Slab *slab = &engine->base.spec.slab;
    const int fields = (int)max_int(work->returned, work->sent), half = (work->read_count + 1) / 2;
    prefetch_clear(ahead);
    prefetch_slots(engine, pencil, 1, fields, ahead);
    prefetch_reads(slab, work, pencil, half, work->read_count, ahead);
    prefetch_reads(slab, work, next, 0, half, ahead);
    prefetch_slots(engine, next, 0, 1, ahead);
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
        const Pencil next =
            pencil_numbered(selection, min_int(number + 1, selection->count - 1), thread);
        plan_prefetches(engine, work, &pencil, &next, &ahead);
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
