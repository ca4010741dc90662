/* The modes of the y pass in the exchange's strips, with the route's x and y derivatives. */
#include "base/shuffle.h"
#include "transform/simd/plane.h"
#include "transform/simd/words.h"

/* The result is valid until the next call with the same `table`. */
static Modes modes_in_strips(const PlaneSpace *space, int field, int64_t block, int table) {
    const StripMap *map = space->strips;
    const int64_t n = map->plan->n, *first = map->first;
    const int64_t *field_start = map->field_start + strip_field(map->layout, field, block) * n;
    int64_t *offset = map->tables + table * n;
#pragma omp simd
    for (int64_t entry = 0; entry < n; entry++)
        offset[entry] = first[entry] + field_start[entry];
    return (Modes){
        .base = map->origin, .offset = offset, .max_mode = strip_max_my(map->layout, block)};
}

static Modes modes_in_line(const PlaneSpace *space, Complex *line, int64_t block) {
    return (Modes){.base = (uintptr_t)line,
                   .offset = space->strips->in_line,
                   .max_mode = strip_max_my(space->strips->layout, block)};
}

static Modes with_derivative(const PlaneSpace *space, Modes modes, int64_t block,
                             Derivative derivative) {
    const double *dk = space->slab->box.dk;
    modes.differentiated = derivative != AS_IS;
    if (derivative == D_DX)
        modes.k_of_lane = (lane_numbers() + (real)(block * LANES)) * (real)dk[X];
    if (derivative == D_DY)
        modes.k_per_mode = (real)dk[Y];
    return modes;
}

/* Whether the y pass can use the records as they are. */
static bool is_plain(const PlaneSpace *space, int64_t block) {
    const StripLayout *layout = space->strips->layout;
    return !layout->rounded && !strip_block_is_shared(layout, block);
}

/* One field's modes, in the strips and in a line. */
typedef struct {
    const int64_t *entry_of_mode;
    Modes records, line;
} Transfer;

static Transfer transfer_of(const PlaneSpace *space, int field, int64_t block, Complex *line) {
    return (Transfer){space->strips->plan->entry_of_mode, modes_in_strips(space, field, block, 0),
                      modes_in_line(space, line, block)};
}

INLINE Complex *at_mode(const Transfer *transfer, const Modes *modes, int64_t my) {
    return mode_at(modes->base, modes->offset[transfer->entry_of_mode[my]]);
}

/* The my of a block's records of one width: on the negative side, and on the other. */
static void find_sides(const int64_t reach[WIDTHS], Width width, Range side[2]) {
    const int64_t wider = width == UNROUNDED ? -1 : reach[width - 1];
    side[0] = (Range){-reach[width], reach[width] - max_int(wider, 0)};
    side[1] = (Range){wider + 1, reach[width] - wider};
}

INLINE void load_records(Width width, Transfer transfer, Range modes) {
    for (int64_t my = modes.first; my < end_of(modes); my++)
        assign(at_mode(&transfer, &transfer.line, my),
               load_record(width, (unsigned char *)at_mode(&transfer, &transfer.records, my)));
}

INLINE void store_records(Width width, Transfer transfer, Range modes, Vector largest) {
    const unsigned char scale = scale_for(width, largest);
    for (int64_t my = modes.first; my < end_of(modes); my++)
        store_record(width, copy_of(at_mode(&transfer, &transfer.line, my)), scale,
                     (unsigned char *)at_mode(&transfer, &transfer.records, my));
}

static void load_rounded(const Transfer *transfer, const int64_t reach[WIDTHS]) {
    for (Width width = UNROUNDED; width < WIDTHS; width++) {
        Range side[2];
        find_sides(reach, width, side);
        for (int i = 0; i < 2; i++)
            WITH_WIDTH(width, load_records, *transfer, side[i]);
    }
}

static void store_rounded(const Transfer *transfer, const int64_t reach[WIDTHS]) {
    Vector largest = {0};
    for (int64_t my = -transfer->line.max_mode; my <= transfer->line.max_mode; my++)
        largest = vector_max(largest, larger_part(*at_mode(transfer, &transfer->line, my)));
    for (Width width = UNROUNDED; width < WIDTHS; width++) {
        Range side[2];
        find_sides(reach, width, side);
        for (int i = 0; i < 2; i++)
            if (side[i].count > 0)
                WITH_WIDTH(width, store_records, *transfer, side[i], largest);
    }
}

static void load_half(const Transfer *transfer, Half half) {
    for (int64_t my = -transfer->line.max_mode; my <= transfer->line.max_mode; my++)
        assign(at_mode(transfer, &transfer->line, my),
               unpaired(*at_mode(transfer, &transfer->records, my), half));
}

static void store_pair(const Transfer *lower, const Modes *upper) {
    for (int64_t my = -upper->max_mode; my <= upper->max_mode; my++)
        assign(at_mode(lower, &lower->records, my),
               paired(*at_mode(lower, &lower->line, my), *at_mode(lower, upper, my)));
}

Modes KERNEL(strips_input)(const PlaneSpace *space, const struct RouteInput *input, int64_t block,
                           Complex *column) {
    const StripLayout *layout = space->strips->layout;
    const Transfer transfer = transfer_of(space, input->sent, block, column);
    if (layout->rounded)
        load_rounded(&transfer, layout->reach[block]);
    else if (strip_block_is_shared(layout, block))
        load_half(&transfer, input->sent % 2 == 0 ? LOWER : UPPER);
    return with_derivative(space, is_plain(space, block) ? transfer.records : transfer.line, block,
                           input->derivative);
}

Modes KERNEL(strips_term)(const PlaneSpace *space, const struct RouteTerm *term, int64_t block,
                          Complex *line, int table) {
    const Modes modes = is_plain(space, block)
                            ? modes_in_strips(space, term->returned, block, table)
                            : modes_in_line(space, line, block);
    return with_derivative(space, modes, block, term->derivative);
}

void KERNEL(strips_finish_terms)(const PlaneSpace *space, int64_t block, Complex *const line[]) {
    const StripLayout *layout = space->strips->layout;
    const int fields = is_plain(space, block) ? 0 : space->route->returned;
    for (int field = 0; field < fields; field += layout->rounded ? 1 : 2) {
        const Transfer transfer = transfer_of(space, field, block, line[field]);
        if (layout->rounded) {
            store_rounded(&transfer, layout->reach[block]);
        } else {
            const Modes upper = modes_in_line(space, line[min_int(field + 1, fields - 1)], block);
            store_pair(&transfer, &upper);
        }
    }
}

void KERNEL(strips_prefetch)(const PlaneSpace *space, int field, int64_t block) {
    const StripLayout *layout = space->strips->layout;
    const int64_t *start = strip_record_starts(layout, block);
    const int64_t *end = strip_record_starts(layout, block + 1);
    field = strip_field(layout, field, block);
    for (int rank = 0; rank < space->slab->team.size; rank++) {
        const int64_t my = layout->my[rank].first;
        if (layout->my[rank].count > 0)
            prefetch_add_bytes(space->ahead,
                               space->strips->strip[rank] + strip_bytes(layout->size[rank], field) +
                                   start[my],
                               end[my] - start[my]);
    }
}
