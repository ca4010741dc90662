/* The z pass: forward transforms, the caller's work and the next inverse ones, in one visit. */
#include <string.h>

#include "base/shuffle.h"
#include "transform/simd/fft.h"
#include "transform/simd/shear_phases.h"
#include "transform/simd/simd_engine.h"
#include "transform/simd/words.h"

/* A field of a pencil in the exchange: its record in each strip. */
typedef struct {
    Width width;
    unsigned char *first;
    int64_t stride;
} Records;

static Records records_of(const SimdEngine *engine, const Pencil *pencil, int field) {
    const Exchange *exchange = &engine->exchange;
    const StripLayout *layout = exchange->layout;
    const int rank = layout->slab->team.rank;
    const int64_t my = slab_mode_y(layout->slab, pencil->plane);
    return (Records){strip_width(layout, pencil->block, my),
                     (unsigned char *)exchange->own_strips +
                         strip_bytes(layout->size[rank], field) +
                         strip_record_starts(layout, pencil->block)[my],
                     exchange->own_stride};
}

/* Whether the records are the slots of the transform as they are. */
static bool is_plain(const SimdEngine *engine) {
    return !engine->exchange.layout->rounded && engine->exchange.step == 1;
}

static Slots slots_of_pencil(const SimdEngine *engine, const Pencil *pencil, int field,
                             const Complex *phases) {
    const Records records = records_of(engine, pencil, field);
    return (Slots){(Complex *)records.first, records.stride / (int64_t)sizeof(Complex), phases};
}

/* The records of the next pencils follow in each strip. */
INLINE void prefetch_records(const unsigned char *record, int64_t stride) {
    enum { LEAD_BYTES = 3 * CACHE_LINE_BYTES, LEAD_SLOTS = 12, MID_RECORD = 16 };
    prefetch_vector((uintptr_t)record + LEAD_BYTES, SECOND_LEVEL);
    prefetch_vector((uintptr_t)record + (uintptr_t)(LEAD_SLOTS * stride) + MID_RECORD, FIRST_LEVEL);
}

INLINE void load_records(Width width, const SimdEngine *engine, Records records, Complex *line) {
    const int64_t n = engine->plan[Z].n, step = engine->exchange.step;
    const int64_t *place = engine->plan[Z].place_of_slot;
    const unsigned char *record = records.first;
    for (int64_t slot = engine->exchange.first_slot; slot < n; slot += step) {
        prefetch_records(record, records.stride);
        assign(&line[place[slot]], load_record(width, record));
        record += records.stride;
    }
}

INLINE void store_records(Width width, const SimdEngine *engine, Records records,
                          const Complex *line) {
    const int64_t n = engine->plan[Z].n, step = engine->exchange.step;
    const int64_t *place = engine->plan[Z].place_of_slot;
    Vector largest = {0};
    for (int64_t slot = 0; slot < n && width != UNROUNDED; slot++)
        largest = vector_max(largest, larger_part(line[place[slot]]));
    const unsigned char scale = scale_for(width, largest);
    unsigned char *record = records.first;
    for (int64_t slot = engine->exchange.first_slot; slot < n; slot += step) {
        prefetch_records(record, records.stride);
        store_record(width, copy_of(&line[place[slot]]), scale, record);
        record += records.stride;
    }
}

static int64_t length_of(const SimdEngine *engine, const Pencil *pencil) {
    return slab_pencil_mz(&engine->base.spec.slab, pencil->block, pencil->plane).count;
}

static Modes modes_of_pencil(const SimdEngine *engine, const Pencil *pencil, const real *values) {
    const int64_t max_mz = length_of(engine, pencil) / 2;
    return (Modes){.base = (uintptr_t)((const Complex *)values + max_mz),
                   .offset = engine->pencil_offsets,
                   .max_mode = max_mz};
}

static int fields_per_vector(const SimdEngine *engine, const Pencil *pencil) {
    return strip_block_is_shared(engine->exchange.layout, pencil->block) ? 2 : 1;
}

static void prefetch_slots(const SimdEngine *engine, const Pencil *pencil, int first, int end,
                           Prefetcher *ahead) {
    const int step = fields_per_vector(engine, pencil);
    for (int field = (int)round_up(first, step); field < end; field += step) {
        const Slots slots = slots_of_pencil(engine, pencil, field, NULL);
        prefetch_add(ahead, slots.first, slots.stride * engine->plan[Z].n);
    }
}

static void prefetch_reads(const SimdEngine *engine, const PencilWork *work, const Pencil *pencil,
                           Prefetcher *ahead) {
    const real *reads[ENGINE_MAX_FIELDS];
    const int count = work->list_reads ? work->list_reads(work->context, pencil, reads) : 0;
    for (int i = 0; i < count; i++)
        prefetch_add(ahead, (const Complex *)reads[i], length_of(engine, pencil));
}

/* The rest of this pencil's slots, and then the first half of the next one's. Rounded records are
 * so small that the caller's own fields matter more. */
static void plan_prefetches(const SimdEngine *engine, const PencilWork *work, const Pencil *pencil,
                            const Pencil *next, Prefetcher *ahead) {
    const int fields = (int)max_int(work->returned, work->sent), early = (fields + 1) / 2;
    prefetch_clear(ahead);
    if (!is_plain(engine)) {
        prefetch_reads(engine, work, next, ahead);
        return;
    }
    prefetch_slots(engine, pencil, early, fields, ahead);
    if (length_of(engine, next) > 0)
        prefetch_slots(engine, next, 0, early, ahead);
}

