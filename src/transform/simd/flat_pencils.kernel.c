#include "transform/simd/flat_pencils.h"
#include "base/shuffle.h"

/* The records of the next pencils follow in each field of the strip. */
enum { RECORD_LEAD = 8 };

/* `record` is that of field 0. */
INLINE Complex *record_of(char *record, StripSize size, int field) {
    return (Complex *)(record + strip_bytes(size, field));
}

INLINE void receive(char *record, StripSize size, bool shared, int count, Complex value[]) {
    for (int i = 0; i < count; i++) {
        const Complex *stored = record_of(record, size, shared ? i / 2 * 2 : i);
        prefetch_value((uintptr_t)stored + RECORD_LEAD * sizeof *stored, FIRST_LEVEL);
        assign(&value[i], shared ? unpaired(*stored, i % 2 ? UPPER : LOWER) : copy_of(stored));
    }
}

INLINE void send(char *record, StripSize size, bool shared, int count, real *const sent[]) {
    for (int i = 0; i < count; i += shared ? 2 : 1) {
        Complex value = copy_of((const Complex *)sent[i]);
        if (shared)
            value = i + 1 < count ? paired(value, *(const Complex *)sent[i + 1])
                                  : unpaired(value, LOWER);
        assign(record_of(record, size, i), value);
    }
}

void KERNEL(flat_pencils)(const SimdEngine *engine, const PencilWork *work,
                          const PencilSelection *selection, Range numbers, int thread) {
    const EngineSpec *spec = &engine->base.spec;
    const StripLayout *layout = engine->exchange.layout;
    const StripSize size = layout->size[spec->slab.team.rank];
    Complex *values = (Complex *)engine->scratch[thread];
    Pencil pencil = {.thread = thread}; /* too large to clear for each value */
    for (int64_t number = numbers.first; number < numbers.first + numbers.count; number++) {
        pencil.block = selection->blocks.first + number / selection->planes.count;
        pencil.plane = selection->planes.first + number % selection->planes.count;
        if (slab_pencil_mz(&spec->slab, pencil.block, pencil.plane).count == 0)
            continue;
        const bool shared = strip_block_is_shared(layout, pencil.block);
        char *record =
            (char *)engine->exchange.own_strips +
            strip_record_starts(layout, pencil.block)[slab_mode_y(&spec->slab, pencil.plane)];
        for (int i = 0; i < spec->exchanged; i++)
            pencil.returned[i] = pencil.sent[i] = (real *)&values[i];
        receive(record, size, shared, work->returned, values);
        work->visit(work->context, &pencil);
        send(record, size, shared, work->sent, pencil.sent);
    }
}
