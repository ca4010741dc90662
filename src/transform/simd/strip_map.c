#include "transform/simd/strip_map.h"

#include "base/memory.h"

/* One allocation holds first, in_line, field_start and tables. */
static int64_t table_count(const EngineSpec *spec) {
    return 2 + spec->exchanged + ENGINE_MAX_FIELDS;
}

static int64_t spare_bytes(const EngineSpec *spec) {
    const Slab *slab = &spec->slab;
    const bool needed = spec->bits > 0 || slab_block_is_narrow(slab, slab->blocks - 1);
    return needed ? spec->exchanged * fft_line_room(spec->n[Y]) * slab_value_bytes(slab) : 0;
}

int64_t strip_map_bytes(const EngineSpec *spec) {
    return table_count(spec) * spec->n[Y] * (int64_t)sizeof(int64_t) + spare_bytes(spec);
}

StripMap strip_map_create(const Exchange *exchange, const FftPlan *along_y) {
    const EngineSpec *spec = exchange->spec;
    const int64_t n = along_y->n;
    StripMap map = {.exchange = exchange,
                    .plan = along_y,
                    .origin = (uintptr_t)exchange->own_strips,
                    .strip = allocate(spec->slab.team.size, sizeof *map.strip),
                    .first = allocate(table_count(spec) * n, sizeof *map.first),
                    .spare_lines = allocate(spare_bytes(spec), 1)};
    map.in_line = map.first + n;
    map.field_start = map.in_line + n;
    map.tables = map.field_start + spec->exchanged * n;
    for (int64_t entry = 0; entry < n; entry++)
        map.in_line[entry] = (along_y->place_of_butterfly[entry / along_y->parts] +
                              entry % along_y->parts * along_y->part_stride) *
                             slab_value_bytes(&spec->slab);
    return map;
}

void strip_map_destroy(StripMap *map) {
    free(map->strip);
    free(map->first);
    free(map->spare_lines);
}

static void locate_fields(StripMap *map, const StripLayout *layout) {
    const EngineSpec *spec = map->exchange->spec;
    const int64_t top = spec->slab.box.max_mode[Y];
    map->layout = layout;
    for (int64_t my = -top; my <= top; my++) {
        const StripSize size = layout->size[slab_owner(&spec->slab, my)];
        for (int field = 0; field < spec->exchanged; field++)
            map->field_start[field * map->plan->n + map->plan->entry_of_mode[my]] =
                strip_bytes(size, field);
    }
}

void strip_map_select_plane(StripMap *map, int64_t index) {
    if (map->layout != map->exchange->layout)
        locate_fields(map, map->exchange->layout);
    for (int rank = 0; rank < map->exchange->spec->slab.team.size; rank++)
        map->strip[rank] = exchange_strip(map->exchange, index, rank);
}

void strip_map_select_block(StripMap *map, int64_t block) {
    const StripLayout *layout = map->layout;
    const int64_t *entry_of_mode = map->plan->entry_of_mode, top = strip_max_my(layout, block);
    const int64_t *start = strip_record_starts(layout, block);
    for (int rank = 0; rank < layout->slab->team.size; rank++) {
        const Range held = layout->my[rank];
        const int64_t strip = (int64_t)((uintptr_t)map->strip[rank] - map->origin);
        const int64_t end = min_int(held.first + held.count, top + 1);
        for (int64_t my = max_int(held.first, -top); my < end; my++)
            map->first[entry_of_mode[my]] = strip + start[my];
    }
}