/* The slots of other passes count as zeros. `phases` is NULL without shear. */
static void receive(const SimdEngine *engine, const Pencil *pencil, int field, Complex *line,
                    const Complex *phases, Prefetcher *ahead) {
    const FftPlan *plan = &engine->plan[Z];
    const Modes modes = modes_of_pencil(engine, pencil, pencil->returned[field]);
    if (is_plain(engine)) {
        (phases ? KERNEL(fft_line_from_turned_slots) : KERNEL(fft_line_from_slots))(
            plan, line, slots_of_pencil(engine, pencil, field, phases), ahead);
    } else {
        const Records records = records_of(engine, pencil, field);
        const Parts parts = parts_of_line(plan, line);
        if (engine->exchange.step > 1)
            memset(line, 0, (size_t)plan->line_length * sizeof *line);
        WITH_WIDTH(records.width, load_records, engine, records, line);
        if (phases)
            turn_line(plan, phases, line);
        KERNEL(fft_parts_from_points)(plan, &parts, ahead);
    }
    KERNEL(fft_join)(plan, line, &modes, 1);
}

static void send(const SimdEngine *engine, const Pencil *pencil, int field, Complex *line,
                 const Complex *phases, Prefetcher *ahead) {
    const FftPlan *plan = &engine->plan[Z];
    const Modes modes = modes_of_pencil(engine, pencil, pencil->sent[field]);
    KERNEL(fft_split)(plan, &modes, line);
    if (is_plain(engine)) {
        (phases ? KERNEL(fft_line_to_turned_slots) : KERNEL(fft_line_to_slots))(
            plan, line, slots_of_pencil(engine, pencil, field, phases), ahead);
    } else {
        const Records records = records_of(engine, pencil, field);
        const Parts parts = parts_of_line(plan, line);
        KERNEL(fft_parts_to_points)(plan, &parts, ahead);
        if (phases)
            turn_line(plan, phases, line);
        WITH_WIDTH(records.width, store_records, engine, records, line);
    }
}

/* Two fields of a narrow block become one. `pair` may be `lower`, and `upper` may be NULL. */
static void pair_up(int64_t length, const Complex *lower, const Complex *upper, Complex *pair) {
    for (int64_t i = 0; i < length; i++)
        assign(&pair[i], upper ? paired(lower[i], upper[i]) : unpaired(lower[i], LOWER));
}

static void split_pair(int64_t length, Complex *lower, Complex *upper) {
    for (int64_t i = 0; i < length; i++) {
        if (upper)
            assign(&upper[i], unpaired(lower[i], UPPER));
        assign(&lower[i], unpaired(lower[i], LOWER));
    }
}

static Complex *partner_of(real *const fields[], int field, int count) {
    return field + 1 < count ? (Complex *)fields[field + 1] : NULL;
}

/* Of one block, on the way back and on the way out. NULL without shear. */
typedef struct {
    int64_t block;
    Complex *returned, *sent;
} Phases;

static void find_phases(const SimdEngine *engine, const Pencil *pencil, Complex *line,
                        Phases *phases) {
    const Engine *base = &engine->base;
    const int distinct = LANES / fields_per_vector(engine, pencil);
    const int64_t block = phases->block = pencil->block;
    find_shear_phases(-base->returned_offset, block, distinct, &engine->plan[Z], line,
                      phases->returned);
    find_shear_phases(base->spec.slab.box.shear_offset, block, distinct, &engine->plan[Z], line,
                      phases->sent);
}

void KERNEL(simd_pencils)(const SimdEngine *engine, const PencilWork *work,
                          const PencilSelection *selection, Range numbers, int thread) {
    const EngineSpec *spec = &engine->base.spec;
    Complex *line = (Complex *)engine->scratch[thread];
    Complex *fields = line + line_stride(spec->n[Z]);
    Phases phases = {.block = -1};
    if (spec->slab.box.sheared) {
        phases.returned = fields + spec->exchanged * spec->slab.pencil_length;
        phases.sent = phases.returned + line_stride(spec->n[Z]);
    }
    Prefetcher ahead;
    for (int64_t number = numbers.first; number < numbers.first + numbers.count; number++) {
        Pencil pencil = pencil_numbered(selection, number, thread);
        const int64_t length = length_of(engine, &pencil);
        if (length == 0)
            continue;
        const Pencil next =
            pencil_numbered(selection, min_int(number + 1, selection->count - 1), thread);
        plan_prefetches(engine, work, &pencil, &next, &ahead);
        if (phases.sent && phases.block != pencil.block)
            find_phases(engine, &pencil, line, &phases);
        for (int i = 0; i < spec->exchanged; i++)
            pencil.returned[i] = pencil.sent[i] = (real *)(fields + i * length);
        const int step = fields_per_vector(engine, &pencil);
        for (int i = 0; i < work->returned; i += step) {
            receive(engine, &pencil, i, line, phases.returned, &ahead);
            if (step == 2)
                split_pair(length, (Complex *)pencil.returned[i],
                           partner_of(pencil.returned, i, work->returned));
        }
        work->visit(work->context, &pencil);
        for (int i = 0; i < work->sent; i += step) {
            if (step == 2) {
                Complex *pair = fields + i * length;
                pair_up(length, (Complex *)pencil.sent[i], partner_of(pencil.sent, i, work->sent),
                        pair);
                pencil.sent[i] = (real *)pair;
            }
            send(engine, &pencil, i, line, phases.sent, &ahead);
        }
    }
}
